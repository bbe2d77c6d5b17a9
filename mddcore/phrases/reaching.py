"""Forward masses: for each variable and state, the total weight of the ways to come there.

They are reals without a scale, so the caller keeps to lengths within `longest_in_range`.
"""

import math
from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Flags, Floats, Ints, Longs, unsigned
from mddcore.phrases.backward import SAFE_RANGE, require_bytes
from mddcore.phrases.deadline import announce, check_time
from mddcore.phrases.filling import arcs_read
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Weights
from mddcore.phrases.pooling import Pools, empty_pools, pool, spread
from mddcore.phrases.semiring import REAL
from mddcore.phrases.states import Columns, States


class Reach(NamedTuple):
    """The weight of the unsteered paths that have an origin at a variable: `taken[variable, o]`.

    A state has that of its origin, as many variables earlier as its age, times `ways[state]`.
    `weights` is by label, for any variable but the first.
    """

    taken: Floats
    ways: Floats
    weights: Floats


class Front(NamedTuple):
    """The states that some paths have come to at one variable, in order, and their weight."""

    states: Ints
    amounts: Floats

    def among(self, kept: Flags | Longs) -> "Front":
        return Front(self.states[kept], self.amounts[kept])


def longest_in_range(weights: Weights, symbols: int) -> int:
    """The most variables whose masses can neither underflow nor overflow.

    No state has more than `symbols` steps, and at a power of 1 their weights sum to at most 1.
    """
    first, later, power = weights
    extremes = first.min(initial=1), first.max(initial=1)
    opening = power * math.log(extremes[1] / extremes[0]) + math.log(len(first) + 1)
    step = max(1 - power, 0) * math.log(symbols) - power * math.log(later.min(initial=1))
    return int((SAFE_RANGE - opening) / max(step, 1))


def reach(
    diagram: Diagram, states: States, openers: Ints, weights: Weights, variables: int, budget: int
) -> Reach:
    """The forward masses of the first `variables` variables, in at most `budget` bytes."""
    arcs, columns = len(diagram.nodes.labels), states.columns
    require_bytes(8 * (variables * arcs + len(columns.ages)) + states.nbytes, budget)
    announce(variables * arcs_read(diagram, 0))
    found = Reach(
        np.zeros((variables, len(states.begun))), np.empty(len(columns.ages)), weights.raised()
    )
    _weigh_ways(states, found)
    found.taken[0, arcs:] = weights.first[openers] ** float(weights.power)
    pools = empty_pools(REAL, diagram, diagram.trails.first_head)
    by_arc = found.weights[diagram.nodes.labels]
    for variable in range(1, variables):
        check_time()
        _pool_all(columns, found, variable - 1, int(states.ends.max(initial=0)), pools)
        taken, flows = spread(REAL, diagram.nodes, 0, pools)
        found.taken[variable, taken] = flows
        found.taken[variable, :arcs] *= by_arc
    return found


def front_at(states: States, reached: Reach, variable: int, among: Ints) -> Front:
    """The unsteered paths that are in one of some states at a variable."""
    amounts = np.empty(len(among))
    _gather(states.columns, reached, variable, among, amounts)
    return Front(among, amounts).among(amounts > 0)


def advance(diagram: Diagram, states: States, weights: Floats, front: Front, pools: Pools) -> Front:
    """The same paths one label later, not yet in order. It costs only what they can reach."""
    columns = states.columns
    _pool_front(columns, front, pools)
    arcs, flows = spread(REAL, diagram.nodes, 0, pools)
    onward = columns.onward[front.states]
    riding = onward >= 0
    entered = np.concatenate([states.begun[arcs], onward[riding]])
    amounts = np.concatenate([flows, front.amounts[riding]])
    return Front(entered, amounts * weights[columns.labels[entered]])


@inlined
def amount_at(columns: Columns, reached: Reach, variable: int, state: int) -> float:
    at = unsigned(state)
    begun = variable - columns.ages[at]
    if begun < 0:
        return 0.0
    return float(reached.taken[unsigned(begun), unsigned(columns.origins[at])] * reached.ways[at])


@kernel
def _weigh_ways(states: States, reached: Reach) -> None:
    for origin in range(len(states.begun)):
        state, way = states.begun[origin], 1.0
        while state >= 0:
            reached.ways[state] = way
            state = states.columns.onward[state]
            way *= reached.weights[states.columns.labels[state]]


@kernel
def _gather(columns: Columns, reached: Reach, variable: int, among: Ints, found: Floats) -> None:
    for number in range(len(among)):
        found[number] = amount_at(columns, reached, variable, wide(among[number]))


@kernel
def _pool_all(columns: Columns, reached: Reach, variable: int, count: int, pools: Pools) -> None:
    for state in range(count):
        amount = amount_at(columns, reached, variable, state)
        pool(wide(REAL), pools, wide(columns.nodes[state]), wide(columns.barred[state]), amount)


@kernel
def _pool_front(columns: Columns, front: Front, pools: Pools) -> None:
    for number in range(len(front.states)):
        state = front.states[number]
        node, barred = wide(columns.nodes[state]), wide(columns.barred[state])
        if node >= 0:
            pool(wide(REAL), pools, node, barred, front.amounts[number])
