"""A whole diagram as four flat arrays: the form that an `MDD` and a phrase model both hold."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mddcore.layer import Ints, Layer, Longs, frozen, width


class Flat(NamedTuple):
    """The layers of a diagram end to end: layer `i` has nodes `firsts[i]:firsts[i + 1]`.

    Node `x` owns arcs `offsets[x]:offsets[x + 1]`, whose labels ascend. A target counts from the
    first node of the next layer, and the terminal is target 0 of the last.
    """

    firsts: Longs
    offsets: Longs
    labels: Ints
    targets: Ints

    @staticmethod
    def of(layers: Sequence[Layer]) -> "Flat":
        """A copy of these layers."""
        offsets, labels, targets = zip(*layers, strict=True)
        return Flat(
            np.cumsum([0, *map(width, layers)], dtype=np.int64),
            np.cumsum(np.concatenate([[0], *map(np.diff, offsets)]), dtype=np.int64),
            np.concatenate(labels),
            np.concatenate(targets),
        )

    def layers(self) -> tuple[Layer, ...]:
        """Read-only views of each layer's arcs, with offsets of its own."""
        layers = []
        for first, last in pairwise(self.firsts.tolist()):
            arcs = slice(self.offsets[first], self.offsets[last])
            offsets = (self.offsets[first : last + 1] - arcs.start).astype(np.int32)
            layers.append(frozen(offsets, self.labels[arcs], self.targets[arcs]))
        return tuple(layers)

    def size(self) -> tuple[int, int]:
        """The nodes, root and terminal included, and the arcs."""
        return len(self.offsets), len(self.labels)

    def is_sound(self, variables: int, labels: int) -> bool:
        """Whether arrays from outside are safe to index with: every number is in its range."""
        if [array.dtype for array in self] != [np.int64, np.int64, np.int32, np.int32]:
            return False
        firsts, offsets = self.firsts, self.offsets
        if not (
            len(firsts) == variables + 1
            and firsts[1] == 1
            and _spans(firsts, len(offsets) - 1)
            and _spans(offsets, len(self.labels))
            and len(self.targets) == len(self.labels)
            and np.diff(offsets).max() <= labels
            and _below(self.labels, labels)
        ):
            return False
        layers = np.split(self.targets, offsets[firsts[1:-1]])
        return all(map(_below, layers, [*np.diff(firsts)[1:], 1]))


def _spans(bounds: Longs, size: int) -> bool:
    return bool(size >= 0 == bounds[0] and bounds[-1] == size and (bounds[:-1] <= bounds[1:]).all())


def _below(numbers: Ints, limit: int) -> bool:
    return not len(numbers) or bool(numbers.view(np.uint32).max() < limit)
