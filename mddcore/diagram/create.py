"""Creation from tuples and from an automaton. Arguments are taken as valid."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from mddcore.diagram.preduce import preduce
from mddcore.diagram.trim import trim
from mddcore.layer import NIL, Ints, Layer, from_degrees, width


def from_columns(columns: Iterable[NDArray[np.integer]]) -> list[Layer]:
    """The reduced diagram of a table, read a column at a time. Rows may repeat, in any order."""
    layers, leaves = trie(columns)
    return preduce(layers, np.zeros(leaves, np.int32))


def trie(columns: Iterable[NDArray[np.integer]]) -> tuple[list[Layer], int]:
    """The prefix tree of a table, in canonical order, and the number of its leaves."""
    layers: list[Layer] = []
    nodes = 1
    for column in columns:
        if not layers:
            rows, parents = np.arange(len(column)), np.zeros(len(column), np.int64)
        arcs = parents << 32 | column[rows]
        # Rows are already grouped by parent; once the groups are small, merging runs is linear.
        order = np.argsort(arcs, kind="stable" if 4 * nodes > len(rows) else None)
        rows, arcs = rows[order], arcs[order]
        is_new = np.ones(len(arcs), np.bool_)
        np.not_equal(arcs[1:], arcs[:-1], out=is_new[1:])
        arcs = arcs[is_new]
        degrees = np.bincount(arcs >> 32, minlength=nodes)
        layers.append(from_degrees(degrees, arcs & 0xFFFFFFFF, np.arange(len(arcs))))
        parents, nodes = np.cumsum(is_new) - 1, len(arcs)
    return layers, nodes


def from_transitions(tables: Sequence[Layer], start: int, accepting: Ints | None) -> list[Layer]:
    """The reduced diagram of an automaton, given each variable's transitions as a layer of states.

    With `accepting` as None, every state accepts.
    """
    layers = list(tables)
    states = width(layers[0])
    ends = np.full(states, NIL, np.int32)
    ends[slice(None) if accepting is None else accepting] = 0
    reached = trim(layers, start, states)
    return preduce(layers, ends[reached])
