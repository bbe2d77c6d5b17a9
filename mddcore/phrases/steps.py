"""What can follow a state, and with what mass. Every pass and sampler is built on these."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints, Longs, unsigned
from mddcore.phrases.forms import NOWHERE, Diagram, Nodes
from mddcore.phrases.semiring import minus, one, plus, times, zero

END = 0
"""The guide's last plane, where every state has mass one."""

NO_STOP = 0


class Masses(NamedTuple):
    """For each plane of a guide and each state, the total weight of the ways to finish.

    A label of class `classes[label]` leads from a plane to `moves[plane, class]`, and weighs
    `weights[label]` times `scales[plane]`. `trail_classes` and `trail_weights` repeat these by
    corpus position, so that a trail reads them in order.

    A plane's states are at `values[slots[plane]:]`, and its first node is `first_nodes[plane]`.
    The value before them is zero, the mass of `NOWHERE`.
    """

    moves: Ints
    classes: Ints
    weights: Floats
    trail_classes: Ints
    trail_weights: Floats
    scales: Floats
    slots: Longs
    first_nodes: Longs
    values: Floats


class Leavings(NamedTuple):
    """`mass_leaving` for the planes last weighed, as `values[rows[plane], stops[position]]`.

    Where a trail cannot be left, the column is `NO_STOP`, which holds zero.
    """

    rows: Longs
    stops: Ints
    values: Floats


class Steps(NamedTuple):
    """A buffer of steps: each one's label, the state it leads to, and that state's mass."""

    labels: Ints
    states: Ints
    depths: Ints
    masses: Floats


def steps_buffer(diagram: Diagram) -> Steps:
    size = len(diagram.entries) + 1
    return Steps(
        np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size)
    )


@inlined
def weight_of(ring: int, masses: Masses, plane: int, label: int) -> float:
    return times(ring, masses.weights[unsigned(label)], masses.scales[unsigned(plane)])


@inlined
def mass_after(masses: Masses, plane: int, label: int, target: int) -> float:
    """The mass of a numbered `target`, in the plane that `label` leads to."""
    below = masses.moves[unsigned(plane), unsigned(masses.classes[unsigned(label)])]
    return float(masses.values[unsigned(masses.slots[below] + target if below >= 0 else 0)])


@inlined
def settle(diagram: Diagram, state: int, depth: int) -> tuple[int, int]:
    """The same state, as a node if it is one and as a place on a trail if not."""
    trails = diagram.trails
    if depth == 0 and state >= trails.first_head:
        head = state - trails.first_head
        return trails.head_places[head], trails.head_depths[head]
    if depth == 0 or trails.depths[state] < depth:
        return state, depth
    node = trails.nodes[state]
    for _ in range(trails.depths[state] - depth):
        node = diagram.nodes.fallbacks[node]
    return node, 0


@kernel
def _mass_without(
    ring: int, nodes: Nodes, masses: Masses, plane: int, node: int, barred: int
) -> float:
    """The mass of a folded node's steps but for the arc `barred`, summed one by one."""
    total, skipped, last_skipped = zero(ring), barred, barred + 1
    own = True
    while node >= 0:
        first, last = nodes.offsets[node], nodes.offsets[node + 1]
        for arc in range(first, last):
            if skipped < last_skipped and arc == (skipped if own else nodes.shadows[skipped]):
                skipped += 1
            else:
                label = nodes.labels[arc]
                mass = mass_after(masses, plane, label, nodes.targets[arc])
                total = plus(ring, total, times(ring, weight_of(ring, masses, plane, label), mass))
        node, skipped, last_skipped, own = wide(nodes.fallbacks[node]), first, last, False
    return total


@inlined
def mass_leaving(ring: int, diagram: Diagram, masses: Masses, plane: int, place: int) -> float:
    """The mass of the ways on from a position, other than the one that the corpus takes."""
    at, values, trails = unsigned(place), masses.values, diagram.trails
    slot = masses.slots[unsigned(plane)] + trails.nodes[at]
    below = masses.moves[unsigned(plane), unsigned(masses.trail_classes[at])]
    weight = times(ring, masses.trail_weights[at], masses.scales[unsigned(plane)])
    staying = values[unsigned(masses.slots[below] + trails.targets[at] if below >= 0 else 0)]
    rest = minus(ring, values[unsigned(slot)], times(ring, weight, staying), math.nan)
    if math.isnan(rest):
        node, arc = wide(trails.nodes[at]), wide(trails.arcs[at])
        return _mass_without(wide(ring), diagram.nodes, masses, wide(plane), node, arc)
    return rest


@inlined
def mass_of(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    state: int,
    depth: int,
    known: Leavings | None = None,
) -> float:
    """A node's mass is stored. A trail's is summed over the places where one can leave it."""
    trails, values = diagram.trails, masses.values
    total, carried = zero(ring), one(ring)
    while depth > 0 and plane != END and trails.depths[unsigned(state)] < depth:
        at, here = unsigned(state), unsigned(plane)
        if known is None:
            leaving = mass_leaving(ring, diagram, masses, plane, state)
        else:
            leaving = known.values[unsigned(known.rows[here]), unsigned(known.stops[at])]
        total = plus(ring, total, times(ring, carried, leaving))
        below = masses.moves[here, unsigned(masses.trail_classes[at])]
        if below < 0 or depth + 1 == trails.window:
            return total
        carried = times(ring, carried, times(ring, masses.trail_weights[at], masses.scales[here]))
        plane, state, depth = below, state + 1, depth + 1
    if plane == END:
        return plus(ring, total, carried)
    node, _ = settle(diagram, state, depth)
    return plus(ring, total, times(ring, carried, values[masses.slots[plane] + node]))


@kernel
def list_steps(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    state: int,
    depth: int,
    enough: float,
    steps: Steps,
) -> int:
    """Fill `steps` with those that still lead to a whole phrase, until they weigh over `enough`.

    Each is judged by its own mass, never by a difference, so none is forbidden or dead.
    """
    nodes, trails = diagram.nodes, diagram.trails
    state, depth = settle(diagram, state, depth)
    count, total = 0, zero(ring)
    node, overridden = state, trails.labels[:0]
    if depth > 0:
        node, overridden = trails.nodes[state], trails.labels[state : state + 1]
        below = wide(masses.moves[plane, masses.trail_classes[state]])
        if below >= 0 and depth + 1 < trails.window:
            mass = mass_of(ring, diagram, masses, below, state + 1, depth + 1)
            if mass > zero(ring):
                steps.labels[0], steps.masses[0] = overridden[0], mass
                steps.states[0], steps.depths[0] = state + 1, depth + 1
                count, total = 1, times(ring, weight_of(ring, masses, plane, overridden[0]), mass)
    while node >= 0 and total <= enough:
        row = masses.first_nodes[plane] + node
        first, last = nodes.offsets[row], nodes.offsets[row + 1]
        skipped = 0
        for arc in range(first, last):
            label = nodes.labels[arc]
            if skipped < len(overridden) and overridden[skipped] == label:
                skipped += 1
                continue
            mass = mass_after(masses, plane, label, nodes.targets[arc])
            if mass > zero(ring):
                steps.labels[count], steps.masses[count] = label, mass
                steps.states[count], steps.depths[count] = nodes.targets[arc], 0
                count += 1
                total = plus(ring, total, times(ring, weight_of(ring, masses, plane, label), mass))
                if total > enough:
                    break
        overridden = nodes.labels[first:last]
        node = nodes.fallbacks[node] if len(nodes.fallbacks) else NOWHERE
    return count
