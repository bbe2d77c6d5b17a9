"""A corpus's n-grams, which are the labels of its diagram."""

import numpy as np

from corpora.index.contracted import contract, overlaps
from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Floats, Ints
from mddcore.phrases.deadline import announce, once
from mddcore.phrases.fold import Suffixes
from mddcore.phrases.guide import Weights
from mddcore.phrases.walks import Walks


class NGrams:
    """The contracted corpus at one n-gram size, with what steering needs to know of each label."""

    def __init__(self, indexed: IndexedCorpus, ngram: int) -> None:
        announce(len(indexed.index.text))
        self.indexed, self.ngram = indexed, ngram
        self._contracted = contract(indexed.index, ngram)

    def __len__(self) -> int:
        return len(self._contracted.places)

    def suffixes(self) -> Suffixes:
        labels, places, _ = self._contracted
        index = self.indexed.index
        return Suffixes(labels, places, index.order, index.shared, self.ngram - 1)

    def walks(self) -> Walks:
        links = overlaps(self.indexed.index, self._contracted, self.ngram)
        return Walks(self._contracted.labels, *links)

    def words(self, labels: Ints, offset: int) -> Ints:
        """The token at `offset` in each n-gram."""
        return self.indexed.index.text[self._contracted.places[labels] + offset]

    @once
    def last_words(self) -> Ints:
        return self.indexed.index.text[self._contracted.places + (self.ngram - 1)]

    def spell(self, paths: Ints) -> Ints:
        """Rows of labels as rows of tokens."""
        firsts = self._contracted.places[paths[:, :1]] + np.arange(self.ngram - 1)
        return np.concatenate([self.indexed.index.text[firsts], self.last_words[paths]], axis=1)

    @once
    def openers(self) -> Ints:
        """For each label, a place where it begins a sentence, or -1."""
        return self._by_label(np.flatnonzero(self.indexed.bounds[0]).astype(np.int32))

    @once
    def closers(self) -> Ints:
        """For each label, a place where it ends a sentence, or -1."""
        places = np.flatnonzero(self.indexed.bounds[1]).astype(np.int32) - np.int32(self.ngram - 1)
        return self._by_label(places[places >= 0])

    def firsts(self, whole: bool) -> Ints:
        """The labels that may begin a phrase, which if `whole` begins as a sentence does."""
        labels = np.flatnonzero(self.openers >= 0) if whole else np.arange(len(self))
        return labels.astype(np.int32)

    def _by_label(self, places: Ints) -> Ints:
        found = np.full(len(self) + 1, -1, np.int32)  # the spare entry takes the places of no label
        np.maximum.at(found, self._contracted.labels[places], places)
        return found[:-1]

    @once
    def weights(self) -> Weights:
        return self._markov(self._contracted.counts)

    def weighted(self, by_source: Floats) -> Weights:
        """The weights when each occurrence counts as much as its source."""
        corpus = self.indexed.corpus
        by_place = np.repeat(by_source[corpus.source_of], np.diff(corpus.starts) + 1)
        counts = np.bincount(self._contracted.labels + 1, by_place, len(self) + 1)
        return self._markov(counts[1:].astype(np.float64))

    def _markov(self, counts: Ints | Floats) -> Weights:
        contexts = self.walks().leaves
        return Weights(counts, counts / np.bincount(contexts, counts)[contexts])
