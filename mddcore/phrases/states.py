"""Every state of a folded diagram, numbered so that a path can be followed in both directions.

A state has an **origin**, the last arc that the path took or else its first label, and an
**age**, the number of labels that it has followed a trail since. Origins number the arcs, and
then the openers.
"""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import kernel, wide
from mddcore.layer import Ints
from mddcore.phrases.deadline import announce
from mddcore.phrases.forms import NOWHERE, Depths, Diagram
from mddcore.phrases.steps import settle

MAX_WINDOW = 12
"""An origin has up to a state for each label of a window. Past this, a pass is the better buy."""

_ARCS_PER_POSITION = 20  # numbering the states takes as long as reading this many arcs


class Columns(NamedTuple):
    """By state. It was entered by `labels`, and is the diagram's `(targets, depths)`.

    Its trail leads to state `onward`. It is left by any arc of `nodes` but `barred`. Each of
    those three may be `NOWHERE`.
    """

    origins: Ints
    ages: Depths
    labels: Ints
    targets: Ints
    depths: Depths
    onward: Ints
    nodes: Ints
    barred: Ints


class States(NamedTuple):
    """`firsts[node]:ends[node]` are the states of a node, then of those that fall back on it.

    `begun[origin]` is its state of age 0, and `sources[arc]` the node that has the arc.
    `by_symbol[symbols[s]:symbols[s + 1]]` are the states entered by a label of symbol `s`.
    """

    columns: Columns
    firsts: Ints
    ends: Ints
    begun: Ints
    sources: Ints
    by_symbol: Ints
    symbols: Ints

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.columns, *self[1:]))

    def entered_by(self, symbols: Ints) -> Ints:
        """The states that a label of one of these symbols enters, in order."""
        firsts = self.symbols[symbols]
        sizes = self.symbols[symbols + 1] - firsts
        slots = np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())
        return np.sort(self.by_symbol[slots])


def number_states(diagram: Diagram, openers: Ints, symbol_of: Ints, symbols: int) -> States:
    """The states of the paths that begin with one of `openers`. `symbol_of` is by label."""
    announce(_ARCS_PER_POSITION * len(diagram.trails.labels))
    nodes, count = diagram.nodes, diagram.trails.first_head
    # The spare cursor is for the states that have no node, which come last.
    cursors, begun = np.zeros(count + 1, np.int32), np.empty(0, np.int32)
    _walk_origins(diagram, openers, cursors, begun, _columns(0))
    columns, ends = _columns(int(cursors.sum())), cursors[:-1].copy()
    _arrange(nodes.fallbacks, cursors, ends)
    firsts, begun = cursors[:-1].copy(), np.full(len(nodes.labels) + len(openers), -1, np.int32)
    _walk_origins(diagram, openers, cursors, begun, columns)

    entering = symbol_of[columns.labels]
    bounds = np.append(0, np.bincount(entering, minlength=symbols).cumsum()).astype(np.int32)
    by_symbol = np.empty(len(entering), np.int32)
    _group(entering, bounds.copy(), by_symbol)
    sources = np.repeat(np.arange(count, dtype=np.int32), np.diff(nodes.offsets))
    return States(columns, firsts, ends, begun, sources, by_symbol, bounds)


def _columns(size: int) -> Columns:
    short = "ages", "depths"
    return Columns._make(
        np.empty(size, np.int16 if name in short else np.int32) for name in Columns._fields
    )


@kernel
def _walk_origins(
    diagram: Diagram, openers: Ints, cursors: Ints, begun: Ints, columns: Columns
) -> None:
    """Count each state at the cursor of its node and, unless `begun` is empty, write it there."""
    trails, arcs = diagram.trails, len(diagram.nodes.labels)
    for origin in range(arcs + len(openers)):
        label = diagram.nodes.labels[origin] if origin < arcs else openers[origin - arcs]
        target = wide(diagram.nodes.targets[origin] if origin < arcs else diagram.entries[label])
        depth, before = wide(0 if origin < arcs else diagram.entry_depth), wide(NOWHERE)
        for age in range(trails.window if target >= 0 else 0):
            place, deep = settle(diagram, target, depth)
            node = trails.nodes[place] if deep else place
            state = wide(cursors[node])
            cursors[node] += 1
            if len(begun):
                columns.origins[state], columns.ages[state] = origin, age
                columns.targets[state], columns.depths[state] = target, depth
                columns.labels[state], columns.onward[state] = label, NOWHERE
                columns.nodes[state] = node
                columns.barred[state] = trails.arcs[place] if deep else NOWHERE
                if age:
                    columns.onward[before] = state
                else:
                    begun[origin] = state
            if not deep or deep + 1 == trails.window or trails.labels[place] < 0:
                break
            label, target, depth, before = trails.labels[place], place + 1, deep + 1, state


@kernel
def _arrange(fallbacks: Ints, cursors: Ints, ends: Ints) -> None:
    """Turn two copies of each node's count into where its states begin, and its subtree's end."""
    for node in range(len(ends) - 1, -1, -1):
        if fallbacks[node] >= 0:
            ends[fallbacks[node]] += ends[node]
    # Once a node is placed, its end is where its next child begins.
    taken = 0
    for node in range(len(ends)):
        size, own, fallback = ends[node], cursors[node], fallbacks[node]
        if fallback >= 0:
            cursors[node] = ends[fallback]
            ends[fallback] += size
        else:
            cursors[node] = taken
            taken += size
        ends[node] = cursors[node] + own
    cursors[len(ends)] = taken


@kernel
def _group(keys: Ints, cursors: Ints, grouped: Ints) -> None:
    for number in range(len(keys)):
        grouped[cursors[keys[number]]] = number
        cursors[keys[number]] += 1
