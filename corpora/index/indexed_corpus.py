"""A corpus with its index."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from corpora.corpus import Corpus
from corpora.index.matching import UNKNOWN, Matcher
from corpora.index.suffix_array import Index, Ints
from corpora.rendering.renderer import Renderer


class IndexedCorpus:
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
    def frequencies(self) -> NDArray[np.intp]:
        """How often each token occurs."""
        return np.bincount(self.corpus.tokens, minlength=len(self.corpus.vocabulary))

    @cached_property
    def bounds(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether a sentence begins at each place, and whether one ends there."""
        corpus = self.corpus
        opens, closes = (
            np.insert(f, corpus.starts[1:], False) for f in (corpus.opens, corpus.closes)
        )
        return opens, closes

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
