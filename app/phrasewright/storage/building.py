"""From sources to a model: read, index, contract, and build the diagram."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from corpora.corpus import Corpus
from corpora.index.indexed_corpus import IndexedCorpus
from corpora.index.suffix_array import build_index
from corpora.options import DEFAULT_SOURCE, TABLE_SUFFIXES, Progress, ReadOptions
from corpora.sources.gathering import Gathered, Source, gather
from mddcore.errors import TooLarge
from mddcore.layer import Stage
from mddcore.phrases.phrase_set import PhraseSet
from phrasewright.errors import BadInput, OverLimit, as_bad_input
from phrasewright.limits import MEMORY_VARIABLE, memory_budget
from phrasewright.request import Settings, Shape, Steering, flag
from phrasewright.steering.ngrams import NGrams
from phrasewright.storage import cache, model_file
from phrasewright.storage.built_model import BuiltModel
from phrasewright.storage.container import is_container

_READING = tuple(option.name for option in fields(ReadOptions))


def saved_model(sources: Sequence[Source]) -> Path | None:
    """The path of the first saved model among `sources`, if there is one."""
    return next(filter(None, map(_as_saved, sources)), None)


def _as_saved(source: Source) -> Path | None:
    if isinstance(source, str | os.PathLike) and is_container(Path(source)):
        return Path(source)
    return None


def has_own_files(sources: Sequence[Source]) -> bool:
    """Whether the user's own files are read, so that what reading them dropped is news."""
    return any(not (str(source).startswith("sample:") or _as_saved(source)) for source in sources)


def settings_for(
    sources: Sequence[Source], settings: Mapping[str, Any], steering: Steering
) -> dict[str, Any]:
    """The settings of the model that suits one request, given its settings apart from `length`.

    A saved model is used as it is, since a request carries its own sizes. A range of lengths
    has no use for an explicit diagram, which holds one.
    """
    if saved_model(sources):
        return {
            name: value for name, value in settings.items() if name not in Steering.model_fields
        }
    lengths = Shape.of(Settings(), steering).lengths
    return {"length": lengths[0], "form": "folded" if len(lengths) > 1 else "auto", **settings}


def build(
    sources: Sequence[Source], settings: Settings, cached: bool, progress: Progress
) -> BuiltModel:
    if path := saved_model(sources):
        if len(sources) > 1:
            return _grow(sources, settings, progress)
        return _reshape(model_file.load(path), settings, progress)
    Shape.of(settings)
    options = _read_options(settings)
    with as_bad_input("sources"):
        gathered = gather(sources or [DEFAULT_SOURCE])
        fingerprint = gathered.fingerprint(options)
        entry = cache.entry(fingerprint, settings)
        if cached and (found := cache.fetch(entry)):
            return found
        from corpora.reading import read_corpus

        corpus = read_corpus(gathered, options, progress)
    del gathered
    built = build_from(corpus, settings, fingerprint, progress)
    if cached:
        try:
            cache.keep(built, entry)
        except OSError as error:
            progress(f"Not cached ({error.strerror}): set PHRASEWRIGHT_HOME to a writable folder")
    return built


def build_from(
    corpus: Corpus, settings: Settings, fingerprint: str = "", progress: Progress = lambda _: None
) -> BuiltModel:
    progress(f"Indexing {len(corpus.tokens):,} tokens")
    indexed = IndexedCorpus(corpus, build_index(corpus.tokens, corpus.starts))
    return _build_diagram(indexed, settings, fingerprint, progress)


def _read_options(settings: Settings) -> ReadOptions:
    return ReadOptions(**{option: getattr(settings, option) for option in _READING})


def _grow(sources: Sequence[Source], asked: Settings, progress: Progress) -> BuiltModel:
    """A model of the corpora in the saved models, and then of the other sources.

    The first model's settings hold unless others are given. Its encoding was that of its own
    files, and its column suits only tables.
    """
    from corpora.reading import read_corpus

    models = [model_file.load(path) for path in filter(None, map(_as_saved, sources))]
    others = [source for source in sources if not _as_saved(source)]
    with as_bad_input("sources"):
        gathered = gather(others) if others else Gathered([])
        tables = all(file.format in TABLE_SUFFIXES for file in gathered.files)
        unsuited = {"encoding": None} | ({} if tables else {"column": None})
        given = asked.model_dump(exclude_unset=True, exclude_none=True)
        settings = models[0].settings.but(**unsuited | given)
        Shape.of(settings)
        options = _read_options(settings)
        fingerprint = gathered.fingerprint(options, [model.fingerprint for model in models])
        earlier = [model.indexed.corpus for model in models]
        del models
        corpus = read_corpus(gathered, options, progress, earlier)
    return build_from(corpus, settings, fingerprint, progress)


def _reshape(built: BuiltModel, asked: Settings, progress: Progress) -> BuiltModel:
    """A saved model with the settings that were asked for, from the corpus that it holds."""
    changes = asked.model_dump(exclude_unset=True)
    read_with = built.settings.model_dump() | {"kind": built.indexed.corpus.kind}
    for option in _READING:
        if changes.pop(option, None) not in (None, (), False, read_with[option]):
            raise BadInput(
                f"A saved model has been read already, so {flag(option)} cannot change it. "
                "Leave it out, or build from the original files.",
                option,
            )
    settings = built.settings.but(**changes)
    if settings.model_dump() == built.settings.model_dump():
        return built
    return _build_diagram(built.indexed, settings, built.fingerprint, progress)


def _build_diagram(
    indexed: IndexedCorpus, settings: Settings, fingerprint: str, progress: Progress
) -> BuiltModel:
    def report(stage: Stage) -> None:
        progress(f"Built {stage.name}: {stage.nodes:,} nodes, {stage.arcs:,} arcs")

    shape = Shape.of(settings)
    grams = NGrams(indexed, shape.ngram)
    phrase_set = PhraseSet(grams.suffixes(), shape.window)
    try:
        stages = phrase_set.build(
            settings.form, shape.variables[0], grams.walks, memory_budget(), report
        )
    except TooLarge as error:
        raise OverLimit(
            f"The explicit diagram is too large: {error}. Use --form folded, which gives the same "
            f"phrases, or raise {MEMORY_VARIABLE}.",
            "form",
        ) from None
    return BuiltModel(settings, grams, phrase_set, stages, fingerprint)
