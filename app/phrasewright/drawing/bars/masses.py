"""The backward pass by time, and draws from it. Masses are logarithms, so none underflows."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel
from mddcore.layer import Flags, Floats, Ints, Longs
from mddcore.phrases.deadline import announce, check_time
from phrasewright.steering.bars.grams import Lattice
from phrasewright.steering.bars.planes import Planes

_TICKS_AT_ONCE = 192  # so that the kernel soon returns to Python, where it can be stopped


class Masses(NamedTuple):
    """`values` has, for each plane and node, the weight of all ways to the end.

    At a tick, label `l` weighs `weights[rows[tick], l]`.
    """

    lattice: Lattice
    planes: Planes
    weights: Floats
    rows: Ints
    values: Floats

    def opens(self) -> Flags:
        """Which nodes at the first place have a way to the end, from the first state."""
        slot, (first, end) = self.planes.slots[0, 0], self.lattice.firsts[self.planes.place :][:2]
        if slot < 0:
            return np.zeros(end - first, np.bool_)
        return self.values[slot : slot + end - first] > -math.inf

    def steps(self, tick: int, state: int, node: int) -> tuple[Longs, Floats]:
        """The arcs by which a node can go on to the end, and the weight of all ways by each."""
        lattice, planes = self.lattice, self.planes
        node += lattice.firsts[(planes.place + tick) % (len(lattice.firsts) - 1)]
        room = lattice.offsets[node + 1] - lattice.offsets[node]
        logs = np.empty(room)
        _weigh_arcs(self, tick, int(state), int(node), logs)
        live = np.flatnonzero(logs > -math.inf)
        return live + lattice.offsets[node], logs[live]


def weigh(
    lattice: Lattice, planes: Planes, weights: Floats, rows: Ints, ends: Floats, best: bool = False
) -> Masses:
    """`ends` weighs the nodes at the last place. With `best`, a mass is that of the best way."""
    announce(_arcs_read(lattice, planes))
    masses = Masses(lattice, planes, weights, rows, np.empty(planes.size))
    for slot in planes.slots[-1][planes.slots[-1] >= 0].tolist():
        masses.values[slot : slot + len(ends)] = ends
    for end in range(len(planes.slots) - 1, 0, -_TICKS_AT_ONCE):
        check_time()
        _fill(masses, max(end - _TICKS_AT_ONCE, 0), end, best)
    return masses


def count_ways(lattice: Lattice, planes: Planes, starts: Longs) -> int:
    """The exact number of ways to the end, from each of these places in the array of values."""
    announce(10 * _arcs_read(lattice, planes))
    firsts, offsets, _, tokens, targets = lattice
    bar, duration = len(firsts) - 1, len(planes.slots) - 1
    # Whatever leads nowhere reads the spare value at the end, which stays zero.
    ways, total = np.zeros(planes.size + 1, object), 0
    longest, freed = int(planes.ticks[tokens].max(initial=0)), planes.size
    for tick in range(duration, -1, -1):
        check_time()
        first, last = firsts[(planes.place + tick) % bar :][:2]
        arcs, slots = slice(offsets[first], offsets[last]), planes.slots[tick]
        sources = np.flatnonzero(np.diff(offsets[first : last + 1]))
        for state in np.flatnonzero(slots >= 0).tolist():
            if tick == duration:
                ways[slots[state] : slots[state] + last - first] = 1
            elif len(sources):
                ends, states = tick + planes.ticks, planes.table[state, planes.classes]
                onward = planes.slots[ends.clip(max=duration), states]
                onward = np.where((ends > duration) | (states < 0), -1, onward)[tokens[arcs]]
                reached = ways[np.where(onward < 0, -1, onward + targets[arcs])]
                sums = np.add.reduceat(reached, offsets[first + sources] - arcs.start)
                ways[slots[state] + sources] = sums
        if tick + longest <= duration and (own := planes.slots[tick + longest]).max() >= 0:
            # No earlier plane reads these, and numbers this long take room.
            since = own[own >= 0][0]
            total += sum(ways[starts[(starts >= since) & (starts < freed)]])
            ways[since:freed], freed = 0, since
    return int(total + sum(ways[starts[starts < freed]]))


def _arcs_read(lattice: Lattice, planes: Planes) -> int:
    return planes.size * len(lattice.labels) // max(len(lattice.offsets) - 1, 1)


@inlined
def _through(masses: Masses, tick: int, state: int, arc: int) -> float:
    lattice, planes = masses.lattice, masses.planes
    token = lattice.tokens[arc]
    end, state = tick + planes.ticks[token], planes.table[state, planes.classes[token]]
    if end >= len(planes.slots) or state < 0 or planes.slots[end, state] < 0:
        return -math.inf
    weight: float = masses.weights[masses.rows[tick], lattice.labels[arc]]
    return weight + float(masses.values[planes.slots[end, state] + lattice.targets[arc]])


@kernel
def _weigh_arcs(masses: Masses, tick: int, state: int, node: int, logs: Floats) -> None:
    for number in range(len(logs)):
        logs[number] = _through(masses, tick, state, masses.lattice.offsets[node] + number)


@kernel
def _fill(masses: Masses, first_tick: int, end_tick: int, best: bool) -> None:
    firsts, offsets, planes = masses.lattice.firsts, masses.lattice.offsets, masses.planes
    for tick in range(end_tick - 1, first_tick - 1, -1):
        place = (planes.place + tick) % (len(firsts) - 1)
        for state in range(planes.slots.shape[1]):
            slot = planes.slots[tick, state]
            for node in range(firsts[place], firsts[place + 1] if slot >= 0 else 0):
                greatest, total = -math.inf, 0.0  # the sum is `total` times its greatest term
                for arc in range(offsets[node], offsets[node + 1]):
                    term = _through(masses, tick, state, arc)
                    if term > greatest:
                        greatest, total = term, total * math.exp(greatest - term) + 1
                    elif term > -math.inf:
                        total += math.exp(term - greatest)
                if total > 1 and not best:
                    greatest += math.log(total)
                masses.values[slot + node - firsts[place]] = greatest


@kernel
def draw_paths(masses: Masses, starts: Longs, shares: Floats, paths: Ints) -> None:
    """Go on from each row of `starts`, a tick, a state and a node, by its uniform `shares`."""
    lattice, planes = masses.lattice, masses.planes
    for row in range(len(paths)):
        tick, state, node = starts[row, 0], starts[row, 1], starts[row, 2]
        step = 0
        while tick < len(planes.slots) - 1:
            mass = masses.values[planes.slots[tick, state] + node]
            node += lattice.firsts[(planes.place + tick) % (len(lattice.firsts) - 1)]
            left, chosen = shares[row, step], 0
            for arc in range(lattice.offsets[node], lattice.offsets[node + 1]):
                term = _through(masses, tick, state, arc)
                if term > -math.inf:  # so the arc chosen is live, however the sum is rounded
                    left, chosen = left - math.exp(term - mass), arc
                    if left < 0:
                        break
            token, node = lattice.tokens[chosen], lattice.targets[chosen]
            tick, state = tick + planes.ticks[token], planes.table[state, planes.classes[token]]
            paths[row, step] = lattice.labels[chosen]
            step += 1
