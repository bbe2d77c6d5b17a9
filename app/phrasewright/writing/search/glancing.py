"""The critic's mind on each phrase in the beam, a word at a time."""

from mddcore.layer import Floats, Ints
from phrasewright.writing.critic import cells
from phrasewright.writing.critic.judging import Critic, Evidence
from phrasewright.writing.critic.reader import guesses
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.search.taste import hazard_cost


class Glancing:
    def __init__(self, critic: Critic, phrases: int) -> None:
        self._critic = critic
        if critic.reads:
            self._minds = critic.reader.blank(phrases)

    def at_sight(self, signs: Reals) -> Floats:
        """The cost of each next word by its signs alone, which is cheap to tell."""
        return hazard_cost(self._critic, self._critic.hazards("plain", {"signs": signs}))

    def hazards(self, parents: Ints, places: Ints, signs: Reals, count: int) -> Floats:
        """The cost of each next word, after `count` others. With -1, of ending there."""
        critic = self._critic
        if not critic.reads:
            return self.at_sight(signs)
        rows = critic.cells_at(places)
        if count <= 0:
            (cells.close_with if count else cells.open_with)(rows)
        self._vectors = vectors = critic.vectors(rows)
        far, near = (expected[parents] for expected in critic.reader.expect(self._minds))
        known = critic.weigh("glance", {"mind": self._minds.outputs})[parents]
        guessed = guesses(far, near, vectors) * (count != 0)
        words = cells.word_numbers(rows)
        evidence: Evidence = {"signs": signs, "guesses": guessed, "cell": vectors, "word": words}
        return hazard_cost(critic, critic.hazards("glance", evidence, known))

    def advance(self, parents: Ints, kept: Ints) -> None:
        """Read the words that were `kept` of those last judged."""
        if self._critic.reads:
            self._minds = self._critic.reader.step(self._minds.take(parents), self._vectors[kept])
