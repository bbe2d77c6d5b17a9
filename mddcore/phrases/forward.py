"""The forward pass: how much of the weight passes through each label at one variable."""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints
from mddcore.phrases.deadline import check_time
from mddcore.phrases.forms import Diagram
from mddcore.phrases.semiring import REAL, identities, plus, times, zero
from mddcore.phrases.steps import Masses, mass_after, mass_of, settle, weight_of
from mddcore.phrases.weighing import Root, Weighing


class _Flows(NamedTuple):
    """Weight that has come to some states: `amounts[i]` is at `(states[i], depths[i])`."""

    planes: Ints
    states: Ints
    depths: Ints
    amounts: Floats


class _Pools(NamedTuple):
    """One plane's weight, gathered by where it may go next.

    `nodes` may take any arc of a node; `barred[arc]` any arc of that arc's node but itself;
    `arcs` that arc alone.
    """

    nodes: Floats
    barred: Floats
    arcs: Floats


def label_shares(weighing: Weighing, root: Root, variable: int) -> Floats:
    """For each label, the probability that a path from `root` has it at `variable`."""
    ring, diagram = weighing.ring, weighing.diagram
    nothing, _ = identities(ring)
    shares = np.full(len(diagram.entries), nothing)
    # Scaled so that a flow times its state's mass is a probability.
    first = root.logs - root.log_total
    first = np.exp(first) if ring == REAL else first
    if variable == 0:
        shares[root.labels] = first
    amounts = first / root.masses if ring == REAL else first - root.masses
    depths = np.full(len(first), diagram.entry_depth, np.int32)
    flows = _Flows(root.planes, diagram.entries[root.labels], depths, amounts)
    for step in range(1, variable + 1):
        wanted = shares if step == variable else shares[:0]
        flows = _advance(weighing, flows, root.variables - step, wanted)
    return shares if ring == REAL else np.exp(shares)


def _advance(weighing: Weighing, flows: _Flows, height: int, shares: Floats) -> _Flows:
    """The flows one label later. Adds to `shares` unless that is empty."""
    ring, diagram, _, masses, _ = weighing
    nothing, _ = identities(ring)
    (first, last), (first_below, last_below) = map(diagram.node_range, (height, height - 1))
    width = last_below - first_below + len(diagram.trails.head_places)
    planes = np.flatnonzero(np.bincount(flows.planes))
    moves = masses.moves[planes]
    lowest = int(moves[moves >= 0].min())
    arrived = np.full((moves.max() - lowest + 1, width), nothing)
    arcs = len(diagram.nodes.shadows)
    riding = []
    for plane in planes.tolist():
        check_time()
        pools = _Pools(*(np.full(size, nothing) for size in (last - first, arcs, arcs)))
        here = _Flows._make(column[flows.planes == plane] for column in flows)
        kept = _ride(ring, diagram, masses, plane, here, pools, shares)
        riding.append(_Flows._make(column[:kept] for column in here))
        _spread(ring, diagram, masses, plane, pools, lowest, arrived, shares)
    rows, states = (column.astype(np.int32) for column in np.nonzero(arrived > nothing))
    riding.append(_Flows(rows + lowest, states, np.zeros_like(states), arrived[rows, states]))
    return _Flows(*map(np.concatenate, zip(*riding, strict=True)))


@kernel
def _ride(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    flows: _Flows,
    pools: _Pools,
    shares: Floats,
) -> int:
    """Pool each flow at its node; keep at the front those that also go on along a trail."""
    trails = diagram.trails
    kept = 0
    for flow in range(len(flows.states)):
        state, depth = wide(flows.states[flow]), wide(flows.depths[flow])
        amount = flows.amounts[flow]
        state, depth = settle(diagram, state, depth)
        if depth == 0:
            pools.nodes[state] = plus(ring, pools.nodes[state], amount)
            continue
        node, arc, label = trails.nodes[state], trails.arcs[state], trails.labels[state]
        if arc >= 0:
            pools.barred[arc] = plus(ring, pools.barred[arc], amount)
        elif node >= 0:
            pools.nodes[node] = plus(ring, pools.nodes[node], amount)
        below = wide(masses.moves[plane, masses.trail_classes[state]])
        if below < 0 or depth + 1 == trails.window:
            continue
        amount = times(ring, amount, weight_of(ring, masses, plane, label))
        if len(shares):
            mass = mass_of(ring, diagram, masses, below, state + 1, depth + 1)
            if mass > zero(ring):
                shares[label] = plus(ring, shares[label], times(ring, amount, mass))
        flows.planes[kept], flows.amounts[kept] = below, amount
        flows.states[kept], flows.depths[kept] = state + 1, depth + 1
        kept += 1
    return kept


@kernel
def _spread(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    pools: _Pools,
    lowest: int,
    arrived: Floats,
    shares: Floats,
) -> None:
    """Send the pooled weight along the arcs, deep nodes first. Nothing is subtracted."""
    nodes = diagram.nodes
    folded = len(nodes.fallbacks) > 0
    for node in range(len(pools.nodes) - 1, -1, -1):
        row = masses.first_nodes[plane] + node
        first, last = nodes.offsets[row], nodes.offsets[row + 1]
        amount = pools.nodes[node]
        if folded:
            later = zero(ring)
            for arc in range(last - 1, first - 1, -1):
                pools.arcs[arc] = plus(ring, pools.arcs[arc], later)
                later = plus(ring, later, pools.barred[arc])
            _pass_on(ring, diagram, node, plus(ring, amount, later), pools)
        elif amount == zero(ring):
            continue
        for arc in range(first, last):
            flow = amount
            if folded:
                flow = plus(ring, flow, pools.arcs[arc])
                amount = plus(ring, amount, pools.barred[arc])
            label, target = nodes.labels[arc], nodes.targets[arc]
            if flow == zero(ring):
                continue
            mass = mass_after(masses, plane, label, target)
            if mass > zero(ring):
                flow = times(ring, flow, weight_of(ring, masses, plane, label))
                below = masses.moves[plane, masses.classes[label]] - lowest
                arrived[below, target] = plus(ring, arrived[below, target], flow)
                if len(shares):
                    shares[label] = plus(ring, shares[label], times(ring, flow, mass))


@inlined
def _pass_on(ring: int, diagram: Diagram, node: int, amount: float, pools: _Pools) -> None:
    """Give `amount` to each arc of the node's fallbacks that the node does not override."""
    nodes = diagram.nodes
    while amount > zero(ring) and nodes.fallbacks[node] >= 0:
        fallback = nodes.fallbacks[node]
        gap = nodes.offsets[fallback]
        for own in range(nodes.offsets[node], nodes.offsets[node + 1] + 1):
            last = own == nodes.offsets[node + 1]
            gap_end = nodes.offsets[fallback + 1] if last else nodes.shadows[own]
            for arc in range(gap, gap_end):
                pools.arcs[arc] = plus(ring, pools.arcs[arc], amount)
            gap = gap_end + 1
        node = fallback
