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
from mddcore.phrases.forms import Diagram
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


class _Start(NamedTuple):
    labels: Ints
    planes: Ints
    masses: Floats
    cumulative: Floats


class Sampler:
    """Picks one of `roots` uniformly, then a path. Each step scans one state's arcs."""

    def __init__(self, weighing: Weighing, roots: tuple[Root, ...]) -> None:
        self._weighing, self._roots = weighing, roots
        self._starts = [
            _Start(
                root.labels, root.planes, root.masses, np.exp(root.logs - root.log_total).cumsum()
            )
            for root in roots
        ]

    def draw(self, seeds: Streams, numbers: Streams, distinct: bool) -> tuple[Ints, Longs]:
        """Draw `numbers[i]` of `seeds[i]` as row `i`, padded with -1, and the root of each.

        With `distinct`, a row repeats no label, or is all -1 after `TRIES` that did.
        """
        ring, diagram, _, masses, _ = self._weighing
        count = len(seeds)
        streams, chosen = seeds.copy(), np.empty(count, np.int64)
        _open_streams(streams, numbers, len(self._roots), chosen)
        paths = np.full((count, max(root.variables for root in self._roots)), -1, np.int32)
        steps = steps_buffer(diagram)
        for number, (root, start) in enumerate(zip(self._roots, self._starts, strict=True)):
            rows = np.flatnonzero(chosen == number)
            block = np.empty((len(rows), root.variables), np.int32)
            for first in range(0, len(rows), _AT_ONCE):
                check_time()
                part = slice(first, first + _AT_ONCE)
                own = streams[rows[part]]
                _draw_paths(ring, diagram, masses, start, distinct, own, steps, block[part])
            paths[rows, : root.variables] = block
        return paths, chosen


@inlined
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _MIXERS[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MIXERS[1]
    return bits ^ (bits >> np.uint64(31))


@inlined
def _uniform(streams: Streams, row: int) -> float:
    """The next number of a stream, strictly between 0 and 1."""
    streams[row] += _STRIDE
    return (float(_mix(streams[row]) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def _open_streams(streams: Streams, numbers: Streams, roots: int, chosen: Longs) -> None:
    for row in range(len(streams)):
        streams[row] = _mix(_mix(streams[row] + _STRIDE) + numbers[row] * _STRIDE)
        chosen[row] = int(_uniform(streams, row) * roots)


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
    start: _Start,
    distinct: bool,
    streams: Streams,
    steps: Steps,
    paths: Ints,
) -> None:
    for row in range(len(paths)):
        path = paths[row]
        repeated = False
        for _ in range(TRIES):
            choice = _bisect(start.cumulative, _uniform(streams, row))
            path[0], mass = start.labels[choice], start.masses[choice]
            plane = wide(start.planes[choice])
            state, depth = wide(diagram.entries[path[0]]), diagram.entry_depth
            repeated = False
            for variable in range(1, len(path)):
                share = _uniform(streams, row)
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
