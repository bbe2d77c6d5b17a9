"""From rows of labels to phrases: their text, probability and sources."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.index.matching import Matches
from corpora.melody.notes import timed_notes
from mddcore.layer import Ints
from phrasewright.drawing.deferring import defer
from phrasewright.drawing.distribution import Distribution
from phrasewright.results import Melody, Note, Phrase, Span

T = TypeVar("T")
Piece = tuple[str, str, str]


def describe(distribution: Distribution, paths: Ints) -> list[Phrase]:
    return _by_length(distribution, paths, lambda rows: rows.phrases())


def describe_soon(distribution: Distribution, paths: Ints) -> list[Phrase]:
    """The same phrases. If `log_prob` takes a pass, that waits until one is read."""
    if distribution.selection.built.indexed.corpus.kind == "melody" or distribution.has_totals:
        return describe(distribution, paths)
    return _by_length(distribution, paths, _Rows.deferred)


def texts(distribution: Distribution, paths: Ints) -> list[str]:
    """The phrases' texts alone, which is several times quicker."""
    return _by_length(distribution, paths, lambda rows: rows.texts())


def pieces(distribution: Distribution, paths: Ints) -> list[list[Piece]]:
    """Each phrase's text as (punctuation before, word, punctuation and space after) per token."""
    return _by_length(distribution, paths, lambda rows: rows.pieces())


def spans(indexed: IndexedCorpus, starts: Ints, ends: Ints, places: Ints) -> list[Span]:
    positions = indexed.positions(places)
    columns = starts.tolist(), ends.tolist(), *indexed.corpus.locate(positions), positions.tolist()
    return list(map(Span, *columns))


def _by_length(
    distribution: Distribution, paths: Ints, make: Callable[["_Rows"], list[T]]
) -> list[T]:
    if distribution.selection.steering.barred:
        from phrasewright.drawing.bars.describing import BarRows

        return make(BarRows(distribution, paths))
    if len(distribution.variables) == 1:
        return make(_Rows(distribution, paths))
    widths = (paths >= 0).sum(axis=1)
    made = {
        width: iter(make(_Rows(distribution, paths[widths == width, :width])))
        for width in set(widths.tolist())
    }
    return [next(made[width]) for width in widths.tolist()]


def _log_prob(distribution: Distribution, path: Ints) -> float:
    return float(distribution.log_probs(path[np.newaxis])[0])


class _Rows:
    """Phrases of one length, with the runs of the corpus that each is stitched from."""

    def __init__(self, distribution: Distribution, paths: Ints) -> None:
        self.distribution, self.paths = distribution, paths
        self.grams, self.whole = distribution.selection.grams, distribution.selection.whole
        self.indexed = self.grams.indexed
        self.tokens = self.grams.spell(paths)
        self.matches: Matches = self.indexed.matcher.match(self.tokens, self.grams.ngram)

    def texts(self) -> list[str]:
        return self.indexed.renderer.render(self._positions(), self.whole)

    def pieces(self) -> list[list[Piece]]:
        return [self.indexed.renderer.pieces(row, self.whole) for row in self._positions()]

    def phrases(self) -> list[Phrase]:
        return self._phrases(self.distribution.log_probs(self.paths).tolist())

    def deferred(self) -> list[Phrase]:
        phrases = self._phrases([math.nan] * len(self.paths))
        for phrase, path in zip(phrases, self.paths, strict=True):
            defer(phrase, partial(_log_prob, self.distribution, path))
        return phrases

    def _phrases(self, log_probs: list[float]) -> list[Phrase]:
        offsets, starts, ends, places = self.matches
        found = spans(self.indexed, starts, ends, places)
        word = self.indexed.corpus.vocabulary.__getitem__
        tokens = [list(map(word, row)) for row in self.tokens.tolist()]
        columns = (
            self.texts(),
            tokens,
            log_probs,
            np.maximum.reduceat(ends - starts, offsets[:-1]).tolist(),
            [found[first:last] for first, last in pairwise(offsets.tolist())],
        )
        if self.indexed.corpus.kind != "melody":
            return list(map(Phrase, *columns))
        notes = [[Note(**note) for note in timed_notes(row)] for row in tokens]
        return list(map(Melody, *columns, notes))

    def _positions(self) -> Ints:
        """For each token, a position in the corpus where it follows the token before it.

        Neighbouring runs hand over in the middle of their overlap, where both have context. A
        whole phrase takes its ends from places where they begin and end a sentence.
        """
        offsets, starts, ends, places = self.matches
        (count, length), ngram = self.tokens.shape, self.grams.ngram
        until = np.append((ends[:-1] + starts[1:] + 1) // 2, length)
        until[offsets[1:] - 1] = length
        since = np.append(0, until[:-1])
        since[offsets[:-1]] = 0
        origins = np.repeat(self.indexed.positions(places) - starts, until - since)
        positions = origins.reshape(count, length) + np.arange(length, dtype=np.int32)
        if self.whole:
            corpus, gram = self.indexed.corpus, np.arange(ngram)
            rows = np.flatnonzero(~corpus.opens[positions[:, 0]])
            openers = self.indexed.positions(self.grams.openers[self.paths[rows, 0]])
            positions[rows, :ngram] = openers[:, np.newaxis] + gram
            rows = np.flatnonzero(~corpus.closes[positions[:, -1]])
            closers = self.indexed.positions(self.grams.closers[self.paths[rows, -1]])
            positions[rows, 1 - ngram :] = closers[:, np.newaxis] + gram[1:]
        return positions
