"""The contracted corpus: one label for each distinct n-gram."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from corpora.index.suffix_array import SEPARATOR, Index, Ints


class Contracted(NamedTuple):
    """Labels number the n-grams in the order of their tokens.

    `labels[p]` is the n-gram that starts at position `p` of the index's text, or -1 where none
    fits. For each label, `places` has one such position and `counts` how many there are.
    """

    labels: Ints
    places: Ints
    counts: Ints


def contract(index: Index, ngram: int) -> Contracted:
    labels = _mark_room(index.text, ngram)
    places, counts = np.zeros(len(labels), np.int32), np.zeros(len(labels), np.int32)
    total = _number_grams(index.order, index.shared, ngram, labels, places, counts)
    return Contracted(labels, places[:total], counts[:total])


def overlaps(index: Index, contracted: Contracted, ngram: int) -> tuple[Ints, Ints]:
    """For each label, the (n-1)-gram that it begins with and the one that it ends with."""
    contexts = contract(index, ngram - 1).labels
    return contexts[contracted.places], contexts[contracted.places + 1]


def _mark_room(text: Ints, ngram: int) -> Ints:
    """0 where an n-gram starts, and -1 where a document ends too soon."""
    room = np.zeros(len(text), np.int32)
    ends = np.flatnonzero(text == SEPARATOR)
    for back in range(ngram):
        room[ends[ends >= back] - back] = -1
    return room


@njit(cache=True, nogil=True)
def _number_grams(
    order: Ints, shared: NDArray[np.uint8], ngram: int, labels: Ints, places: Ints, counts: Ints
) -> int:
    label = -1
    for slot in range(len(order)):
        position = order[slot]
        if labels[position] < 0:
            continue
        if shared[slot] < ngram:
            label += 1
            places[label] = position
        labels[position] = label
        counts[label] += 1
    return label + 1
