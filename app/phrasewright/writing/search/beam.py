"""The search for one phrase: a beam through the diagram, from a few drawn openings.

It takes only steps that lead to a whole phrase of the request, so whatever it finds is one.
"""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints, Longs
from mddcore.phrases.deadline import check_time
from mddcore.phrases.weighing import Root
from phrasewright.drawing.distribution import Distribution
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.seams import Sign, measure
from phrasewright.writing.critic.terrain import Occurrences
from phrasewright.writing.search.extending import Extender, Tips
from phrasewright.writing.search.glancing import Glancing
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.variety import variety_for

_FLATTENING = 0.15  # the power on an opening's weight: the heaviest would otherwise come every time
_PROSPECT = 0.1  # the worth of a nat of mass, which tells how free the rest of a phrase is
_LEANING, _MOST_LEANING = 0.4, 5.0  # the worth of a nat that the request adds to a step's weight
_DEBT = 0.18  # the cost of having copied four words more, since a seam is then nearer
_SEEN = 4  # next words that the critic reads, for each that is kept
_ALIKE = 3  # beginnings kept that stand at one place in one plane


class Drafts(NamedTuple):
    """Phrases as places and as labels, with what each costs by the critic and by taste."""

    rows: Ints
    paths: Ints
    hazards: Floats
    costs: Floats

    def take(self, numbers: Ints | Longs) -> "Drafts":
        return Drafts._make(column[numbers] for column in self)


class Beam:
    def __init__(
        self,
        distribution: Distribution,
        critic: Critic,
        occurrences: Occurrences,
    ) -> None:
        self._selection, self._weighing = distribution.selection, distribution.weighing
        self._critic, self._occurrences = critic, occurrences
        self._variety = variety_for(distribution, critic.terrain)
        self._extender = Extender(self._weighing, critic.terrain, occurrences)

    def search(
        self, root: Root, taste: Taste, width: int, attempt: int, random: np.random.Generator
    ) -> Drafts:
        """Whole phrases, the most promising first. There may be none.

        Each later `attempt` starts from eight times as many openings.
        """
        ngram, whole = self._occurrences.ngram, self._selection.whole
        length = root.variables + ngram - 1
        variety, words = self._variety, self._critic.terrain.words
        tips = self._open(root, variety.openings * 8**attempt, random)
        empty = np.empty((len(tips.labels), 0), np.int32)
        drafts = Drafts(empty, tips.labels[:, np.newaxis], *np.zeros((2, len(empty))))
        glancing = Glancing(self._critic, len(empty))
        for count in range(length):
            check_time()
            if count >= ngram:
                rules = count, self._selection.distinct, whole and count == length - 1
                chances = random.random(len(drafts.rows))
                tips = self._extender.extend(tips, drafts.rows, drafts.paths, rules, chances)
            elif count:
                tips = tips._replace(parents=_numbers(len(tips.places)), places=tips.places + 1)
            signs = measure(self._critic.terrain, drafts.rows, tips.parents, count, tips.places)
            grown = drafts.take(tips.parents)
            rows = np.column_stack([grown.rows, tips.places])
            paths = np.column_stack([grown.paths, tips.labels]) if count >= ngram else grown.paths
            costs = grown.costs + taste.costs(rows, signs, length)
            if count >= ngram:
                costs -= _LEANING * self._leaning(tips.labels, first=False).clip(min=-_MOST_LEANING)
            drafts = Drafts(rows, paths, grown.hazards, costs)
            outlook = drafts.hazards + drafts.costs + taste.crowding(rows, length)
            outlook += variety.blandness(words[rows])
            if count < length - 1:
                outlook += _DEBT * signs[:, Sign.RUN] - _PROSPECT * tips.logs

            seen = _best(outlook + glancing.at_sight(signs), tips, _SEEN * width, _SEEN * _ALIKE)
            drafts, tips = drafts.take(seen), tips.take(seen)
            if not len(seen):
                return drafts
            hazards = glancing.hazards(tips.parents, tips.places, signs[seen], count)
            kept = _best(outlook[seen] + hazards, tips, width, _ALIKE)
            drafts, tips = (
                drafts._replace(hazards=drafts.hazards + hazards).take(kept),
                tips.take(kept),
            )
            glancing.advance(tips.parents, kept)
        everyone, ends = _numbers(len(tips.places)), tips.places + 1
        signs = measure(self._critic.terrain, drafts.rows, everyone, length, ends)
        bland = variety.blandness(words[drafts.rows])
        drafts = drafts._replace(
            hazards=drafts.hazards + glancing.hazards(everyone, ends, signs, -1),
            costs=drafts.costs + taste.ending_costs(signs) + bland,
        )
        return drafts.take(np.argsort(drafts.hazards + drafts.costs, kind="stable"))

    def _open(self, root: Root, most: int, random: np.random.Generator) -> Tips:
        """Some first labels, drawn without replacement, each at the place of its first word."""
        keys = _FLATTENING * root.logs + random.gumbel(size=len(root.logs))
        keys += (1 - _FLATTENING) * self._leaning(root.labels, first=True)
        chosen = np.sort(np.argpartition(-keys, min(most, len(keys)) - 1)[:most])
        labels, (_, diagram, weights, *_) = root.labels[chosen], self._weighing
        logs = root.logs[chosen] - weights.power * np.log(weights.first[labels])
        depths = np.full(len(labels), diagram.entry_depth, np.int32)
        state = root.planes[chosen], diagram.entries[labels], depths
        return Tips(_numbers(len(labels)), labels, self._openers(labels), *state, logs)

    def _leaning(self, labels: Ints, first: bool) -> Floats:
        """By how many nats `--weight`, `--temperature` and the like change each label's weight."""
        asked, plain = self._weighing.weights, self._selection.grams.weights
        ours, usual = ((each.first if first else each.later)[labels] for each in (asked, plain))
        nats: Floats = asked.power * np.log(ours) - np.log(usual)
        return nats

    def _openers(self, labels: Ints) -> Ints:
        if self._selection.whole:
            return self._selection.grams.openers[labels]
        return self._occurrences.order[self._occurrences.firsts[labels]]


def _numbers(count: int) -> Ints:
    return np.arange(count, dtype=np.int32)


def _best(outlook: Floats, tips: Tips, width: int, alike: int) -> Ints:
    """The best few, but not many that have the same future."""
    order = np.lexsort((outlook, tips.planes, tips.places))
    futures = tips.places[order].astype(np.int64) << 32 | tips.planes[order]
    crowded = np.zeros(len(order), np.bool_)
    crowded[alike:] = futures[alike:] == futures[:-alike]
    order = order[~crowded & np.isfinite(outlook[order])]
    return order[np.argsort(outlook[order], kind="stable")[:width]].astype(np.int32)
