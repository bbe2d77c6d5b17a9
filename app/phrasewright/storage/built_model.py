"""A model in memory: what its file holds, and what recent requests derived from that."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cachetools import LRUCache

from mddcore.layer import Stage
from mddcore.phrases.phrase_set import PhraseSet
from phrasewright.limits import memory_budget
from phrasewright.request import Settings, Shape
from phrasewright.steering.lexicon import Lexicon
from phrasewright.steering.ngrams import NGrams

T = TypeVar("T")

_REMEMBERED = 16
_BYTES_PER_TOKEN = 80  # of the n-grams and the folded diagram at one shape


class BuiltModel:
    """A corpus and the diagram built for its settings. Safe to share among threads.

    What it remembers takes at most an eighth of the memory budget, or one request's worth.
    """

    def __init__(
        self,
        settings: Settings,
        grams: NGrams,
        phrase_set: PhraseSet,
        stages: list[Stage],
        fingerprint: str,
    ) -> None:
        self.indexed, self.settings, self.lexicon = grams.indexed, settings, Lexicon(grams.indexed)
        self.stages, self.fingerprint = stages, fingerprint
        self.shape, self.grams, self.phrase_set = Shape.of(settings), grams, phrase_set
        self._room = max(memory_budget() // 8, _REMEMBERED)
        self._recent: LRUCache[Hashable, tuple[Any, int]] = LRUCache(self._room, lambda e: e[1])
        self._lock = threading.Lock()

    def remember(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        with self._lock:
            entry = self._recent.get(key)
        if entry is None:
            made = make()
            entry = made, min(max(size(made), self._room // _REMEMBERED), self._room)
            with self._lock:
                self._recent[key] = entry
        found: T = entry[0]
        return found

    def at(self, shape: Shape) -> tuple[NGrams, PhraseSet]:
        """The n-grams and the space of phrases for a shape, which need not be the model's."""
        if (shape.ngram, shape.window) == (self.shape.ngram, self.shape.window):
            return self.grams, self.phrase_set

        def make() -> tuple[NGrams, PhraseSet]:
            same = shape.ngram == self.shape.ngram
            grams = self.grams if same else NGrams(self.indexed, shape.ngram)
            return grams, PhraseSet(grams.suffixes(), shape.window)

        size = _BYTES_PER_TOKEN * len(self.indexed.index.text)
        return self.remember((shape.ngram, shape.window), make, lambda _: size)
