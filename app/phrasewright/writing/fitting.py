"""Chooses the sizes that were not given, for a corpus and a request's steering together.

The copy limit is never among them, and a chosen length always passes it, so that no phrase can be
a sentence or a message of the corpus.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phrasewright.drawing.diagnosis import explain
from phrasewright.drawing.distribution import Distribution, distribution_of
from phrasewright.drawing.selection import Selection
from phrasewright.errors import NoPhrase
from phrasewright.limits import MAX_LENGTH
from phrasewright.request import Settings, Steering
from phrasewright.steering.constraints import read_constraints
from phrasewright.steering.rules import Mask
from phrasewright.storage.built_model import BuiltModel

USUAL = Settings()
NOVEL, _STORY = 50_000, 10_000  # words
_MESSAGES, _MESSAGE_WORDS = 20, 40  # so many documents, half of them at most this long
_SPREAD = 4  # lengths in a range, unless messages ask for more
_ENOUGH = 400  # words, from which nearly any text gives phrases
# Entropies, in nats: the variety for which a longer overlap is kept. Shorter phrases are taken for
# their quality, and the critic needs more of them to choose from.
_VARIETY, _STEERED_VARIETY, _SHORT_VARIETY = 6.5, 5.0, 9.0


class Fit(NamedTuple):
    """Sizes, as the phrases that they allow. `note` says what was chosen and why."""

    distribution: Distribution
    note: str


class _Lengths(NamedTuple):
    low: int
    high: int
    why: str


def fits(built: BuiltModel, steering: Steering, max_chars: int | None) -> Iterator[Fit]:
    """The best sizes, and then looser ones for when those run out. There may be none."""
    lengths = None if steering.length else _lengths(built, steering, max_chars)
    found = False
    for fit in _overlaps(built, steering, lengths):
        found = True
        yield fit
    if lengths and not found and (other := _other_lengths(built, steering, lengths)):
        yield from _overlaps(built, steering, other)


def refusal(built: BuiltModel, steering: Steering) -> NoPhrase:
    """Why `fits` gave nothing."""
    bare = Steering(max_copy=steering.max_copy, fragment=steering.fragment)
    if not (steering.length or steering.ngram or next(fits(built, bare, None), None)):
        words = len(built.indexed.corpus.tokens)
        more = max(round(_ENOUGH - words, -2), round(words, -2), 100)
        return NoPhrase(
            f"These {words:,} words are too few, or too seldom repeated, for any phrase that is "
            f"not a copy. Add roughly {more:,} more.",
            "sources",
        )
    lengths = None if steering.length else _lengths(built, steering, None)
    return explain(_sized(built, steering, lengths, steering.ngram or 2), advise_write=False)


def _overlaps(built: BuiltModel, steering: Steering, lengths: _Lengths | None) -> Iterator[Fit]:
    shortest = lengths.low if lengths else int(str(steering.length).partition("-")[0])
    longest = min(USUAL.ngram, shortest, _limit(built, steering))
    ngrams = [steering.ngram] if steering.ngram else range(longest, 1, -1)
    scarce: list[Fit] = []
    chosen = False
    for ngram in ngrams:
        distribution = _sized(built, steering, lengths, ngram)
        selection = distribution.selection
        if any(constraint.unknown for constraint in selection.constraints):
            return
        if not distribution.variables:
            continue
        fit = Fit(distribution, _note(selection, lengths, bool(steering.ngram), ngram < longest))
        chosen = chosen or ngram == ngrams[-1] or distribution.entropy() >= _needed(selection)
        if chosen:
            yield fit
        else:
            scarce.insert(0, fit)
    yield from scarce[: not chosen]


def _needed(selection: Selection) -> float:
    if len(selection.built.indexed.corpus.tokens) < NOVEL:
        return _SHORT_VARIETY
    return _STEERED_VARIETY if selection.constraints else _VARIETY


def _sized(
    built: BuiltModel, steering: Steering, lengths: _Lengths | None, ngram: int
) -> Distribution:
    """A size that is the model's own is left unsaid, so that `generate` shares the pass."""
    length = steering.length if lengths is None else as_option(lengths.low, lengths.high)
    sizes = {"length": length, "ngram": ngram}
    own = built.settings.model_dump()
    changes = {name: None if size == own[name] else size for name, size in sizes.items()}
    return distribution_of(built, steering.but(**changes))


def as_option(low: int, high: int) -> int | str:
    return low if low == high else f"{low}-{high}"


def _limit(built: BuiltModel, steering: Steering) -> int:
    return steering.max_copy or built.settings.max_copy


def _shortest(built: BuiltModel, steering: Steering) -> int:
    """A limit that no phrase can reach was given to switch it off."""
    limit = _limit(built, steering)
    return max(limit + 1 if limit < MAX_LENGTH else USUAL.max_copy + 1, steering.ngram or 0)


def _lengths(built: BuiltModel, steering: Steering, max_chars: int | None) -> _Lengths:
    low, high, why = _natural_lengths(built, steering)
    if steering.syllables:
        low, high = math.ceil(steering.syllables / 1.5), math.ceil(steering.syllables / 1.2)
        low, why = max(low, high - _SPREAD + 1), f"to suit {steering.syllables} syllables"
    if max_chars and (most := _words_within(built, max_chars)) < high:
        low, high, why = min(low, most - 2), most, f"to suit {max_chars} characters"
    if high < (least := dictated(built, steering).reach + 2):
        low, high, why = least, least + _SPREAD - 1, "to hold the words asked for"
    if low < (least := _shortest(built, steering)):
        why = "to pass the copy limit" if high < least else why
        low, high = least, max(high, least + (not max_chars) * (_SPREAD - 1))
    return _Lengths(min(low, MAX_LENGTH), min(high, MAX_LENGTH), why)


def _natural_lengths(built: BuiltModel, steering: Steering) -> _Lengths:
    corpus = built.indexed.corpus
    words, sizes = len(corpus.tokens), np.diff(corpus.starts)
    if len(sizes) >= _MESSAGES and np.median(sizes) <= _MESSAGE_WORDS:
        low, high = np.quantile(sizes, [0.3, 0.7], method="lower").tolist()
        return _Lengths(low, min(high, low + 2 * _SPREAD - 1), "like the corpus's messages")
    if words >= NOVEL:
        usual = _Lengths(USUAL.length, USUAL.length, "as usual")
        ngram, limit = steering.ngram or USUAL.ngram, _limit(built, steering)
        if words >= 4 * NOVEL or not ngram <= limit < usual.low:
            return usual
        if _sized(built, Steering(max_copy=steering.max_copy), usual, ngram).entropy() >= _VARIETY:
            return usual
    low = 8 if words < _STORY else 10
    return _Lengths(low, low + _SPREAD - 1, f"which read best from a corpus of {words:,}")


def _words_within(built: BuiltModel, max_chars: int) -> int:
    corpus = built.indexed.corpus
    some = corpus.tokens[:: len(corpus.tokens) // 2000 + 1].tolist()
    spacing = 0.3 if corpus.kind == "chars" else 1.4
    return int(max_chars / (sum(len(corpus.vocabulary[t]) for t in some) / len(some) + spacing))


def _other_lengths(built: BuiltModel, steering: Steering, wanted: _Lengths) -> _Lengths | None:
    """The lengths nearest to those wanted at which a phrase exists."""
    selection = _sized(built, steering, wanted, steering.ngram or 2).selection
    if any(constraint.unknown for constraint in selection.constraints):
        return None
    least = max(_shortest(built, steering), wanted.low - USUAL.length)
    tried = range(least, min(wanted.high + USUAL.length, MAX_LENGTH) + 1)
    found: Sequence[int] = selection.feasible(tried)
    nearest = sorted(found, key=lambda length: abs(length - wanted.low))[:_SPREAD]
    return _Lengths(min(nearest), max(nearest), "the nearest that fit") if nearest else None


class Dictated(NamedTuple):
    """What steering lays down: the words that it needs room for, and the longest run of them."""

    reach: int
    run: int


def dictated(built: BuiltModel, steering: Steering) -> Dictated:
    constraints = read_constraints(steering, built.lexicon, MAX_LENGTH)
    masks = [
        rule for constraint in constraints for rule in constraint.rules if isinstance(rule, Mask)
    ]
    positions = {mask.position for mask in masks if mask.position is not None}
    pinned = {m.position for m in masks if m.position is not None and m.allowed.sum() == 1}
    runs = [len(built.lexicon.run(words)) for words in steering.contains]
    reach = max(positions | {-1}) + 1 - min(positions | {0}) + sum(runs)
    for position in pinned:
        runs.append(1)
        while position + runs[-1] in pinned and position + runs[-1]:
            runs[-1] += 1
    return Dictated(reach, max(runs, default=0))


def _note(selection: Selection, lengths: _Lengths | None, ngram_given: bool, shorter: bool) -> str:
    parts, ngram = [], selection.shape.ngram
    if lengths:
        low, high, why = lengths
        parts.append(f"{low if low == high else f'{low} to {high}'} words, {why}")
    if shorter:
        cause = "this steering" if selection.constraints else "this corpus"
        parts.append(
            f"runs down to {ngram} where a seam needs it, as longer ones leave {cause} too little "
            "variety"
        )
    elif not ngram_given:
        parts.append(f"runs of {ngram}, which give enough variety")
    return f"Chose {', and '.join(parts)}." if parts else ""
