"""Grows phrases outward from places in the corpus, by the suffix array alone.

It needs no diagram, so it soon shows that phrases exist at any sizes. It cannot show that none
does, and its phrases follow no stated distribution.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from corpora.index.suffix_array import SEPARATOR, Index, Ints

Flags = NDArray[np.bool_]

_WAYS = 6  # occurrences of a context that are tried before stepping back
_PATIENCE = 12  # tries for each token of a phrase, before starting from another place


class Wanted(NamedTuple):
    """`allowed[index, token]` says what may stand where. `opens` and `closes` flag the places
    at which the first n-gram may begin and the last may end."""

    ngram: int
    max_copy: int
    allowed: Flags
    opens: Flags
    closes: Flags


def grow(index: Index, wanted: Wanted, at: int, places: Ints, most: int, effort: int) -> Ints:
    """Up to `most` rows, not all different, whose token `at` is from one of `places`.

    `effort` bounds the searches of the index.
    """
    rows = np.empty((most, len(wanted.allowed)), np.int32)
    random = np.random.default_rng(0)
    places = random.choice(places, effort) if len(places) else places
    return rows[: _grow(index, wanted, at, places, random.integers(2**31, size=effort), rows)]


@njit(cache=True, nogil=True)
def _bound(index: Index, run: Ints, upper: bool) -> int:
    """The first suffix that is not below `run`, or if `upper`, that is above it."""
    low, high = 0, len(index.order)
    while low < high:
        middle = (low + high) // 2
        suffix, common = index.order[middle], 0
        while common < len(run) and index.text[suffix + common] == run[common]:
            common += 1
        if upper if common == len(run) else index.text[suffix + common] < run[common]:
            low = middle + 1
        else:
            high = middle
    return low


@njit(cache=True, nogil=True)
def _take(index: Index, wanted: Wanted, place: int, first: int, row: Ints) -> bool:
    """Put the n-gram at a place into a row from `first` on, if it may stand there."""
    if place < 0:
        return False
    for offset in range(wanted.ngram):
        token = index.text[place + offset]
        if token == SEPARATOR or not wanted.allowed[first + offset, token]:
            return False
    if first == 0 and not wanted.opens[place]:
        return False
    if first + wanted.ngram == len(row) and not wanted.closes[place + wanted.ngram - 1]:
        return False
    for offset in range(wanted.ngram):
        row[first + offset] = index.text[place + offset]
    return True


@njit(cache=True, nogil=True)
def _extend(
    index: Index, wanted: Wanted, row: Ints, seed: int, side: int, dice: NDArray[np.int64]
) -> tuple[bool, int]:
    """Fill a row to its right (`side` 1) or left (-1) of the n-gram at `seed`, depth first.

    Returns whether it did, and how many of `dice` it used.
    """
    ngram, limit = wanted.ngram, wanted.max_copy
    last, known = len(row) - ngram, seed if side > 0 else 0
    tries, first = np.zeros(len(row) + 1, np.int64), seed + side
    for used in range(len(dice)):
        if first == seed or not 0 <= first <= last:
            return first != seed, used
        context = row[first + (side < 0) : first + ngram - (side > 0)]
        low = _bound(index, context, False)
        size = _bound(index, context, True) - low
        tries[first] += 1
        place = index.order[low + dice[used] % size] - (side < 0)
        start = first + ngram - limit - 1 if side > 0 else first
        if tries[first] <= min(size, _WAYS) and _take(index, wanted, place, first, row):
            run = row[max(start, known) : start + limit + 1]
            if len(run) <= limit or _bound(index, run, False) == _bound(index, run, True):
                first += side
                tries[first] = 0
        elif tries[first] > min(size, _WAYS):
            first -= side
    return False, len(dice)


@njit(cache=True, nogil=True)
def _grow(
    index: Index, wanted: Wanted, at: int, places: Ints, dice: NDArray[np.int64], rows: Ints
) -> int:
    found, spent, length = 0, 0, rows.shape[1]
    for number in range(len(places)):
        seed = min(max(at - number % wanted.ngram, 0), length - wanted.ngram)
        grown = _take(index, wanted, places[number] - (at - seed), seed, rows[found])
        for side in (1, -1):
            if grown:
                some = dice[spent : spent + _PATIENCE * length]
                grown, used = _extend(index, wanted, rows[found], seed, side, some)
                spent += used
        found += grown
        if found == len(rows) or spent == len(dice):
            break
    return found
