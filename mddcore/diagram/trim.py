"""The top-down pass that drops unreachable nodes and puts the rest in canonical order.

In canonical order a layer's nodes are sorted by the least path that reaches them, which is the
order in which the arcs above first name them. Reduction keeps that order, so two reduced
diagrams of one set have identical arrays. Everything here costs by the arcs it visits.
"""

from collections.abc import Sequence
from weakref import ref

import numpy as np

from mddcore.compiling import allocating_kernel
from mddcore.layer import NIL, Flags, Ints, Layer, frozen, unsigned, width
from mddcore.machine import in_parallel


def trim(layers: list[Layer], root: int = 0, ends: int = 1) -> Ints:
    """Replace each layer by its part under `root`, freeing the old one before the next is made.

    The last layer's targets are below `ends`. Returns the old number of each that is reached.
    """
    nodes = np.array([root], np.int32)
    for depth in range(len(layers)):
        below = width(layers[depth + 1]) if depth + 1 < len(layers) else ends
        layer = layers[depth]
        offsets = np.zeros(len(nodes) + 1, np.int32)
        numbers, reached = np.empty(below, np.int32), np.empty(below, np.int32)
        count = _discover(layer.offsets, layer.targets, nodes, offsets, numbers, reached)
        layers[depth] = select(layer, nodes, offsets, numbers)
        nodes = reached[:count]
    return nodes


class Census:
    """The swept sizes of a diagram that grows at the top, found without sweeping it.

    A layer kept from the last count can only have lost nodes since. If it lost none, neither did
    the layers below it, so a count visits little more than what is new.
    """

    def __init__(self) -> None:
        # Weak, so that counting a layer does not keep it in memory.
        self._seen: list[ref[Ints]] = []
        self._sizes: list[tuple[int, int]] = []

    def size(self, layers: Sequence[Layer]) -> tuple[int, int]:
        """Nodes and arcs. The layers above those kept from the last count are all reachable."""
        kept = 0
        while kept < len(self._seen) and layers[-1 - kept].targets is self._seen[-1 - kept]():
            kept += 1
        new = len(layers) - kept
        sizes = [(width(layer), len(layer.labels)) for layer in layers[:new]]
        sizes += self._sizes[len(self._sizes) - kept :]
        reached = np.ones(width(layers[new - 1]), np.bool_)
        for depth in range(new, len(layers)):
            above, layer = layers[depth - 1], layers[depth]
            sources, reached = reached, np.zeros(width(layer), np.bool_)
            in_parallel(_mark, above.offsets, above.offsets, above.targets, sources, reached)
            nodes = int(np.count_nonzero(reached))
            if nodes == sizes[depth][0]:
                break
            sizes[depth] = nodes, int((np.diff(layer.offsets) * reached).sum())
        self._seen, self._sizes = [ref(layer.targets) for layer in layers], sizes
        return sum(nodes for nodes, _ in sizes) + 1, sum(arcs for _, arcs in sizes)


def select(layer: Layer, nodes: Ints, offsets: Ints, numbers: Ints) -> Layer:
    """The layer of just `nodes`, at `offsets`, with each target `y` renamed `numbers[y]`.

    Arcs whose target is renamed NIL are dropped.
    """
    labels = np.empty(offsets[-1], np.int32)
    targets = np.empty(offsets[-1], np.int32)
    in_parallel(_copy_nodes, offsets, *layer, nodes, numbers, offsets, labels, targets)
    return frozen(offsets, labels, targets)


@allocating_kernel
def _mark(
    first: int, last: int, offsets: Ints, targets: Ints, sources: Flags, reached: Flags
) -> None:
    """Threads may mark the same node, and all write the same thing."""
    for node in range(first, last):
        if sources[unsigned(node)]:
            for arc in range(offsets[unsigned(node)], offsets[unsigned(node + 1)]):
                # Writing only once keeps the cores from passing a cache line to and fro.
                if not reached[unsigned(targets[unsigned(arc)])]:
                    reached[unsigned(targets[unsigned(arc)])] = True


@allocating_kernel
def _discover(
    offsets: Ints, targets: Ints, nodes: Ints, new_offsets: Ints, numbers: Ints, reached: Ints
) -> int:
    for target in range(len(numbers)):
        numbers[target] = NIL
    count = 0
    for place in range(len(nodes)):
        begin, end = offsets[nodes[place]], offsets[nodes[place] + 1]
        new_offsets[place + 1] = new_offsets[place] + end - begin
        if count == len(numbers):
            continue
        for arc in range(begin, end):
            target = targets[unsigned(arc)]
            if numbers[unsigned(target)] == NIL:
                numbers[target] = count
                reached[count] = target
                count += 1
    return count


@allocating_kernel
def _copy_nodes(
    first: int,
    last: int,
    offsets: Ints,
    labels: Ints,
    targets: Ints,
    nodes: Ints,
    numbers: Ints,
    new_offsets: Ints,
    new_labels: Ints,
    new_targets: Ints,
) -> None:
    new = new_offsets[first]
    for place in range(first, last):
        node = nodes[unsigned(place)]
        for arc in range(offsets[unsigned(node)], offsets[unsigned(node + 1)]):
            target = numbers[unsigned(targets[unsigned(arc)])]
            if target != NIL:
                new_labels[unsigned(new)] = labels[unsigned(arc)]
                new_targets[unsigned(new)] = target
                new += 1
