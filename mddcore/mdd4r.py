"""MDD4R (Perez and Régin, CP 2014): incremental arc consistency for a diagram.

An arc has three ends: its value, its source and its target. Each end is a *column* of the arc's
layer, over a sparse set: the domain of the variable, or the live nodes above or below. A column
groups the live arcs by that end, each group again a sparse set. When members of a column die, the
layer either deletes their arcs from the other groups or resets the groups from the arcs that
remain, whichever is fewer arcs; a member left with no arc dies in turn.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mddcore.domains import Domains, Indexes, Records, inlined, kernel, move, shrink, write
from mddcore.layer import Layer, Longs, width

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


def trail_room(layers: Sequence[Layer]) -> int:
    """A bound on what one `mdd4r` call adds to the trail: 3 cells an arc, 16 a revision."""
    return 2 * sum(3 * len(layer.labels) + 2 * 16 for layer in layers)


@inlined
def is_stale(domains: Domains, column: Any) -> bool:
    return bool(domains.cells[column.domain] != domains.cells[column.seen])


@inlined
def _gather(domains: Domains, arcs: Arcs, column: Any, first: int, last: int) -> int:
    """Fill the batch with the arcs of the members in places `first:last`, and count them."""
    start, counts, groups = domains.starts[column.domain], column.counts, column.groups
    slots = column.slots
    gathered = 0
    for place in range(start + first, start + last):
        member = domains.members[place]
        group = slots + arcs.groups[groups + member]
        for slot in range(group, group + domains.cells[counts + member]):
            arcs.batch[gathered] = arcs.slots[slot]
            gathered += 1
    return gathered


@inlined
def _sift(domains: Domains, arcs: Arcs, column: Any, gathered: int) -> int:
    """Keep the arcs of the batch whose end in a column is alive, and count them."""
    start, size, ends = domains.starts[column.domain], domains.cells[column.domain], column.ends
    kept = 0
    for index in range(gathered):
        arc = arcs.batch[index]
        arcs.batch[kept] = arc
        kept += domains.places[start + arcs.ends[ends + arc]] < size
    return kept


@inlined
def _seat(arcs: Arcs, slots: int, places: int, arc: int, slot: int) -> None:
    """Swap an arc into a slot of its group."""
    vacated = arcs.places[places + 3 * arc]
    displaced = arcs.slots[slots + slot]
    arcs.slots[slots + vacated] = displaced
    arcs.places[places + 3 * displaced] = vacated
    arcs.slots[slots + slot] = arc
    arcs.places[places + 3 * arc] = slot


@inlined
def _delete(domains: Domains, arcs: Arcs, column: Any, gathered: int) -> None:
    """Take the batch out of a column's groups."""
    start, size = domains.starts[column.domain], int(domains.cells[column.domain])
    counts, groups, ends = column.counts, column.groups, column.ends
    slots, places = column.slots, column.places
    for index in range(gathered):
        arc = arcs.batch[index]
        member = arcs.ends[ends + arc]
        left = domains.cells[counts + member] - 1
        write(domains, counts + member, left)
        _seat(arcs, slots, places, arc, arcs.groups[groups + member] + left)
        if left == 0 and domains.places[start + member] < size:
            size -= 1
            move(domains, start, member, size)
    shrink(domains, column.domain, size)


@inlined
def _reset(domains: Domains, arcs: Arcs, column: Any, gathered: int) -> None:
    """Make the batch the only arcs of a column's groups. Members without one are not touched."""
    start, size = domains.starts[column.domain], 0
    counts, groups, ends = column.counts, column.groups, column.ends
    slots, places = column.slots, column.places
    for index in range(gathered):
        arc = arcs.batch[index]
        member = arcs.ends[ends + arc]
        if domains.places[start + member] >= size:
            move(domains, start, member, size)
            size += 1
            write(domains, counts + member, 0)
        count = domains.cells[counts + member]
        domains.cells[counts + member] = count + 1
        _seat(arcs, slots, places, arc, arcs.groups[groups + member] + count)
    shrink(domains, column.domain, size)


@inlined
def _surviving(domains: Domains, column: Any) -> int:
    """How many live arcs end in a live member, summed over the living or the dead if fewer."""
    start = domains.starts[column.domain]
    size, seen = domains.cells[column.domain], domains.cells[column.seen]
    by_living = 2 * size <= seen
    total = 0
    for place in range(0 if by_living else size, size if by_living else seen):
        total += domains.cells[column.counts + domains.members[start + place]]
    return total if by_living else int(domains.cells[column.live]) - total


@inlined
def revise(domains: Domains, arcs: Arcs, layer: int) -> int:
    """Drop a layer's arcs with a dead end, and the ends left without arcs.

    Returns the arcs that remain, or -1 if no end had died.
    """
    cells, columns = domains.cells, arcs.columns
    sides = range(3 * layer, 3 * layer + 3)
    before = cells[columns[3 * layer].live]
    pivot, fewest = -1, before + 1
    for side in sides:
        if is_stale(domains, columns[side]):
            surviving = _surviving(domains, columns[side])
            if surviving < fewest:
                pivot, fewest = side, surviving
    if pivot < 0:
        return -1
    if 2 * fewest <= before:
        live = _gather(domains, arcs, columns[pivot], 0, cells[columns[pivot].domain])
        for side in sides:
            if side != pivot and is_stale(domains, columns[side]):
                live = _sift(domains, arcs, columns[side], live)
        if live == 0:
            return 0
        for side in sides:
            if cells[columns[side].domain] > 1 and (side != pivot or live < fewest):
                _reset(domains, arcs, columns[side], live)
    else:
        live = before
        for side in sides:
            column = columns[side]
            dead = _gather(domains, arcs, column, cells[column.domain], cells[column.seen])
            live -= dead
            if live == 0:
                return 0
            for other in sides:
                if dead and other != side and cells[columns[other].seen] > 1:
                    _delete(domains, arcs, columns[other], dead)
    for side in sides:
        if is_stale(domains, columns[side]):
            write(domains, columns[side].seen, cells[columns[side].domain])
    write(domains, columns[pivot].live, live)
    domains.tally[0].work += min(fewest, before - fewest) + 16
    return live


@inlined
def mdd4r(domains: Domains, arcs: Arcs, top: int, bottom: int, first: int, last: int) -> bool:
    """Restore arc consistency in layers `top:bottom`, of which `first..last` lost values.

    Dead targets are followed down, then dead sources up. Going up kills no target, so two sweeps
    suffice, and each stops at the first layer past `first..last` that it leaves alone. Returns
    whether any path is left.
    """
    layer, step = first, 1
    while layer >= top:
        live = revise(domains, arcs, layer) if layer < bottom else -1
        if live == 0:
            return False
        if live < 0 and layer > last:
            step = -1
        if live < 0 and layer < first:
            break
        layer += step
    domains.tally[0].work += last - first
    return True
