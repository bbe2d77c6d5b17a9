"""One attempt at a tune.

A strain is a figure, a way from it to a half close, the figure again, and a way to a full close.
Every figure is drawn as it would follow one real full close, so each strain has at least that
close by which to reach any other, or itself when it is repeated.
"""

from itertools import pairwise

import numpy as np

from corpora.melody.transposed_runs import TransposedRuns
from mddcore.layer import Floats
from phrasewright.request import DEFAULT_BARS, DEFAULT_PARTS, WriteRequest
from phrasewright.steering.rules import Rule
from phrasewright.writing.tunes.brief import Brief
from phrasewright.writing.tunes.legs import Filler, Frame
from phrasewright.writing.tunes.material import Cadences, Material

_SHORTEST_PERIOD = 4  # bars; a shorter strain has no half close, and no room for a return
_LIFT = 0.06  # by which a semitone on the wrong side of the middle lowers a note's logarithm
_ANY_END = 1e-3  # the weight of a node that is no close, where the last notes are pinned


class Stuck(Exception):
    """This attempt cannot be finished."""


class Draft:
    """Takes its pickup and its rhythms from a tune of the corpus, chosen by lot."""

    def __init__(
        self,
        material: Material,
        cadences: Cadences,
        brief: Brief,
        request: WriteRequest,
        runs: TransposedRuns,
        random: np.random.Generator,
    ) -> None:
        self._material, self._brief, self._random = material, brief, random
        self._parts = request.parts or DEFAULT_PARTS
        grams, closes = material.grams, cadences.full
        model = self._pick(closes.weights)
        self._place = int(grams.places[closes.nodes[model]])
        self.frame = Frame(grams.bar, request.bars or DEFAULT_BARS, -self._place % grams.bar)
        self._closes = material.by_node(closes, self._place)
        self._half_closes = [material.by_node(kind, self._place) for kind in cadences.halves]

        power = 0.0 if request.uniform else 1 / request.temperature
        weights = power * material.logs + material.character(int(closes.tunes[model]))
        sounds = material.pitches >= 0
        middle = np.average(material.pitches, weights=material.counts * sounds + 1e-9)
        above = (material.pitches - middle) * sounds * material.ticks / material.usual_ticks
        self._fillers = {}
        for number, part in enumerate(dict.fromkeys(self._parts)):
            # Every second strain lies higher, as the turn of a dance tune does.
            wrong = np.maximum(-above if number % 2 else above / 2, 0)
            tilted = weights - _LIFT * wrong + (0 if number else material.homeward)
            filler = Filler(grams, self.frame, tilted, runs, random, request.allow_repeats)
            self._fillers[part] = filler
        self._wanted = [(rule, self._any_half()) for rule in brief.wanted]
        self._start = -1  # the close that every figure follows
        self._strains: dict[str, list[int]] = {}  # as far as each has come

    def tokens(self) -> list[int]:
        """The tune as played. Raises `Stuck`."""
        self._draw_figures()
        for part in self._fillers:
            if self.frame.bars >= _SHORTEST_PERIOD:
                self._return_to_figure(part)
            self._close(part)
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

    def _draw_figures(self) -> None:
        grams, bars = self._material.grams, self.frame.bars
        span = range(self.frame.bar_line(max(bars // 4, min(bars - 1, 1))))
        for part, filler in self._fillers.items():
            anywhere = np.ones(len(grams.at(0)))
            masses = filler.weigh(span, anywhere, self._brief.automaton(self._rules(part, None)))
            if not self._strains:
                self._start = grams.at(self._place)[self._pick(self._closes * masses.opens())]
            figure = filler.fill(masses, (0, self._start), grams.contexts[self._start].tolist())
            if figure is None or (figure and figure in self._strains.values()):
                raise Stuck
            self._strains[part] = figure

    def _return_to_figure(self, part: str) -> None:
        """Add a way to a half close, and the figure again, if need be by a new pickup."""
        material, frame, figure = self._material, self.frame, self._strains[part]
        half = frame.bars // 2 * frame.bar
        starts = np.append(0, material.grams.ticks[figure].cumsum())
        body, span = figure[starts.searchsorted(frame.pickup) :], range(half, half + frame.pickup)
        leads = material.leading_to(0, body).astype(np.float64)
        opens = self._fillers[part].weigh(span, leads, self._brief.automaton([])).opens()
        closes = next((kind for kind in self._half_closes if kind[opens].any()), None)
        if closes is None or frame.pickup not in starts:
            raise Stuck
        ends = self._joining(part, closes, self._place, [figure])
        if not frame.pickup or np.count_nonzero(ends) > np.count_nonzero(closes) / 4:
            self._add_leg(part, False, half, ends, [figure])
            self._strains[part] += figure
        else:
            self._add_leg(part, False, half, closes * opens, [])
            self._add_leg(part, None, span.stop, leads, [body])
            self._strains[part] += body

    def _close(self, part: str) -> None:
        following = [self._strains[b] for a, b in dict.fromkeys(pairwise(self._parts)) if a == part]
        pinned = bool(self._brief.ending) and part == self._parts[-1]
        ends = self._joining(part, self._closes + _ANY_END * pinned, self._place, following)
        self._add_leg(part, True, self.frame.duration, ends, following)

    def _joining(self, part: str, ends: Floats, place: int, following: list[list[int]]) -> Floats:
        """Those of `ends` that each of `following` can come after."""
        grams, filler = self._material.grams, self._fillers[part]
        for notes in following:
            ends = ends * self._material.leading_to(place, notes)
            nodes = np.flatnonzero(ends)
            contexts = grams.contexts[grams.at(place)[nodes]].tolist()
            ends[nodes] *= [filler.joins(context, notes) for context in contexts]
        return ends

    def _add_leg(
        self, part: str, last_half: bool | None, until: int, ends: Floats, after: list[list[int]]
    ) -> None:
        grams, notes, filler = self._material.grams, self._strains[part], self._fillers[part]
        automaton = self._brief.automaton(self._rules(part, last_half))
        state, labels = automaton.after(0, notes), grams.follow(self._start, notes)
        if state < 0 or labels is None or not ends.any():
            raise Stuck
        masses = filler.weigh(range(int(grams.ticks[notes].sum()), until), ends, automaton, state)
        node = grams.enters[labels[-1]] if labels else self._start
        if (leg := filler.fill(masses, (state, node), notes, after)) is None:
            raise Stuck
        self._strains[part] = notes + leg
