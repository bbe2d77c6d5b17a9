"""The arcs of diagram constraints, indexed as MDD4R needs them: by each of their three ends."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mddcore.compiling import kernel
from mddcore.layer import Layer, Longs, width
from mddcore.solver.domains import Indexes, Records

VALUE, SOURCE, TARGET = range(3)
# A constraint: the number of its diagram, and its scope.
Use = tuple[int, Sequence[int]]

COLUMN = np.dtype(
    [
        ("domain", "u4"),  # the sparse set of live members
        ("live", "u4"),  # cell: live arcs in the layer
        ("seen", "u4"),  # cell: the size of the set when the layer was last revised
        ("counts", "u4"),  # first of the cells that count each member's live arcs
        ("groups", "u4"),  # where the column begins in Arcs.groups
        ("ends", "u8"),  # where it begins in Arcs.ends
        ("slots", "u8"),  # in Arcs.slots
        ("places", "u8"),  # and in Arcs.places
    ],
    align=True,
)


class Arcs(NamedTuple):
    """The layers of every constraint; `columns[3 * layer + side]` says where each column lies.

    Within a column, `ends[arc]` is the arc's member, and that member's live arcs are the first
    of `slots[groups[member]:]`. `places[3 * arc]` is the arc's slot, next to its slots in the
    other two columns. `ends` and `groups` never change, so constraints share those of one diagram.
    `batch` is room for the arcs of a layer.

    A set of one member cannot shrink without failing, so its group is not kept up to date.
    """

    columns: Records
    ends: Indexes
    groups: Indexes
    slots: Indexes
    places: Indexes
    batch: Indexes


def column_widths(layers: Sequence[Layer]) -> Longs:
    """The members of each column, as (layers, 3). Values past the last label take no room."""
    nodes = [width(layer) for layer in layers] + [1]
    values = [int(layer.labels.max(initial=0)) + 1 for layer in layers]
    return np.column_stack([values, nodes[:-1], nodes[1:]]).astype(np.int64)


def lay_out(
    diagrams: Sequence[Sequence[Layer]],
    uses: Sequence[Use],
    variables: int,
) -> tuple[Arcs, Longs, Indexes]:
    """Index the constraints `(diagram, scope)`.

    Returns the arcs, the sizes of the sets of nodes, which are numbered after the variables,
    and the first contents of the cells, which follow the sizes of all the sets.
    """
    indexed = [_index(layers) for layers in diagrams]
    ends_at = np.cumsum([0] + [len(index.ends) for index in indexed])
    groups_at = np.cumsum([0] + [len(index.groups) for index in indexed])
    used = [indexed[diagram] for diagram, _ in uses]
    nodes = _join([index.nodes for index in used], np.int64)
    columns = _join([index.columns for index in used], COLUMN)
    column, node_set, cell, arc = 0, variables, variables + len(nodes), 0
    for (diagram, scope), index in zip(uses, used, strict=True):
        own = columns[column : column + len(index.columns)]
        own["domain"] += node_set
        own["domain"][VALUE::3] = scope
        for field in ("live", "seen", "counts"):
            own[field] += cell
        own["groups"] += int(groups_at[diagram])
        own["ends"] += int(ends_at[diagram])
        own["slots"] += arc
        own["places"] += arc
        column += len(own)
        node_set += len(index.nodes)
        cell += len(index.cells)
        arc += len(index.ends)
    widest = max((len(layer.labels) for layers in diagrams for layer in layers), default=0)
    arcs = Arcs(
        columns,
        ends=_join([index.ends for index in indexed], np.uint32),
        groups=_join([index.groups for index in indexed], np.uint32),
        slots=_join([index.slots for index in used], np.uint32),
        places=_join([index.places for index in used], np.uint32),
        batch=np.empty(widest, np.uint32),
    )
    return arcs, nodes, _join([index.cells for index in used], np.uint32)


class _Index(NamedTuple):
    """One diagram, laid out as if it were the only constraint."""

    columns: Records
    nodes: Longs
    cells: Indexes
    ends: Indexes
    groups: Indexes
    slots: Indexes
    places: Indexes


def _join(parts: Sequence[Records], dtype: Any) -> Records:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, dtype), *parts])


def _index(layers: Sequence[Layer]) -> _Index:
    widths = column_widths(layers)
    nodes = np.append(widths[:, SOURCE], 1)
    members = widths.ravel()
    live = np.array([len(layer.labels) for layer in layers], np.int64)
    lengths = np.repeat(live, 3)
    columns = np.zeros(len(members), COLUMN)
    columns["domain"][SOURCE::3] = np.arange(len(layers))
    columns["domain"][TARGET::3] = np.arange(len(layers)) + 1
    columns["live"] = np.arange(len(members)) // 3
    columns["seen"] = np.arange(len(members)) + len(layers)
    columns["groups"] = np.cumsum(members) - members
    columns["counts"] = columns["groups"] + 4 * len(layers)
    columns["ends"] = columns["slots"] = np.cumsum(lengths) - lengths
    columns["places"] = np.add.outer(columns["slots"][::3], np.arange(3, dtype=np.uint64)).ravel()
    cells = np.zeros(4 * len(layers) + members.sum(), np.uint32)
    cells[: 4 * len(layers)] = np.concatenate([live, members])
    parts: list[Records] = []
    for offsets, labels, targets in layers:
        sources = np.repeat(np.arange(len(offsets) - 1, dtype=np.uint32), np.diff(offsets))
        parts += labels, sources, targets
    ends = np.concatenate(parts, dtype=np.uint32, casting="unsafe")
    groups = np.empty(members.sum(), np.uint32)
    slots, places = np.empty_like(ends), np.empty_like(ends)
    index = _Index(columns, nodes, cells, ends, groups, slots, places)
    _group(index)
    return index


@kernel
def _group(index: _Index) -> None:
    """Sort the arcs of each column by their end, counting."""
    for column in index.columns:
        arcs = index.cells[column.live]
        for arc in range(arcs):
            index.cells[column.counts + index.ends[column.ends + arc]] += 1
        filled = 0
        for member in range(index.cells[column.seen]):
            filled += index.cells[column.counts + member]
            index.groups[column.groups + member] = filled
        for arc in range(arcs - 1, -1, -1):
            group = column.groups + index.ends[column.ends + arc]
            index.groups[group] -= 1
            index.slots[column.slots + index.groups[group]] = arc
            index.places[column.places + 3 * arc] = index.groups[group]
