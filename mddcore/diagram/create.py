"""Creation from tuples or from layers. Arguments are taken as valid."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mddcore.diagram.loose import Loose
from mddcore.diagram.reduction import reduce
from mddcore.diagram.trim import trim
from mddcore.flat import Flat
from mddcore.layer import Layer
from mddcore.machine import require_room


def from_rows(rows: NDArray[np.integer]) -> Flat:
    """The reduced diagram of a table. Rows may repeat, in any order."""
    values = int(rows.max(initial=0)) + 1
    return reduce(trie(rows, values), values)


def trie(rows: NDArray[np.integer], values: int) -> Flat:
    """The prefix tree of a table of numbers below `values`, its leaves joined in the terminal."""
    count, variables = rows.shape
    columns = np.ascontiguousarray(rows.take(_sorting_order(rows, values), axis=0).T, np.int32)
    # Whether a row's prefix of each length differs from the row's before it.
    is_new = np.zeros((variables + 1, count), np.bool_)
    is_new[0, :1] = is_new[1, :1] = True
    np.not_equal(columns[:, 1:], columns[:, :-1], out=is_new[1:, 1:])
    for length in range(1, variables):
        is_new[length + 1] |= is_new[length]
    arcs = np.flatnonzero(is_new[1:])
    offsets = np.append(np.flatnonzero(is_new.take(arcs)) if count else 0, len(arcs))
    # Every node but the root has one arc into it, and they come in the same order.
    bounds = arcs.searchsorted(np.arange(variables + 1) * count)
    targets = np.arange(len(arcs), dtype=np.int32)
    targets -= np.repeat(bounds[:-1].astype(np.int32), np.diff(bounds))
    targets[bounds[-2] :] = 0
    return Flat(np.append(0, bounds[:-1] + 1), offsets, columns.take(arcs), targets)


def _sorting_order(rows: NDArray[np.integer], values: int) -> NDArray[np.intp]:
    """Sort by as many columns at a time as fit in a key, after the rank by the earlier ones."""
    bits = max((values - 1).bit_length(), 1)
    keys, done = np.zeros(len(rows), np.int64), 0
    while done < rows.shape[1]:
        ranks = np.unique(keys, return_inverse=True)[1] if done else keys
        columns = rows[:, done : done + (63 - int(ranks.max(initial=0)).bit_length()) // bits]
        shifts = bits * np.arange(columns.shape[1])[::-1]
        keys = ranks << bits * len(shifts) | columns @ (1 << shifts)
        done += len(shifts)
    return keys.argsort()


def from_layers(layers: list[Layer], values: int) -> Flat:
    """The reduced diagram of layers with labels below `values`. Empties `layers`, to free them."""
    loose = []
    while layers:
        offsets, labels, targets = layers.pop()
        bounds = offsets.astype(np.int64)
        loose.append(Loose(bounds[:-1], bounds[1:], labels.copy(), targets.copy()))
    loose.reverse()
    return reduce(trim(loose), values)


def universal(domain_sizes: Sequence[int]) -> Flat:
    require_room(sum(domain_sizes), max(domain_sizes))
    labels = np.concatenate([np.arange(size, dtype=np.int32) for size in domain_sizes])
    firsts = np.arange(len(domain_sizes) + 1)
    return Flat(firsts, np.cumsum([0, *domain_sizes]), labels, np.zeros_like(labels))
