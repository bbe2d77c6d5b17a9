"""One attempt at a tune.

A strain is a figure, a way from it to a half close, the figure again, and a way to a full close.
Every figure is drawn as it would follow one real full close, so each strain has at least that
close by which to reach any other, or itself when it is repeated.
"""

import math
from itertools import pairwise

import numpy as np

from corpora.melody.transposed_runs import TransposedRuns
from mddcore.layer import Floats
from phrasewright.request import DEFAULT_BARS, DEFAULT_PARTS, WriteRequest
from phrasewright.steering.rules import Rule
from phrasewright.writing.tunes.brief import Brief
from phrasewright.writing.tunes.legs import Filler, Frame
from phrasewright.writing.tunes.material import Material

_SHORTEST_PERIOD = 4  # bars; a shorter strain has no half close, and no room for a return
_LIFT = 0.06  # by which a semitone on the wrong side of the middle lowers a note's logarithm
_TRIES = 3  # at each half of a strain
_ANY_END = 1e-3  # the weight of a node that is no close, where the last notes are pinned


class Stuck(Exception):
    """This attempt cannot be finished."""


def logarithms(weights: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(weights)


class Draft:
    """Takes its pickup and its rhythms from a tune of the corpus, chosen by lot."""

    def __init__(
        self,
        material: Material,
        brief: Brief,
        request: WriteRequest,
        runs: TransposedRuns,
        random: np.random.Generator,
    ) -> None:
        self._material, self._brief, self._random = material, brief, random
        self._parts = request.parts or DEFAULT_PARTS
        grams, closes = material.grams, material.full_closes
        model = self._pick(closes.weights)
        self._place = int(grams.places[closes.nodes[model]])
        self.frame = Frame(grams.bar, request.bars or DEFAULT_BARS, -self._place % grams.bar)
        self._closes = material.by_node(closes, self._place)

        power = 0.0 if request.uniform else 1 / request.temperature
        weights = power * material.logs + material.character(int(closes.tunes[model]))
        sounds = material.pitches >= 0
        middle = np.average(material.pitches, weights=material.counts * sounds + 1e-9)
        above = (material.pitches - middle) * sounds * material.ticks / material.usual_ticks
        self._fillers = {}
        for number, part in enumerate(dict.fromkeys(self._parts)):
            # Every second strain lies higher, as the turn of a dance tune does.
            wrong = np.maximum(-above if number % 2 else above / 2, 0)
            tilted = weights - _LIFT * wrong
            filler = Filler(grams, self.frame, tilted, runs, random, request.allow_repeats)
            self._fillers[part] = filler
        self._wanted = [(rule, self._any_half()) for rule in brief.wanted]
        self._strains: dict[str, list[int]] = {}

    def tokens(self) -> list[int]:
        """The tune as played. Raises `Stuck`."""
        figures = self._figures()
        for part, (node, figure) in figures.items():
            self._strains[part] = figure
        for part, (node, figure) in figures.items():
            self._strains[part] = self._strain(part, node, figure)
        return [token for part in self._parts for token in self._strains[part]]

    def _pick(self, weights: Floats) -> int:
        if not weights.sum() > 0:
            raise Stuck
        return int(self._random.choice(len(weights), p=weights / weights.sum()))

    def _any_half(self) -> tuple[str, bool]:
        part = self._parts[self._random.integers(len(self._parts))]
        return part, self.frame.bars < _SHORTEST_PERIOD or self._random.random() < 0.5

    def _rules(self, part: str, last_half: bool | None) -> list[Rule]:
        rules: list[Rule] = [rule for rule, half in self._wanted if half == (part, last_half)]
        rules += self._brief.opening * (part == self._parts[0])
        return rules + [*self._brief.ending] * (part == self._parts[-1] and last_half is True)

    def _figures(self) -> dict[str, tuple[int, list[int]]]:
        """Each part's opening figure, with the node that it ends at."""
        grams, bars = self._material.grams, self.frame.bars
        span = range(self.frame.bar_line(max(bars // 4, min(bars - 1, 1))))
        figures: dict[str, tuple[int, list[int]]] = {}
        close = None
        for part, filler in self._fillers.items():
            ends = np.zeros(len(grams.at(0)))
            masses = filler.weigh(span, ends, self._brief.automaton(self._rules(part, None)))
            if (slot := masses.planes.slots[0, 0]) < 0:
                raise Stuck
            if close is None:
                opens = masses.values[slot : slot + len(self._closes)] > -math.inf
                close = int(grams.at(self._place)[self._pick(self._closes * opens)])
            figure = filler.fill(masses, (0, close), [])
            if figure is None or (figure and any(figure == own for _, own in figures.values())):
                raise Stuck
            figures[part] = self._after(close, figure), figure
        return figures

    def _after(self, node: int, tokens: list[int]) -> int:
        labels = self._material.grams.follow(node, tokens)
        if labels is None:
            raise Stuck
        return int(self._material.grams.enters[labels[-1]]) if labels else node

    def _strain(self, part: str, node: int, figure: list[int]) -> list[int]:
        notes = figure
        if self.frame.bars >= _SHORTEST_PERIOD:
            notes = self._to_return(part, node, figure)
        following = [self._strains[b] for a, b in dict.fromkeys(pairwise(self._parts)) if a == part]
        pinned = self._brief.ending and part == self._parts[-1]
        ends = self._closes + _ANY_END if pinned else self._closes.copy()
        for strain in following:
            ends *= self._material.leading_to(self._place, strain)
        last = self._leg(part, True, (node, figure, notes), self.frame.duration, ends, following)
        return notes + last

    def _to_return(self, part: str, node: int, figure: list[int]) -> list[int]:
        """The figure, a way to a half close, and the figure again, if need be by a new pickup."""
        material, frame = self._material, self.frame
        half = frame.bars // 2 * frame.bar
        kinds = (material.by_node(closes, self._place) for closes in material.half_closes)
        closes = next(filter(np.any, kinds), None)
        if closes is None:
            raise Stuck
        ends = closes * material.leading_to(self._place, figure)
        if not frame.pickup or np.count_nonzero(ends) > np.count_nonzero(closes) / 4:
            return figure + self._leg(part, False, (node, figure, figure), half, ends, [figure]) + figure
        starts = np.append(0, material.grams.ticks[figure].cumsum())
        if frame.pickup not in starts:
            raise Stuck
        body = figure[starts.searchsorted(frame.pickup) :]
        span, leads = range(half, half + frame.pickup), material.leading_to(0, body)
        pickups = self._fillers[part].weigh(span, logarithms(leads * 1.0), self._brief.automaton([]))
        if (slot := pickups.planes.slots[0, 0]) < 0:
            raise Stuck
        ends = closes * (pickups.values[slot : slot + len(closes)] > -math.inf)
        notes = figure + self._leg(part, False, (node, figure, figure), half, ends, [])
        return notes + self._leg(part, None, (node, figure, notes), span.stop, leads * 1.0, [body]) + body

    def _leg(
        self,
        part: str,
        last_half: bool | None,
        so_far: tuple[int, list[int], list[int]],
        until: int,
        ends: Floats,
        following: list[list[int]],
    ) -> list[int]:
        node, figure, notes = so_far
        automaton = self._brief.automaton(self._rules(part, last_half))
        state, filler = automaton.after(0, notes), self._fillers[part]
        if state < 0 or not ends.any():
            raise Stuck
        span = range(int(self._material.grams.ticks[notes].sum()), until)
        masses = filler.weigh(span, logarithms(ends), automaton, state)
        start = state, self._after(node, notes[len(figure) :])
        for _ in range(_TRIES):
            if (leg := filler.fill(masses, start, notes, following)) is not None:
                return leg
        raise Stuck
