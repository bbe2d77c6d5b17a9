"""The critic's mind on each phrase in the beam, a word at a time."""

import numpy as np

from mddcore.layer import Floats, Ints
from phrasewright.writing.critic import cells
from phrasewright.writing.critic.judging import Critic, heard
from phrasewright.writing.critic.reader import guesses
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.search.taste import hazard_cost


def at_sight(critic: Critic, signs: Reals) -> Floats:
    """The cost of each next word by its signs alone, which is cheap to tell."""
    return hazard_cost(critic, critic.hazards("plain", {"signs": signs}))


class Glancing:
    def __init__(self, critic: Critic, phrases: int) -> None:
        self._critic = critic
        if critic.reads:
            self._minds, self._notes = critic.reader.blank(phrases), critic.editor.blank(phrases)
            self._recent = critic.reader.no_recent(phrases)

    def hazards(self, parents: Ints, places: Ints, signs: Reals, count: int) -> Floats:
        """The cost of each next word, after `count` others. With -1, of ending there."""
        critic = self._critic
        if not critic.reads:
            return at_sight(critic, signs)
        rows = critic.cells_at(places)
        if count <= 0:
            (cells.close_with if count else cells.open_with)(rows)
        vectors, minds = critic.vectors(rows), self._minds.outputs
        far, near = critic.reader.far(minds)[parents], critic.reader.near(self._recent)[parents]
        known = critic.weigh("english", {"mind": minds, "notes": self._notes.outputs})[parents]
        guessed = guesses(far, near, vectors) * (count != 0)
        self._evidence = {"signs": signs, "guesses": guessed, "cell": vectors}
        return hazard_cost(critic, critic.hazards("english", self._evidence, known))

    def advance(self, parents: Ints, kept: Ints) -> None:
        """Read the words that were `kept` of those last judged."""
        critic = self._critic
        if not critic.reads:
            return
        evidence = {name: part[kept] for name, part in self._evidence.items()}
        vectors = evidence["cell"]
        self._minds = critic.reader.step(self._minds.take(parents), vectors)
        self._notes = critic.editor.step(self._notes.take(parents), heard(evidence))
        self._recent = np.concatenate([self._recent[parents, vectors.shape[1] :], vectors], axis=1)
