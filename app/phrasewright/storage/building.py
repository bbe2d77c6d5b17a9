"""From sources to a model: read, index, contract, and build the diagram."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from corpora.corpus import Corpus
from corpora.index.indexed_corpus import IndexedCorpus
from corpora.index.suffix_array import build_index
from corpora.options import DEFAULT_SOURCE, Progress, ReadOptions
from corpora.sources.gathering import Source, gather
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


def saved_model(sources: Sequence[Source]) -> Path | None:
    """The path of the saved model that `sources` names, if it names one."""
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    found = next(filter(is_container, paths), None)
    if found and len(sources) > 1:
        raise BadInput(
            f"{found} is a saved model, which cannot be mixed with other sources. Give it alone, "
            "or build from the original files.",
            "sources",
        )
    return found


def has_own_files(sources: Sequence[Source]) -> bool:
    """Whether these are the user's files, so that what reading them dropped is news."""
    samples = all(str(source).startswith("sample:") for source in sources)
    return not samples and not saved_model(sources)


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
        return _reshape(model_file.load(path), settings, progress)
    Shape.of(settings)
    options = ReadOptions(settings.kind, settings.encoding, settings.column, settings.track)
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


def _reshape(built: BuiltModel, asked: Settings, progress: Progress) -> BuiltModel:
    """A saved model with the settings that were asked for, from the corpus that it holds."""
    changes = asked.model_dump(exclude_unset=True)
    read_with = built.settings.model_dump() | {"kind": built.indexed.corpus.kind}
    for option in ("kind", "encoding", "column", "track"):
        if changes.pop(option, None) not in (None, read_with[option]):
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
