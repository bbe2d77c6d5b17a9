"""Maps a trellis: a very wide beam through the diagram, which judges by the signs alone.

It takes only steps that lead to a whole phrase of the request, and joins two beginnings only where
they have one state of the diagram. So every path of the trellis is such a phrase.
"""

import numpy as np

from mddcore.layer import Floats, Ints
from mddcore.phrases.deadline import check_time
from mddcore.phrases.weighing import Root
from phrasewright.drawing.distribution import Distribution
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.seams import Reals, Sign, measure
from phrasewright.writing.critic.terrain import Occurrences
from phrasewright.writing.search.extending import Extender, Tips
from phrasewright.writing.search.glancing import at_sight
from phrasewright.writing.search.hashing import hash_rows
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.trellis import Arcs, Nodes, Trellis, join

_FLATTENING = 0.15  # the power on an opening's weight: the heaviest would otherwise come every time
_PROSPECT = 0.05  # the worth of a nat of mass, which tells how free the rest of a phrase is
_LEANING, _MOST_LEANING = 0.4, 5.0  # the worth of a nat that the request adds to a step's weight
_DEBT = 0.12  # the cost of having copied four words more, since a seam is then nearer
_RARITY = 0.007  # off for each nat of a word's rarity, or the trellis would have too few rare ones
_NARROWEST = 100  # nodes in a layer, however long the phrase
_FAN = 3.5  # arcs from a node; with more, a layer keeps fewer nodes, so that its work is bounded
# What the best beginning may not do stays in the trellis at this cost, as another may do it.
_BARRED = 10.0


class Scout:
    def __init__(
        self, distribution: Distribution, critic: Critic, occurrences: Occurrences
    ) -> None:
        self._selection, self._weighing = distribution.selection, distribution.weighing
        self.critic, self._occurrences, self.ngram = critic, occurrences, occurrences.ngram

    def map(
        self,
        root: Root,
        taste: Taste,
        nodes: int,
        random: np.random.Generator,
        lucks: Reals | float = 0.0,
    ) -> Trellis:
        """A trellis of up to about so many nodes. It favours tokens whose `lucks` are low."""
        terrain, ngram = self.critic.terrain, self.ngram
        extender = Extender(self._weighing, terrain, self._occurrences)
        length = root.variables + ngram - 1
        width, layers = max(nodes // length, _NARROWEST), []
        by_token = taste.subject_costs - _RARITY * terrain.rarities + lucks
        tips = self._open(root, width, random)
        rows, spent = np.empty((1, 0), np.int32), np.zeros(1)
        paths = rows
        for count in range(length):
            check_time()
            if count >= ngram:
                closing = self._selection.whole and count == length - 1
                tips = extender.extend(tips, rows, closing, random.random(len(rows)))
            elif count:
                tips = tips._replace(parents=_numbers(len(rows)), places=tips.places + 1)
            signs = measure(terrain, rows, tips.parents, count, tips.places)
            rows = np.column_stack([rows[tips.parents], tips.places])
            paths = np.column_stack([paths[tips.parents], tips.labels])
            costs = np.minimum(taste.costs(rows, signs, length) + self.costs(paths), _BARRED)
            costs += at_sight(self.critic, signs)
            spent = spent[tips.parents] + costs + by_token[terrain.words[tips.places]]
            outlook = spent + taste.crowding(rows, length)
            if count < length - 1:
                outlook += _DEBT * signs[:, Sign.RUN] - _PROSPECT * tips.logs

            fan = len(rows) / (tips.parents[-1] + 1) if count else 1
            room = max(round(width * min(_FAN / fan, 1)), _NARROWEST)
            targets, kept = _merge(tips, outlook, room)
            used = targets >= 0
            arcs = Arcs(tips.parents[used], targets[used], costs[used].astype(np.float32))
            tips, rows, paths, spent = tips.take(kept), rows[kept], paths[kept], spent[kept]
            layers.append((arcs, Nodes(tips.places, tips.labels, taste.last_runs(rows))))
        signs = measure(terrain, rows, _numbers(len(rows)), length, tips.places + 1)
        costs = taste.ending_costs(signs) + at_sight(self.critic, signs)
        return join(layers, costs.astype(np.float32), terrain.words)

    def costs(self, paths: Ints) -> Floats:
        """The cost of each row's last word by its label, given a label for each word.

        It is infinite for a loop, and otherwise what `--weight`, `--temperature` and the like ask.
        """
        count, labels = paths.shape[1] - 1, paths[:, -1]
        if 0 < count < self.ngram:
            return np.zeros(len(paths))
        costs: Floats = -_LEANING * self._nats(labels, first=not count).clip(min=-_MOST_LEANING)
        if self._selection.distinct:
            costs[(paths[:, :-1] == paths[:, -1:]).any(axis=1)] = np.inf
        return costs

    def _nats(self, labels: Ints, first: bool) -> Floats:
        asked, plain = self._weighing.weights, self._selection.grams.weights
        ours, usual = ((each.first if first else each.later)[labels] for each in (asked, plain))
        nats: Floats = asked.power * np.log(ours) - np.log(usual)
        return nats

    def _open(self, root: Root, most: int, random: np.random.Generator) -> Tips:
        """Some first labels, drawn without replacement, each at the place of its first word."""
        keys = _FLATTENING * root.logs + random.gumbel(size=len(root.logs))
        keys += (1 - _FLATTENING) * self._nats(root.labels, first=True)
        chosen = np.sort(np.argpartition(-keys, min(most, len(keys)) - 1)[:most])
        labels, (_, diagram, weights, *_) = root.labels[chosen], self._weighing
        logs = root.logs[chosen] - weights.power * np.log(weights.first[labels])
        depths = np.full(len(labels), diagram.entry_depth, np.int32)
        state = root.planes[chosen], diagram.entries[labels], depths
        return Tips(np.zeros_like(depths), labels, self._openers(labels), *state, logs)

    def _openers(self, labels: Ints) -> Ints:
        if self._selection.whole:
            return self._selection.grams.openers[labels]
        return self._occurrences.order[self._occurrences.firsts[labels]]


def _numbers(count: int) -> Ints:
    return np.arange(count, dtype=np.int32)


def _merge(tips: Tips, outlook: Floats, width: int) -> tuple[Ints, Ints]:
    """Make nodes of the tips that have one future, and keep the best.

    Gives each tip's node or -1, and each node's best tip.
    """
    futures = np.stack([tips.places, tips.labels, tips.planes, tips.states, tips.depths])
    order = np.argsort(hash_rows(futures.T))
    starts = np.append(True, np.diff(futures[:, order]).any(axis=0))
    groups = np.empty_like(order)
    groups[order] = np.cumsum(starts) - 1
    least = np.minimum.reduceat(outlook[order], np.flatnonzero(starts))
    best = np.empty(len(least), np.int32)
    winners = np.flatnonzero(outlook == least[groups])
    best[groups[winners]] = winners
    kept = np.sort(np.argpartition(least, min(width, len(least)) - 1)[:width])
    nodes = np.full(len(least), -1, np.int32)
    nodes[kept] = _numbers(len(kept))
    return nodes[groups], best[kept]
