"""Questions about the paths of a reduced diagram, each path being one tuple of its set."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from mddcore.compiling import allocating_kernel, kernel, wide
from mddcore.diagram.driving import driver, is_narrow, threaded
from mddcore.diagram.loose import views
from mddcore.flat import Flat
from mddcore.layer import Floats, Ints, Longs, unsigned
from mddcore.machine import require_bytes

# A node has under 2**31 arcs, so a sum of one such digit from each fits in 63 bits.
DIGIT_BITS = 32


def count_paths(flat: Flat) -> int:
    """The exact number of paths."""
    count = _count_at_once if is_narrow(len(flat.labels), len(flat.firsts) - 1) else _count
    return int.from_bytes(count(flat.firsts, flat.offsets, flat.targets).astype("<u4"), "little")


def has_path(flat: Flat, values: Sequence[int]) -> bool:
    """Whether a path has these labels, one for each layer."""
    # Indexing a memoryview gives a Python integer, several times faster than numpy does.
    firsts, offsets, labels, targets = (array.data for array in flat)
    target = 0
    for first, value in zip(firsts, values, strict=False):
        end = offsets[first + target + 1]
        arc = bisect_left(labels, value, offsets[first + target], end)
        if arc == end or labels[arc] != value:
            return False
        target = targets[arc]
    return True


def iterate_paths(flat: Flat) -> Iterator[tuple[int, ...]]:
    """Each path in lexicographic order, holding only the current one."""
    firsts, offsets, labels, targets = (array.data for array in flat)
    values = [0] * (len(firsts) - 1)
    pending = [iter(range(offsets[1]))]
    while pending:
        depth = len(pending) - 1
        for arc in pending[depth]:
            values[depth] = labels[arc]
            if depth + 1 == len(values):
                yield tuple(values)
            else:
                node = firsts[depth + 1] + targets[arc]
                pending.append(iter(range(offsets[node], offsets[node + 1])))
                break
        else:
            pending.pop()


def list_paths(flat: Flat) -> Ints:
    """Every path as a row, in lexicographic order."""
    count, variables = count_paths(flat), len(flat.firsts) - 1
    what = f"{count:,} tuples" if count < 10**20 else f"over 2**{count.bit_length() - 1} tuples"
    require_bytes(4 * count * variables, what, "iterate over them, or take a sample")
    rows = np.empty((count, variables), np.int32)
    _list(flat, np.zeros(variables, np.int64), np.full(variables, flat.offsets[1]), rows)
    return rows


def cheapest_path(flat: Flat, costs: Sequence[Floats]) -> tuple[int, ...]:
    """The first path with the least sum of `costs[variable][value]`. There must be a path."""
    below = np.zeros(1)
    choices = []
    for layer, prices in zip(reversed(views(flat)), reversed(costs), strict=True):
        totals, arcs = np.empty(len(layer.begins)), np.empty(len(layer.begins), np.int64)
        _choose_arcs(0, len(arcs), *layer, prices, below, totals, arcs)
        choices.append(arcs)
        below = totals
    values = []
    node = 0
    for arcs in reversed(choices):
        values.append(int(flat.labels[arcs[node]]))
        node = flat.targets[arcs[node]]
    return tuple(values)


@driver
def _count(firsts: Longs, offsets: Longs, targets: Ints) -> Longs:
    """The root's count. A node's count is a row of digits, the least first."""
    below, digits = np.ones((1, 1), np.int64), wide(1)
    for depth in range(len(firsts) - 2, -1, -1):
        width = firsts[depth + 1] - firsts[depth]
        counts = np.empty((width, digits + 1), np.int64)
        _add_counts(wide(0), width, offsets[firsts[depth] :], targets, below, counts)
        below, digits = counts, digits + wide(counts[:, digits].any())
    return below[0, :digits]


@allocating_kernel
def _count_at_once(firsts: Longs, offsets: Longs, targets: Ints) -> Longs:
    return _count(firsts, offsets, targets)


@threaded
def _add_counts(
    first: int, last: int, offsets: Longs, targets: Ints, below: Longs, counts: Longs
) -> None:
    digits = counts.shape[1] - 1
    for node in range(first, last):
        carry = 0
        for place in range(digits):
            for arc in range(offsets[node], offsets[node + 1]):
                carry += below[unsigned(targets[unsigned(arc)]), place]
            counts[node, place] = carry & ((1 << DIGIT_BITS) - 1)
            carry >>= DIGIT_BITS
        counts[node, digits] = carry


@kernel
def _list(flat: Flat, arcs: Longs, stops: Longs, rows: Ints) -> None:
    """Turn the current path's `arcs` like an odometer, each as far as its node's stop."""
    turned = 0
    for row in range(len(rows)):
        for depth in range(turned + 1, len(arcs)):
            node = flat.firsts[depth] + flat.targets[arcs[depth - 1]]
            arcs[depth], stops[depth] = flat.offsets[node], flat.offsets[node + 1]
        for depth in range(len(arcs)):
            rows[row, depth] = flat.labels[unsigned(arcs[depth])]
        turned = len(arcs) - 1
        while turned and arcs[turned] + 1 == stops[turned]:
            turned -= 1
        arcs[turned] += 1


@threaded
def _choose_arcs(
    first: int,
    last: int,
    begins: Longs,
    stops: Longs,
    labels: Ints,
    targets: Ints,
    costs: Floats,
    below: Floats,
    totals: Floats,
    arcs: Longs,
) -> None:
    for node in range(first, last):
        for arc in range(begins[node], stops[node]):
            total = costs[labels[arc]] + below[targets[arc]]
            if arc == begins[node] or total < totals[node]:
                totals[node], arcs[node] = total, arc
