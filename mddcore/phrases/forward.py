"""The forward pass: how much of the weight passes through each label at one variable."""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import kernel, wide
from mddcore.layer import Floats, Ints
from mddcore.phrases.deadline import announce, check_time
from mddcore.phrases.filling import arcs_read
from mddcore.phrases.forms import NOWHERE, Diagram
from mddcore.phrases.pooling import Pools, empty_pools, pool, spread
from mddcore.phrases.semiring import REAL, identities, plus, times, zero
from mddcore.phrases.steps import Masses, mass_after, mass_of, settle, weight_of
from mddcore.phrases.weighing import Root, Weighing


class _Flows(NamedTuple):
    """Weight that has come to some states: `amounts[i]` is at `(states[i], depths[i])`."""

    planes: Ints
    states: Ints
    depths: Ints
    amounts: Floats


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
    announce(len(planes) * arcs_read(diagram, height))
    pools, riding = empty_pools(ring, diagram, last - first), []
    for plane in planes.tolist():
        check_time()
        here = _Flows._make(column[flows.planes == plane] for column in flows)
        kept = _ride(ring, diagram, masses, plane, here, pools, shares)
        riding.append(_Flows._make(column[:kept] for column in here))
        arcs, amounts = spread(ring, diagram.nodes, first, pools)
        _arrive(ring, diagram, masses, plane, arcs, amounts, lowest, arrived, shares)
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
    pools: Pools,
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
            pool(ring, pools, state, wide(NOWHERE), amount)
            continue
        node, label = wide(trails.nodes[state]), trails.labels[state]
        if node >= 0:
            pool(ring, pools, node, wide(trails.arcs[state]), amount)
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
def _arrive(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    plane: int,
    arcs: Ints,
    amounts: Floats,
    lowest: int,
    arrived: Floats,
    shares: Floats,
) -> None:
    """Send each amount along its arc, if that still leads to a whole path."""
    for number in range(len(arcs)):
        label, target = diagram.nodes.labels[arcs[number]], diagram.nodes.targets[arcs[number]]
        mass = mass_after(masses, plane, label, target)
        if mass > zero(ring):
            flow = times(ring, amounts[number], weight_of(ring, masses, plane, label))
            below = masses.moves[plane, masses.classes[label]] - lowest
            arrived[below, target] = plus(ring, arrived[below, target], flow)
            if len(shares):
                shares[label] = plus(ring, shares[label], times(ring, flow, mass))
