"""Rules as one automaton, and the planes that it has by time alone.

A plane is a state of the automaton at a tick, whatever the number of notes that led there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Ints, Longs
from phrasewright.errors import OverLimit
from phrasewright.limits import MAX_BAR_MASSES, MEMORY_VARIABLE, memory_budget
from phrasewright.steering.bars.grams import Lattice, PlacedGrams
from phrasewright.steering.guiding import product
from phrasewright.steering.rules import Mask, Rule, as_trackers, classify


class Automaton(NamedTuple):
    """From state 0, a token leads to `table[state, classes[token]]`, or is forbidden at -1."""

    classes: Ints
    table: Ints
    accepting: Flags

    def after(self, state: int, tokens: Sequence[int]) -> int:
        for token in tokens:
            state = -1 if state < 0 else int(self.table[state, self.classes[token]])
        return state

    def accepts(self, tokens: Sequence[int]) -> bool:
        state = self.after(0, tokens)
        return state >= 0 and bool(self.accepting[state])


class Planes(NamedTuple):
    """A stretch of time that begins at `place` in the bar, and lasts `len(slots) - 1` ticks.

    Each plane has a value for every node at its place. These begin at `slots[tick, state]` in
    an array of `size`; a plane that no whole melody passes through has the slot -1.
    """

    place: int
    ticks: Ints  # of each token
    classes: Ints
    table: Ints
    slots: Longs
    size: int


def automaton_of(rules: Sequence[Rule], tokens: int) -> Automaton:
    everywhere = [rule for rule in rules if isinstance(rule, Mask) and rule.position is None]
    allowed = np.logical_and.reduce([np.ones(tokens, np.bool_), *(m.allowed for m in everywhere)])
    trackers = as_trackers(rules)
    classes, members = classify([allowed, *(tracker.symbols for tracker in trackers)], tokens)
    table, accepting = product(trackers, members)
    table = np.ascontiguousarray(np.where(allowed[members], table, -1), np.int32)
    return Automaton(classes, table, accepting)


def planes_of(
    grams: PlacedGrams,
    lattice: Lattice,
    automaton: Automaton,
    span: tuple[int, int],
    starts: Longs | None = None,
) -> Planes:
    """`span` is the first place and the duration. `starts` are rows of a tick and a state."""
    (place, duration), states = span, len(automaton.table)
    _check_size(9 * (duration + 1) * states)
    places = (place + np.arange(duration + 1)) % grams.bar
    live = np.ones((duration + 1, 1), np.bool_)
    if states > 1:
        live = _live(grams, automaton, places, np.zeros((1, 2), int) if starts is None else starts)
    sizes = (np.diff(lattice.firsts)[places, np.newaxis] * live).ravel()
    _check_size(8 * sizes.sum())
    if sizes.sum() > MAX_BAR_MASSES:
        raise OverLimit(
            f"These bars and constraints need {sizes.sum():,} states, and the limit is "
            f"{MAX_BAR_MASSES:,}. Use fewer --bars or --contains, no --length, or --at nearer "
            "the end.",
            "bars",
        )
    slots = np.where(sizes > 0, sizes.cumsum() - sizes, -1).reshape(live.shape)
    return Planes(place, grams.ticks, automaton.classes, automaton.table, slots, int(sizes.sum()))


def _live(grams: PlacedGrams, automaton: Automaton, places: Longs, starts: Longs) -> Flags:
    """The planes that can be reached and can accept, by the tokens that each place has."""
    classes, table, accepting = automaton
    # A spare state takes the moves to -1, and spare ticks those that last too long.
    reached, live = np.zeros((2, len(places) + 1, len(table) + 1), np.bool_)
    reached[starts[:, 0], starts[:, 1]] = True
    bounds = grams.lattice.offsets[grams.lattice.firsts]
    heard = [np.unique(tokens) for tokens in np.split(grams.lattice.tokens, bounds[1:-1])]
    moves = []
    for tick, place in enumerate(places[:-1].tolist()):
        if len(heard[place]) and len(states := np.flatnonzero(reached[tick, :-1])):
            ends = np.minimum(tick + grams.ticks[heard[place]], len(places))
            reached[ends, table[states][:, classes[heard[place]]]] = True
            moves.append((tick, states, ends, classes[heard[place]]))
    live[-2, :-1] = reached[-2, :-1] & accepting
    for tick, states, ends, read in reversed(moves):
        live[tick, states] = live[ends, table[states][:, read]].any(axis=1)
    return np.ascontiguousarray(live[:-1, :-1])


def _check_size(needed: int) -> None:
    if needed > memory_budget():
        raise OverLimit(
            f"These bars and constraints need {needed / 1e6:,.0f} MB, which passes the budget. Use "
            f"fewer --bars or --contains, no --length, or raise {MEMORY_VARIABLE}.",
            "bars",
        )
