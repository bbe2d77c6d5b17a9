"""The kernels of the backward pass, each of which fills part of one plane.

The two large ones are compiled twice over, once with the ring fixed at `REAL`, so that the usual
case pays nothing for the others.
"""

import math
from typing import NamedTuple

from mddcore.kernels import inlined, kernel, wide
from mddcore.layer import Ints, unsigned
from mddcore.phrases.diagram import Diagram, Floats, Nodes
from mddcore.phrases.semiring import REAL, minus, plus, times, zero
from mddcore.phrases.steps import Leavings, Masses, mass_after, mass_leaving, mass_of, weight_of


class Scratch(NamedTuple):
    """For the plane in hand: the mass through each arc, and what each node inherits."""

    arcs: Floats
    inherited: Floats


@inlined
def _inherit(ring: int, nodes: Nodes, node: int, whole: float, scratch: Scratch) -> float:
    """The mass of the labels that `node` leaves to its fallback, whose own mass is `whole`."""
    fallback = nodes.fallbacks[node]
    own, last = nodes.offsets[node], nodes.offsets[node + 1]
    overridden = zero(ring)
    for arc in range(own, last):
        overridden = plus(ring, overridden, scratch.arcs[unsigned(nodes.shadows[unsigned(arc)])])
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
    ring: int, nodes: Nodes, masses: Masses, plane: int, count: int, scratch: Scratch
) -> None:
    offsets = nodes.offsets[masses.first_nodes[plane] :]
    values, first = masses.values[masses.slots[plane] :], offsets[0]
    # A loop of its own, with no branch to mispredict, lets the cache misses overlap.
    for arc in range(first, offsets[count]):
        label = nodes.labels[unsigned(arc)]
        mass = mass_after(masses, plane, label, nodes.targets[unsigned(arc)])
        scratch.arcs[unsigned(arc - first)] = times(
            ring, weight_of(ring, masses, plane, label), mass
        )
    for node in range(count):
        heaviest = lighter = zero(ring)
        for arc in range(offsets[node] - first, offsets[node + 1] - first):
            mass = scratch.arcs[unsigned(arc)]
            lighter = plus(ring, lighter, min(mass, heaviest))
            heaviest = max(mass, heaviest)
        if len(nodes.fallbacks):
            inherited = zero(ring)
            if nodes.fallbacks[node] >= 0:
                inherited = _inherit(ring, nodes, node, values[nodes.fallbacks[node]], scratch)
            scratch.inherited[node] = inherited
            values[masses.spare + node] = lighter = plus(ring, lighter, inherited)
        values[node] = plus(ring, lighter, heaviest)


@kernel
def weigh_nodes(
    ring: int, nodes: Nodes, masses: Masses, plane: int, count: int, scratch: Scratch
) -> None:
    """Fill in the masses of a plane's `count` nodes, given the planes below."""
    if ring == REAL:
        _weigh_nodes(wide(REAL), nodes, masses, plane, count, scratch)
    else:
        _weigh_nodes(ring, nodes, masses, plane, count, scratch)


@inlined
def _weigh_heads(
    ring: int, diagram: Diagram, masses: Masses, plane: int, known: Leavings, first: int, last: int
) -> None:
    trails = diagram.trails
    leavings = known.values[known.rows[plane]]
    # Again the scattered reads get a loop of their own, which serves every trail through a place.
    end = trails.head_places[last] + 1 if last < len(trails.head_places) else len(leavings)
    for place in range(trails.head_places[first], end):
        leavings[unsigned(place)] = mass_leaving(ring, trails, masses, plane, place)
    values = masses.values[masses.slots[plane] + trails.first_head :]
    for head in range(unsigned(first), unsigned(last)):
        place, depth = wide(trails.head_places[head]), wide(trails.head_depths[head])
        values[head] = mass_of(ring, diagram, masses, plane, place, depth, known)


@kernel
def weigh_heads(
    ring: int, diagram: Diagram, masses: Masses, plane: int, known: Leavings, first: int, last: int
) -> None:
    """Fill in the masses of one or more of a plane's heads, given its nodes and those below."""
    if ring == REAL:
        _weigh_heads(wide(REAL), diagram, masses, plane, known, first, last)
    else:
        _weigh_heads(ring, diagram, masses, plane, known, first, last)


@kernel
def weigh_entries(
    ring: int, diagram: Diagram, masses: Masses, labels: Ints, planes: Ints, found: Floats
) -> None:
    """The mass of the state that each first label leads to, in its plane."""
    for choice in range(len(labels)):
        state, plane = wide(diagram.entries[labels[choice]]), wide(planes[choice])
        found[choice] = zero(ring)
        if state >= 0:
            found[choice] = mass_of(ring, diagram, masses, plane, state, diagram.entry_depth)


@kernel
def extremes(values: Floats) -> tuple[float, float]:
    """The least positive value and the greatest."""
    least, greatest = math.inf, 0.0
    for value in values:
        least = min(least, value if value > 0 else math.inf)
        greatest = max(greatest, value)
    return least, greatest
