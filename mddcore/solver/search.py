"""Depth-first search, as a kernel that can stop anywhere and be called again.

Each decision fixes a variable; on the way back, that value is removed instead. The adaptive order
takes the variable with the fewest values for its share in past failures (dom/wdeg), and can restart
on a growing budget of failures. Restarts end at the first solution, so the run that finds it goes
on to meet every solution exactly once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel
from mddcore.layer import Ints
from mddcore.solver.domains import FAILED, PAUSED, Records, contains, discard, move, restore, shrink
from mddcore.solver.network import Network, propagate

# A run may fail this often, and this share of all earlier failures more. Short runs escape a bad
# first choice, at the price of a few times the failures on a proof that there is no solution.
RUN_FAILURES, RUN_GROWTH = 20, 0.15
# Lehmer's generator, with the constants of Park, Miller and Stockmeyer.
MODULUS, MULTIPLIER = 2**31 - 1, 48271

PROGRESS = np.dtype(
    [
        ("adaptive", "?"),
        ("finished", "?"),
        ("random", "i8"),  # the generator's state, or 0 to try the least value first
        ("depth", "i8"),
        ("open", "i8"),  # every variable before this one is fixed
        ("floor", "i8"),  # and no value of that one is less than this
        ("decisions", "i8"),
        ("failures", "i8"),
        ("solutions", "i8"),
        ("run_failures", "f8"),
        ("restart", "f8"),  # the number of failures at which to restart
    ],
    align=True,
)
DECISION = np.dtype(
    [("variable", "i8"), ("value", "i8"), ("mark", "i8"), ("open", "i8")], align=True
)


class SearchState(NamedTuple):
    """Where a search stands: `progress[0]`, the decisions on its path, and what it has learnt."""

    progress: Records
    path: Records
    weights: NDArray[np.float64]


def start_search(network: Network, adaptive: bool, restarts: bool, seed: int | None) -> SearchState:
    progress = np.zeros(1, PROGRESS)
    progress["adaptive"] = adaptive
    progress["run_failures"] = RUN_FAILURES
    progress["restart"] = RUN_FAILURES if adaptive and restarts else np.inf
    if seed is not None:
        (scrambled,) = np.random.SeedSequence(seed).generate_state(1)
        progress["random"] = 1 + scrambled % (MODULUS - 1)
    degrees = np.diff(network.watch_starts)
    progress["finished"] = not network.domains.cells[: len(degrees)].all()
    return SearchState(progress, np.zeros(len(degrees), DECISION), degrees.astype(np.float64))


@inlined
def _choose_variable(network: Network, state: SearchState) -> int:
    """A variable with more than one value, or -1."""
    sizes, progress, weights = network.domains.cells, state.progress[0], state.weights
    while progress.open < len(weights) and sizes[progress.open] == 1:
        progress.open += 1
        progress.floor = 0
    if progress.open == len(weights):
        return -1
    best = progress.open
    if progress.adaptive:
        for variable in range(best + 1, len(weights)):
            size = sizes[variable]
            if size > 1 and size * weights[best] < sizes[best] * weights[variable]:
                best = variable
        network.domains.tally[0].work += (len(weights) - progress.open) >> 3
    return int(best)


@inlined
def _choose_value(network: Network, state: SearchState, variable: int) -> int:
    domains, progress = network.domains, state.progress[0]
    start, size = domains.starts[variable], domains.cells[variable]
    if progress.random:
        progress.random = progress.random * MULTIPLIER % MODULUS
        return int(domains.members[start + progress.random % size])
    if progress.adaptive:
        return int(domains.members[start])
    # Counting up from the last value tried spares a large domain one scan for each of its values.
    for value in range(progress.floor, progress.floor + size):
        if contains(domains, variable, value):
            return value
    least = domains.members[start]
    for place in range(start, start + size):
        least = min(least, domains.members[place])
    domains.tally[0].work += size
    return int(least)


@inlined
def _blame(network: Network, state: SearchState) -> None:
    """Share a failure among the constraint's open variables, most to those with few values.

    Equal weights would teach nothing where every constraint covers every variable. With none open,
    as when two variables that must differ were fixed alike, all share it.
    """
    constraint, sizes = network.constraints[network.queue[0].latest], network.domains.cells
    scope, sharing = network.scopes[constraint.top : constraint.bottom], 0
    for variable in scope:
        sharing += sizes[variable] > 1
    for variable in scope:
        if sizes[variable] > 1:
            state.weights[variable] += 1 / (sharing * sizes[variable])
        elif not sharing:
            state.weights[variable] += 1 / len(scope)


@kernel
def explore(network: Network, state: SearchState, rows: Ints, goal: int) -> None:
    """Search until finished, paused, or at `goal` solutions.

    Solutions are written to `rows` in a ring, unless it is empty.
    """
    domains, progress = network.domains, state.progress[0]
    while progress.solutions < goal:
        outcome = propagate(network)
        if outcome == PAUSED:
            return
        domains.tally[0].work += 16
        if outcome == FAILED:
            progress.failures += 1
            _blame(network, state)
        else:
            if progress.failures >= progress.restart and progress.solutions == 0:
                progress.restart = progress.failures * (1 + RUN_GROWTH) + progress.run_failures
                if progress.depth > 0:
                    restore(domains, state.path[0].mark)
                    progress.depth, progress.open = 0, state.path[0].open
            variable = _choose_variable(network, state)
            if variable >= 0:
                if progress.depth == 0:  # nothing is ever restored to before the root
                    domains.tally[0].trail = 0
                decision = state.path[progress.depth]
                decision.variable, decision.value = (
                    variable,
                    _choose_value(network, state, variable),
                )
                decision.mark, decision.open = domains.tally[0].trail, progress.open
                progress.depth += 1
                progress.decisions += 1
                move(domains, domains.starts[variable], decision.value, 0)
                shrink(domains, variable, 1)
                continue
            if len(rows):
                for variable in range(rows.shape[1]):
                    value = domains.members[domains.starts[variable]]
                    rows[progress.solutions % len(rows), variable] = value
            progress.solutions += 1
        if progress.depth == 0:
            progress.finished = True
            return
        progress.depth -= 1
        decision = state.path[progress.depth]
        restore(domains, decision.mark)
        progress.open, progress.floor = decision.open, decision.value + 1
        discard(domains, decision.variable, decision.value)
