"""The phrases that a request's steering selects."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Flags
from mddcore.phrases.anchoring import Anchors, passing, pinned
from mddcore.phrases.deadline import once
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Guide, Weights
from mddcore.phrases.semiring import EXACT_BELOW, REAL
from mddcore.phrases.states import MAX_WINDOW
from mddcore.phrases.weighing import Weighing, count_by_remainders, count_in_reals, reopen, weigh
from phrasewright.drawing.tables import Openers, Tables
from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE, memory_budget
from phrasewright.request import Shape, Steering
from phrasewright.steering.constraints import read_constraints
from phrasewright.steering.guiding import check_openings, make_guide
from phrasewright.steering.pins import is_pin, pins_of
from phrasewright.steering.rules import Mask, Rule
from phrasewright.steering.source_weights import source_weights
from phrasewright.storage.built_model import BuiltModel

_LEAST_EFFORT = 20_000  # states
_BYTES_PER_PLACE = 15  # of both tables, for each token of the corpus and variable of the phrase
_STEERING = tuple(Steering.model_fields)


def key_of(steering: Steering) -> tuple[object, ...]:
    return tuple(getattr(steering, option) for option in _STEERING)


class Selection:
    """Steering, read against a corpus. Making one checks it and costs little.

    Asking costs a pass, unless the model's unsteered tables can answer. Without `shared` they
    are neither made nor used, which suits sizes that will not be asked for again.
    """

    def __init__(self, built: BuiltModel, steering: Steering, shared: bool = True) -> None:
        self.built, self.steering, self.shared = built, steering, shared
        self.shape = Shape.of(built.settings, steering)
        self.constraints = read_constraints(steering, built.lexicon, self.shape.lengths[-1])
        self.grams, self._phrase_set = built.at(self.shape, shared)
        corpus = built.indexed.corpus
        weighted = steering.weight or steering.balance
        self._source_weights = source_weights(steering, corpus) if weighted else None
        self.whole = corpus.punctuated and not steering.fragment
        self.distinct = corpus.punctuated and not steering.allow_repeats
        self.effort = max(len(corpus.tokens) // 4, _LEAST_EFFORT)
        """The states that are worth following one by one, before a pass is quicker."""

    @property
    def rules(self) -> list[Rule]:
        return [rule for constraint in self.constraints for rule in constraint.rules]

    @property
    def only_pins(self) -> bool:
        return all(map(is_pin, self.rules))

    def notes(self) -> list[str]:
        notes = [constraint.note for constraint in self.constraints if constraint.note]
        if self.shape.lengths[0] <= self.shape.max_copy:
            notes.append(
                f"The copy limit of {self.shape.max_copy} has no effect at a length of "
                f"{self.shape.max_copy} or less: such a phrase may be a run of the corpus."
            )
        return notes

    @once
    def tables(self) -> Tables:
        return self._tables(0.0 if self.steering.uniform else 1 / self.steering.temperature)

    def _tables(self, power: float) -> Tables:
        grams, by_source = self.grams, self._source_weights if power else None

        def weights() -> Weights:
            if not power:
                return Weights(ones := np.ones(len(grams)), ones, power)
            plain = grams.weights if by_source is None else grams.weighted(by_source)
            return plain._replace(power=power)

        openers = Openers(grams, self._phrase_set, self.whole)
        if not self.shared:
            return Tables(openers, weights)
        sizes, share = (self.shape.ngram, self.shape.window, self.whole), self.built.share
        kept = share((Openers, sizes), lambda: openers, lambda _: 0)  # its tables count it
        key = Tables, sizes, power, None if by_source is None else by_source.tobytes()
        return share(key, lambda: Tables(kept, weights), Tables.size)

    @property
    def only_opening(self) -> bool:
        """Whether nothing is steered but the first n-gram, so that no mass differs."""
        opening = range(self.shape.ngram)
        return all(isinstance(rule, Mask) and rule.position in opening for rule in self.rules)

    def weigh(self, ring: int = REAL) -> Weighing:
        if ring == REAL and self.shared and self.only_opening:
            return self.opened(self.shape.variables)
        return self._pass(self.tables, self._guide(self.shape), self.shape, ring, keep=True)

    def opened(self, variables: Sequence[int]) -> Weighing:
        """The unsteered masses, after the first labels that the pins allow."""
        tables, most = self.tables, max(variables)
        labels = tables.openers.labels
        check_openings(len(labels) * len(variables))
        with _within_budget():
            unsteered = tables.backward(tables.openers.diagram(variables), most, most)
        if not self.rules and [root.variables for root in unsteered.roots] == list(variables):
            return unsteered
        allowed = {each: self.pins(each).get(0, slice(None)) for each in variables}
        return reopen(unsteered, {each: labels[kept] for each, kept in allowed.items()})

    def pins(self, variables: int) -> dict[int, Flags]:
        if not any(map(is_pin, self.rules)):
            return {}
        return pins_of(self.rules, variables + self.shape.ngram - 1, self.tables.openers.words)

    def pinned(
        self, variables: int, until: int = 0, tables: Tables | None = None
    ) -> Anchors | None:
        """The phrases of one length that fit the pins, anchored no earlier than `until`.

        None where that takes a pass.
        """
        tables = tables or self.tables
        if not self._can_anchor(tables, variables):
            return None
        pins = self.pins(variables)
        if until > max(pins, default=-1):
            free = self.built.indexed.corpus.vocabulary if until else tables.openers.labels
            pins[until] = np.ones(len(free), np.bool_)
        with _within_budget():
            unsteered = tables.unsteered(min(pins), max(pins), variables)
        return pinned(unsteered, variables, pins, self.effort) if unsteered else None

    def passing(self, variables: int, tokens: Flags) -> Anchors | None:
        """The unsteered phrases of one length, once for each label that brings one of `tokens`."""
        if not self._can_anchor(self.tables, variables):
            return None
        with _within_budget():
            unsteered = self.tables.unsteered(variables - 1, 0, variables)
        openers = np.logical_or.reduce(tokens[self.tables.openers.words])
        return passing(unsteered, variables, openers, tokens, self.effort) if unsteered else None

    def _can_anchor(self, tables: Tables, variables: int) -> bool:
        small = self.shape.window <= MAX_WINDOW and variables <= tables.longest
        return self.shared and small and len(tables.openers.labels) > 0

    def prepare(self) -> None:
        """Make now, at full height, the tables that draws and counts at these sizes will use."""
        variables = self.shape.variables[-1]
        for tables in [self.tables, self._tables(0.0)][: 1 + self._counts_by_tables]:
            with _within_budget():
                tables.backward(tables.openers.diagram([variables]), variables, variables)
                if self._can_anchor(tables, variables):
                    tables.unsteered(variables - 1, 0, variables)

    @property
    def _counts_by_tables(self) -> bool:
        """Tables for counting must not crowd out those for drawing."""
        places = len(self.grams.indexed.index.text) * self.shape.variables[-1]
        return _BYTES_PER_PLACE * places < memory_budget() // 8

    def count(self) -> int:
        return self.built.remember((int, key_of(self.steering)), self._count, lambda _: 0)

    def _count(self) -> int:
        equal, guide = self._tables(0.0), None
        if (
            self.rules
            and self._counts_by_tables
            and (totals := self._pinned_totals(equal, self.shape))
        ):
            if sum(totals) < EXACT_BELOW / 2:
                return round(sum(totals))
            log_total = math.log(sum(totals))
        else:
            weighing = self._pass(equal, guide := self._guide(self.shape), self.shape)
            if (count := count_in_reals(weighing)) is not None:
                return count
            log_total = np.logaddexp.reduce([root.log_total for root in weighing.roots])
            del weighing
        diagram, guide = (
            self._diagram(equal, self.shape),
            guide or self._guide(self.shape),
        )
        with _within_budget():
            return count_by_remainders(diagram, guide, equal.weights, log_total, memory_budget())

    def feasible(self, lengths: Sequence[int] | None = None) -> list[int]:
        """Those of `lengths`, by default its own, at which a phrase fits."""
        shape = replace(self.shape, lengths=tuple(lengths)) if lengths else self.shape
        if self.shared and self.only_opening:
            roots = self.opened(shape.variables).roots
        elif (totals := self._pinned_totals(self.tables, shape)) is not None:
            return [length for length, total in zip(shape.lengths, totals, strict=True) if total]
        else:
            roots = self._pass(self._tables(0.0), self._guide(shape), shape).roots
        return [root.variables + shape.ngram - 1 for root in roots]

    def _pinned_totals(self, tables: Tables, shape: Shape) -> list[float] | None:
        """The weight of each length, if that takes no pass."""
        totals = []
        for variables in reversed(shape.variables):
            if not self.only_pins or not (anchors := self.pinned(variables, tables=tables)):
                return None
            totals.append(anchors.total)
        return totals[::-1]

    def _diagram(self, tables: Tables, shape: Shape) -> Diagram:
        return (tables.openers if self.shared else self._phrase_set).diagram(shape.variables)

    def _guide(self, shape: Shape) -> Guide:
        return make_guide(self.grams, self.rules, shape.lengths, self.whole)

    def _pass(
        self, tables: Tables, guide: Guide, shape: Shape, ring: int = REAL, keep: bool = False
    ) -> Weighing:
        diagram = self._diagram(tables, shape)
        with _within_budget():
            known = tables.known(diagram, guide) if self.shared and ring == REAL else None
            return weigh(diagram, guide, tables.weights, memory_budget(), ring, keep, known)


@contextmanager
def _within_budget() -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        raise OverLimit(
            f"This request is too large for this corpus: {error}. Use a shorter length, fewer "
            f"--contains or no total, or raise {MEMORY_VARIABLE}.",
            "length",
        ) from None
