"""The two kinds of rule that every constraint comes down to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Ints
from phrasewright.errors import OverLimit
from phrasewright.limits import MAX_STEERING_STATES


class Mask(NamedTuple):
    """The tokens allowed at a position: from 0, from the end if negative, everywhere if None."""

    position: int | None
    allowed: Flags


class Tracker(NamedTuple):
    """An automaton that reads the phrase from state 0.

    A token moves it to `table[state, symbols[token]]`, or is forbidden if that is -1.
    """

    symbols: Ints
    table: Ints
    accepting: Flags


Rule = Mask | Tracker


def classify(columns: Sequence[Ints | Flags], size: int) -> tuple[Ints, Ints]:
    """Number the tokens' distinct rows. Returns each token's number, and a token for each."""
    keys = np.zeros(size, np.int64)
    for column in columns:
        if keys.max() > 2**40:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (int(column.max()) + 1) + column
    _, members, classes = np.unique(keys, return_index=True, return_inverse=True)
    return classes.astype(np.int32), members.astype(np.int32)


def total(amounts: Ints, wanted: int) -> Tracker:
    """The tokens' amounts add up to `wanted`. A token of negative amount is forbidden."""
    values, symbols = np.unique(amounts, return_inverse=True)
    sums = np.arange(wanted + 1)[:, np.newaxis] + values
    table = np.where((sums <= wanted) & (values >= 0), sums, -1)
    return Tracker(
        symbols.astype(np.int32), table.astype(np.int32), np.arange(wanted + 1) == wanted
    )


def counted(lengths: Sequence[int], tokens: int) -> Tracker:
    """The number of tokens is one of `lengths`."""
    symbols, table, _ = total(np.ones(tokens, np.int32), max(lengths))
    return Tracker(symbols, table, np.isin(np.arange(len(table)), lengths))


def as_trackers(rules: Sequence[Rule]) -> list[Tracker]:
    """All but the masks that hold everywhere, for a phrase whose length is not known."""
    trackers = [rule for rule in rules if isinstance(rule, Tracker)]
    masks = [rule for rule in rules if isinstance(rule, Mask)]
    for from_end in False, True:
        pins = [
            (~p if from_end else p, a) for p, a in masks if p is not None and (p < 0) == from_end
        ]
        if pins:
            run = np.ones((max(at for at, _ in pins) + 1, len(pins[0][1])), np.bool_)
            for at, allowed in pins:
                run[at] &= allowed
            trackers.append(occurs([*run[::-1]], last=True) if from_end else _begins([*run]))
    return trackers


def _begins(run: Sequence[Flags]) -> Tracker:
    symbols, members = classify(run, len(run[0]))
    rows = [np.where(allowed[members], at + 1, -1) for at, allowed in enumerate(run)]
    table = np.array([*rows, np.full(len(members), len(run))], np.int32)
    return Tracker(symbols, table, np.arange(len(table)) == len(run))


def occurs(run: Sequence[Flags], last: bool = False) -> Tracker:
    """Some tokens in a row, or the `last` ones, are each allowed by the matching entry of `run`."""
    symbols, members = classify(run, len(run[0]))
    fits = [sum(1 << i for i, allowed in enumerate(run) if allowed[token]) for token in members]
    # A state has bit i set when the last i + 1 tokens match the start of the run.
    found = 1 << (len(run) - 1)
    states, numbers, rows = [0], {0: 0}, []
    for state in states:
        moves = [(state << 1 | 1) & bits for bits in fits]
        if not last:
            moves = [found if found & (state | move) else move for move in moves]
        for move in moves:
            if numbers.setdefault(move, len(states)) == len(states):
                states.append(move)
        check_states(len(states))
        rows.append([numbers[move] for move in moves])
    return Tracker(symbols, np.array(rows, np.int32), np.array([s >= found for s in states]))


def never_occurs(run: Sequence[Flags]) -> Rule:
    if len(run) == 1:
        return Mask(None, ~run[0])
    symbols, table, found = occurs(run)
    numbers = np.where(found, -1, np.cumsum(~found) - 1).astype(np.int32)
    return Tracker(symbols, numbers[table[~found]], ~found[~found])


def check_states(states: int) -> None:
    if states > MAX_STEERING_STATES:
        raise OverLimit(
            f"These constraints need {states:,} states between them, and the limit is "
            f"{MAX_STEERING_STATES:,}. Use fewer or shorter runs in --contains and --exclude, or "
            "a smaller total.",
            "contains",
        )
