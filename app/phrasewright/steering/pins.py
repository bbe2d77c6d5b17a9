"""Rules without a guide: as pins on variables, and as a test of finished phrases."""

from collections.abc import Sequence

import numpy as np

from mddcore.layer import Flags, Ints
from phrasewright.steering.rules import Mask, Rule


def is_pin(rule: Rule) -> bool:
    """Whether a rule bears on one position alone."""
    return isinstance(rule, Mask) and rule.position is not None


def pins_of(rules: Sequence[Rule], length: int, opening_words: Ints) -> dict[int, Flags]:
    """The pinned variables of a phrase, and what each allows.

    That is last words, but for variable 0 it is openers, whose tokens are the columns of
    `opening_words`. A position that the phrase lacks allows no opener.
    """
    ngram, openers = opening_words.shape
    pins: dict[int, Flags] = {}
    for rule in rules:
        if isinstance(rule, Mask) and rule.position is not None:
            index = rule.position + length * (rule.position < 0)
            if not 0 <= index < length:
                return {0: np.zeros(openers, np.bool_)}
            allowed = rule.allowed[opening_words[index]] if index < ngram else rule.allowed
            variable = max(index - ngram + 1, 0)
            pins[variable] = pins.get(variable, allowed) & allowed
    return pins


def obeyed(rules: Sequence[Rule], tokens: Ints) -> Flags:
    """Which rows of tokens obey all the rules."""
    kept, length = np.ones(len(tokens), np.bool_), tokens.shape[1]
    for rule in rules:
        if isinstance(rule, Mask):
            if not -length <= (rule.position or 0) < length:
                return np.zeros_like(kept)
            columns = tokens if rule.position is None else tokens[:, [rule.position]]
            kept &= rule.allowed[columns].all(axis=1)
            continue
        states = np.zeros(len(tokens), np.int32)
        for symbols in rule.symbols[tokens.T]:
            states = rule.table[states, symbols]
            kept &= states >= 0
        kept &= rule.accepting[states]
    return kept
