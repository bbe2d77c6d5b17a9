"""Strings as numbers, gathered in blocks."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]


class Numbering:
    """Numbers strings in the order in which they first come."""

    def __init__(self) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)

    def __call__(self, texts: Sequence[str]) -> Ints:
        return np.fromiter(map(self._numbers.__getitem__, texts), np.int32, len(texts))

    def texts(self) -> list[str]:
        return list(self._numbers)


def drain(blocks: list[Ints]) -> Ints:
    """Join blocks and let go of them."""
    joined = np.concatenate(blocks)
    blocks.clear()
    return joined


def tally(numbers: Ints, size: int) -> NDArray[Any]:
    """`np.bincount`, without its 64-bit copy of the numbers."""
    counts = np.zeros(size, np.int64)
    np.add.at(counts, numbers, 1)
    return counts


def compact(numbers: Ints, texts: list[str]) -> tuple[Ints, list[str]]:
    """Forget the strings that only a skipped file had."""
    used = tally(numbers, len(texts)) > 0
    if used.all():
        return numbers, texts
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    return renumbered[numbers], [texts[number] for number in np.flatnonzero(used)]
