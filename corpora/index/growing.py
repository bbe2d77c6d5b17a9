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

_WAYS = 3  # tokens that are tried after a context, before stepping back
_LOOKS = 24  # occurrences of the context that are looked at for each
_STRIDE = 2**31 - 1  # between those; a prime, so that none is looked at twice
_PATIENCE = 8  # tries for each token of a phrase, before starting from another place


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
def _bound(index: Index, run: Ints, low: int, upper: bool) -> int:
    """From `low` on, the first suffix that is not below `run`, or if `upper`, that is above it."""
    high = len(index.order)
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
def _occurs(index: Index, run: Ints) -> bool:
    suffix = index.order[min(_bound(index, run, 0, False), len(index.order) - 1)]
    common = 0
    while common < len(run) and index.text[suffix + common] == run[common]:
        common += 1
    return common == len(run)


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
    # For each n-gram of the row: the occurrences of its context, the tries left, the last token.
    lows, sizes = np.empty(len(row), np.int64), np.empty(len(row), np.int64)
    left, tried = np.empty(len(row), np.int64), np.empty(len(row), np.int64)
    first, fresh, used = seed + side, True, 0
    while first not in (seed, -1, last + 1):
        if used == len(dice):
            return False, used
        if fresh:
            context = row[first + (side < 0) : first + ngram - (side > 0)]
            lows[first] = _bound(index, context, 0, False)
            sizes[first] = _bound(index, context, lows[first], True) - lows[first]
            left[first], tried[first], fresh = min(sizes[first], _WAYS), SEPARATOR, False
        new, taken = first + (ngram - 1) * (side > 0), False
        for look in range(min(sizes[first], _LOOKS) if left[first] else 0):
            slot = lows[first] + (dice[used] + look * _STRIDE) % sizes[first]
            place = index.order[slot] - (side < 0)
            taken = _take(index, wanted, place, first, row) and row[new] != tried[first]
            if taken:
                break
        used += 1
        if not taken:
            first -= side
            continue
        left[first], tried[first] = left[first] - 1, row[new]
        start = new - limit if side > 0 else first
        run = row[max(start, known) : start + limit + 1]
        if len(run) <= limit or not _occurs(index, run):
            first, fresh = first + side, True
    return first != seed, used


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
