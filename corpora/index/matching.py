"""Finds the runs of a token sequence that occur in the corpus."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from corpora.index.suffix_array import SEPARATOR, Index, Ints

UNKNOWN = -2
"""Stands in a query for a token that the corpus lacks."""


class Matches(NamedTuple):
    """The runs of each row that occur in the corpus and lie in no longer such run.

    Row `r` owns matches `offsets[r]:offsets[r + 1]`, from left to right. A match covers tokens
    `starts[m]:ends[m]` of its row, which also stand at position `places[m]` of the index's text.
    """

    offsets: Ints
    starts: Ints
    ends: Ints
    places: Ints


class Matcher:
    """Each match costs a few binary searches among the suffixes that share its first token."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._buckets = np.cumsum(np.bincount(index.text - SEPARATOR)).astype(np.int32)

    def places(self, tokens: NDArray[np.bool_]) -> Ints:
        """Every place of the flagged tokens."""
        flags = np.repeat(np.append(False, tokens), np.diff(self._buckets, prepend=0))
        places: Ints = self._index.order[flags]
        return places

    def match(self, rows: Ints, usual: int) -> Matches:
        """`usual` guesses how many tokens, plus one, neighbouring matches share."""
        offsets = np.zeros(len(rows) + 1, np.int32)
        starts, ends, places = (np.empty(rows.size, np.int32) for _ in range(3))
        found = Matches(offsets, starts, ends, places)
        _match_rows(self._index.text, self._index.order, self._buckets, rows, usual, found)
        total = offsets[-1]
        return Matches(offsets, starts[:total], ends[:total], places[:total])


@njit(cache=True, nogil=True, forceinline=True)
def _longest(text: Ints, order: Ints, buckets: Ints, query: Ints) -> tuple[int, int]:
    """The length and place of the longest prefix of `query` in the text."""
    if query[0] < 0:
        return 0, 0
    low, high = buckets[query[0]] - 1, np.int64(buckets[query[0] + 1])
    common_low = common_high = 1
    best = place = 0
    while high - low > 1 and best < len(query):
        middle = (low + high) // 2
        suffix = order[middle]
        common = min(common_low, common_high)
        while common < len(query) and text[suffix + common] == query[common]:
            common += 1
        if common > best:
            best, place = common, suffix
        if common < len(query) and text[suffix + common] < query[common]:
            low, common_low = middle, common
        else:
            high, common_high = middle, common
    return best, place


@njit(cache=True, nogil=True)
def _match_rows(
    text: Ints, order: Ints, buckets: Ints, rows: Ints, usual: int, found: Matches
) -> None:
    total = 0
    for number in range(len(rows)):
        row = rows[number]
        start, end = -1, 0
        while end < len(row):
            # The next match is the leftmost run that takes in token `end`: gallop towards it.
            too_early, early_enough = start, end + 1
            guess, stride = end + 1 - usual, 1
            reach, place = end + 1, 0
            while early_enough - too_early > 1:
                if not too_early < guess < early_enough:
                    guess = (too_early + early_enough) // 2
                length, at = _longest(text, order, buckets, row[guess:])
                if guess + length > end:
                    early_enough, reach, place = guess, guess + length, at
                    guess -= stride
                else:
                    too_early = guess
                    guess += stride
                stride *= 2
            if early_enough > end:
                start, end = end, end + 1
                continue
            start, end = early_enough, reach
            found.starts[total], found.ends[total], found.places[total] = start, end, place
            total += 1
        found.offsets[number + 1] = total
