"""Whether a run of notes occurs in a corpus in any transposition.

A run's signature is a 64-bit hash of its durations, its rests, and its pitches counted from the
first one that sounds. Transposing changes none of these, so no copy is missed. Two different runs
share a signature by a chance of about 2⁻⁶⁴, and the only harm is a melody refused needlessly.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Numbers = NDArray[np.integer[Any]]


class TransposedRuns:
    """The runs of `width` tokens within the documents that begin at `starts`.

    `pitches` (-1 for a rest) and `ticks` describe each token of the vocabulary.
    """

    def __init__(
        self, tokens: Numbers, starts: Numbers, pitches: Numbers, ticks: Numbers, width: int
    ) -> None:
        self.width = width
        self._pitches, self._ticks = pitches.astype(np.int64), ticks.astype(np.int64)
        self._factors = np.random.default_rng(0).integers(2**62, size=(2, width)) * 2 + 1
        room = np.repeat(starts[1:], np.diff(starts)) - np.arange(len(tokens))
        signatures = self._signatures(tokens)
        self._known = np.sort(signatures[room[: len(signatures)] >= width])

    @property
    def nbytes(self) -> int:
        return 8 * self._known.nbytes  # with the set that `end` makes

    def copied(self, rows: Numbers) -> NDArray[np.bool_]:
        """Whether each row of tokens, which may be padded with -1, holds one of the runs."""
        if not len(self._known) or rows.shape[1] < self.width:
            return np.zeros(len(rows), np.bool_)
        signatures = self._signatures(rows.ravel())
        found = np.zeros(rows.size, np.bool_)
        nearest = self._known.take(self._known.searchsorted(signatures), mode="clip")
        found[: len(signatures)] = nearest == signatures
        begins = found.reshape(rows.shape)[:, : rows.shape[1] - self.width + 1]
        return np.asarray((begins & (rows[:, self.width - 1 :] >= 0)).any(axis=1))

    def end(self, tokens: Sequence[int]) -> bool:
        """Whether the last of these tokens are one of the runs. Quicker, for a note at a time."""
        if len(tokens) < self.width:
            return False
        known, notes, factors = self._as_python
        signature, first = 0, -1
        for token, (by_time, by_pitch) in zip(tokens[-self.width :], factors, strict=True):
            pitch, time = notes[token]
            first = pitch if first < 0 else first
            signature += time * by_time + (pitch - first) * by_pitch * (pitch >= 0)
        return signature % 2**64 in known

    @cached_property
    def _as_python(self) -> tuple[set[int], list[list[int]], list[list[int]]]:
        notes = np.column_stack([self._pitches, 2 * self._ticks + (self._pitches >= 0)])
        return set(self._known.view(np.uint64).tolist()), notes.tolist(), self._factors.T.tolist()

    def _signatures(self, tokens: Numbers) -> NDArray[np.int64]:
        """One for each position at which a run fits."""
        if len(tokens) < self.width:
            return np.zeros(0, np.int64)
        pitches = self._pitches[tokens]
        sounds = pitches >= 0
        sounding = np.where(sounds, np.arange(len(tokens)), len(tokens) - 1)
        next_pitches = pitches[np.minimum.accumulate(sounding[::-1])[::-1]]

        def summed(values: Numbers, factors: Numbers) -> NDArray[np.int64]:
            return np.asarray(sliding_window_view(values, self.width) @ factors)

        by_time, by_pitch = self._factors
        signatures = summed(2 * self._ticks[tokens] + sounds, by_time)
        signatures += summed(pitches * sounds, by_pitch)
        return signatures - next_pitches[: len(signatures)] * summed(sounds * 1, by_pitch)
