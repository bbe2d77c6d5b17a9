"""One request's searches of one distribution, and the trellises that they run on."""

from typing import NamedTuple

import numpy as np

from mddcore.phrases.weighing import Root
from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.selection import key_of
from phrasewright.writing.equipment import critic_of, occurrences_of
from phrasewright.writing.fitting import NOVEL, USUAL
from phrasewright.writing.search.beam import Drafts, search
from phrasewright.writing.search.scouting import Scout
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.trellis import Trellis
from phrasewright.writing.search.variety import Luck, luck_owed, own_luck, rehearse


class Effort(NamedTuple):
    nodes: int  # of the trellises that seeds share, over all the lengths
    beam: int
    finalists: int  # that the critic reads whole


EFFORTS = {
    1: Effort(60_000, 12, 6),
    2: Effort(120_000, 16, 10),
    3: Effort(180_000, 24, 16),
    4: Effort(600_000, 120, 80),
    5: Effort(1_500_000, 500, 300),
}
_STEERED, _OWN = 4, 10  # times fewer nodes under steering, and for a trellis that serves one search
_WORN = 200  # searches, after which a shared trellis's best phrases have been taken
# Words, from which a shared trellis would be too small a part of the diagram. At an n-gram of 2, so
# it is of any novel's.
_VAST = 300_000


class Seeker:
    """Searches share a trellis, which the model keeps. Where that fails, each maps its own."""

    def __init__(self, distribution: Distribution, taste: Taste, effort: Effort) -> None:
        self._distribution, self._taste, self._effort = distribution, taste, effort
        self._built = built = distribution.selection.built
        self._critic, _ = critic_of(built)
        occurrences = occurrences_of(built, distribution.selection.grams)
        self._scout, self._searches = Scout(distribution, self._critic, occurrences), 0
        self._words = len(built.indexed.corpus.tokens)
        self._held: dict[int, tuple[Trellis, Luck]] = {}

    def drafts(self, root: Root, attempt: int, random: np.random.Generator) -> Drafts:
        """Each later `attempt` at a phrase looks more widely."""
        self._taste.urgency, wider = 4.0**attempt, 2**attempt
        self._searches += 1
        if self._words >= (_VAST if self._scout.ngram > 2 else min(NOVEL, _VAST)):
            trellis, luck = None, own_luck(self._critic.terrain)
        else:
            trellis, luck = self._shared(root)
        fortune = luck.draw(random, self._taste.written)
        if trellis is None or attempt or self._searches > _WORN:
            nodes = self._effort.nodes * wider // _OWN
            trellis = self._scout.map(root, self._taste, nodes, random, fortune.by_token)
        return search(self._scout, trellis, self._taste, fortune, self._effort.beam * wider)

    def _shared(self, root: Root) -> tuple[Trellis, Luck]:
        selection, terrain = self._distribution.selection, self._critic.terrain
        nodes = self._effort.nodes // len(self._distribution.roots)
        steered = bool(selection.constraints)
        nodes //= _STEERED if steered else 1

        def prepare() -> tuple[Trellis, Luck]:
            trellis = self._scout.map(root, Taste(terrain), nodes, np.random.default_rng(0))
            luck, paths = rehearse(trellis, terrain)
            # With less to choose from, the vocabulary of plain draws would cost too much sense.
            if self._words >= NOVEL and self._scout.ngram >= USUAL.ngram and not steered:
                luck = luck_owed(luck, trellis.places[paths], self._distribution, self._critic)
            return trellis, luck

        if root.variables not in self._held:
            key = "trellis", key_of(selection.steering), root.variables, nodes
            self._held[root.variables] = self._built.remember(
                key, prepare, lambda made: made[0].nbytes + made[1].freshness.nbytes
            )
        return self._held[root.variables]
