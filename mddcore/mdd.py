"""The diagram as an immutable set of tuples: the checked layer over the raw algorithms."""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mddcore import arguments
from mddcore.diagram import create, dot, paths, pattern
from mddcore.diagram.apply import Operand, Operator, apply
from mddcore.diagram.pattern import State
from mddcore.diagram.preduce import preduce
from mddcore.diagram.trim import trim
from mddcore.errors import MDDError
from mddcore.layer import Layer, from_degrees, size
from mddcore.machine import require_room


class MDD:
    """A set of integer tuples, held as a reduced multi-valued decision diagram.

    Place `i` of a tuple is the value of `variables[i]`, from `range(domain_sizes[i])`. Equal sets
    have identical arrays. Operands may cover different variables: each allows every value of
    those it lacks, and the result covers them all.

    >>> differ = MDD.from_tuples([(0, 1), (1, 0)], domain_sizes=[2, 2])
    >>> list(differ & differ.at(1))
    [(0, 1, 0), (1, 0, 1)]
    """

    __slots__ = ("_domain_sizes", "_layers", "_offset")

    def __init__(self, layers: Iterable[Layer], domain_sizes: Iterable[int], offset: int = 0):
        """Check, copy and reduce a diagram given as arrays, whose first variable is `offset`."""
        self._domain_sizes = arguments.domains(domain_sizes)
        self._offset = arguments.offset(offset)
        checked = arguments.layers(layers, self._domain_sizes)
        trim(checked)
        self._layers = tuple(preduce(checked))

    @staticmethod
    def _of(layers: Sequence[Layer], domain_sizes: Sequence[int], offset: int = 0) -> "MDD":
        """Wrap layers that are already reduced and in canonical order."""
        mdd = object.__new__(MDD)
        mdd._layers, mdd._domain_sizes, mdd._offset = tuple(layers), tuple(domain_sizes), offset
        return mdd

    @staticmethod
    def from_tuples(rows: arguments.Rows, domain_sizes: Iterable[int]) -> "MDD":
        """The set of `rows`: tuples, or an array of shape (rows, variables). Rows may repeat."""
        sizes = arguments.domains(domain_sizes)
        return MDD._of(create.from_columns(arguments.table(rows, sizes).T), sizes)

    @staticmethod
    def from_automaton(
        transitions: arguments.Rows,
        start: int,
        accepting: Iterable[int],
        domain_sizes: Iterable[int],
    ) -> "MDD":
        """The tuples that a deterministic automaton accepts.

        A transition is three integers, (state, value, next state). A variable takes only the
        transitions whose value is in its own domain.
        """
        sizes = arguments.domains(domain_sizes)
        automaton = arguments.automaton(transitions, start, accepting, sizes)
        return MDD._of(create.from_transitions(*automaton), sizes)

    @staticmethod
    def from_pattern(
        transitions: Callable[[int, State], Iterable[tuple[int, State]]],
        start: State,
        accepts: Callable[[State], bool] | None,
        domain_sizes: Iterable[int],
    ) -> "MDD":
        """The tuples that lead from `start` to a state that `accepts` (any state, if None).

        `transitions(variable, state)` gives the pairs (value, next state) that are allowed there.
        A state is anything hashable.
        """
        sizes = arguments.domains(domain_sizes)
        return MDD._of(pattern.from_pattern(transitions, start, accepts, sizes), sizes)

    @staticmethod
    def from_knapsack(
        weights: Iterable[int],
        domain_sizes: Iterable[int],
        *,
        low: int | None = None,
        high: int | None = None,
    ) -> "MDD":
        """The tuples with `low <= sum(weight * value) <= high`. Weights may be negative."""
        sizes, factors = arguments.domains(domain_sizes), arguments.integers(weights, "weights")
        if len(factors) != len(sizes):
            raise MDDError(f"there are {len(factors)} weights for {len(sizes)} variables")
        low = None if low is None else arguments.integer(low, "low")
        high = None if high is None else arguments.integer(high, "high")
        return MDD._of(pattern.from_knapsack(factors, low, high, sizes), sizes)

    @staticmethod
    def from_sum(
        domain_sizes: Iterable[int], *, low: int | None = None, high: int | None = None
    ) -> "MDD":
        """The tuples with `low <= sum(values) <= high`."""
        sizes = arguments.domains(domain_sizes)
        return MDD.from_knapsack([1] * len(sizes), sizes, low=low, high=high)

    @staticmethod
    def empty(domain_sizes: Iterable[int]) -> "MDD":
        """No tuple."""
        return MDD.from_tuples([], domain_sizes)

    @staticmethod
    def universal(domain_sizes: Iterable[int]) -> "MDD":
        """Every tuple."""
        sizes = arguments.domains(domain_sizes)
        require_room(sum(sizes), max(sizes))
        layers = [
            from_degrees(np.array([n]), np.arange(n, dtype=np.int32), np.zeros(n, np.int32))
            for n in sizes
        ]
        return MDD._of(layers, sizes)

    @property
    def layers(self) -> tuple[Layer, ...]:
        """One read-only layer for each variable, with every arc explicit."""
        return self._layers

    @property
    def domain_sizes(self) -> tuple[int, ...]:
        return self._domain_sizes

    @property
    def variables(self) -> range:
        return range(self._offset, self._offset + len(self._layers))

    @property
    def nodes(self) -> int:
        """The number of nodes, root and terminal included."""
        return size(self._layers)[0]

    @property
    def arcs(self) -> int:
        return size(self._layers)[1]

    def at(self, offset: int) -> "MDD":
        """The same tuples over the variables from `offset` on. No array is copied."""
        return MDD._of(self._layers, self._domain_sizes, arguments.offset(offset))

    def count(self) -> int:
        """The exact number of tuples. There is no `len`, which stops at 2**63."""
        return paths.count_paths(self._layers)

    def best_path(
        self, weights: Iterable[ArrayLike], *, maximize: bool = False
    ) -> tuple[tuple[int, ...], float]:
        """The tuple with the least (or greatest) sum of `weights[place][value]`, and that sum."""
        rows = arguments.weights(weights, self._domain_sizes)
        if not self:
            raise MDDError("the diagram is empty, so it has no best path; test it with `if` first")
        values = paths.cheapest_path(self._layers, [-row for row in rows] if maximize else rows)
        return values, math.fsum(row[value] for row, value in zip(rows, values, strict=True))

    def to_dot(self) -> str:
        """The diagram in Graphviz's DOT language."""
        return dot.to_dot(self._layers, self.variables)

    def __bool__(self) -> bool:
        return len(self._layers[0].labels) > 0

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """The tuples in lexicographic order, lazily."""
        return paths.iterate_paths(self._layers)

    def __contains__(self, row: Iterable[int]) -> bool:
        values = arguments.integers(row, "the tuple")
        if len(values) != len(self._layers):
            raise MDDError(f"the tuple has {len(values)} values for {len(self._layers)} variables")
        within = all(0 <= value < n for value, n in zip(values, self._domain_sizes, strict=True))
        return within and paths.has_path(self._layers, values)

    def __and__(self, other: "MDD") -> "MDD":
        return self._apply(Operator.INTERSECTION, other)

    def __or__(self, other: "MDD") -> "MDD":
        return self._apply(Operator.UNION, other)

    def __sub__(self, other: "MDD") -> "MDD":
        return self._apply(Operator.DIFFERENCE, other)

    def __xor__(self, other: "MDD") -> "MDD":
        return self._apply(Operator.SYMMETRIC_DIFFERENCE, other)

    def __invert__(self) -> "MDD":
        return self.nor(MDD.empty(self._domain_sizes).at(self._offset))

    def nor(self, other: "MDD") -> "MDD":
        """The complement of the union, in one pass."""
        return self._apply(Operator.COMPLEMENT_OF_UNION, other)

    def nand(self, other: "MDD") -> "MDD":
        """The complement of the intersection, in one pass."""
        return self._apply(Operator.COMPLEMENT_OF_INTERSECTION, other)

    def _apply(self, operator: Operator, other: "MDD") -> "MDD":
        if not isinstance(other, MDD):
            raise TypeError(f"an MDD combines with another MDD, not with {type(other).__name__}")
        first = min(self._offset, other._offset)
        left, right = (Operand(mdd._layers, mdd._offset - first) for mdd in (self, other))
        sizes = arguments.joint_domains(
            dict(zip(self.variables, self._domain_sizes, strict=True)),
            dict(zip(other.variables, other._domain_sizes, strict=True)),
        )
        layers = apply(operator, left, right, sizes)
        if operator is Operator.INTERSECTION and left.end != right.end:
            trim(layers)
        return MDD._of(layers, sizes, first)

    def __eq__(self, other: object) -> bool:
        """Whether both have the same variables, domains and tuples."""
        if not isinstance(other, MDD):
            return NotImplemented
        return (self._offset, self._domain_sizes) == (other._offset, other._domain_sizes) and all(
            np.array_equal(mine, theirs)
            for layers in zip(self._layers, other._layers, strict=True)
            for mine, theirs in zip(*layers, strict=True)
        )

    def __hash__(self) -> int:
        checksums = (zlib.crc32(array.data) for layer in self._layers for array in layer)
        return hash((self._offset, self._domain_sizes, *checksums))

    def __reduce__(self) -> tuple[type["MDD"], tuple[object, ...]]:
        return MDD, (self._layers, self._domain_sizes, self._offset)

    def __repr__(self) -> str:
        first, last = self.variables[0], self.variables[-1]
        return f"<MDD over variables {first} to {last}: {self.nodes:,} nodes, {self.arcs:,} arcs>"
