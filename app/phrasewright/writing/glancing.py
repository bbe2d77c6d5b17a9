"""The critic's mind on each phrase in the beam, a word at a time."""

import numpy as np

from mddcore.layer import Floats, Ints
from phrasewright.writing import cells
from phrasewright.writing.critic import Critic
from phrasewright.writing.readers import guesses
from phrasewright.writing.seams import Reals, Sign
from phrasewright.writing.taste import hazard_cost


class Glancing:
    """Serves one thread. What it reads of the sources is kept from one search to the next."""

    def __init__(self, critic: Critic) -> None:
        self._critic = critic
        self.sources = critic.source_minds() if critic.reads else None

    def begin(self, phrases: int) -> None:
        if self.sources:
            self._minds = self._critic.forwards.blank(phrases)

    def at_sight(self, signs: Reals) -> Floats:
        """The cost of each next word by its signs alone, which is cheap to tell."""
        return hazard_cost(self._critic.hazards("plain", {"signs": signs}))

    def hazards(self, parents: Ints, places: Ints, signs: Reals, count: int) -> Floats:
        """The cost of each next word, after `count` others. With -1, of ending there."""
        critic = self._critic
        if not self.sources:
            return self.at_sight(signs)
        rows = critic.cells_at(places)
        if count <= 0:
            (cells.close_with if count else cells.open_with)(rows)
        self._vectors = vectors = critic.vectors(rows)
        far, near = (expected[parents] for expected in critic.forwards.expect(self._minds))
        known = critic.weigh("glance", {"mind": self._minds.outputs})[parents]
        seams = np.flatnonzero(signs[:, Sign.SEAM])
        ours = self._minds.outputs[parents[seams]], far[seams], vectors[seams]
        source, apart = self.sources.compare(places[seams], *ours)
        known[seams] += critic.weigh("glance", {"source": source, "apart": apart})
        guessed = guesses(far, near, vectors) * (count != 0)
        evidence = {"signs": signs, "guesses": guessed, "cell": vectors}
        return hazard_cost(critic.hazards("glance", evidence, known))

    def advance(self, parents: Ints, kept: Ints) -> None:
        """Read the words that were `kept` of those last judged."""
        if self.sources:
            self._minds = self._critic.forwards.step(self._minds.take(parents), self._vectors[kept])
