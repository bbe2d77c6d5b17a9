"""What the search wants beyond reading well: variety, substance, a subject, and brevity.

Costs are in the critic's unit: one makes a phrase e times less likely to be fit to print.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from mddcore.layer import Floats, Ints
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.marks import Pause
from phrasewright.writing.critic.seams import Reals, Sign
from phrasewright.writing.critic.terrain import Terrain
from phrasewright.writing.search.hashing import Hashes, among, hash_rows, hash_runs

SHARED_RUN = 8
"""No two phrases of a request share a run of this many words."""

_UNREAD = 2.0  # the signs alone differ too little between phrases to outweigh a seed's luck
_ECHO, _ECHO_RUN = 0.05, 4  # for each run that an earlier phrase has
_LATE_ECHO, _LATEST = 0.25, 8  # if one of the latest has it, which a reader still recalls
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


def hazard_cost(critic: Critic, hazards: Reals) -> Floats:
    costs: Floats = hazards[..., 0].astype(np.float64) + hazards[..., 1]
    return costs if critic.reads else _UNREAD * costs


class Taste:
    """Serves one request, and remembers its phrases. `run` is the length that two may not share."""

    def __init__(
        self,
        terrain: Terrain,
        run: int = SHARED_RUN,
        max_chars: int | None = None,
        subject: Sequence[int] = (),
    ) -> None:
        self._terrain, self._run, self._max_chars = terrain, run, max_chars
        self.subject_costs = np.zeros(len(terrain.rarities), np.float32)
        """By token."""
        self.subject_costs[list(subject)] = -_SUBJECT
        self._usual_width = float(terrain.widths[:100_000].mean()) if max_chars else 0.0
        self._taken = self._echoes = np.empty(0, np.uint64)
        self._latest: deque[Hashes] = deque([self._echoes], _LATEST)
        self.written = 0
        self.urgency = 1.0
        """How hard to press for the bound on characters."""

    def remember(self, row: Ints) -> None:
        tokens = self._terrain.words[row]
        self._taken = np.union1d(self._taken, hash_runs(tokens, self._run))
        self._latest.append(hash_runs(tokens, _ECHO_RUN))
        self._echoes = np.union1d(self._echoes, self._latest[-1])
        self.written += 1

    def last_runs(self, rows: Ints, size: int = _ECHO_RUN) -> Hashes:
        return hash_rows(self._terrain.words[rows[:, -size:]])

    def echo_costs(self, runs: Hashes) -> Reals:
        costs = np.float32(_ECHO) * among(runs, self._echoes)
        some = np.flatnonzero(costs)
        costs[some[np.isin(runs[some], np.concatenate(self._latest))]] = _LATE_ECHO
        return costs

    def costs(self, rows: Ints, signs: Reals, length: int) -> Floats:
        """The cost of each row's last word, which is infinite if the phrase may not have it."""
        count = rows.shape[1]
        costs: Floats = signs[:, list(_SIGNS)] @ np.array(list(_SIGNS.values()))
        if count > 1:
            stops = self._terrain.pauses[rows[:, -1]] >= Pause.STOP
            costs[stops] += self.ending_costs(signs[stops])
        if len(self._taken):
            costs += self.echo_costs(self.last_runs(rows))
            if count >= min(self._run, length):
                costs[among(self.last_runs(rows, self._run), self._taken)] = np.inf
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
        return _CROWDING * self.urgency * over
