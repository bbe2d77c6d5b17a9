"""From a state back to the first label: each state before it, in proportion to its forward mass."""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints, Longs
from mddcore.phrases.forms import Nodes
from mddcore.phrases.reaching import Front, Reach, amount_at
from mddcore.phrases.sampling import Streams, uniform
from mddcore.phrases.states import States


class Past(NamedTuple):
    """The forward masses of one request, which are the unsteered ones before variable `first`.

    From there on, variable `first + i` has `fronts[bounds[i]:bounds[i + 1]]`.
    """

    nodes: Nodes
    states: States
    reached: Reach
    first: int
    bounds: Longs
    fronts: Front


def _buffer(size: int) -> Front:
    return Front(np.empty(size, np.int32), np.empty(size))


def _widest(states: States) -> int:
    """The most states that can take one arc."""
    return int((states.ends - states.firsts).max(initial=0)) + 1


def draw_back(past: Past, variables: Ints, ends: Ints, streams: Streams, paths: Ints) -> None:
    """Fill row `i` up to `variables[i]` with a path that is then in state `ends[i]`."""
    _draw_back(past, variables, ends, streams, _buffer(_widest(past.states)), paths)


def share_back(past: Past, variable: int, shares: Front, most: int) -> Front | None:
    """Given the probability of each state at a variable, those at the one before.

    None if that takes more than `most` pairs of states.
    """
    widest = _widest(past.states)
    before = _buffer(most + widest)
    count = _share_back(past, variable, shares, most, before)
    if count > most:
        return None
    states, groups = np.unique(before.states[:count], return_inverse=True)
    return Front(states, np.bincount(groups, before.amounts[:count]).astype(np.float64))


@inlined
def _first_from(ascending: Ints, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _list_takers(past: Past, variable: int, arc: int, found: Front, count: int) -> int:
    """Append the states at a variable that can take an arc next, with their masses.

    They are those of the arc's node, and of each child's subtree that does not override it.
    """
    nodes, states, columns = past.nodes, past.states, past.states.columns
    node, own = states.sources[arc], variable >= past.first
    slot, last = wide(states.firsts[node]), wide(states.ends[node])
    if own:
        low, high = past.bounds[variable - past.first], past.bounds[variable - past.first + 1]
        slot = _first_from(past.fronts.states, low, high, slot)
        last = _first_from(past.fronts.states, slot, high, last)
    settled, shut = wide(0), False
    while slot < last:
        state = wide(past.fronts.states[slot]) if own else slot
        if state >= settled:
            child = columns.nodes[state]
            settled, shut = state + 1, columns.barred[state] == arc
            if child != node:
                while nodes.fallbacks[child] != node:
                    child = nodes.fallbacks[child]
                end = nodes.offsets[child + 1]
                at = _first_from(nodes.shadows, nodes.offsets[child], end, arc)
                settled, shut = wide(states.ends[child]), at < end and nodes.shadows[at] == arc
        if not shut:
            if own:
                amount = past.fronts.amounts[slot]
            else:
                amount = amount_at(columns, past.reached, variable, state)
            found.states[count], found.amounts[count] = state, amount
            count += amount > 0
        slot = settled if shut and not own else slot + 1
    return count


@inlined
def _sum(amounts: Floats, first: int, last: int) -> float:
    total = 0.0
    for number in range(first, last):
        total += amounts[number]
    return total


@kernel
def _draw_back(
    past: Past, variables: Ints, ends: Ints, streams: Streams, takers: Front, paths: Ints
) -> None:
    columns = past.states.columns
    for row in range(len(paths)):
        variable, state = wide(variables[row]), ends[row]
        while True:
            origin, begun = wide(columns.origins[state]), variable - columns.ages[state]
            state = past.states.begun[origin]
            for along in range(begun, variable + 1):
                paths[row, along], state = columns.labels[state], columns.onward[state]
            if begun == 0:
                break
            variable = begun - 1
            count = _list_takers(past, variable, origin, takers, wide(0))
            left = _sum(takers.amounts, wide(0), count) * uniform(streams, row)
            for taker in range(count):
                state = takers.states[taker]
                left -= takers.amounts[taker]
                if left < 0:
                    break


@kernel
def _share_back(past: Past, variable: int, shares: Front, most: int, before: Front) -> int:
    columns, count = past.states.columns, wide(0)
    for number in range(len(shares.states)):
        state, share, first = shares.states[number], shares.amounts[number], count
        origin = wide(columns.origins[state])
        if columns.ages[state]:
            earlier = past.states.begun[origin]
            while columns.onward[earlier] != state:
                earlier = columns.onward[earlier]
            before.states[count], before.amounts[count] = earlier, share
            count += 1
        else:
            count = _list_takers(past, variable - 1, origin, before, first)
            total = _sum(before.amounts, first, count)
            for taker in range(first, count):
                before.amounts[taker] = before.amounts[taker] / total * share
        if count > most:
            break
    return count
