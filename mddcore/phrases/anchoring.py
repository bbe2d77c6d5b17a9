"""Steering without a pass: paths are drawn outward from an anchor, a state at a variable.

An anchor weighs its forward mass times its backward one. Before the first constrained variable
and after the last, those are the unsteered masses, which every request shares.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Floats, Ints
from mddcore.phrases.deadline import announce, check_time
from mddcore.phrases.pooling import empty_pools
from mddcore.phrases.reaching import Front, Reach, advance, front_at
from mddcore.phrases.retracing import Past, draw_back, share_back
from mddcore.phrases.sampling import Starts, Streams, draw_on
from mddcore.phrases.semiring import REAL
from mddcore.phrases.states import States
from mddcore.phrases.weighing import Weighing, masses_of

_ARCS_PER_STATE = 10  # a state of a front takes as long as this many arcs of a pass


class Unsteered(NamedTuple):
    """What anchors are weighed by. `symbol_of` is by label, as `states` was given it.

    `weighing` is of the folded form, in reals, with plane `h` at height `h`.
    """

    weighing: Weighing
    states: States
    reached: Reach
    symbol_of: Ints

    def opened(self, openers: Flags) -> Ints:
        """The states after the flagged openers, in order."""
        return np.sort(self.states.begun[len(self.states.sources) :][openers])

    def entered(self, symbols: Flags) -> Ints:
        return self.states.entered_by(np.flatnonzero(symbols).astype(np.int32))


class Anchors:
    """The paths of one length, each as often as it passes an anchor. `total` is their weight."""

    def __init__(
        self, unsteered: Unsteered, past: Past, variables: int, fronts: Mapping[int, Front]
    ) -> None:
        self._weighing, self._past, self.variables = unsteered.weighing, past, variables
        ring, diagram, _, masses, _ = self._weighing
        columns = unsteered.states.columns
        states, amounts = _joined([*fronts.values()])
        at = np.repeat(np.array([*fronts], np.int32), [len(f.states) for f in fronts.values()])
        announce(_ARCS_PER_STATE * len(states))
        labels, targets = columns.labels[states], columns.targets[states]
        planes = masses.moves[variables - at, masses.classes[labels]]
        depths = columns.depths[states]
        after = masses_of(ring, diagram, masses, planes, targets, depths)
        live = np.flatnonzero(after)
        weights = amounts[live] * (after[live] / masses.scales.cumprod()[planes[live]])
        self._anchors, self.total = Front(states[live], weights), float(weights.sum())
        starts = labels, at, planes, targets, depths, after
        self._starts = Starts._make([*(column[live] for column in starts), weights.cumsum()])

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self._anchors, *self._starts, *self._past.fronts))

    def draw(self, streams: Streams) -> tuple[Ints, Ints]:
        """A path from each stream, and the variable of its anchor."""
        paths, choices = draw_on(self._weighing, self._starts, self.variables, False, streams)
        at = self._starts.variables[choices]
        draw_back(self._past, at, self._anchors.states[choices], streams, paths)
        return paths, at

    def label_shares(self, variable: int, most: int) -> tuple[Ints, Floats] | None:
        """Labels at a variable up to the anchors' one, and probabilities to add up by label.

        None if a step back from the anchors joins more than `most` pairs of states.
        """
        shares = Front(self._anchors.states, self._anchors.amounts / self.total)
        for later in range(self._starts.variables[0], variable, -1):
            check_time()
            if (before := share_back(self._past, later, shares, most)) is None:
                return None
            announce(_ARCS_PER_STATE * len(before.states))
            shares = before
        return self._past.states.columns.labels[shares.states], shares.amounts


def pinned(
    unsteered: Unsteered, variables: int, pins: Mapping[int, Flags], most: int
) -> Anchors | None:
    """The paths that have a flagged symbol at each pinned variable, or opener at variable 0.

    They are followed from the first pin to the last. None if that may take more than `most` states.
    """
    weighing, states, reached, symbol_of = unsteered
    diagram, first, last = weighing.diagram, min(pins), max(pins)
    among = (unsteered.entered if first else unsteered.opened)(pins[first])
    fronts = [front_at(states, reached, first, among)]
    pools = empty_pools(REAL, diagram, diagram.trails.first_head)
    for variable in range(first + 1, last + 1):
        check_time()
        # A front seldom shrinks before the next pin.
        ahead = min(pin for pin in pins if pin >= variable) - variable
        if (most := most - len(fronts[-1].states)) < ahead * len(fronts[-1].states):
            return None
        announce(_ARCS_PER_STATE * len(fronts[-1].states))
        front = advance(diagram, states, reached.weights, fronts[-1], pools)
        if variable in pins:
            front = front.among(pins[variable][symbol_of[states.columns.labels[front.states]]])
        fronts.append(front.among(front.states.argsort()))
    return Anchors(unsteered, _past(unsteered, first, fronts[:-1]), variables, {last: fronts[-1]})


def passing(
    unsteered: Unsteered, variables: int, openers: Flags, symbols: Flags, most: int
) -> Anchors | None:
    """The paths through a flagged opener, or a flagged symbol at any later variable.

    None if there may be more than `most` anchors.
    """
    _, states, reached, _ = unsteered
    among = unsteered.entered(symbols)
    if len(among) * variables > most:
        return None
    fronts = {v: front_at(states, reached, v, among) for v in range(1, variables)}
    fronts[0] = front_at(states, reached, 0, unsteered.opened(openers))
    return Anchors(unsteered, _past(unsteered, variables, []), variables, fronts)


def _past(unsteered: Unsteered, first: int, fronts: Sequence[Front]) -> Past:
    weighing, states, reached, _ = unsteered
    bounds = np.cumsum([0, *(len(front.states) for front in fronts)], dtype=np.int64)
    return Past(weighing.diagram.nodes, states, reached, first, bounds, _joined(fronts))


def _joined(fronts: Sequence[Front]) -> Front:
    empty = Front(np.empty(0, np.int32), np.empty(0))
    return Front(*map(np.concatenate, zip(empty, *fronts, strict=True)))
