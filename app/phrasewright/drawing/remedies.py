"""Changes to a request that would give phrases, the one with most variety first.

Each has been tried: on a small corpus by a pass, and on any other by a short search. Only on a
large one is its count left at the phrases that the search found.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from phrasewright.drawing.distribution import Distribution
from phrasewright.drawing.scouting import scout
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.shortcuts import is_large
from phrasewright.errors import BadInput, Suggestion
from phrasewright.limits import MAX_LENGTH
from phrasewright.request import Shape, Steering
from phrasewright.steering.constraints import as_flag, read_constraints

Changes = dict[str, Any]

SUGGESTIONS = 3
_SMALL_CORPUS = 60_000  # tokens
_SIZES = {"length", "ngram", "max_copy", "fragment"}
_GROWN = 40  # phrases at which a search stops
_NEARBY = 12  # lengths tried on each side
_AMPLE = 8.0  # nats, which is the variety of 3,000 phrases that are equally likely


class Remedy(NamedTuple):
    """`variety` is an entropy. At least `found` phrases fit."""

    changes: Changes
    variety: float
    ample: bool
    found: int


class Remedies:
    """Tries changes to the steering of a selection."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self._built = selection, selection.built
        self._steering, self._shape = selection.steering, selection.shape
        self._exact = not is_large(selection)
        self._searching = not self._exact or len(self._built.indexed.corpus.tokens) > _SMALL_CORPUS

    def _changed(self, steering: Steering) -> Selection:
        """Tables are worth making only for the sizes that were asked for."""
        shape, asked = Shape.of(self._built.settings, steering), self._shape
        same = (shape.ngram, shape.window) == (asked.ngram, asked.window)
        same &= steering.fragment == self._steering.fragment
        return Selection(self._built, steering, shared=same)

    def fits(self, changes: Changes) -> bool:
        """Whether any phrase fits. Where changes are searched, other sizes must show one."""
        try:
            steering = self._steering.but(**changes)
            if not self._searching:
                return bool(self._changed(steering).feasible())
            if scout(self._built, steering, 1, vetoing=False):
                return True
            resized = changes.keys() & _SIZES
            return not resized and bool(Distribution(self._changed(steering)).fitting)
        except BadInput:
            return False

    def tried(self, changes: Changes) -> Remedy | None:
        try:
            steering = self._steering.but(**changes)
            return (self._searched if self._searching else self._weighed)(changes, steering)
        except BadInput:
            return None

    def _weighed(self, changes: Changes, steering: Steering) -> Remedy | None:
        if not (distribution := Distribution(self._changed(steering))).variables:
            return None
        entropy = distribution.entropy()
        return Remedy(changes, entropy, entropy >= _AMPLE, 1)

    def _searched(self, changes: Changes, steering: Steering) -> Remedy | None:
        """A search tells only whether repeats are rare, so all ample remedies are equal."""
        grown = scout(self._built, steering, _GROWN)
        found = len(set(grown))
        if not found and not changes.keys() & _SIZES:
            found = len(Distribution(self._changed(steering)).variables)
        if not found:
            return None
        ample = found >= max(_GROWN / 4, 0.95 * len(grown))
        return Remedy(changes, math.log(_GROWN if ample else found), ample, found)

    def first(self, changes: Iterable[Changes], most: int = 1) -> list[Remedy]:
        """The first that work."""
        return list(islice(filter(None, map(self.tried, changes)), most))

    def looser(self, base: Changes | None = None) -> list[Remedy]:
        """Other sizes, on top of `base`. A higher copy limit weakens the guarantee, so it is last.

        Two sizes change together only where no single change gives ample variety.
        """
        base = base or {}
        found = [*self._shorter_runs(base), *self.first(self._fragment(base))]
        found += self.first(self._other_lengths(base))
        if not any(remedy.ample for remedy in found):
            loosest = base | ({"ngram": 2} if self._shape.ngram > 2 else {})
            pairs = self.first(self._other_lengths(loosest, shortest=True), 2)
            if not pairs and not found:
                pairs = [r for each in self._fragment(base) for r in self._shorter_runs(each)]
                others = (c for f in self._fragment(loosest) for c in self._other_lengths(f, True))
                pairs = pairs or self.first(others, 2)
            found += [
                best
                for best in sorted(pairs, key=_variety)[-1:]
                if all(best.variety > remedy.variety for remedy in found)
            ]
        found = sorted(found, key=_variety, reverse=True)[:SUGGESTIONS]
        found = found or self.first(self._tighter_limit(base))
        return found + self.first(self._higher_limit(base), int(len(found) < SUGGESTIONS))

    def _shorter_runs(self, base: Changes) -> list[Remedy]:
        """The longest n-gram that gives ample variety, or else that with the most."""
        ngram, found = self._shape.ngram, []
        for shorter in dict.fromkeys([ngram - 1, ngram // 2, 2]):
            if 2 <= shorter < ngram and (remedy := self.tried(base | {"ngram": shorter})):
                if remedy.ample:
                    return [remedy]
                found.append(remedy)
        return sorted(found, key=_variety)[-1:]

    def _fragment(self, base: Changes) -> list[Changes]:
        return [base | {"fragment": True}] if self._selection.whole else []

    def _other_lengths(self, base: Changes, shortest: bool = False) -> Iterator[Changes]:
        """The nearest length past the copy limit that allows a phrase, and perhaps the shortest."""
        low, high = self._shape.lengths[0], self._shape.lengths[-1]
        # A limit that no phrase could reach was given to switch it off.
        least = self._shape.max_copy + 1 if self._shape.max_copy < MAX_LENGTH else 0
        least = max(least, base.get("ngram", self._shape.ngram) + 1)
        tried = {*range(least, least + _NEARBY), *range(low - _NEARBY, high + _NEARBY + 1)}
        lengths = sorted(n for n in tried if least <= n <= MAX_LENGTH and not low <= n <= high)
        if found := self._feasible(base, lengths):
            nearest = min(found, key=lambda length: max(low - length, length - high))
            for length in dict.fromkeys([nearest, found[0]][: 1 + (shortest or self._searching)]):
                yield base | {"length": length}

    def _feasible(self, base: Changes, lengths: list[int]) -> list[int]:
        """Where changes are searched, all are taken to be until they are tried."""
        try:
            if lengths and not self._searching:
                return self._changed(self._steering.but(**base)).feasible(lengths)
        except BadInput:
            return []
        return lengths

    def _tighter_limit(self, base: Changes) -> Iterator[Changes]:
        """For a corpus too small for any length past the limit: less length, and less limit."""
        loosest = base | ({"ngram": 2} if self._shape.ngram > 2 else {})
        lengths = list(range(3, min(self._shape.max_copy, 2 * _NEARBY) + 1))
        for length in reversed([] if self._searching else self._feasible(loosest, lengths)):
            yield loosest | {"length": length, "max_copy": length - 1}

    def _higher_limit(self, base: Changes) -> Iterator[Changes]:
        """The least copy limit that allows a phrase and still forbids copying a whole one."""
        fails, most, stride = self._shape.max_copy, self._shape.lengths[0] - 1, 1

        def fits(limit: int) -> bool:
            return self.fits(base | {"max_copy": limit})

        if fails >= most or not fits(most):
            return
        while fails + stride < most and not fits(fails + stride):
            fails, stride = fails + stride, 2 * stride
        works = min(fails + stride, most)
        while works - fails > 1:
            middle = (fails + works) // 2
            fails, works = (fails, middle) if fits(middle) else (middle, works)
        yield base | {"max_copy": works}

    def suggestions(self, remedies: Iterable[Remedy]) -> list[Suggestion]:
        return list(map(self._suggestion, remedies))

    def _suggestion(self, remedy: Remedy) -> Suggestion:
        constraints, changes = self._selection.constraints, remedy.changes
        steering, count, phrases = self._steering.but(**changes), remedy.found, "phrases"
        if self._exact:
            with suppress(BadInput):
                count = self._changed(steering).count()
                phrases = "1 phrase" if count == 1 else f"{count:,} phrases"
        left = read_constraints(steering, self._built.lexicon, MAX_LENGTH)
        before, after = ([*map(str, each)] for each in (constraints, left))
        options = {constraint.option for constraint in constraints}
        added = [as_flag(name, value) for name, value in changes.items() if name not in options]
        how = " ".join(added + [text for text in after if text not in before])
        if len(after) < len(before):
            dropped = " ".join(text for text in before if text not in after)
            how = f"Leaving out {dropped}" + (f", with {how}," if how else "")
        return Suggestion(f"{how} gives {phrases}.", changes, str(count))


def _variety(remedy: Remedy) -> float:
    return remedy.variety
