"""Writes the tunes of one request, one after another."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from corpora.melody.transposed_runs import TransposedRuns
from corpora.options import Progress
from mddcore.phrases.deadline import check_time
from phrasewright.drawing.bars.describing import pieces_of, tune_of
from phrasewright.drawing.bars.selection import repertoire_of, sizes_of
from phrasewright.drawing.stream import new_seeds
from phrasewright.drawing.vetoes import transposed_runs
from phrasewright.errors import BadInput, NoPhrase
from phrasewright.request import DEFAULT_BARS, DEFAULT_PARTS, WriteRequest, flag
from phrasewright.results import Phrase, WrittenTune
from phrasewright.steering.bars.repertoire import Manner
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.result import Judge, Writing, judged
from phrasewright.writing.tunes.brief import Brief, register_of
from phrasewright.writing.tunes.drafting import Draft, Stuck
from phrasewright.writing.tunes.legs import ends_in_loop
from phrasewright.writing.tunes.likeness import Likeness
from phrasewright.writing.tunes.material import Material, material_of

_DRAFTS = {1: 1, 2: 2, 3: 5, 4: 15, 5: 45}  # to choose among, by effort
_PATIENCE = 60  # attempts in a row that may fail
_FEW_TUNES = 30
_PINS = ("start", "end", "at", "contains")
_OTHER_CLOSES = "Too few of the corpus's own closes join up, so some are made of its other runs."


class Sketch(NamedTuple):
    """A tune that keeps the guarantee, as played, in the corpus's common key."""

    tokens: list[int]
    pickup: int
    parts: str
    ngram: int
    log_prob: float


def guaranteed(
    material: Material, runs: TransposedRuns, tokens: list[int], pickup: int, parts: str
) -> Sketch | None:
    """Every tune passes this test as a whole, joins and repeats included, however it was made."""
    log_prob = material.log_prob(tokens, -pickup % material.grams.bar)
    if log_prob is None or runs.copied(np.array([tokens]))[0]:
        return None
    return Sketch(tokens, pickup, parts, material.grams.ngram, log_prob)


def finished(built: BuiltModel, sketch: Sketch, manner: Manner, score: float) -> WrittenTune:
    tokens, pickup, parts, ngram, log_prob = sketch
    tune = tune_of(built.indexed, tokens, manner, ngram, log_prob, pickup, parts)
    return WrittenTune(**vars(tune), score=score, ngram=ngram)


def ngrams_to_try(built: BuiltModel, asked: int | None, max_copy: int) -> list[int]:
    return [asked] if asked else list(range(min(built.settings.ngram, max_copy), 1, -1))


def write_tunes(
    built: BuiltModel, request: WriteRequest, judge: Judge | None, progress: Progress
) -> Writing:
    writer = _Writer(built, request, judge)
    tunes: list[Phrase] = []
    for tune in writer:
        tunes.append(tune)
        progress(f"Written {len(tunes):,} of {request.n:,}")
    pieces = [pieces_of(tune.tokens) for tune in tunes]
    return Writing(tunes, pieces, writer.seed, writer.notes, writer.sizes)


class _Writer:
    def __init__(self, built: BuiltModel, request: WriteRequest, judge: Judge | None) -> None:
        for option in ("length", "max_chars", "about"):
            if getattr(request, option):
                raise BadInput(
                    f"{flag(option)} does not apply to a tune, whose size --bars and --parts set. "
                    "Leave it out.",
                    option,
                )
        self._built, self._request, self._judge = built, request, judge
        self._steering = steering = request.steering()
        self.seed = new_seeds(1)[0] if request.seed is None else request.seed
        self._repertoire = repertoire = repertoire_of(built, steering)
        register = register_of(repertoire, steering)
        self._manner, style = register.manner, register.manner.style
        max_copy = sizes_of(built, steering.but(ngram=steering.ngram or 2)).max_copy
        self._ngrams = ngrams_to_try(built, steering.ngram, max_copy)
        self._runs = transposed_runs(built, max_copy)
        # Notes that were asked for by name may lie outside the range that we would choose.
        ranged = [True, False] if any(getattr(steering, pin) for pin in _PINS) else [True]
        self._briefs = [Brief(built, steering, register, in_range) for in_range in ranged]
        for constraint in self._briefs[0].constraints:
            if constraint.unknown:
                raise NoPhrase(
                    f"No tune fits {constraint}: in {self._manner.key}, the corpus has no note "
                    f"{constraint.unknown[0]!r}. Give another note or --key.",
                    constraint.option,
                )
        self._likeness = built.remember(
            (Likeness, style), lambda: Likeness(repertoire, style), lambda _: 0
        )
        self._written: set[tuple[int, ...]] = set()
        self.notes = [c.note for c in self._briefs[0].constraints if c.note]
        self.sizes: dict[str, Any] = {
            "bars": request.bars or DEFAULT_BARS,
            "meter": str(style.meter),
            "key": str(self._manner.key),
            "ngram": self._ngrams[0],
            "max_copy": max_copy,
        }

    def __iter__(self) -> Iterator[WrittenTune]:
        for number in range(self._request.n):
            random = np.random.default_rng([self.seed, number])
            rungs = [*((ngram, True) for ngram in self._ngrams), (self._ngrams[-1], False)]
            tried = (self._sketches(*rung, b, random) for rung in rungs for b in self._briefs)
            if sketches := next(filter(None, tried), None):
                yield self._best(sketches)
            elif number:
                self.notes.append(f"Found only {number:,}. More tunes or less steering give more.")
                break
            else:
                raise self._refusal()
        if (ngram := self.sizes["ngram"]) != self._ngrams[0]:
            self.notes.append(
                f"{self._stock()}, and their runs of {self._ngrams[0]} notes did not join up. "
                f"Every run of {ngram} is from them, and the copy limit holds as ever."
            )

    def _sketches(
        self, ngram: int, real_closes: bool, brief: Brief, random: np.random.Generator
    ) -> list[Sketch]:
        request, style = self._request, self._manner.style
        material = material_of(self._built, self._repertoire, style, ngram, self._steering)
        cadences = material.real_closes if real_closes else material.any_closes
        sketches: list[Sketch] = []
        failures = 0
        while len(sketches) < _DRAFTS[request.effort] and failures < _PATIENCE:
            check_time()
            failures += 1
            with suppress(Stuck):
                draft = Draft(material, cadences, brief, request, self._runs, random)
                tokens, parts = draft.tokens(), request.parts or DEFAULT_PARTS
                sketch = guaranteed(material, self._runs, tokens, draft.frame.pickup, parts)
                if sketch and brief.whole.accepts(tokens) and self._is_fresh(tokens):
                    sketches.append(sketch)
                    failures = 0
        if sketches and not real_closes and _OTHER_CLOSES not in self.notes:
            self.notes.append(_OTHER_CLOSES)
        return sketches

    def _is_fresh(self, tokens: list[int]) -> bool:
        loops = (ends_in_loop(tokens[:end]) for end in range(len(tokens) + 1))
        return tuple(tokens) not in self._written and (
            self._request.allow_repeats or not any(loops)
        )

    def _best(self, sketches: list[Sketch]) -> WrittenTune:
        scores = np.array([self._likeness(sketch.tokens) for sketch in sketches])
        if self._judge:
            texts = [finished(self._built, sketch, self._manner, 0).text for sketch in sketches]
            scores = judged(self._judge, texts)
        best = sketches[scores.argmax()]
        self._written.add(tuple(best.tokens))
        self.sizes["ngram"] = min(best.ngram, self.sizes["ngram"])
        return finished(self._built, best, self._manner, float(scores.max()))

    def _stock(self) -> str:
        tunes = self._repertoire.tunes[self._manner.style]
        return f"The corpus has {tunes:,} tune{'s' * (tunes > 1)} in {self._manner.style}"

    def _refusal(self) -> NoPhrase:
        constraints = self._briefs[0].constraints
        steered = f" with {', '.join(map(str, constraints[:8]))}" if constraints else ""
        cures = ["leave out a constraint"] * bool(constraints)
        cures += [f"try --ngram {self._ngrams[-1] - 1}"] * (self._ngrams[-1] > 2)
        cures += ["ask for fewer --bars", "or add more tunes"]
        tunes = self._repertoire.tunes
        few = len(tunes) > 1 and tunes[self._manner.style] < _FEW_TUNES
        others = f" --meter and --key choose among its {self._repertoire.listing()}." * few
        return NoPhrase(
            f"No tune was found{steered} that joins up without copying. {self._stock()}: "
            f"{', '.join(cures)}.{others}",
            constraints[0].option if constraints else "sources",
        )
