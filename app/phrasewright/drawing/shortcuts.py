"""Which requests can be drawn from without a pass, and how.

The choice depends on the request and the corpus alone, so that a seed gives the same phrases
whatever was asked before.
"""

import copy
import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Ints
from mddcore.phrases.anchoring import Anchors
from mddcore.phrases.sampling import Streams
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.sieve import Sieve, from_root
from phrasewright.steering.pins import obeyed
from phrasewright.steering.rules import Tracker

LARGE_CORPUS = 300_000
"""In tokens. On a smaller one, a pass is about as quick as rejecting by the rules."""

_MOST_STATES = 16  # of the trackers; the pass that gives `log_prob` must stay within the limits
_COMMON = 0.02  # occurrences a phrase, above which unsteered draws soon meet a word
_PROBES = 0, 8, 64, 256
_SUSPECTS = 4  # constraints that are tried alone


class Shortcut(NamedTuple):
    """How one length is drawn. About `rate` of the proposals stand, and `witness` did."""

    sieve: Sieve
    rate: float
    witness: Ints


def is_large(selection: Selection) -> bool:
    return len(selection.built.indexed.corpus.tokens) > LARGE_CORPUS


def find_shortcuts(selection: Selection, stands: Callable[[Ints], Flags]) -> list[Shortcut] | None:
    """One for each length that has a phrase. None if some length needs the pass."""
    if any(constraint.unknown for constraint in selection.constraints):
        return []
    states = math.prod(len(rule.table) for rule in selection.rules if isinstance(rule, Tracker))
    rejecting = is_large(selection) and states <= _MOST_STATES
    if not selection.shared or selection.only_opening or not (selection.only_pins or rejecting):
        return None
    shortcuts = []
    for variables in reversed(selection.shape.variables):  # so that the tables are made once
        for sieve in _sieves(selection, variables):
            if sieve.log_total == -math.inf:
                break
            if not selection.only_pins:
                sieve = sieve.keeping(lambda p: obeyed(selection.rules, selection.grams.spell(p)))
            if shortcut := _probe(sieve.keeping(stands), 1 if selection.only_pins else 3):
                shortcuts.append(shortcut)
                break
        else:
            return [] if is_large(selection) and _is_hopeless(selection) else None
    return shortcuts[::-1]


def _is_hopeless(selection: Selection) -> bool:
    """Whether some constraint allows no phrase even alone, as far as shows without a pass."""
    for constraint in selection.constraints[:_SUSPECTS]:
        if constraint.option == "contains" and not _may_occur(selection, constraint.value):
            return True
        alone = copy.copy(selection)
        alone.constraints = [constraint]
        if len(selection.constraints) > 1 and alone.only_pins and not alone.feasible():
            return True
    return False


def _may_occur(selection: Selection, run: str) -> bool:
    """Whether a run of words keeps the guarantee, where each of them is one token."""
    words, shape = selection.built.lexicon.run(run), selection.shape
    if any(word.tokens.sum() != 1 for word in words):
        return True
    row = np.array([[word.tokens.argmax() for word in words]], np.int32)
    _, starts, ends, _ = selection.built.indexed.matcher.match(row, shape.ngram)
    linked = (ends[:-1] - starts[1:] >= shape.ngram - 1).all()
    return bool(linked and (ends - starts).max() <= shape.max_copy)


def _probe(sieve: Sieve, needed: int) -> Shortcut | None:
    kept: list[Ints] = []
    for first, last in pairwise(_PROBES):
        kept.extend(sieve.trial(first, last))
        if len(kept) >= needed:
            return Shortcut(sieve, len(kept) / last, kept[0])
    return None


def _sieves(selection: Selection, variables: int) -> Iterator[Sieve]:
    """Proposals that take in every phrase that fits, the most promising first."""
    ways = [partial(_from_pins, selection, variables)]
    indexed, lexicon = selection.built.indexed, selection.built.lexicon
    wanted = [word.tokens for run in selection.steering.contains for word in lexicon.run(run)]
    if wanted:
        rarest = min(wanted, key=lambda tokens: indexed.frequencies[tokens].sum())
        expected = indexed.frequencies[rarest].sum() * variables / len(indexed.corpus.tokens)
        ways.insert(int(expected > _COMMON), partial(_through, selection, variables, rarest))
    return filter(None, (way() for way in ways))


def _from_pins(selection: Selection, variables: int) -> Sieve | None:
    if max(selection.pins(variables), default=0):
        anchors = selection.pinned(variables)
        return (
            _outward(anchors, lambda paths, _: np.ones(len(paths), np.bool_)) if anchors else None
        )
    weighing = selection.opened([variables])
    if not weighing.roots:
        return Sieve(variables, -math.inf, _nothing)
    return from_root(weighing, weighing.roots[0])


def _through(selection: Selection, variables: int, tokens: Flags) -> Sieve | None:
    """A phrase with a word several times has an anchor for each, and stands only by the first."""

    def is_first(paths: Ints, at: Ints) -> Flags:
        index = tokens[selection.grams.spell(paths)].argmax(axis=1)
        first: Flags = at == np.maximum(index - selection.shape.ngram + 1, 0)
        return first

    anchors = selection.passing(variables, tokens)
    return _outward(anchors, is_first) if anchors else None


def _outward(anchors: Anchors, stands: Callable[[Ints, Ints], Flags]) -> Sieve:
    def propose(streams: Streams) -> tuple[Ints, Flags]:
        paths, at = anchors.draw(streams)
        return paths, stands(paths, at)

    log_total = math.log(anchors.total) if anchors.total else -math.inf
    return Sieve(anchors.variables, log_total, propose, anchors.nbytes)


def _nothing(_: Streams) -> tuple[Ints, Flags]:
    raise AssertionError("there is no path to propose")
