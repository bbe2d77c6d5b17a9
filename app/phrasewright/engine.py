"""Turns steering into a conditioned diagram, and remembers the recent ones."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from cachetools import LRUCache

from mddcore.errors import TooLarge
from mddcore.phrases.diagram import Diagram
from mddcore.phrases.guide import Guide, Weights
from mddcore.phrases.semiring import REAL
from mddcore.phrases.space import Space
from mddcore.phrases.weighing import Weighing, count_paths, weigh, weigh_equally
from phrasewright.errors import OverLimit
from phrasewright.library import Grams, Library
from phrasewright.limits import MEMORY_VARIABLE, memory_budget
from phrasewright.request import Settings, Shape, Steering
from phrasewright.steering.constraints import read_constraints
from phrasewright.steering.guiding import make_guide
from phrasewright.steering.lexicon import Lexicon
from phrasewright.steering.sources import source_weights

T = TypeVar("T")

_REMEMBERED = 16
_BYTES_PER_TOKEN = 80  # of the n-grams and the folded diagram at one shape


class Engine:
    """A corpus and the diagram built for its settings. Safe to share among threads.

    What it remembers takes at most an eighth of the memory budget, or one request's worth.
    """

    def __init__(self, library: Library, settings: Settings, grams: Grams, space: Space) -> None:
        self.library, self.settings, self.lexicon = library, settings, Lexicon(library)
        self.shape, self.grams, self.space = Shape.of(settings), grams, space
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

    def at(self, shape: Shape) -> tuple[Grams, Space]:
        """The n-grams and the space of phrases for a shape, which need not be the model's."""
        if (shape.ngram, shape.window) == (self.shape.ngram, self.shape.window):
            return self.grams, self.space

        def make() -> tuple[Grams, Space]:
            same = shape.ngram == self.shape.ngram
            grams = self.grams if same else Grams(self.library, shape.ngram)
            return grams, Space(grams.suffixes(), shape.window)

        size = _BYTES_PER_TOKEN * len(self.library.index.text)
        return self.remember((shape.ngram, shape.window), make, lambda _: size)


class Query:
    """Steering, read against a corpus. Making one checks it and costs little; asking is a pass."""

    def __init__(self, engine: Engine, steering: Steering) -> None:
        self.engine, self.steering = engine, steering
        self.shape = Shape.of(engine.settings, steering)
        self.constraints = read_constraints(steering, engine.lexicon, self.shape.lengths[-1])
        self.grams, self._space = engine.at(self.shape)
        corpus = engine.library.corpus
        weighted = steering.weight or steering.balance
        self._source_weights = source_weights(steering, corpus) if weighted else None
        self.whole = corpus.punctuated and not steering.fragment
        self.distinct = corpus.punctuated and not steering.allow_repeats

    def notes(self) -> list[str]:
        notes = [constraint.note for constraint in self.constraints if constraint.note]
        if self.shape.lengths[0] <= self.shape.max_copy:
            notes.append(
                f"The copy limit of {self.shape.max_copy} has no effect at a length of "
                f"{self.shape.max_copy} or less: such a phrase may be a run of the corpus."
            )
        return notes

    def weigh(self, ring: int = REAL) -> Weighing:
        by_source = self._source_weights
        weights = self.grams.weights if by_source is None else self.grams.weighted(by_source)
        power = 0.0 if self.steering.uniform else 1 / self.steering.temperature
        with self._guided(self.shape) as (diagram, guide):
            return weigh(diagram, guide, Weights(*weights[:2], power), memory_budget(), ring)

    def count(self) -> int:
        with self._guided(self.shape) as (diagram, guide):
            return count_paths(diagram, guide, memory_budget())

    def feasible(self, lengths: Sequence[int] | None = None) -> list[int]:
        """Those of `lengths`, by default its own, at which a phrase fits."""
        shape = replace(self.shape, lengths=tuple(lengths)) if lengths else self.shape
        with self._guided(shape) as (diagram, guide):
            roots = weigh_equally(diagram, guide, memory_budget()).roots
        return [root.variables + shape.ngram - 1 for root in roots]

    @contextmanager
    def _guided(self, shape: Shape) -> Iterator[tuple[Diagram, Guide]]:
        rules = [rule for constraint in self.constraints for rule in constraint.rules]
        guide = make_guide(self.grams, rules, shape.lengths, self.whole)
        try:
            yield self._space.diagram(shape.variables), guide
        except TooLarge as error:
            raise OverLimit(
                f"This request is too large for this corpus: {error}. Use a shorter length, fewer "
                f"--contains or no total, or raise {MEMORY_VARIABLE}.",
                "length",
            ) from None
