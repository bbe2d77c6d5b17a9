"""What can follow a state, and with what mass. Every pass and sampler is built on these."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.layer import Ints, Longs
from mddcore.phrases.diagram import NOWHERE, Diagram, Floats
from mddcore.phrases.kernels import inlined, kernel, wide
from mddcore.phrases.semiring import minus, one, plus, times, zero

END = 0
"""The guide's last plane, where every state has mass one."""


class Masses(NamedTuple):
    """For each plane of a guide and each state, the total weight of the ways to finish.

    A label of class `classes[label]` leads from a plane to `moves[plane, class]`, and weighs
    `weights[label]` times `scales[plane]`. A plane's states are at `values[slots[plane]:]`, and
    its first node is `first_nodes[plane]`. In the folded form each node's mass without its
    heaviest arc follows, `spare` further on, for when taking that arc away would cancel.
    """

    moves: Ints
    classes: Ints
    weights: Floats
    scales: Floats
    slots: Longs
    first_nodes: Longs
    spare: int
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
    return times(ring, masses.weights[label], masses.scales[plane])


@inlined
def mass_after(ring: int, masses: Masses, plane: int, label: int, target: int) -> float:
    """The mass of a numbered `target`, in the plane that `label` leads to."""
    below = masses.moves[plane, masses.classes[label]]
    if below < 0 or target < 0:
        return zero(ring)
    return float(masses.values[masses.slots[below] + target])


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


@inlined
def mass_of(
    ring: int, diagram: Diagram, masses: Masses, plane: int, state: int, depth: int
) -> float:
    """A node's mass is stored. A trail's is summed over the places where one can leave it."""
    trails, values = diagram.trails, masses.values
    total, carried = zero(ring), one(ring)
    while depth > 0 and plane != END and trails.depths[state] < depth:
        label, node = trails.labels[state], trails.nodes[state]
        below, weight = NOWHERE, zero(ring)
        if label >= 0:
            below = masses.moves[plane, masses.classes[label]]
            weight = weight_of(ring, masses, plane, label)
        if node >= 0:
            leaving = values[masses.slots[plane] + node]
            if below >= 0 and trails.targets[state] >= 0:
                staying = values[masses.slots[below] + trails.targets[state]]
                leaving = minus(ring, leaving, times(ring, weight, staying))
                if math.isnan(leaving):
                    leaving = values[masses.slots[plane] + masses.spare + node]
            total = plus(ring, total, times(ring, carried, leaving))
        if below < 0 or depth + 1 == trails.window:
            return total
        carried = times(ring, carried, weight)
        plane, state, depth = below, state + 1, depth + 1
    if plane == END:
        return plus(ring, total, carried)
    node, _ = settle(diagram, state, depth)
    return plus(ring, total, times(ring, carried, values[masses.slots[plane] + node]))


@kernel
def list_arcs(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    node: int,
    without: Ints,
    enough: float,
    steps: Steps,
    count: int,
    total: float,
) -> tuple[int, float]:
    """Append the live arcs of `node` and its fallbacks, but for the ascending labels `without`.

    Adds their weighted masses to `total`, and stops once that passes `enough`. Nothing is
    subtracted, so a forbidden or dead arc is never listed.
    """
    nodes = diagram.nodes
    while node >= 0:
        row = masses.first_nodes[plane] + node
        first, last = nodes.offsets[row], nodes.offsets[row + 1]
        skipped = 0
        for arc in range(first, last):
            label = nodes.labels[arc]
            if skipped < len(without) and without[skipped] == label:
                skipped += 1
                continue
            mass = mass_after(ring, masses, plane, label, nodes.targets[arc])
            if mass > zero(ring):
                steps.labels[count], steps.masses[count] = label, mass
                steps.states[count], steps.depths[count] = nodes.targets[arc], 0
                count += 1
                total = plus(ring, total, times(ring, weight_of(ring, masses, plane, label), mass))
                if total > enough:
                    return count, total
        without = nodes.labels[first:last]
        node = nodes.fallbacks[node] if len(nodes.fallbacks) else NOWHERE
    return count, total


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
    """Fill `steps` with those that still lead to a whole phrase, until they weigh `enough`."""
    trails = diagram.trails
    state, depth = settle(diagram, state, depth)
    count, total = wide(0), zero(ring)
    node, without = state, trails.labels[:0]
    if depth > 0:
        node, without = trails.nodes[state], trails.labels[state : state + 1]
        label = without[0]
        below = masses.moves[plane, masses.classes[label]] if label >= 0 else NOWHERE
        if below >= 0 and depth + 1 < trails.window:
            mass = mass_of(ring, diagram, masses, below, state + 1, depth + 1)
            if mass > zero(ring):
                steps.labels[0], steps.masses[0] = label, mass
                steps.states[0], steps.depths[0] = state + 1, depth + 1
                count, total = 1, times(ring, weight_of(ring, masses, plane, label), mass)
                if total > enough:
                    return count
    return list_arcs(ring, diagram, masses, plane, node, without, enough, steps, count, total)[0]
