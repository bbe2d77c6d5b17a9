"""A model in memory: what its file holds, and what recent requests derived from that."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from mddcore.layer import Stage
from mddcore.phrases.phrase_set import PhraseSet
from phrasewright.limits import memory_budget
from phrasewright.request import Settings, Shape
from phrasewright.steering.lexicon import Lexicon
from phrasewright.steering.ngrams import NGrams

T = TypeVar("T")

_REQUESTS, _SHARED = 16, 32
_SHARED_BY_ONE = 3  # the most that one request uses: its sizes, its openers and its tables
_MEASURED_EVERY = 0.05  # seconds, in which no large thing can be made
_BYTES_PER_TOKEN = 80  # of the n-grams and the folded diagram at one shape


class _Recent:
    """The things last used. They may grow once made, so they are measured again and again."""

    def __init__(
        self, least: int, most: int, room: int, on_forgetting: Callable[[], None] = lambda: None
    ) -> None:
        self._least, self._most, self._room, self._due = least, most, room, 0.0
        self._on_forgetting, self._lock = on_forgetting, threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[Any, Callable[[Any], int]]] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        entry = self._entries.get(key) or (make(), size)
        with self._lock:
            found: T = self._entries.setdefault(key, entry)[0]
            self._entries.move_to_end(key)
            sizes = [0] * len(self._entries)
            if (now := time.monotonic()) >= self._due:
                sizes = [measure(thing) for thing, measure in self._entries.values()]
                self._due = now + _MEASURED_EVERY
            while len(sizes) > self._most or (len(sizes) > self._least and sum(sizes) > self._room):
                self._entries.popitem(last=False)
                del sizes[0]
                self._on_forgetting()
        return found

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


class BuiltModel:
    """A corpus and the diagram built for its settings. Safe to share among threads.

    `remember(key, make, size)` keeps what one request made, and `share` what serves many. They
    hold at most an eighth and a third of the memory budget, or one request's worth.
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
        requests = _Recent(1, _REQUESTS, memory_budget() // 8)
        # Requests refer to what they share, and would keep it in memory uncounted.
        shared = _Recent(_SHARED_BY_ONE, _SHARED, memory_budget() // 3, requests.clear)
        self.remember, self.share = requests.get, shared.get

    def at(self, shape: Shape, shared: bool = True) -> tuple[NGrams, PhraseSet]:
        """The n-grams and the space of phrases for a shape, which need not be the model's."""
        if (shape.ngram, shape.window) == (self.shape.ngram, self.shape.window):
            return self.grams, self.phrase_set

        def make() -> tuple[NGrams, PhraseSet]:
            same = shape.ngram == self.shape.ngram
            grams = self.grams if same else NGrams(self.indexed, shape.ngram)
            return grams, PhraseSet(grams.suffixes(), shape.window)

        size = _BYTES_PER_TOKEN * len(self.indexed.index.text)
        keep = self.share if shared else self.remember
        return keep((shape.ngram, shape.window), make, lambda _: size)
