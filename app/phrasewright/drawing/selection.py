"""The phrases that a request's steering selects."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from mddcore.errors import TooLarge
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Guide, Weights
from mddcore.phrases.semiring import REAL
from mddcore.phrases.weighing import Weighing, count_phrases, weigh, weigh_equally
from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE, memory_budget
from phrasewright.request import Shape, Steering
from phrasewright.steering.constraints import read_constraints
from phrasewright.steering.guiding import make_guide
from phrasewright.steering.source_weights import source_weights
from phrasewright.storage.built_model import BuiltModel


class Selection:
    """Steering, read against a corpus. Making one checks it and costs little; asking is a pass."""

    def __init__(self, built: BuiltModel, steering: Steering) -> None:
        self.built, self.steering = built, steering
        self.shape = Shape.of(built.settings, steering)
        self.constraints = read_constraints(steering, built.lexicon, self.shape.lengths[-1])
        self.grams, self._phrase_set = built.at(self.shape)
        corpus = built.indexed.corpus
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
            return count_phrases(diagram, guide, memory_budget())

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
            yield self._phrase_set.diagram(shape.variables), guide
        except TooLarge as error:
            raise OverLimit(
                f"This request is too large for this corpus: {error}. Use a shorter length, fewer "
                f"--contains or no total, or raise {MEMORY_VARIABLE}.",
                "length",
            ) from None
