"""Draw one bar of a tune again, and keep the rest."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from corpora.melody.barring import FULL_CLOSE, role_of
from corpora.melody.notation.score import Score
from corpora.melody.notes import steps_of, transposed
from mddcore.layer import Floats
from phrasewright.drawing.bars.selection import repertoire_of, sizes_of
from phrasewright.drawing.stream import new_seeds
from phrasewright.drawing.vetoes import transposed_runs
from phrasewright.errors import BadInput, NoPhrase, as_bad_input
from phrasewright.request import Redraw, Steering, parse
from phrasewright.results import WrittenTune
from phrasewright.steering.bars.planes import automaton_of
from phrasewright.steering.rules import Mask
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.tunes.legs import Filler, Frame
from phrasewright.writing.tunes.likeness import Likeness
from phrasewright.writing.tunes.material import Material, material_of
from phrasewright.writing.tunes.writer import Sketch, finished, guaranteed, ngrams_to_try

_TRIES = 20
_ELSEWHERE = 0.3  # the factor on a rhythm that the tune does not have yet


def redraw_bar(built: BuiltModel, score: Score, asked: Redraw) -> WrittenTune:
    """The bar changes wherever its strain is played. The tune's range does not grow."""
    given = {"meter": str(score.meter), "key": str(score.written_key()), "tempo": score.tempo}
    given |= {"instrument": score.program, "ngram": asked.ngram or 2, "max_copy": asked.max_copy}
    steering = parse(Steering, given)
    repertoire = repertoire_of(built, steering)
    manner, max_copy = repertoire.manner(steering), sizes_of(built, steering).max_copy
    random = np.random.default_rng(new_seeds(1)[0] if asked.seed is None else asked.seed)
    with as_bad_input("tune"):
        gap = _Gap(score, asked.bar)
    known = False
    for ngram in ngrams_to_try(built, asked.ngram, max_copy):
        material = material_of(built, repertoire, manner.style, ngram, steering)
        for shift, tokens in _in_common_key(built, score, manner.shift):
            if guaranteed(material, transposed_runs(built, max_copy), tokens, score.pickup, ""):
                known = True
                for sketch in gap.fillings(built, material, tokens, max_copy, random):
                    likeness = Likeness(repertoire, manner.style)(sketch.tokens)
                    return finished(built, sketch, manner._replace(shift=shift), likeness)
    if not known:
        raise BadInput(
            "This tune does not keep the guarantee in this model, so no bar of it can be redrawn. "
            "Give a tune that this model wrote, with the --max-copy that it was written for.",
            "tune",
        )
    raise NoPhrase(
        f"No other bar {asked.bar} was found that joins its neighbours without copying. Redraw a "
        "bar next to it first.",
        "bar",
    )


def _in_common_key(built: BuiltModel, score: Score, tonic: int) -> Iterator[tuple[int, list[int]]]:
    """The tune's tokens in each octave in which the corpus has them all, and its shift."""
    for shift in sorted(range(tonic - 60, 72, 12), key=abs):
        tokens = built.indexed.encode(transposed(score.tokens, -shift))
        if tokens.min() >= 0:
            yield shift, tokens.tolist()


class _Gap:
    """The notes that lie wholly within a written bar: `first:end` of its strain's."""

    def __init__(self, score: Score, number: int) -> None:
        self._score, strains = score, score.strains()
        ticks = [0, *accumulate(ticks for _, ticks in strains[0].steps)]
        bars, over = divmod(ticks[-1], score.meter.ticks)
        if over or not 0 < number <= bars * len(strains):
            raise BadInput(
                f"There is no whole bar {number}. Give a tune of whole bars, and a bar from 1 to "
                f"{bars * len(strains)}, as the score numbers them.",
                "bar",
            )
        strain, self._bar = strains[(number - 1) // bars], (number - 1) % bars
        self._part, self._frame = strain.part, Frame(score.meter.ticks, bars, score.pickup)
        self._slices = {s.part: slice(s.first, s.first + len(s.steps)) for s in strains}
        self._ticks = np.array([0, *accumulate(ticks for _, ticks in strain.steps)])
        self._first = int(self._ticks.searchsorted(self._frame.bar_line(self._bar)))
        self._end = int(self._ticks.searchsorted(self._frame.bar_line(self._bar + 1), "right")) - 1

    def fillings(
        self,
        built: BuiltModel,
        material: Material,
        tokens: list[int],
        max_copy: int,
        random: np.random.Generator,
    ) -> Iterator[Sketch]:
        if self._first >= self._end:
            return
        frame, parts, runs = self._frame, self._score.parts, transposed_runs(built, max_copy)
        strains = {part: tokens[own] for part, own in self._slices.items()}
        own = strains[self._part]
        head, old, tail = own[: self._first], own[self._first : self._end], own[self._end :]
        earlier = [strains[a] for a, b in pairwise(parts) if b == self._part]
        later = [tail + strains[b] for a, b in pairwise(parts) if a == self._part] or [tail]
        before = [*next(iter(earlier), []), *head]
        span = range(self._ticks[self._first], self._ticks[self._end])

        pitches, heard = built.lexicon.pitches, built.lexicon.pitches[tokens]
        in_range = (pitches >= heard[heard >= 0].min(initial=127)) & (pitches <= heard.max())
        automaton = automaton_of([Mask(None, in_range | (pitches < 0))], len(pitches))
        foreign = ~np.isin(material.ticks, [ticks for _, ticks in steps_of(self._score.tokens)])
        weights = material.logs + np.log(_ELSEWHERE) * foreign
        filler = Filler(material.grams, frame, weights, runs, random, loops=False)
        ends = self._closing(material, frame.place(span.stop))
        for following in later:
            ends = ends * material.leading_to(frame.place(span.stop), following)
        masses = filler.weigh(span, ends, automaton)
        starts = material.nodes_after(before, frame.place(span.start))
        for node in random.choice(starts, _TRIES * bool(len(starts))).tolist():
            if new := filler.fill(masses, (0, node), before, later, unlike=old):
                played = strains | {self._part: head + new + tail}
                changed = [token for part in parts for token in played[part]]
                if sketch := guaranteed(material, runs, changed, frame.pickup, parts):
                    yield sketch

    def _closing(self, material: Material, place: int) -> Floats:
        """The last bar of a strain still closes as real ones do."""
        if role_of(self._bar, self._frame.bars) == FULL_CLOSE:
            closes = material.by_node(material.real_closes.full, place)
            if closes.any():
                return closes
        return np.ones(len(material.grams.at(place)))
