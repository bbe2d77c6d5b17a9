"""A corpus with its index, and its n-grams at any size."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from corpora.contracted import contract, overlaps
from corpora.corpus import Corpus
from corpora.index import Index
from corpora.matching import UNKNOWN, Matcher
from corpora.render import Renderer
from mddcore.layer import Flags, Floats, Ints
from mddcore.phrases.fold import Suffixes
from mddcore.phrases.guide import Weights
from mddcore.walks import Walks


class Library:
    """What a model knows of its corpus, whatever the phrases' shape. Parts are made on demand.

    A *position* counts the corpus's tokens. A *place* counts the index's, separators included.
    """

    def __init__(self, corpus: Corpus, index: Index) -> None:
        self.corpus, self.index = corpus, index
        self._separators = corpus.starts[1:] + np.arange(len(corpus.starts) - 1)

    @cached_property
    def ids(self) -> dict[str, int]:
        return {token: number for number, token in enumerate(self.corpus.vocabulary)}

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.index)

    @cached_property
    def renderer(self) -> Renderer:
        return Renderer(self.corpus)

    def encode(self, tokens: Iterable[str]) -> Ints:
        return np.array([self.ids.get(token, UNKNOWN) for token in tokens], np.int32)

    def positions(self, places: Ints) -> Ints:
        return (places - self._separators.searchsorted(places)).astype(np.int32)

    def places(self, flags: Flags) -> Ints:
        """The places of the flagged positions."""
        return np.flatnonzero(np.insert(flags, self.corpus.starts[1:], False)).astype(np.int32)


class Grams:
    """The contracted corpus at one n-gram size, with what steering needs to know of each label."""

    def __init__(self, library: Library, ngram: int) -> None:
        self.library, self.ngram = library, ngram
        self._contracted = contract(library.index, ngram)

    def __len__(self) -> int:
        return len(self._contracted.places)

    def suffixes(self) -> Suffixes:
        labels, places, _ = self._contracted
        index = self.library.index
        return Suffixes(labels, places, index.order, index.shared, self.ngram - 1)

    def walks(self) -> Walks:
        links = overlaps(self.library.index, self._contracted, self.ngram)
        return Walks(self._contracted.labels, *links)

    def words(self, labels: Ints, offset: int) -> Ints:
        """The token at `offset` in each n-gram."""
        return self.library.index.text[self._contracted.places[labels] + offset]

    @cached_property
    def last_words(self) -> Ints:
        return self.library.index.text[self._contracted.places + (self.ngram - 1)]

    def spell(self, paths: Ints) -> Ints:
        """Rows of labels as rows of tokens."""
        firsts = self._contracted.places[paths[:, :1]] + np.arange(self.ngram - 1)
        return np.concatenate([self.library.index.text[firsts], self.last_words[paths]], axis=1)

    @cached_property
    def openers(self) -> Ints:
        """For each label, a place where it begins a sentence, or -1."""
        return self._by_label(self.library.places(self.library.corpus.opens))

    @cached_property
    def closers(self) -> Ints:
        """For each label, a place where it ends a sentence, or -1."""
        places = self.library.places(self.library.corpus.closes) - np.int32(self.ngram - 1)
        return self._by_label(places[places >= 0])

    def _by_label(self, places: Ints) -> Ints:
        found = np.full(len(self) + 1, -1, np.int32)  # the spare entry takes the places of no label
        np.maximum.at(found, self._contracted.labels[places], places)
        return found[:-1]

    @cached_property
    def weights(self) -> Weights:
        return self._markov(self._contracted.counts)

    def weighted(self, by_source: Floats) -> Weights:
        """The weights when each occurrence counts as much as its source."""
        corpus = self.library.corpus
        by_place = np.repeat(by_source[corpus.source_of], np.diff(corpus.starts) + 1)
        counts = np.bincount(self._contracted.labels + 1, by_place, len(self) + 1)
        return self._markov(counts[1:].astype(np.float64))

    def _markov(self, counts: Ints | Floats) -> Weights:
        contexts = self.walks().leaves
        return Weights(counts, counts / np.bincount(contexts, counts)[contexts])
