"""The kernels of the backward pass, which fill a plane in three steps: arcs, nodes, heads.

Scattered reads have loops of their own, with no branch to mispredict, so that their cache misses
overlap. Each step is compiled twice over, once with the ring fixed at `REAL`, so that the usual
case pays nothing for the others.
"""

import math
from typing import NamedTuple

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints, unsigned
from mddcore.phrases.forms import Depths, Diagram, Nodes
from mddcore.phrases.semiring import REAL, minus, plus, times, zero
from mddcore.phrases.steps import Leavings, Masses, mass_of


class ArcColumns(NamedTuple):
    """What every plane of a folded diagram reads, laid out in the order of reading.

    `classes` and `weights` are by arc. Each position where a trail can be left finds that mass
    at its one of `exits` in `PlaneBuffers.leavings`. All are empty in the explicit form, whose arcs
    are each read once.
    """

    classes: Ints
    weights: Floats
    exits: Ints


class PlaneBuffers(NamedTuple):
    """For the plane in hand: the mass through each arc, and what each node inherits.

    `leavings` has for each arc its node's mass without it, and then each node's whole mass.
    Until its node is weighed, an arc has there the mass through the arc that it overrides.
    """

    arcs: Floats
    inherited: Floats
    leavings: Floats


@inlined
def _weigh_arcs(
    ring: int,
    nodes: Nodes,
    masses: Masses,
    by_arcs: ArcColumns,
    plane: int,
    first: int,
    found: Floats,
) -> None:
    by_arc = len(by_arcs.classes) > 0
    classes = by_arcs.classes if by_arc else masses.classes
    weights = by_arcs.weights if by_arc else masses.weights
    moves, scale = masses.moves[plane], masses.scales[plane]
    for number in range(len(found)):
        arc = unsigned(first + number)
        key = arc if by_arc else unsigned(nodes.labels[arc])
        below = moves[unsigned(classes[key])]
        slot = masses.slots[below] + nodes.targets[arc] if below >= 0 else 0
        found[number] = times(ring, times(ring, weights[key], scale), masses.values[unsigned(slot)])


@kernel
def weigh_arcs(
    ring: int,
    nodes: Nodes,
    masses: Masses,
    by_arcs: ArcColumns,
    plane: int,
    first: int,
    found: Floats,
) -> None:
    """Fill `found` with the mass through each arc from `first` on, given the planes below."""
    if ring == REAL:
        _weigh_arcs(wide(REAL), nodes, masses, by_arcs, plane, first, found)
    else:
        _weigh_arcs(ring, nodes, masses, by_arcs, plane, first, found)


@inlined
def _inherit(ring: int, nodes: Nodes, node: int, whole: float, scratch: PlaneBuffers) -> float:
    """The mass of the labels that `node` leaves to its fallback, whose own mass is `whole`."""
    fallback = nodes.fallbacks[node]
    own, last = nodes.offsets[node], nodes.offsets[node + 1]
    overridden = zero(ring)
    for arc in range(own, last):
        overridden = plus(ring, overridden, scratch.leavings[unsigned(arc)])
    rest = minus(ring, whole, overridden, math.nan)
    if math.isnan(rest):
        rest = scratch.inherited[fallback]
        for arc in range(nodes.offsets[fallback], nodes.offsets[fallback + 1]):
            if own < last and nodes.shadows[own] == arc:
                own += 1
            else:
                rest = plus(ring, rest, scratch.arcs[arc])
    return rest


@inlined
def _weigh_nodes(
    ring: int, nodes: Nodes, masses: Masses, plane: int, count: int, scratch: PlaneBuffers
) -> None:
    offsets = nodes.offsets[masses.first_nodes[plane] :]
    values = masses.values[masses.slots[plane] :]
    for node in range(count):
        first, last = unsigned(offsets[node] - offsets[0]), unsigned(offsets[node + 1] - offsets[0])
        heaviest = lighter = zero(ring)
        for arc in range(first, last):
            lighter = plus(ring, lighter, min(scratch.arcs[arc], heaviest))
            heaviest = max(scratch.arcs[arc], heaviest)
        if not len(nodes.fallbacks):
            values[node] = plus(ring, lighter, heaviest)
            continue
        inherited = zero(ring)
        if nodes.fallbacks[node] >= 0:
            inherited = _inherit(ring, nodes, node, values[nodes.fallbacks[node]], scratch)
        scratch.inherited[node] = inherited
        lighter = plus(ring, lighter, inherited)
        values[node] = whole = plus(ring, lighter, heaviest)
        scratch.leavings[len(nodes.labels) + node] = whole
        for arc in range(first, last):
            scratch.leavings[arc] = minus(ring, whole, scratch.arcs[arc], lighter)


@kernel
def weigh_nodes(
    ring: int, nodes: Nodes, masses: Masses, plane: int, count: int, scratch: PlaneBuffers
) -> None:
    """Fill in the masses of a plane's `count` nodes, given its arcs'."""
    if ring == REAL:
        _weigh_nodes(wide(REAL), nodes, masses, plane, count, scratch)
    else:
        _weigh_nodes(ring, nodes, masses, plane, count, scratch)


@kernel
def gather(values: Floats, places: Ints, found: Floats) -> None:
    for number in range(len(places)):
        found[number] = values[unsigned(places[number])]


@kernel
def weigh_heads(
    ring: int, diagram: Diagram, masses: Masses, plane: int, known: Leavings, first: int, last: int
) -> None:
    """Walk the trails of some of a plane's heads, given its leavings and those below."""
    trails = diagram.trails
    values = masses.values[masses.slots[plane] + trails.first_head :]
    for head in range(unsigned(first), unsigned(last)):
        place, depth = wide(trails.head_places[head]), wide(trails.head_depths[head])
        if ring == REAL:
            values[head] = mass_of(wide(REAL), diagram, masses, plane, place, depth, known)
        else:
            values[head] = mass_of(ring, diagram, masses, plane, place, depth, known)


@kernel
def weigh_entries(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    known: Leavings,
    labels: Ints,
    planes: Ints,
    found: Floats,
) -> None:
    """The mass of the state that each first label leads to, in its plane."""
    for choice in range(len(labels)):
        state, plane = wide(diagram.entries[labels[choice]]), wide(planes[choice])
        found[choice] = zero(ring)
        if state >= 0:
            found[choice] = mass_of(ring, diagram, masses, plane, state, diagram.entry_depth, known)


@kernel
def weigh_states(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    planes: Ints,
    states: Ints,
    depths: Depths,
    found: Floats,
) -> None:
    """The mass of each state in its plane, which may be -1, once the pass is over."""
    for number in range(len(states)):
        plane, state, depth = wide(planes[number]), wide(states[number]), wide(depths[number])
        if plane < 0:
            found[number] = zero(ring)
        elif depth == 0:
            found[number] = masses.values[masses.slots[plane] + state]
        else:
            found[number] = mass_of(ring, diagram, masses, plane, state, depth)


@kernel
def extremes(values: Floats) -> tuple[float, float]:
    """The least positive value and the greatest."""
    least, greatest = math.inf, 0.0
    for value in values:
        least = min(least, value if value > 0 else math.inf)
        greatest = max(greatest, value)
    return least, greatest
