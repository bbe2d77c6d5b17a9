"""The search for one phrase: a beam through a trellis, which the critic reads word by word.

The trellis's own costs tell it how well each beginning can still be finished.
"""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints, Longs
from mddcore.phrases.deadline import check_time
from phrasewright.writing.critic.seams import measure
from phrasewright.writing.search.glancing import Glancing
from phrasewright.writing.search.scouting import Scout
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.trellis import Trellis
from phrasewright.writing.search.variety import Fortune

_SEEN = 3  # next words that the critic reads, for each that is kept
_ALIKE = 2  # beginnings kept that stand at one node


class Drafts(NamedTuple):
    """Phrases as places and as labels, with what each costs by the critic and by taste."""

    rows: Ints
    paths: Ints
    hazards: Floats
    costs: Floats

    def take(self, numbers: Ints | Longs) -> "Drafts":
        return Drafts._make(column[numbers] for column in self)


def search(scout: Scout, trellis: Trellis, taste: Taste, fortune: Fortune, width: int) -> Drafts:
    """Whole phrases, the most promising first. There may be none."""
    terrain, length = scout.critic.terrain, trellis.length
    lucks, whims = fortune.by_token + taste.subject_costs, fortune.by_run(trellis.runs)
    by_node = whims + taste.echo_costs(trellis.runs)
    prospects = trellis.prospects(lucks[:, np.newaxis], by_node)[:, 0]

    nodes, empty = np.zeros(1, np.int32), np.empty((1, 0), np.int32)
    drafts, glancing = Drafts(empty, empty, *np.zeros((2, 1))), Glancing(scout.critic, 1)
    for count in range(length):
        check_time()
        parents, arcs = trellis.arcs_from(nodes)
        nodes = trellis.targets[arcs]
        outlook = (drafts.hazards + drafts.costs)[parents] + trellis.costs[arcs] + prospects[nodes]
        seen = np.argsort(outlook, kind="stable")[: _SEEN * width]
        parents, nodes = parents[seen], nodes[seen]
        places, labels, tokens = trellis.places[nodes], trellis.labels[nodes], trellis.tokens[nodes]
        signs = measure(terrain, drafts.rows, parents, count, places)

        rows, paths, hazards, costs = drafts.take(parents)
        # A word is lucky only once.
        spent = (terrain.words[rows] == tokens[:, np.newaxis]).any(axis=1) & (lucks[tokens] < 0)
        rows, paths = np.column_stack([rows, places]), np.column_stack([paths, labels])
        costs += taste.costs(rows, signs, length) + scout.costs(paths)
        costs += whims[nodes] + lucks[tokens] * ~spent
        hazards += glancing.hazards(parents, places, signs, count)
        rest = prospects[nodes] - by_node[nodes] - lucks[tokens] + taste.crowding(rows, length)
        kept = _best(hazards + costs + rest, nodes, width)
        drafts, nodes = Drafts(rows, paths, hazards, costs).take(kept), nodes[kept]
        if not len(kept):
            return drafts
        glancing.advance(parents[kept], kept)
    everyone, ends = np.arange(len(nodes), dtype=np.int32), trellis.places[nodes] + 1
    signs = measure(terrain, drafts.rows, everyone, length, ends)
    drafts = drafts._replace(
        paths=drafts.paths[:, scout.ngram - 1 :],
        hazards=drafts.hazards + glancing.hazards(everyone, ends, signs, -1),
        costs=drafts.costs + taste.ending_costs(signs),
    )
    return drafts.take(np.argsort(drafts.hazards + drafts.costs, kind="stable"))


def _best(outlook: Floats, nodes: Ints, width: int) -> Ints:
    """The best few, but not many that have the same future."""
    order = np.lexsort((outlook, nodes))
    crowded = np.zeros(len(order), np.bool_)
    crowded[_ALIKE:] = nodes[order[_ALIKE:]] == nodes[order[:-_ALIKE]]
    order = order[~crowded & np.isfinite(outlook[order])]
    return order[np.argsort(outlook[order], kind="stable")[:width]].astype(np.int32)
