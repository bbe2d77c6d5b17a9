"""Creation from an automaton (section 3 of the paper): a node for each variable and state."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mddcore import arguments
from mddcore.compiling import allocating_kernel, kernel
from mddcore.diagram.driving import driver
from mddcore.diagram.reduction import PRESPLIT_ARCS, reduce, reduce_at_once, suits_one_call
from mddcore.errors import MDDError
from mddcore.flat import Flat
from mddcore.layer import NIL, Flags, Ints, Longs, unsigned
from mddcore.machine import require_room, room_for_arcs


class Automaton(NamedTuple):
    """State `q` has the transitions `moves[q]:moves[q + 1]`, with ascending values."""

    moves: Longs
    values: Ints
    following: Ints
    accepts: Flags
    start: int
    value_limit: int


def checked_automaton(
    transitions: arguments.Rows, start: int, accepting: Iterable[int], largest_domain: int
) -> Automaton:
    """A caller's automaton, with its states numbered from 0."""
    rows = arguments.matrix(transitions, 3, "transition", "(state, value, next state)")
    outside = (rows[:, 1] < 0) | (rows[:, 1] >= largest_domain)
    if outside.any():
        raise MDDError(
            f"transition {tuple(rows[outside][0].tolist())} has a value outside every domain, the "
            f"largest being range({largest_domain}); drop the transition or enlarge a domain"
        )
    ends = [arguments.integer(start, "start"), *arguments.integers(accepting, "accepting")]
    named = np.concatenate(
        [rows[:, 0], rows[:, 2], *arguments.matrix([ends], len(ends), "state", "")]
    )
    if not 0 <= named.min() <= named.max() < len(named):
        _, named = np.unique(named, return_inverse=True)
    count, states = len(rows), int(named.max()) + 1
    sources, targets, first = named[:count], named[count : 2 * count], int(named[2 * count])

    keys = sources << 32 | rows[:, 1]
    if (keys[1:] <= keys[:-1]).any():
        keys, firsts, twins = np.unique(keys, return_index=True, return_inverse=True)
        for row in np.flatnonzero(targets != targets[firsts[twins]])[:1]:
            state, value, other = rows[row]
            raise MDDError(
                f"the automaton is not deterministic: value {value} leads from state {state} to "
                f"both {rows[firsts[twins[row]], 2]} and {other}; determinise it first"
            )
        targets = targets[firsts]
    moves = keys.searchsorted(np.arange(states + 1) << 32)
    if moves[first] == moves[first + 1]:
        raise MDDError(
            f"no transition leaves the start state {start}; check `start`, and that transitions "
            "are (state, value, next state). For no tuple, use MDD.empty"
        )
    accepts = np.zeros(states, np.bool_)
    accepts[named[2 * count + 1 :]] = True
    values = keys.astype(np.int32)
    return Automaton(moves, values, targets.astype(np.int32), accepts, first, int(values.max()) + 1)


def from_automaton(automaton: Automaton, sizes: Longs) -> Flat:
    """The reduced diagram of the words that it accepts, over domains of these sizes."""
    nodes, arcs = len(automaton.accepts) * len(sizes), len(automaton.values) * len(sizes)
    most = room_for_arcs()
    if 4 * (nodes + arcs) > most:
        # Few of the states may be reached in each layer, so count before refusing.
        nodes, arcs = _count(automaton, sizes, np.full((4, len(automaton.accepts)), NIL), most)
        require_room(arcs, len(automaton.values), "use fewer variables or a smaller automaton")
    if suits_one_call(arcs, len(sizes), automaton.value_limit):
        return Flat(*_create_at_once(*automaton, sizes, nodes, arcs, PRESPLIT_ARCS))
    return reduce(_unroll(automaton, sizes, nodes, arcs), automaton.value_limit)


@allocating_kernel
def _create_at_once(
    moves: Longs,
    values: Ints,
    following: Ints,
    accepts: Flags,
    start: int,
    value_limit: int,
    sizes: Longs,
    nodes: int,
    arcs: int,
    presplit_arcs: int,
) -> tuple[Longs, Longs, Ints, Ints]:
    automaton = Automaton(moves, values, following, accepts, start, value_limit)
    firsts, offsets, labels, targets = _unroll(automaton, sizes, nodes, arcs)
    return reduce_at_once(firsts, offsets, labels, targets, value_limit, presplit_arcs)


@driver
def _unroll(automaton: Automaton, sizes: Longs, nodes: int, arcs: int) -> Flat:
    """The unreduced diagram, given the most nodes and arcs that it can have."""
    firsts, offsets = np.empty(len(sizes) + 1, np.int64), np.empty(nodes + 1, np.int64)
    labels, targets = np.empty(arcs + 1, np.int32), np.empty(arcs + 1, np.int32)
    states = np.full((3, len(automaton.accepts)), NIL, np.int32)
    nodes, arcs = _follow(automaton, sizes, Flat(firsts, offsets, labels, targets), states)
    return Flat(firsts, offsets[: nodes + 1], labels[:arcs], targets[:arcs])


@kernel
def _follow(automaton: Automaton, sizes: Longs, draft: Flat, states: Ints) -> tuple[int, int]:
    """Give each variable a node for each state that is reached, in the order that they are."""
    moves, values, following, accepts, start, _ = automaton
    firsts, offsets, labels, targets = draft
    present, reached, numbers = states[0], states[1], states[2]
    present[0], firsts[0], offsets[0] = start, 0, 0
    width, nodes, arcs = 1, 0, 0
    for depth in range(len(sizes)):
        is_last, size, count = depth + 1 == len(sizes), sizes[depth], 0
        for place in range(width):
            numbers[unsigned(present[place])] = NIL
        for place in range(width):
            move, stop = moves[unsigned(present[place])], moves[unsigned(present[place] + 1)]
            while move < stop and values[unsigned(stop - 1)] >= size:
                stop -= 1
            while move < stop:
                state = unsigned(following[unsigned(move)])
                number = 0 if is_last else numbers[state]
                if number == NIL:
                    number = numbers[state] = count
                    reached[unsigned(count)] = state
                    count += 1
                labels[unsigned(arcs)], targets[unsigned(arcs)] = values[unsigned(move)], number
                arcs += accepts[state] if is_last else 1
                move += 1
            nodes += 1
            offsets[unsigned(nodes)] = arcs
        firsts[depth + 1] = nodes
        present, reached, width = reached, present, count
    return nodes, arcs


@kernel
def _count(automaton: Automaton, sizes: Longs, states: Longs, most: int) -> tuple[int, int]:
    """The nodes and arcs to make room for, or as soon as it is known, a number of arcs past `most`.

    Once a layer has every state of an earlier one, the stretch between them repeats or grows to
    the end, unless a domain cuts it. The earlier one is the latest at a power of two.
    """
    moves, values, following, _, start, value_limit = automaton
    present, reached, reached_at, marked_at = states[0], states[1], states[2], states[3]
    last_cut = -1
    for depth in range(len(sizes)):
        last_cut = depth if sizes[depth] < value_limit else last_cut
    present[0], width = start, 1
    nodes = arcs = mark = marked = arcs_at_mark = 0
    for depth in range(len(sizes)):
        count = again = 0
        for state in present[:width]:
            again += marked_at[state] == mark
        if again == marked and depth > mark and depth > last_cut:
            sure = arcs + (arcs - arcs_at_mark) * ((len(sizes) - depth) // (depth - mark))
            if sure > most:
                return nodes, sure
        if depth & (depth - 1) == 0:
            mark, marked, arcs_at_mark = depth, width, arcs
        for state in present[:width]:
            if mark == depth:
                marked_at[state] = mark
            for move in range(moves[state], moves[state + 1]):
                if values[move] < sizes[depth]:
                    arcs += 1
                    if reached_at[following[move]] != depth:
                        reached_at[following[move]], reached[count] = depth, following[move]
                        count += 1
        nodes += width
        present, reached, width = reached, present, count
        if arcs > most:
            break
    return nodes, arcs
