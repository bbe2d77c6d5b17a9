"""Questions about the paths of a reduced diagram, each path being one tuple of its set."""

from collections.abc import Iterator, Sequence

import numpy as np

from mddcore.compiling import allocating_kernel
from mddcore.layer import Floats, Ints, Layer, Longs, unsigned, width
from mddcore.machine import in_parallel

# A node has under 2**31 arcs, so a sum of one such digit from each fits in 63 bits.
DIGIT_BITS = 32


def count_paths(layers: Sequence[Layer]) -> int:
    """The exact number of paths. A node's count is a row of digits, the least first."""
    below = np.ones((1, 1), np.int64)
    for layer in reversed(layers):
        counts = np.zeros((width(layer), below.shape[1] + 1), np.int64)
        in_parallel(_add_counts, layer.offsets, layer.offsets, layer.targets, below, counts)
        below = counts if counts[:, -1].any() else counts[:, :-1].copy()
    return sum(int(digit) << DIGIT_BITS * place for place, digit in enumerate(below[0]))


def has_path(layers: Sequence[Layer], values: Sequence[int]) -> bool:
    """Whether a path has these labels, one for each layer and each within its domain."""
    node = 0
    for (offsets, labels, targets), value in zip(layers, values, strict=True):
        begin, end = offsets[node], offsets[node + 1]
        arc = begin + labels[begin:end].searchsorted(np.int32(value))
        if arc == end or labels[arc] != value:
            return False
        node = targets[arc]
    return True


def iterate_paths(layers: Sequence[Layer]) -> Iterator[tuple[int, ...]]:
    """Each path in lexicographic order, holding only the current one."""
    # Indexing a memoryview gives a Python integer, several times faster than numpy does.
    views = [(layer.offsets.data, layer.labels.data, layer.targets.data) for layer in layers]
    values = [0] * len(layers)
    pending = [iter(range(len(layers[0].labels)))]
    while pending:
        depth = len(pending) - 1
        _, labels, targets = views[depth]
        for arc in pending[depth]:
            values[depth] = labels[arc]
            if depth + 1 == len(layers):
                yield tuple(values)
            else:
                offsets, node = views[depth + 1][0], targets[arc]
                pending.append(iter(range(offsets[node], offsets[node + 1])))
                break
        else:
            pending.pop()


def cheapest_path(layers: Sequence[Layer], costs: Sequence[Floats]) -> tuple[int, ...]:
    """The first path with the least sum of `costs[variable][value]`. There must be a path."""
    below = np.zeros(1)
    choices = []
    for layer, prices in zip(reversed(layers), reversed(costs), strict=True):
        totals, arcs = np.empty(width(layer)), np.empty(width(layer), np.int32)
        in_parallel(_choose_arcs, layer.offsets, *layer, prices, below, totals, arcs)
        choices.append(arcs)
        below = totals
    values = []
    node = 0
    for layer, arcs in zip(layers, reversed(choices), strict=True):
        values.append(int(layer.labels[arcs[node]]))
        node = layer.targets[arcs[node]]
    return tuple(values)


@allocating_kernel
def _add_counts(
    first: int, last: int, offsets: Ints, targets: Ints, below: Longs, counts: Longs
) -> None:
    digits = below.shape[1]
    for node in range(first, last):
        carry = 0
        for place in range(digits):
            for arc in range(offsets[node], offsets[node + 1]):
                carry += below[unsigned(targets[unsigned(arc)]), place]
            counts[node, place] = carry & ((1 << DIGIT_BITS) - 1)
            carry >>= DIGIT_BITS
        counts[node, digits] = carry


@allocating_kernel
def _choose_arcs(
    first: int,
    last: int,
    offsets: Ints,
    labels: Ints,
    targets: Ints,
    costs: Floats,
    below: Floats,
    totals: Floats,
    arcs: Ints,
) -> None:
    for node in range(first, last):
        for arc in range(offsets[node], offsets[node + 1]):
            total = costs[labels[arc]] + below[targets[arc]]
            if arc == offsets[node] or total < totals[node]:
                totals[node], arcs[node] = total, arc
