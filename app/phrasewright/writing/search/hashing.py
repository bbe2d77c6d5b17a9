"""Hashes of rows of numbers, to tell quickly which runs of words are alike."""

import numpy as np
from numpy.typing import NDArray

from mddcore.layer import Ints

Hashes = NDArray[np.uint64]

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def hash_rows(rows: Ints) -> Hashes:
    hashes = np.zeros(len(rows), np.uint64)
    for column in rows.T.astype(np.uint64):
        hashes = mix(hashes + column + np.uint64(1))
    return hashes


def hash_runs(tokens: Ints, size: int) -> Hashes:
    """Of each run of so many tokens, or of them all if they are fewer."""
    return hash_rows(np.lib.stride_tricks.sliding_window_view(tokens, min(size, len(tokens))))


def mix(bits: Hashes) -> Hashes:
    bits = bits * _MIXER
    return (bits ^ bits >> np.uint64(29)) * _MIXER


def among(hashes: Hashes, known: Hashes) -> NDArray[np.bool_]:
    """`known` is sorted."""
    if not len(known):
        return np.zeros(len(hashes), np.bool_)
    found: NDArray[np.bool_] = known.take(known.searchsorted(hashes), mode="clip") == hashes
    return found
