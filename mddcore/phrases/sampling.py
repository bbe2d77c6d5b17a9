"""Draws paths in proportion to their weight.

Draw number `i` of a seed has a random stream of its own, so it is the same however the draws
are split among calls or processes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints, Longs
from mddcore.phrases.deadline import check_time
from mddcore.phrases.forms import Depths, Diagram
from mddcore.phrases.semiring import REAL
from mddcore.phrases.steps import Masses, Steps, list_steps, steps_buffer
from mddcore.phrases.weighing import Root, Weighing

Streams = NDArray[np.uint64]

TRIES = 1000
"""How often a path that repeats a label is drawn again before its row is given up."""

_AT_ONCE = 256  # so that a kernel soon returns to Python, where it can be stopped

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


class Starts(NamedTuple):
    """Where a path may be taken up: with a label at a variable, which leads to a state.

    `masses` is what follows each in its plane, and `cumulative` sums their whole weights.
    """

    labels: Ints
    variables: Ints
    planes: Ints
    states: Ints
    depths: Depths
    masses: Floats
    cumulative: Floats


def starts_of(diagram: Diagram, root: Root) -> Starts:
    variables = np.zeros(len(root.labels), np.int32)
    depths = np.full(len(variables), diagram.entry_depth, np.int16)
    states, cumulative = diagram.entries[root.labels], np.exp(root.logs - root.log_total).cumsum()
    return Starts(root.labels, variables, root.planes, states, depths, root.masses, cumulative)


class Sampler:
    """Picks one of `roots` uniformly, then a path. Each step scans one state's arcs."""

    def __init__(self, weighing: Weighing, roots: tuple[Root, ...]) -> None:
        self._weighing, self._roots = weighing, roots
        self._starts = [starts_of(weighing.diagram, root) for root in roots]

    def draw(self, seeds: Streams, numbers: Streams, distinct: bool) -> tuple[Ints, Longs]:
        """Draw `numbers[i]` of `seeds[i]` as row `i`, padded with -1, and the root of each.

        With `distinct`, a row repeats no label, or is all -1 after `TRIES` that did.
        """
        streams, chosen = open_streams(seeds, numbers, len(self._roots))
        paths = np.full((len(seeds), max(root.variables for root in self._roots)), -1, np.int32)
        for number, (root, starts) in enumerate(zip(self._roots, self._starts, strict=True)):
            if len(rows := np.flatnonzero(chosen == number)):
                drawn, _ = draw_on(self._weighing, starts, root.variables, distinct, streams[rows])
                paths[rows, : root.variables] = drawn
        return paths, chosen


def open_streams(seeds: Streams, numbers: Streams, choices: int = 1) -> tuple[Streams, Longs]:
    """Stream `numbers[i]` of `seeds[i]`, for each `i`, and a first choice made by each."""
    streams, chosen = seeds.copy(), np.empty(len(seeds), np.int64)
    _open_streams(streams, numbers, choices, chosen)
    return streams, chosen


def draw_on(
    weighing: Weighing, starts: Starts, variables: int, distinct: bool, streams: Streams
) -> tuple[Ints, Longs]:
    """From each stream, the rest of a path after one of `starts`, and which of them."""
    ring, diagram, _, masses, _ = weighing
    paths, choices = np.empty((len(streams), variables), np.int32), np.empty(len(streams), np.int64)
    steps = steps_buffer(diagram)
    for first in range(0, len(streams), _AT_ONCE):
        check_time()
        part = slice(first, first + _AT_ONCE)
        own = streams[part]
        _draw_paths(ring, diagram, masses, starts, distinct, own, steps, paths[part], choices[part])
    return paths, choices


@inlined
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _MIXERS[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIXERS[1]
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(streams: Streams, row: int) -> float:
    """The next number of a stream, strictly between 0 and 1."""
    streams[row] += _STRIDE
    return (float(_mix(streams[row]) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def _open_streams(streams: Streams, numbers: Streams, roots: int, chosen: Longs) -> None:
    for row in range(len(streams)):
        streams[row] = _mix(_mix(streams[row] + _STRIDE) + numbers[row] * _STRIDE)
        chosen[row] = int(uniform(streams, row) * roots)


@inlined
def _bisect(cumulative: Floats, share: float) -> int:
    low, high = 0, len(cumulative) - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative[middle] > share * cumulative[-1]:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _draw_paths(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    start: Starts,
    distinct: bool,
    streams: Streams,
    steps: Steps,
    paths: Ints,
    choices: Longs,
) -> None:
    for row in range(len(paths)):
        path = paths[row]
        repeated = False
        for _ in range(TRIES):
            choices[row] = choice = _bisect(start.cumulative, uniform(streams, row))
            begun, plane = wide(start.variables[choice]), wide(start.planes[choice])
            path[begun], mass = start.labels[choice], start.masses[choice]
            state, depth = wide(start.states[choice]), wide(start.depths[choice])
            repeated = False
            for variable in range(begun + 1, len(path)):
                share = uniform(streams, row)
                enough = mass * share if ring == REAL else mass + math.log(share)
                # The last step listed is live even if rounding kept the sum short of `enough`.
                last = list_steps(ring, diagram, masses, plane, state, depth, enough, steps) - 1
                path[variable], mass = steps.labels[last], steps.masses[last]
                state, depth = wide(steps.states[last]), wide(steps.depths[last])
                plane = wide(masses.moves[plane, masses.classes[path[variable]]])
                for earlier in range(variable if distinct else 0):
                    repeated |= path[earlier] == path[variable]
                if repeated:
                    break
            if not repeated:
                break
        for variable in range(len(path) if repeated else 0):
            path[variable] = -1
