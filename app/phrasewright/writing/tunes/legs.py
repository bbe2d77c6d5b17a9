"""Fill a stretch of a tune with notes, between what is fixed before and after it.

A backward pass tells which placed n-grams can still arrive on time. The notes are then drawn by
it one at a time, going back from any that would complete a loop or a copy in some key.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from corpora.melody.barring import role_of
from corpora.melody.transposed_runs import TransposedRuns
from mddcore.layer import Floats
from phrasewright.drawing.bars.masses import Masses, weigh
from phrasewright.steering.bars.grams import PlacedGrams
from phrasewright.steering.bars.planes import Automaton, planes_of

_LONGEST_CELL = 12  # notes
_LOOP_TURNS, _LOOP_NOTES = 3, 5  # a loop is one cell played so often, over so many notes
_STEPS_PER_BAR = 60  # that a search may take before it gives up


def ends_in_loop(tokens: Sequence[int]) -> bool:
    for cell in range(1, min(_LONGEST_CELL, len(tokens) // _LOOP_TURNS) + 1):
        if tokens[-1] == tokens[-1 - cell]:
            size = max(_LOOP_TURNS * cell, _LOOP_NOTES)
            if len(tokens) >= size and tokens[-size:-cell] == tokens[cell - size :]:
                return True
    return False


class Frame(NamedTuple):
    """The time of a strain, which counts ticks from its first note."""

    bar: int
    bars: int
    pickup: int

    @property
    def duration(self) -> int:
        return self.bars * self.bar

    def place(self, tick: int) -> int:
        return (tick - self.pickup) % self.bar

    def bar_line(self, bars: int) -> int:
        """The tick after so many whole bars."""
        return self.pickup + bars * self.bar


class Filler:
    """Fills legs of one strain. `weights[role, label]` are logarithms."""

    def __init__(
        self,
        grams: PlacedGrams,
        frame: Frame,
        weights: Floats,
        runs: TransposedRuns,
        random: np.random.Generator,
        loops: bool,
    ) -> None:
        self._grams, self._frame, self._weights = grams, frame, weights
        self._runs, self._random, self._loops = runs, random, loops
        roles = np.array([role_of(bar, frame.bars) for bar in range(frame.bars)], np.int32)
        self._roles = roles[(np.arange(frame.duration) - frame.pickup) // frame.bar]

    def weigh(self, span: range, ends: Floats, automaton: Automaton, state: int = 0) -> Masses:
        """`ends` are the weights of the nodes at which the leg may end."""
        grams, place = self._grams, self._frame.place(span.start)
        starts = np.array([[0, state]])
        planes = planes_of(grams, grams.lattice, automaton, (place, len(span)), starts)
        with np.errstate(divide="ignore"):
            logs = np.log(ends)
        return weigh(grams.lattice, planes, self._weights, self._roles[span.start :], logs)

    def refuses(self, tokens: list[int]) -> bool:
        """Whether the last token completes a copy or a loop."""
        return self._runs.end(tokens) or (not self._loops and ends_in_loop(tokens))

    def joins(self, before: list[int], after: list[int]) -> bool:
        reach = max(self._runs.width, _LOOP_TURNS * _LONGEST_CELL)
        joined = before[-reach:]
        for token in after[: max(self._runs.width, _LONGEST_CELL)]:
            joined.append(token)
            if self.refuses(joined):
                return False
        return True

    def fill(
        self,
        masses: Masses,
        start: tuple[int, int],
        before: list[int],
        after: Sequence[list[int]] = (),
        unlike: list[int] | None = None,
    ) -> list[int] | None:
        """Notes that go from a state and a node, and join `before` to each of `after`."""
        lattice, planes = masses.lattice, masses.planes
        duration, tokens = len(planes.slots) - 1, list(before)
        state, node = start
        if not duration:
            return []
        stack = [(0, state, self._choices(masses, 0, state, node - lattice.firsts[planes.place]))]
        for _ in range(_STEPS_PER_BAR * (2 + duration // self._frame.bar)):
            tick, state, choices = stack[-1]
            del tokens[len(before) + len(stack) - 1 :]
            if (arc := next(choices, None)) is None:
                stack.pop()
                if not stack:
                    return None
                continue
            tokens.append(token := int(lattice.tokens[arc]))
            if self.refuses(tokens):
                continue
            tick, state = (
                tick + int(planes.ticks[token]),
                planes.table[state, planes.classes[token]],
            )
            if tick < duration:
                stack.append(
                    (tick, state, self._choices(masses, tick, state, lattice.targets[arc]))
                )
            elif tokens[len(before) :] != unlike and all(self.joins(tokens, a) for a in after):
                return tokens[len(before) :]
        return None

    def _choices(self, masses: Masses, tick: int, state: int, node: int) -> Iterator[int]:
        """The live arcs, in an order drawn by weight."""
        arcs, logs = masses.steps(tick, state, node)
        order: list[int] = arcs[np.argsort(-logs - self._random.gumbel(size=len(arcs)))].tolist()
        return iter(order)
