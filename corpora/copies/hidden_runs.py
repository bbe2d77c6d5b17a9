"""The runs that a corpus has only when an aside is read, which its diagram cannot rule out."""

import numpy as np
from numpy.typing import NDArray

from corpora.copies.lattice import Indices, Ints, Lattice

Hashes = NDArray[np.uint64]
Flags = NDArray[np.bool_]

WIDEST = 16
"""A longer run is refused as soon as this many of its tokens, with an aside among them, match."""

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_BATCH = 1 << 16


class _Sieve:
    """Holds every hash that it was given, and about one in sixteen of the others."""

    def __init__(self, hashes: Hashes) -> None:
        bits = min(hashes.size.bit_length() + 4, 27)
        self._shift = np.uint64(64 - bits)
        self.marks = np.zeros(1 << bits, np.bool_)
        self.marks[hashes >> self._shift] = True

    def holds(self, hashes: Hashes) -> Flags:
        return self.marks.take((hashes >> self._shift).view(np.int64))


class HiddenRuns:
    """Those of `width` tokens that a phrase made of the corpus's n-grams could contain, or all
    of them if `ngram` is None.

    They are kept as 64-bit hashes: a collision refuses a phrase, and never lets one pass.
    """

    def __init__(self, lattice: Lattice, ngram: int | None, width: int) -> None:
        self._width = min(width, WIDEST)
        ngram = min(ngram, self._width) if ngram else self._width + 1
        direct = lattice.tokens[~lattice.inserted] if ngram <= self._width else lattice.tokens[:0]
        grams = _Sieve(_hashes(direct[np.newaxis], ngram))
        # A run takes a detour if it begins in one, or fewer than `width` tokens before one.
        begins = lattice.inserted.copy()
        places, _ = lattice.extent(lattice.forks, lattice.forks)
        for back in range(1, self._width):
            begins[lattice.nodes_at(np.maximum(places - back, 0))] = True
        nodes = np.flatnonzero(begins & (lattice.tokens >= 0))
        batches = np.split(nodes, range(_BATCH, len(nodes), _BATCH))
        found = [self._runs_from(lattice, batch, grams, ngram) for batch in batches]
        self._runs = np.unique(np.concatenate(found))
        self._sieve = _Sieve(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def nbytes(self) -> int:
        return self._runs.nbytes + self._sieve.marks.nbytes

    def copied(self, rows: Ints) -> Flags:
        """Which rows of tokens, padded with -1, hold one of the runs."""
        hashes = _hashes(rows, self._width)
        found = self._sieve.holds(hashes)  # none, if there are no runs
        suspects = hashes[found]
        at = np.minimum(self._runs.searchsorted(suspects), len(self._runs) - 1)
        found[found] = self._runs[at] == suspects
        return np.asarray(found.any(axis=1))

    def _runs_from(self, lattice: Lattice, nodes: Indices, grams: _Sieve, ngram: int) -> Hashes:
        rows, strayed = lattice.tokens[nodes, np.newaxis], lattice.inserted[nodes]
        places = lattice.extent(nodes, nodes)[1]
        for length in range(2, self._width + 1):
            owners, nodes = lattice.step(nodes)
            rows = np.column_stack((rows[owners], lattice.tokens[nodes]))
            starts, ends = lattice.extent(nodes, nodes)
            strayed = strayed[owners] | lattice.inserted[nodes] | (starts != places[owners])
            places = ends
            if length >= ngram:
                kept = np.flatnonzero(grams.holds(_hashes(rows[:, -ngram:], ngram)[:, 0]))
                rows, nodes, strayed, places = rows[kept], nodes[kept], strayed[kept], places[kept]
            if len(rows) > 4 * _BATCH:  # many ways to read the same words
                keys = _hashes(np.column_stack((rows, nodes, strayed)), length + 2)[:, 0]
                kept = np.unique(keys, return_index=True)[1]
                rows, nodes, strayed, places = rows[kept], nodes[kept], strayed[kept], places[kept]
        return _hashes(rows[strayed], self._width)[:, 0]


def _hashes(rows: Ints, width: int) -> Hashes:
    """Of each run of `width` tokens in each row."""
    values, count = (rows + 2).astype(np.uint64), max(rows.shape[1] - width + 1, 0)
    hashes = np.zeros((len(rows), count), np.uint64)
    for at in range(width):
        hashes += values[:, at : at + count]
        hashes *= _MULTIPLIER
    return hashes
