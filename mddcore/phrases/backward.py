"""The kernels of the backward pass, each of which fills part of one plane.

Each is compiled twice over, once with the ring fixed at `REAL`, so that the usual case pays
nothing for the others.
"""

import math

from mddcore.layer import Ints
from mddcore.phrases.diagram import Diagram, Floats
from mddcore.phrases.kernels import inlined, kernel, wide
from mddcore.phrases.semiring import REAL, minus, plus, times, zero
from mddcore.phrases.steps import Masses, Steps, list_arcs, mass_after, mass_of, weight_of


@inlined
def _inherited(
    ring: int, diagram: Diagram, masses: Masses, plane: int, node: int, steps: Steps
) -> float:
    """The mass of the labels that `node` leaves to its fallback."""
    nodes = diagram.nodes
    fallback = wide(nodes.fallbacks[node])
    if fallback < 0:
        return zero(ring)
    first, last = nodes.offsets[node], nodes.offsets[node + 1]
    overridden = zero(ring)
    for arc in range(first, last):
        label = nodes.labels[arc]
        mass = mass_after(ring, masses, plane, label, nodes.targets[nodes.shadows[arc]])
        overridden = plus(
            ring, overridden, times(ring, weight_of(ring, masses, plane, label), mass)
        )
    rest = minus(ring, masses.values[masses.slots[plane] + fallback], overridden)
    if not math.isnan(rest):
        return rest
    own, empty = nodes.labels[first:last], wide(0)
    return list_arcs(
        wide(ring), diagram, masses, plane, fallback, own, math.inf, steps, empty, zero(ring)
    )[1]


@inlined
def _weigh_nodes(
    ring: int, diagram: Diagram, masses: Masses, plane: int, count: int, steps: Steps
) -> None:
    nodes, slot = diagram.nodes, masses.slots[plane]
    for node in range(count):
        row = masses.first_nodes[plane] + node
        heaviest = others = zero(ring)
        for arc in range(nodes.offsets[row], nodes.offsets[row + 1]):
            label = nodes.labels[arc]
            mass = mass_after(ring, masses, plane, label, nodes.targets[arc])
            mass = times(ring, weight_of(ring, masses, plane, label), mass)
            others = plus(ring, others, min(mass, heaviest))
            heaviest = max(mass, heaviest)
        if len(nodes.fallbacks):
            others = plus(ring, others, _inherited(ring, diagram, masses, plane, node, steps))
            masses.values[slot + masses.spare + node] = others
        masses.values[slot + node] = plus(ring, others, heaviest)


@kernel
def weigh_nodes(
    ring: int, diagram: Diagram, masses: Masses, plane: int, count: int, steps: Steps
) -> None:
    """Fill in the masses of a plane's `count` nodes, given the planes below."""
    if ring == REAL:
        _weigh_nodes(wide(REAL), diagram, masses, plane, count, steps)
    else:
        _weigh_nodes(ring, diagram, masses, plane, count, steps)


@kernel
def weigh_heads(
    ring: int, diagram: Diagram, masses: Masses, plane: int, first: int, last: int
) -> None:
    """Fill in the masses of some of a plane's heads, given its nodes and the planes below."""
    trails = diagram.trails
    slot = masses.slots[plane] + trails.first_head
    for head in range(first, last):
        place, depth = wide(trails.head_places[head]), wide(trails.head_depths[head])
        if ring == REAL:
            mass = mass_of(wide(REAL), diagram, masses, plane, place, depth)
        else:
            mass = mass_of(ring, diagram, masses, plane, place, depth)
        masses.values[slot + head] = mass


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
