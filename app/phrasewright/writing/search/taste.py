"""What the search wants beyond reading well: variety, substance, a subject, and brevity.

Costs are in the critic's unit: one makes a phrase e times less likely to be fit to print.
"""

import numpy as np
from numpy.typing import NDArray

from mddcore.layer import Floats, Ints
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.marks import Pause
from phrasewright.writing.critic.seams import Reals, Sign
from phrasewright.writing.critic.terrain import Terrain

SHARED_RUN = 8
"""No two phrases of a request share a run of this many words."""

_GRAMMAR = 1.5  # broken grammar is worse than odd sense
_UNREAD = 5.0  # the signs alone differ too little between phrases to outweigh the whims below
_WHIM = 0.18  # the most that a seed adds for a word at a place, so that seeds differ
_ECHO, _ECHO_RUN = 0.25, 4  # for each run that an earlier phrase has
_CURT = np.array([0, 0.7, 0.45, 0.15])  # for a sentence of so many words
_SUBJECT = 0.5  # off, for a word that was asked about
_CROWDING = 0.05  # for each character that a phrase looks set to run over
_SIGNS = {
    Sign.ONE_WORD: 0.6,
    Sign.TWO_WORDS: 0.4,
    Sign.OTHER_MARKS: -0.4,  # more words overlap than those two signs say, and the critic decides
    Sign.STRAY_QUOTE: 3.0,
    Sign.OTHER_ASIDE: 0.5,
    Sign.REPEATS: 0.15,
}
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def hazard_cost(critic: Critic, hazards: Reals) -> Floats:
    costs: Floats = _GRAMMAR * hazards[..., 0].astype(np.float64) + hazards[..., 1]
    return costs if critic.reads else _UNREAD * costs


class Taste:
    """Serves one request, and remembers its phrases. `run` is the length that two may not share."""

    def __init__(self, terrain: Terrain, run: int, max_chars: int | None, subject: Ints) -> None:
        self._terrain, self._run, self._max_chars = terrain, run, max_chars
        self._subject = np.zeros(len(terrain.rarities), np.bool_)
        self._subject[subject] = True
        self._usual_width = float(terrain.widths[:100_000].mean()) if max_chars else 0.0
        self._taken = self._echoes = np.empty(0, np.uint64)
        self._salt, self._urgency = np.uint64(0), 1.0

    def begin(self, random: np.random.Generator, attempt: int) -> None:
        """Take new whims, for another search."""
        self._salt, self._urgency = random.integers(2**63, dtype=np.uint64), 4.0**attempt

    def remember(self, row: Ints) -> None:
        def runs(size: int) -> NDArray[np.uint64]:
            return self._hash(np.lib.stride_tricks.sliding_window_view(row, min(size, len(row))))

        self._taken = np.union1d(self._taken, runs(self._run))
        self._echoes = np.union1d(self._echoes, runs(_ECHO_RUN))

    def costs(self, rows: Ints, signs: Reals, length: int) -> Floats:
        """The cost of each row's last word, which is infinite if the phrase may not have it."""
        terrain, count, places = self._terrain, rows.shape[1], rows[:, -1]
        words = terrain.words[places]
        costs: Floats = signs[:, list(_SIGNS)] @ np.array(list(_SIGNS.values()))
        costs += _WHIM * 2.0**-64 * _mix(self._hash(rows[:, -2:]) ^ self._salt)
        costs -= _SUBJECT * self._subject[words] * (signs[:, Sign.REPEATS] == 0)
        if count > 1:
            costs += self.ending_costs(signs) * (terrain.pauses[places] >= Pause.STOP)
        if count >= _ECHO_RUN:
            costs += _ECHO * _among(self._hash(rows[:, -_ECHO_RUN:]), self._echoes)
        if count >= min(self._run, length):
            costs[_among(self._hash(rows[:, -self._run :]), self._taken)] = np.inf
        return costs

    def ending_costs(self, signs: Reals) -> Floats:
        """The cost of ending a sentence here."""
        words = np.rint(np.exp(2 * signs[:, Sign.SENTENCE])).astype(np.intp)
        return np.where(words < len(_CURT), _CURT.take(words, mode="clip"), 0.0)

    def crowding(self, rows: Ints, length: int) -> Floats | float:
        """The cost of the characters by which each beginning is likely to pass the bound."""
        if not self._max_chars:
            return 0.0
        likely = self._terrain.widths[rows].sum(axis=1) + self._usual_width * (
            length - rows.shape[1]
        )
        over: Floats = np.maximum(likely + 1 - self._max_chars, 0)
        return _CROWDING * self._urgency * over

    def _hash(self, rows: Ints) -> NDArray[np.uint64]:
        hashes = np.zeros(len(rows), np.uint64)
        for words in self._terrain.words[rows].T.astype(np.uint64):
            hashes = _mix(hashes + words + np.uint64(1))
        return hashes


def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits = bits * _MIXER
    return (bits ^ bits >> np.uint64(29)) * _MIXER


def _among(hashes: NDArray[np.uint64], known: NDArray[np.uint64]) -> NDArray[np.bool_]:
    if not len(known):
        return np.zeros(len(hashes), np.bool_)
    found: NDArray[np.bool_] = known.take(known.searchsorted(hashes), mode="clip") == hashes
    return found
