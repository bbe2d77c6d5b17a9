"""Random paths, each in proportion to the product of its weights.

Masses are logarithms, so no number of paths overflows and no product of weights underflows.
"""

import math
from collections.abc import Sequence

import numpy as np

from mddcore.compiling import kernel
from mddcore.errors import MDDError
from mddcore.flat import Flat
from mddcore.layer import Floats, Ints, Longs
from mddcore.machine import require_bytes

# Its chance, its label, and a Python integer in a list and then in a tuple.
BYTES_PER_VALUE = 60


def draw_paths(
    flat: Flat, count: int, seed: int | None, weights: Sequence[Floats] | None
) -> list[tuple[int, ...]]:
    """`count` independent paths. With no weights, all are equally likely."""
    variables = len(flat.firsts) - 1
    require_bytes(count * (variables + 2) * BYTES_PER_VALUE, f"{count:,} draws", "take fewer")
    with np.errstate(divide="ignore"):
        logs = np.log(np.concatenate(weights)) if weights else np.empty(0)
    starts = np.cumsum([0, *map(len, weights or ())])
    masses, shares = np.zeros(len(flat.offsets)), np.empty(len(flat.labels))
    _weigh(flat, logs, starts, masses, shares)
    if count and masses[0] == -math.inf:
        raise MDDError(
            "every tuple has a value of weight 0, so none can be drawn; raise a weight"
            if len(flat.labels)
            else "the diagram is empty, so nothing can be drawn; test it with `if` first"
        )
    chances = np.random.default_rng(seed).random((count, variables))
    rows: Ints = np.empty(chances.shape, np.int32)
    _walk(flat, shares, chances, rows)
    return list(map(tuple, rows.tolist()))


@kernel
def _weigh(flat: Flat, logs: Floats, starts: Longs, masses: Floats, shares: Floats) -> None:
    """Give each node its mass, and its arcs their running shares of it, in a scale of its own."""
    firsts, offsets, labels, targets = flat
    for depth in range(len(firsts) - 2, -1, -1):
        for node in range(firsts[depth], firsts[depth + 1]):
            heaviest, total = -math.inf, 0.0
            for arc in range(offsets[node], offsets[node + 1]):
                weight = logs[starts[depth] + labels[arc]] if len(logs) else 0.0
                shares[arc] = weight + masses[firsts[depth + 1] + targets[arc]]
                heaviest = max(heaviest, shares[arc])
            masses[node] = heaviest
            if heaviest > -math.inf:
                for arc in range(offsets[node], offsets[node + 1]):
                    total += math.exp(shares[arc] - heaviest)
                    shares[arc] = total
                masses[node] += math.log(total)


@kernel
def _walk(flat: Flat, shares: Floats, chances: Floats, rows: Ints) -> None:
    """Take the first arc whose running share is past the chance, which one of no share never is."""
    for row in range(len(rows)):
        node = 0
        for depth in range(rows.shape[1]):
            arc, last = flat.offsets[node], flat.offsets[node + 1] - 1
            point = chances[row, depth] * shares[last]
            while arc < last:
                middle = (arc + last) >> 1
                arc, last = (arc, middle) if shares[middle] > point else (middle + 1, last)
            rows[row, depth] = flat.labels[arc]
            node = flat.firsts[depth + 1] + flat.targets[arc]
