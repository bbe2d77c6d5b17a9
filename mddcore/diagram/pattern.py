"""Creation from a pattern: transitions that differ by layer, with one layer of states in memory."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from mddcore.arguments import integer
from mddcore.diagram.create import from_layers
from mddcore.errors import MDDError
from mddcore.flat import Flat
from mddcore.layer import from_degrees
from mddcore.machine import require_room

State = TypeVar("State", bound=Hashable)

# Sums, and the differences of sums and bounds, must fit in 64 bits.
MAX_SUM = 2**60


def from_pattern(
    transitions: Callable[[int, State], Iterable[tuple[int, State]]],
    start: State,
    accepts: Callable[[State], bool] | None,
    domain_sizes: Sequence[int],
) -> Flat:
    """The reduced diagram of the value sequences that lead from `start` to an accepted state."""
    _require_hashable(start)
    layers = []
    states = {start: 0}
    built = 0
    for variable, domain_size in enumerate(domain_sizes):
        following: dict[State, int] = {}
        degrees, labels, targets = array("i"), array("i"), array("i")
        for state in states:
            arcs = _arcs(transitions(variable, state), variable, state, domain_size)
            degrees.append(len(arcs))
            for value in sorted(arcs):
                labels.append(value)
                targets.append(following.setdefault(arcs[value], len(following)))
            require_room(built + len(labels), len(labels))
        layers.append(from_degrees(np.asarray(degrees), np.asarray(labels), np.asarray(targets)))
        built += len(labels)
        states = following
    offsets, values, ends = layers.pop()
    kept = np.array([accepts is None or bool(accepts(state)) for state in states], np.bool_)[ends]
    before = np.append(0, kept.cumsum())
    layers.append(from_degrees(np.diff(before[offsets]), values[kept], np.zeros(before[-1], int)))
    return from_layers(layers, max(domain_sizes))


def _arcs(
    moves: Iterable[tuple[int, State]], variable: int, state: State, domain_size: int
) -> dict[int, State]:
    """The moves of one state by value, checked."""
    arcs: dict[int, State] = {}
    for move in moves:
        try:
            given, target = move
        except (TypeError, ValueError):
            raise MDDError(
                f"transitions must give pairs (value, next state), not {move!r}"
            ) from None
        value = integer(given, "a transition's value")
        _require_hashable(target)
        if not 0 <= value < domain_size:
            raise MDDError(
                f"state {state!r} has value {value} for variable {variable}, whose domain is "
                f"range({domain_size}); leave the value out or enlarge the domain"
            )
        if value in arcs and arcs[value] != target:
            raise MDDError(
                f"the pattern is not deterministic: at variable {variable}, value {value} leads "
                f"from state {state!r} to both {arcs[value]!r} and {target!r}; keep one"
            )
        arcs[value] = target
    return arcs


def _require_hashable(state: object) -> None:
    if state.__hash__ is None:
        raise MDDError(f"a state must be hashable, and {state!r} is not; use a tuple or frozenset")


def from_knapsack(
    weights: Sequence[int], low: int | None, high: int | None, domain_sizes: Sequence[int]
) -> Flat:
    """The reduced diagram of `low <= sum(weight * value) <= high`. A state is the sum so far.

    A state gets only the values that leave the bounds within reach, and the states that can no
    longer miss them are one, so a large domain costs only the arcs it adds.
    """
    extremes = [weight * (size - 1) for weight, size in zip(weights, domain_sizes, strict=True)]
    if sum(map(abs, extremes)) > MAX_SUM or max(map(abs, weights)) > MAX_SUM:
        raise MDDError("the weighted sum can pass 2**60; divide the weights by a common factor")
    # The least and the most that the variables still to come can add.
    least = sum(min(extreme, 0) for extreme in extremes)
    most = sum(max(extreme, 0) for extreme in extremes)
    low = least if low is None else min(max(low, least), most + 1)
    high = most if high is None else max(min(high, most), least - 1)

    layers = []
    sums = np.zeros(1, np.int64)
    built = 0
    for weight, extreme, domain_size in zip(weights, extremes, domain_sizes, strict=True):
        least, most = least - min(extreme, 0), most - max(extreme, 0)
        floor, ceiling = low - most - sums, high - least - sums
        if weight < 0:
            floor, ceiling = -ceiling, -floor
        if weight:
            firsts = np.maximum(-(-floor // abs(weight)), 0)
            ends = np.minimum(ceiling // abs(weight) + 1, domain_size)
        else:
            firsts, ends = np.zeros_like(sums), domain_size * ((floor <= 0) & (ceiling >= 0))
        degrees = np.maximum(ends - firsts, 0)
        arcs = int(degrees.sum())
        # While a layer is made, its 64-bit sums and their sorting take the room of two more.
        require_room(built + 3 * arcs, arcs)
        built += arcs
        labels = np.arange(arcs) + np.repeat(firsts - (np.cumsum(degrees) - degrees), degrees)
        reached = np.repeat(sums, degrees) + weight * labels
        reached[(low - least <= reached) & (reached <= high - most)] = low - least
        sums, targets = np.unique(reached, return_inverse=True)
        layers.append(from_degrees(degrees, labels, targets))
    # Every sum that survives the last layer is within the bounds, and so they are one state.
    return from_layers(layers, max(domain_sizes))
