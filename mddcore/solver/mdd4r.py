"""MDD4R (Perez and Régin, CP 2014): incremental arc consistency for a diagram.

An arc has three ends: its value, its source and its target. Each end is a *column* of the arc's
layer, over a sparse set: the domain of the variable, or the live nodes above or below. A column
groups the live arcs by that end, each group again a sparse set. When members of a column die, the
layer either deletes their arcs from the other groups or resets the groups from the arcs that
remain, whichever is fewer arcs; a member left with no arc dies in turn.
"""

from typing import Any

from mddcore.compiling import inlined
from mddcore.solver.arc_index import Arcs
from mddcore.solver.domains import FAILED, PAUSED, STABLE, Domains, is_full, move, shrink, write


def trail_room(arcs: Arcs) -> int:
    """A bound on what `revise` adds to the trail: a pair for 3 cells an arc, and for 16 more."""
    return 2 * (3 * len(arcs.batch) + 16)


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
def mdd4r(domains: Domains, arcs: Arcs, span: Any) -> int:
    """Restore arc consistency in layers `span.top:span.bottom`, where `first..last` lost values.

    Dead targets are followed down, then dead sources up. Going up kills no target, so two sweeps
    suffice, and each stops at the first layer past `first..last` that it leaves alone.
    """
    top, bottom, first, last = span.top, span.bottom, span.first, span.last
    layer, step = first, 1
    while layer >= top:
        if is_full(domains):
            span.first, span.last = min(first, layer), max(last, min(layer, bottom - 1))
            return PAUSED
        live = revise(domains, arcs, layer) if layer < bottom else -1
        if live == 0:
            return FAILED
        if live < 0 and layer > last:
            step = -1
        if live < 0 and layer < first:
            break
        layer += step
    domains.tally[0].work += last - first
    return STABLE
