"""A suffix array over a corpus's tokens, from which every n-gram and every copy is read."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int32]

SEPARATOR = -1
LONGEST_SHARED = 255


class Index(NamedTuple):
    """The suffixes of `text` in order. No two suffixes agree past a separator.

    `text` is the corpus's tokens with a separator after each document, so a position in it is
    the corpus position plus the number of earlier documents. `shared[i]` counts the tokens that
    suffixes `order[i - 1]` and `order[i]` have in common, up to `LONGEST_SHARED`.
    """

    text: Ints
    order: Ints
    shared: NDArray[np.uint8]


def separate(tokens: Ints, starts: NDArray[np.int64]) -> Ints:
    """The tokens with a separator after each document."""
    return np.insert(tokens, starts[1:], SEPARATOR)


def build_index(tokens: Ints, starts: NDArray[np.int64]) -> Index:
    text = separate(tokens, starts)
    order = _sort_suffixes(text)
    shared = np.zeros(len(text), np.uint8)
    _measure_shared(text, order, shared)
    return Index(text, order, shared)


def is_sound(index: Index) -> bool:
    """Whether arrays from outside are the index of their text, and so safe to search."""
    text, order, shared = index
    if order.dtype != np.int32 or shared.dtype != np.uint8:
        return False
    if not len(text) == len(order) == len(shared) or order.view(np.uint32).max() >= len(text):
        return False
    return _in_order(text, order, shared, np.zeros(len(text), np.bool_))


@njit(cache=True, nogil=True)
def _in_order(text: Ints, order: Ints, shared: NDArray[np.uint8], seen: NDArray[np.bool_]) -> bool:
    seen[order[0]] = True
    for slot in range(1, len(order)):
        above, here = order[slot - 1], order[slot]
        length = _common(text, above, here)
        if seen[here] or length != shared[slot]:
            return False
        if length < LONGEST_SHARED and text[above + length] > text[here + length]:
            return False
        seen[here] = True
    return bool(shared[0] == 0)


def _sort_suffixes(text: Ints) -> Ints:
    """Prefix doubling: each round sorts only the suffixes that are still tied."""
    keys, sorted_to = _leading_keys(text)
    order = np.arange(len(text), dtype=np.int32)
    tied = order.copy()
    ranks = np.empty(len(text), np.int32)
    while len(tied):
        moves = np.argsort(keys)
        order[tied] = order[tied][moves]
        tied = tied[: _rank_groups(keys, moves, order, tied, ranks)]
        del moves
        # A tied suffix holds no separator yet, so the text goes on past what is sorted.
        suffixes = order[tied]
        keys = ranks[suffixes].astype(np.int64) << 32
        keys |= ranks[suffixes + sorted_to]
        sorted_to *= 2
    return order


def _leading_keys(text: Ints) -> tuple[NDArray[np.int64], int]:
    """As many tokens of each suffix as fit in one integer, and how many that is.

    Each separator gets a symbol of its own, below every token.
    """
    ends = np.flatnonzero(text == SEPARATOR)
    symbols = text + np.int32(len(ends))
    symbols[ends] = np.arange(len(ends))
    bits = max(int(symbols.max(initial=0)).bit_length(), 1)
    width = min(63 // bits, len(text), 8)
    keys = np.zeros(len(text), np.int64)
    for shift in range(width):
        keys <<= bits
        keys[: len(text) - shift] |= symbols[shift:]
    return keys, width


@njit(cache=True, nogil=True)
def _rank_groups(
    keys: NDArray[np.int64], moves: NDArray[np.intp], order: Ints, tied: Ints, ranks: Ints
) -> int:
    """Rank each group of equal keys by its first slot; move the slots still tied to the front."""
    kept = first = 0
    while first < len(moves):
        key = keys[moves[first]]
        last = first + 1
        while last < len(moves) and keys[moves[last]] == key:
            last += 1
        rank = tied[first]
        for member in range(first, last):
            ranks[order[tied[member]]] = rank
            if last - first > 1:
                tied[kept] = tied[member]
                kept += 1
        first = last
    return kept


@njit(cache=True, nogil=True)
def _measure_shared(text: Ints, order: Ints, shared: NDArray[np.uint8]) -> None:
    for slot in range(1, len(order)):
        shared[slot] = _common(text, order[slot - 1], order[slot])


@njit(cache=True, nogil=True, forceinline=True)
def _common(text: Ints, above: int, here: int) -> int:
    length = 0
    while length < LONGEST_SHARED and text[above + length] == text[here + length] != SEPARATOR:
        length += 1
    return length
