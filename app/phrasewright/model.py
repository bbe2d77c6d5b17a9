"""The one class that the command line, the API and batch runs are thin over."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from corpora.options import Kind, Progress
from corpora.sources.gathering import Sequences, Source, Upload
from phrasewright.checking import check_text
from phrasewright.drawing.choices import forks_of, options_at
from phrasewright.drawing.diagnosis import explain
from phrasewright.drawing.distribution import Distribution, distribution_of, selection_of
from phrasewright.drawing.scores import Notation, given_score, notate
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.stream import Stream
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Redraw, Request, Settings, Shape, Steering, WriteRequest, parse
from phrasewright.results import (
    Check,
    Fork,
    Info,
    LayerSize,
    Option,
    Passage,
    Phrase,
    Phrases,
    Stage,
    Tune,
    WrittenTune,
)
from phrasewright.storage import building, model_file
from phrasewright.storage.built_model import BuiltModel
from phrasewright.writing.result import Judge, Writing, check_judge


class Model:
    """Every phrase that a corpus allows. Make one with `build` or `load`; threads may share it.

    Keyword options are the command line's flags in snake case. A misspelt or contradictory one
    raises `BadInput`.

    >>> rows = ["red fox runs home".split(), "old fox runs away".split()]
    >>> model = Model.build(Sequences("foxes", rows), length=4, ngram=2, max_copy=3)
    >>> model.count()
    2
    >>> model.generate(start="red")[0].text
    'red fox runs away'
    """

    def __init__(self, built: BuiltModel) -> None:
        self._built = built
        self._named: set[str] = set()  # the settings that `build` was given

    @classmethod
    def build(
        cls,
        sources: Source | Sequence[Source] = (),
        *,
        cache: bool = True,
        progress: Callable[[str], None] | None = None,
        **settings: Any,
    ) -> Self:
        """Build from files, folders, samples or a saved model; by default from the text sample.

        A saved model among other sources grows by them. The settings are `length`, `ngram`,
        `max_copy`, `form`, `kind`, `encoding`, `column`, `track`, `speaker` and `keep_mentions`.
        `progress` is told of each stage.
        """
        one = isinstance(sources, str | bytes | os.PathLike | Upload | Sequences)
        listed: list[Any] = [sources] if one else list(sources)  # type: ignore[arg-type]
        report = progress or (lambda _: None)
        model = cls(building.build(listed, parse(Settings, settings), cache, report))
        model._named = set(settings)
        return model

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        return cls(model_file.load(Path(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained file. A failure leaves any earlier file as it was."""
        try:
            model_file.save(self._built, Path(path))
        except OSError as error:
            raise BadInput(
                f"{path} cannot be written: {error.strerror}. Choose another path."
            ) from None

    @property
    def kind(self) -> Kind:
        return self._built.indexed.corpus.kind

    @property
    def fingerprint(self) -> str:
        """A digest of the sources and of how they were read."""
        return self._built.fingerprint

    @property
    def notes(self) -> list[str]:
        """What was dropped, skipped or guessed in reading the sources."""
        return list(self._built.indexed.corpus.notes)

    def generate(self, n: int = 1, **options: Any) -> Phrases:
        """Draw `n` phrases. Raises `NoPhrase`, with changes that would work, if none fits."""
        stream = self.stream(n, **options)
        return Phrases(stream, stream.seed, stream.notes)

    def stream(self, n: int = 1, **options: Any) -> Stream:
        """The phrases of `generate` as an iterable, with `seed` and `notes`, for large `n`."""
        return Stream(self._built, parse(Request, {"n": n, **options}))

    def write(self, n: int = 1, *, judge: Judge | None = None, **options: Any) -> Phrases:
        """Search for `n` different phrases that read well, at sizes that suit the corpus.

        `judge` takes a list of texts and returns a score for each; it then picks among the best.
        """
        writing = self._writing(parse(WriteRequest, {"n": n, **options}), judge)
        return Phrases(writing.phrases, writing.seed, writing.notes)

    def redraw(self, tune: Tune | Mapping[str, Any], bar: int, **options: Any) -> WrittenTune:
        """A tune with one bar drawn again, wherever it is played, under the whole guarantee.

        Bars count from 1 as the score has them. The options are `seed`, `ngram` and `max_copy`.
        """
        from phrasewright.writing.tunes.redrawing import redraw_bar

        return redraw_bar(self._built, given_score(tune), parse(Redraw, {"bar": bar, **options}))

    @staticmethod
    def export(melodies: Iterable[Phrase | Mapping[str, Any]], format: Notation) -> bytes:
        """One file of `midi`, `abc` or `musicxml`, of melodies or of their JSON."""
        return notate([given_score(melody) for melody in melodies], format)

    def count(self, **steering: Any) -> int:
        """The exact number of phrases that fit, before the rule against loops."""
        return self._selection(steering).count()

    def options(self, position: int, **steering: Any) -> list[Option]:
        """The words that can stand at a position (1 is first, -1 last), likeliest first."""
        return options_at(self._distribution(steering), position)

    def trace(self, tokens: Sequence[str], **steering: Any) -> list[Fork]:
        """For each token of a phrase, its probability and its rivals, given those before it."""
        return forks_of(self._distribution(steering), tokens)

    def check(self, text: str, *, max_copy: int | None = None) -> Check:
        """Find the runs that a text of any length shares with the corpus."""
        shape = Shape.of(self._built.settings, parse(Steering, {"max_copy": max_copy}))
        return check_text(self._built.indexed, text, shape)

    def passage(self, position: int, length: int, margin: int = 30) -> Passage:
        """The corpus at a span's `position`, with `margin` tokens on each side."""
        corpus = self._built.indexed.corpus
        with as_bad_input("position"):
            parts = corpus.passage(position, position + length, margin)
        [document], [line], _ = corpus.locate([position])
        return Passage(document, line, *parts)

    def info(self) -> Info:
        built, stages = self._built, self._built.stages
        corpus, settings = built.indexed.corpus, built.settings
        layers = [LayerSize(*size) for size in built.phrase_set.layer_sizes()]
        return Info(
            kind=corpus.kind,
            form=built.phrase_set.form,
            length=settings.length,
            ngram=settings.ngram,
            max_copy=settings.max_copy,
            phrases=str(self._phrases),
            nodes=sum(layer.nodes for layer in layers),
            arcs=sum(layer.arcs for layer in layers),
            intersections=sum(stage.name.startswith("intersection") for stage in stages),
            stages=[Stage(*stage) for stage in stages],
            layers=layers,
            tokens=len(corpus.tokens),
            vocabulary=len(corpus.vocabulary),
            documents=len(corpus.source_of),
            sources=list(corpus.sources),
            fingerprint=self.fingerprint,
            notes=self.notes,
        )

    @cached_property
    def _phrases(self) -> int:
        return self.count(fragment=True)

    def _writing(
        self, request: WriteRequest, judge: Judge | None = None, progress: Progress = lambda _: None
    ) -> Writing:
        """The model's own sizes count as given if its builder named them, or they are unusual."""
        from phrasewright.writing.tunes.writer import write_tunes
        from phrasewright.writing.writer import write_phrases

        check_judge(judge)
        own = self._built.settings.model_dump(include={"length", "ngram"})
        given = {
            name: size
            for name, size in own.items()
            if getattr(request, name) is None
            and (name in self._named or size != Settings.model_fields[name].default)
        }
        if self.kind == "melody" or request.barred or request.parts:
            return write_tunes(
                self._built, request.but(**given | {"length": request.length}), judge, progress
            )
        return write_phrases(self._built, request.but(**given), judge, progress)

    def _selection(self, steering: dict[str, Any]) -> Selection:
        return selection_of(self._built, parse(Steering, steering))

    def _distribution(self, steering: dict[str, Any]) -> Distribution:
        asked = parse(Steering, steering)
        if asked.barred:
            raise BadInput(
                "Melodies of whole bars have no fixed number of notes, so positions cannot be "
                "listed or traced. Leave out --bars, --meter and --key, or pin a note with --at.",
                "bars",
            )
        distribution = distribution_of(self._built, asked)
        if not distribution.fitting:
            raise explain(distribution)
        return distribution
