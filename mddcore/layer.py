"""One layer of a diagram, as three flat arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NIL = -1  # In place of a node: there is none.
MAX_INT = 2**31 - 1

# Numba tests each signed index for wrapping round, which doubles the cost of a tight loop.
unsigned = np.uint64


class Layer(NamedTuple):
    """The arcs of one variable. Node `x` owns arcs `offsets[x]:offsets[x + 1]`.

    Labels ascend within a node, and targets number the nodes of the next layer. The root is
    node 0 of the first layer, and the terminal is target 0 of the last.

    >>> root, _ = MDD.from_tuples([(0, 1), (2, 1)], [3, 3]).layers
    >>> root.labels.tolist(), root.targets.tolist()
    ([0, 2], [0, 0])
    """

    offsets: Ints
    labels: Ints
    targets: Ints


class Stage(NamedTuple):
    """A finished step of a long construction, with the size of its reduced diagram."""

    name: str
    seconds: float
    nodes: int
    arcs: int


def frozen(offsets: Ints, labels: Ints, targets: Ints) -> Layer:
    """A read-only layer. Every layer is one, so that a kernel compiles for one signature."""
    offsets.setflags(write=False)
    labels.setflags(write=False)
    targets.setflags(write=False)
    return Layer(offsets, labels, targets)


def from_degrees(
    degrees: NDArray[np.integer], labels: NDArray[np.integer], targets: NDArray[np.integer]
) -> Layer:
    """The layer whose nodes take, in turn, `degrees` of these arcs."""
    offsets = np.zeros(len(degrees) + 1, np.int32)
    np.cumsum(degrees, out=offsets[1:])
    return frozen(offsets, labels.astype(np.int32), targets.astype(np.int32))


def width(layer: Layer) -> int:
    """The number of nodes in a layer."""
    return len(layer.offsets) - 1


def size(layers: Sequence[Layer]) -> tuple[int, int]:
    """The nodes of a diagram, root and terminal included, and its arcs."""
    return sum(map(width, layers)) + 1, sum(len(layer.labels) for layer in layers)
