"""Combines rules into one guide: an acyclic automaton over classes of labels."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mddcore.layer import Flags, Ints
from mddcore.phrases.guide import Guide, Opening
from phrasewright.errors import OverLimit
from phrasewright.limits import MAX_PLANES, MEMORY_VARIABLE, memory_budget
from phrasewright.steering.ngrams import NGrams
from phrasewright.steering.rules import Mask, Rule, Tracker, check_states, classify

_BYTES_PER_OPENING = 48
_MAX_MOVES = 30_000_000


def make_guide(grams: NGrams, rules: Sequence[Rule], lengths: Sequence[int], whole: bool) -> Guide:
    """The guide to the phrases that obey `rules` and, if `whole`, begin and end as sentences do.

    Tokens that no rule tells apart share a class. Each class comes in two, the odd one for
    n-grams that can end a sentence.
    """
    masks = [rule for rule in rules if isinstance(rule, Mask)]
    trackers = [rule for rule in rules if isinstance(rule, Tracker)]
    columns = [rule.allowed if isinstance(rule, Mask) else rule.symbols for rule in rules]
    token_classes, members = classify(columns, len(grams.indexed.corpus.vocabulary))
    token_classes, members = 2 * token_classes, np.repeat(members, 2)
    table, accepting = product(trackers, members)
    by_length = {length: _allowed(masks, members, length, whole) for length in lengths}
    moves, heights, roots = _unroll(table, accepting, by_length)

    classes = token_classes.take(grams.last_words)
    if whole:
        classes += grams.closers >= 0
    firsts = grams.firsts(whole)
    check_openings(len(firsts) * len(roots))
    openings = []
    for length, root in roots.items():
        labels, planes = firsts, np.full(len(firsts), root, np.int32)
        for offset in range(grams.ngram):
            last = offset == grams.ngram - 1
            read = classes[labels] if last else token_classes.take(grams.words(labels, offset))
            planes = moves[planes, read]
            if planes.min(initial=0) < 0:
                labels, planes = labels[planes >= 0], planes[planes >= 0]
        if len(labels):
            openings.append(Opening(length - grams.ngram + 1, labels, planes))
    return Guide(moves, heights, classes, tuple(openings))


def unsteered_planes(guide: Guide, whole: bool) -> Ints:
    """From height 0 up, for as long as there is one, the plane on which no rule bears any more."""
    planes, moves = [0], np.zeros(guide.moves.shape[1], np.int32)
    if whole:
        moves[::2] = -1
    bounds = guide.heights.searchsorted(np.arange(1, guide.heights[-1] + 2)).tolist()
    for first, last in pairwise(bounds):
        if not len(found := np.flatnonzero((guide.moves[first:last] == moves).all(axis=1))):
            break
        planes.append(first + int(found[0]))
        moves[:] = planes[-1]
    return np.array(planes, np.int32)


def product(trackers: Sequence[Tracker], members: Ints) -> tuple[Ints, Flags]:
    """One automaton, over classes, that accepts when all the trackers do."""
    states = math.prod(len(tracker.table) for tracker in trackers)
    check_states(states)
    _check_work(states, len(members))
    table, accepting = np.zeros((1, len(members)), np.int32), np.ones(1, np.bool_)
    for tracker in trackers:
        left, right = table[:, np.newaxis], tracker.table[:, tracker.symbols[members]]
        pairs = np.where((left < 0) | (right < 0), -1, left * len(right) + right)
        table = pairs.reshape(-1, len(members))
        accepting = np.outer(accepting, tracker.accepting).ravel()
    return table, accepting


def _allowed(masks: Sequence[Mask], members: Ints, length: int, whole: bool) -> Flags:
    """Whether each class may stand at each position."""
    allowed = np.ones((length, len(members)), np.bool_)
    for position, tokens in masks:
        if position is None:
            allowed &= tokens[members]
        elif -length <= position < length:
            allowed[position] &= tokens[members]
        else:
            allowed[:] = False
    if whole:
        allowed[-1, ::2] = False
    return allowed


def _unroll(
    table: Ints, accepting: Flags, by_length: dict[int, Flags]
) -> tuple[Ints, Ints, dict[int, int]]:
    """The planes' moves and heights, and the first plane of each length that has one.

    A plane is a state at a position from which the automaton can still accept. Planes with the
    same moves are one plane, so lengths share what they can.
    """
    reached = {length: _reach(table, allowed) for length, allowed in by_length.items()}
    # One entry more than there are states, so that a move to -1 finds no plane.
    ends = np.append(np.where(accepting, 0, -1), -1).astype(np.int32)
    below = dict.fromkeys(by_length, ends)
    planes = {np.full(table.shape[1], -1, np.int32).tobytes(): 0}
    heights = [0]
    for height in range(1, max(by_length) + 1):
        for length, allowed in by_length.items():
            if length < height:
                continue
            states = reached[length][-height]
            rows = np.where(allowed[-height], below[length][table[states]], np.int32(-1))
            live = rows.max(axis=1) >= 0
            below[length] = np.full_like(ends, -1)
            below[length][states[live]] = [
                planes.setdefault(row.tobytes(), len(planes)) for row in rows[live]
            ]
            _check_work(len(planes), table.shape[1])
        heights += [height] * (len(planes) - len(heights))
    moves = np.frombuffer(bytearray().join(planes), np.int32).reshape(len(planes), -1)
    roots = {length: int(first[0]) for length, first in below.items() if first[0] >= 0}
    return moves, np.array(heights, np.int32), roots


def _reach(table: Ints, allowed: Flags) -> list[Ints]:
    """The states that the automaton can be in before each position."""
    reached = [np.zeros(1, np.int32)]
    if len(table) == 1:
        return reached * len(allowed)
    for classes in allowed[:-1]:
        seen = np.zeros(len(table) + 1, np.bool_)
        seen[table[reached[-1]][:, classes]] = True
        reached.append(np.flatnonzero(seen[:-1]).astype(np.int32))
    return reached


def _check_work(planes: int, classes: int) -> None:
    if planes > MAX_PLANES or planes * classes > _MAX_MOVES:
        raise OverLimit(
            f"These constraints multiply the work past the limit ({MAX_PLANES:,} states over all "
            "positions). Use fewer --contains, a smaller total or a shorter phrase.",
            "contains",
        )


def check_openings(openings: int) -> None:
    needed = openings * _BYTES_PER_OPENING
    if needed > memory_budget():
        raise OverLimit(
            f"These lengths need {needed / 1e6:,.0f} MB on this corpus, which passes the budget. "
            f"Use a narrower range, or raise {MEMORY_VARIABLE}.",
            "length",
        )
