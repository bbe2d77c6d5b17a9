"""What a model file holds. All else is derived from it on loading."""

from pathlib import Path

from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.index.indexed_corpus import IndexedCorpus
from corpora.index.suffix_array import Index, is_sound, separate
from mddcore.layer import Stage
from mddcore.phrases.forms import Explicit
from mddcore.phrases.phrase_set import PhraseSet
from phrasewright.request import Settings, Shape, parse
from phrasewright.steering.ngrams import NGrams
from phrasewright.storage.built_model import BuiltModel
from phrasewright.storage.container import Arrays, damaged, read_container, write_container
from phrasewright.storage.files import replacing


def save(built: BuiltModel, path: Path, durable: bool = True) -> None:
    corpus_meta, corpus_arrays = built.indexed.corpus.to_arrays()
    index, explicit = built.indexed.index, built.phrase_set.explicit
    groups: dict[str, Arrays] = {
        "corpus": corpus_arrays,
        "index": {"order": index.order, "shared": index.shared},
        "explicit": explicit._asdict() if explicit else {},
    }
    arrays = {f"{g}.{name}": array for g, group in groups.items() for name, array in group.items()}
    meta = {
        "settings": built.settings.model_dump(),
        "corpus": corpus_meta,
        "stages": built.stages,
        "fingerprint": built.fingerprint,
    }
    with replacing(path, durable) as file:
        write_container(file, meta, arrays)


def load(path: Path) -> BuiltModel:
    """Kernels index without checking, so whatever they will index with is checked here."""
    meta, arrays = read_container(path)
    try:
        settings = parse(Settings, meta["settings"])
        shape = Shape.of(settings)
        corpus = Corpus.from_arrays(meta["corpus"], _group(arrays, "corpus"))
        index = Index(separate(corpus.tokens, corpus.starts), **_group(arrays, "index"))
        stored = _group(arrays, "explicit")
        explicit = Explicit(**stored) if stored else None
        stages = [Stage(*stage) for stage in meta["stages"]]
        fingerprint = str(meta["fingerprint"])
    except (CorpusError, KeyError, TypeError, ValueError):
        raise damaged(path, "a part is missing or out of range") from None
    if not is_sound(index):
        raise damaged(path, "its index does not match its corpus")
    indexed = IndexedCorpus(corpus, index)
    grams = NGrams(indexed, shape.ngram)
    if explicit and not explicit.is_sound(shape.variables[0], len(grams)):
        raise damaged(path, "its diagram does not match its corpus")
    phrase_set = PhraseSet(grams.suffixes(), shape.window, explicit)
    return BuiltModel(settings, grams, phrase_set, stages, fingerprint)


def _group(arrays: Arrays, group: str) -> Arrays:
    prefix = f"{group}."
    return {name.removeprefix(prefix): a for name, a in arrays.items() if name.startswith(prefix)}
