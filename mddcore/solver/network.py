"""Constraints over shared domains, and the queue that propagates them to a fixed point."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel
from mddcore.errors import TooLarge
from mddcore.flat import Flat
from mddcore.layer import MAX_INT, Ints, Layer, Longs, size
from mddcore.machine import memory
from mddcore.solver.all_different import (
    MatchingBuffers,
    all_different,
    lists_differ,
    matching_buffers,
)
from mddcore.solver.arc_index import VALUE, Arcs, Use, column_widths, lay_out
from mddcore.solver.domains import FAILED, PAUSED, STABLE, Domains, Records, is_full, make_domains
from mddcore.solver.mdd4r import is_stale, mdd4r, trail_room

DIAGRAM, ALL_DIFFERENT, LISTS_DIFFER = range(3)
# A diagram and its scope.
Constraint = tuple[Flat, Sequence[int]]

# Elementary steps between returns to Python, where signals and the clock are heeded.
WORK_SLICE = 1 << 19
# An arc has a slot and a place in three groups, and the trail grows with the arcs deleted.
BYTES_PER_ARC = 32
BYTES_PER_CELL = 24

CONSTRAINT = np.dtype(
    [
        ("kind", "i8"),
        ("top", "i8"),  # the scope is Network.scopes[top:bottom]
        ("bottom", "i8"),
        ("first", "i8"),  # the span of the scope that changed; empty unless queued
        ("last", "i8"),
    ],
    align=True,
)
QUEUE = np.dtype([("head", "i8"), ("length", "i8"), ("latest", "i8")], align=True)


class Domain(NamedTuple):
    """The values `0..size - 1`, or only those of them in `values`."""

    size: int
    values: Ints | None = None


class Network(NamedTuple):
    """`scopes` lists every scope, the diagrams' first, so that an index in it is also a layer.

    Variable `v` stands at the indexes `watches[watch_starts[v]:watch_starts[v + 1]]`, each in the
    scope of `owners[index]`. `waiting` is a ring of constraints, and `queue[0]` has its head, its
    length and the constraint that ran last.
    """

    domains: Domains
    arcs: Arcs
    scratch: MatchingBuffers
    constraints: Records
    scopes: Ints
    owners: Ints
    matched: Ints
    watch_starts: Longs
    watches: Longs
    waiting: Ints
    queue: Records


def make_network(
    initial: Sequence[Domain],
    diagrams: Sequence[Constraint],
    different: Sequence[tuple[int, Sequence[int]]] = (),
) -> Network:
    """Queue the constraints `(diagram, scope)` and `(kind, scope)`.

    If a variable is left with no value, the network must not be propagated.
    """
    flats = {id(flat): flat for flat, _ in diagrams}
    distinct = [flat.layers() for flat in flats.values()]
    numbers = {key: number for number, key in enumerate(flats)}
    uses = [(numbers[id(flat)], scope) for flat, scope in diagrams]
    _require_memory(initial, distinct, uses)
    allowed = _allowed_values(initial, distinct, uses)
    arcs, nodes, cells = lay_out(distinct, uses, len(initial))
    domains = make_domains(allowed, nodes, cells)

    kinds = [(DIAGRAM, scope) for _, scope in diagrams] + list(different)
    lengths = np.array([len(scope) for _, scope in kinds], np.int64)
    scopes = np.array([variable for _, scope in kinds for variable in scope], np.int32)
    constraints = np.zeros(len(kinds), CONSTRAINT)
    constraints["kind"] = [kind for kind, _ in kinds]
    constraints["bottom"] = np.cumsum(lengths)
    constraints["top"] = constraints["first"] = constraints["bottom"] - lengths
    constraints["last"] = constraints["bottom"] - 1
    longest = max((len(scope) for kind, scope in different if kind == ALL_DIFFERENT), default=0)
    queue = np.zeros(1, QUEUE)
    queue["length"] = len(kinds)
    discards = min(longest**2, sum(map(len, allowed)))
    domains.tally["room"] = max(2 * discards, trail_room(arcs))
    watches = np.argsort(scopes, kind="stable")
    return Network(
        domains,
        arcs,
        matching_buffers(longest, max(map(len, allowed)) if longest else 0),
        constraints,
        scopes,
        owners=np.repeat(np.arange(len(kinds), dtype=np.int32), lengths),
        matched=np.full(len(scopes), -1, np.int32),
        watch_starts=np.searchsorted(scopes[watches], np.arange(len(initial) + 1)),
        watches=watches,
        waiting=np.arange(len(kinds), dtype=np.int32),
        queue=queue,
    )


def _require_memory(
    initial: Sequence[Domain], diagrams: Sequence[Sequence[Layer]], uses: Sequence[Use]
) -> None:
    """Refuse, before allocating, a state that memory or the trail's 32-bit cells cannot hold."""
    arcs = [size(layers)[1] for layers in diagrams]
    members = [int(column_widths(layers).sum()) for layers in diagrams]
    constrained = {variable for _, scope in uses for variable in scope}
    all_arcs = sum(arcs[diagram] for diagram, _ in uses)
    cells = sum(members[diagram] + 6 * len(scope) for diagram, scope in uses) + sum(
        domain.size for variable, domain in enumerate(initial) if variable not in constrained
    )
    needed = BYTES_PER_ARC * (all_arcs + sum(arcs)) + BYTES_PER_CELL * cells
    if needed > memory() or cells > MAX_INT:
        raise TooLarge(
            f"propagation needs {needed / 1e9:,.1f} GB for {all_arcs:,} arcs and {cells:,} nodes "
            f"and values; this machine has {memory() / 1e9:,.1f} GB, and the most nodes and values "
            f"is {MAX_INT:,}. Use fewer or smaller diagrams and domains"
        )


def _allowed_values(
    initial: Sequence[Domain], diagrams: Sequence[Sequence[Layer]], uses: Sequence[Use]
) -> list[Any]:
    """A mask for each variable: the values of its domain that have an arc in each of its layers.

    A mask is as long as the variable's widest layer. The values that a layer knows and the
    variable lacks then come first among the dead, where the layer's first revision looks.
    """
    labelled = [
        [np.bincount(layer.labels, minlength=1) > 0 for layer in layers] for layers in diagrams
    ]
    demands: list[dict[int, Any]] = [{} for _ in initial]
    for diagram, scope in uses:
        for variable, mask in zip(scope, labelled[diagram], strict=True):
            demands[variable][id(mask)] = mask
    allowed = []
    for (count, values), masks in zip(initial, demands, strict=True):
        mask = np.zeros(max(map(len, masks.values()), default=count), np.bool_)
        mask[slice(count) if values is None else values[values < len(mask)]] = True
        for demand in masks.values():
            mask[: len(demand)] &= demand
            mask[len(demand) :] = False
        allowed.append(mask)
    return allowed


def resumed(network: Network) -> Network:
    """The same network, ready for another slice of work: with room on its trail."""
    domains = network.domains
    domains.tally["work"] = 0
    top, room = int(domains.tally["trail"][0]), int(domains.tally["room"][0])
    if top + room <= len(domains.trail):
        return network
    trail = np.empty(2 * (top + room), np.uint32)
    trail[:top] = domains.trail[:top]
    return network._replace(domains=domains._replace(trail=trail))


@inlined
def _wake(network: Network, settled: int) -> None:
    """Queue the constraints of the variables that changed, but for one that is `settled`."""
    domains, queue, tally = network.domains, network.queue[0], network.domains.tally[0]
    for index in range(tally.changed):
        variable = domains.changed[index]
        domains.is_changed[variable] = False
        for watch in range(network.watch_starts[variable], network.watch_starts[variable + 1]):
            place = network.watches[watch]
            owner = network.owners[place]
            constraint = network.constraints[owner]
            if owner == settled and (
                # A variable that a diagram reads twice can leave its other layer behind.
                constraint.kind != DIAGRAM
                or not is_stale(domains, network.arcs.columns[3 * place + VALUE])
            ):
                continue
            if constraint.first > constraint.last:
                tail = queue.head + queue.length
                wrapped = tail >= len(network.waiting)
                network.waiting[tail - len(network.waiting) if wrapped else tail] = owner
                queue.length += 1
                constraint.first = constraint.last = place
            constraint.first = min(constraint.first, place)
            constraint.last = max(constraint.last, place)
    tally.changed = 0


@inlined
def _filter(network: Network, constraint: Any) -> int:
    if constraint.kind == DIAGRAM:
        return mdd4r(network.domains, network.arcs, constraint)
    scope = network.scopes[constraint.top : constraint.bottom]
    if constraint.kind == ALL_DIFFERENT:
        matched = network.matched[constraint.top : constraint.bottom]
        return STABLE if all_different(network.domains, scope, matched, network.scratch) else FAILED
    return STABLE if lists_differ(network.domains, scope) else FAILED


@kernel
def propagate(network: Network) -> int:
    """Run the queue until STABLE or FAILED, or until PAUSED for `resumed` and another call."""
    queue, tally = network.queue[0], network.domains.tally[0]
    number, outcome = -1, STABLE
    while True:
        _wake(network, number)
        if outcome == STABLE and (tally.work > WORK_SLICE or is_full(network.domains)):
            return PAUSED
        if queue.length == 0:
            return outcome
        number = network.waiting[queue.head]
        if outcome == STABLE:  # after a failure, the queue is only emptied
            queue.latest, outcome = number, _filter(network, network.constraints[number])
            if outcome == PAUSED:
                return PAUSED
        network.constraints[number].last = -1
        queue.head = queue.head + 1 if queue.head + 1 < len(network.waiting) else 0
        queue.length -= 1
        tally.work += 4
