"""The diagram as an immutable set of tuples: the checked layer over the raw algorithms."""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mddcore import arguments, mdd_file
from mddcore.diagram import automaton, create, draws, export, paths, pattern, project
from mddcore.diagram.apply import Operator, combine
from mddcore.diagram.pattern import State
from mddcore.errors import MDDError
from mddcore.flat import Flat
from mddcore.layer import Ints, Layer


class MDD:
    """A set of integer tuples, held as a reduced multi-valued decision diagram.

    Place `i` of a tuple is the value of `variables[i]`, from `range(domain_sizes[i])`. Equal sets
    have identical arrays. Operands may cover different variables: each allows every value of
    those it lacks, and the result covers them all.

    >>> differ = MDD.from_tuples([(0, 1), (1, 0)], domain_sizes=[2, 2])
    >>> list(differ & differ.at(1))
    [(0, 1, 0), (1, 0, 1)]
    """

    __slots__ = ("_domain_sizes", "_flat", "_layers", "_offset")

    def __init__(self, layers: Iterable[Layer], domain_sizes: Iterable[int], offset: int = 0):
        """Check, copy and reduce a diagram given as arrays, whose first variable is `offset`."""
        self._domain_sizes = arguments.domains(domain_sizes)
        self._offset = arguments.offset(offset)
        checked = arguments.layers(layers, self._domain_sizes)
        self._flat = create.from_layers(checked, max(self._domain_sizes))
        self._layers: list[tuple[Layer, ...]] = []

    @staticmethod
    def _of(flat: Flat, domain_sizes: Sequence[int], offset: int = 0) -> "MDD":
        """Wrap arrays that are already reduced and in canonical order."""
        mdd = object.__new__(MDD)
        mdd._flat, mdd._domain_sizes, mdd._offset = flat, tuple(domain_sizes), offset
        mdd._layers = []
        return mdd

    @staticmethod
    def from_tuples(rows: arguments.Rows, domain_sizes: Iterable[int]) -> "MDD":
        """The set of `rows`: tuples, or an array of shape (rows, variables). Rows may repeat."""
        sizes = arguments.domains(domain_sizes)
        return MDD._of(create.from_rows(arguments.table(rows, sizes)), sizes)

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
        checked = automaton.checked_automaton(transitions, start, accepting, max(sizes))
        return MDD._of(automaton.from_automaton(checked, np.array(sizes)), sizes)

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
        return MDD._of(create.universal(sizes), sizes)

    @staticmethod
    def load(path: mdd_file.StrPath) -> "MDD":
        """The diagram that `save` wrote. The file is checked, and nothing in it is run."""
        flat, sizes, offset = mdd_file.read(path)
        try:
            return MDD(flat.layers(), sizes, offset)
        except MDDError as error:
            raise mdd_file.damaged(path, str(error)) from None

    @property
    def layers(self) -> tuple[Layer, ...]:
        """One read-only layer for each variable, with every arc explicit."""
        if not self._layers:  # A list, so that the diagrams of `at` share what is put in it.
            self._layers.append(self._flat.layers())
        return self._layers[0]

    @property
    def domain_sizes(self) -> tuple[int, ...]:
        return self._domain_sizes

    @property
    def variables(self) -> range:
        return range(self._offset, self._offset + len(self._domain_sizes))

    @property
    def nodes(self) -> int:
        """The number of nodes, root and terminal included."""
        return self._flat.size()[0]

    @property
    def arcs(self) -> int:
        return self._flat.size()[1]

    def at(self, offset: int) -> "MDD":
        """The same tuples over the variables from `offset` on. No array is copied."""
        moved = MDD._of(self._flat, self._domain_sizes, arguments.offset(offset))
        moved._layers = self._layers
        return moved

    def project(self, variables: Iterable[int]) -> "MDD":
        """The tuples of just these variables, in this order, renumbered from 0."""
        places = arguments.places(variables, self.variables)
        sizes = [self._domain_sizes[place] for place in places]
        return MDD._of(project.project(self._flat, places, max(sizes)), sizes)

    def restrict(self, values: Mapping[int, int | Iterable[int]]) -> "MDD":
        """The tuples in which each of these variables has the given value, or one of them."""
        sizes = self._domain_sizes
        allowed = arguments.restriction(values, self.variables, sizes)
        return MDD._of(project.restrict(self._flat, allowed, max(sizes)), sizes, self._offset)

    def count(self) -> int:
        """The exact number of tuples. There is no `len`, which stops at 2**63."""
        return paths.count_paths(self._flat)

    def best_path(
        self, weights: Iterable[ArrayLike], *, maximize: bool = False
    ) -> tuple[tuple[int, ...], float]:
        """The tuple with the least (or greatest) sum of `weights[place][value]`, and that sum."""
        rows = arguments.weights(weights, self._domain_sizes)
        if not self:
            raise MDDError("the diagram is empty, so it has no best path; test it with `if` first")
        values = paths.cheapest_path(self._flat, [-row for row in rows] if maximize else rows)
        return values, math.fsum(row[value] for row, value in zip(rows, values, strict=True))

    def sample(
        self, n: int, *, seed: int | None = None, weights: Iterable[ArrayLike] | None = None
    ) -> list[tuple[int, ...]]:
        """`n` independent draws: uniform, or by the product of `weights[place][value]`."""
        seed = None if seed is None else arguments.natural(seed, "seed")
        chances = None if weights is None else arguments.chances(weights, self._domain_sizes)
        return draws.draw_paths(self._flat, arguments.natural(n, "n"), seed, chances)

    def to_array(self) -> Ints:
        """The tuples in lexicographic order, as an array of shape (tuples, variables)."""
        return paths.list_paths(self._flat)

    def to_automaton(self) -> tuple[list[export.Transition], int, list[int]]:
        """The transitions, start and accepting states that `from_automaton` takes."""
        return export.to_automaton(self._flat)

    def save(self, path: mdd_file.StrPath) -> None:
        """Write a file for `load`, whole or not at all."""
        mdd_file.write(path, self._flat, self._domain_sizes, self._offset)

    def to_dot(self) -> str:
        """The diagram in Graphviz's DOT language."""
        return export.to_dot(self.layers, self.variables)

    def __bool__(self) -> bool:
        return len(self._flat.labels) > 0

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """The tuples in lexicographic order, lazily."""
        return paths.iterate_paths(self._flat)

    def __contains__(self, row: Iterable[int]) -> bool:
        values = arguments.integers(row, "the tuple")
        if len(values) != len(self._domain_sizes):
            raise MDDError(
                f"the tuple has {len(values)} values for {len(self._domain_sizes)} variables"
            )
        return paths.has_path(self._flat, values)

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
        first, sizes = min(self._offset, other._offset), list(self._domain_sizes)
        if (self._offset, self._domain_sizes) != (other._offset, other._domain_sizes):
            sizes = arguments.joint_domains(
                dict(zip(self.variables, self._domain_sizes, strict=True)),
                dict(zip(other.variables, other._domain_sizes, strict=True)),
            )
        left, right = (self._flat, self._offset - first), (other._flat, other._offset - first)
        return MDD._of(combine(operator, left, right, sizes), sizes, first)

    def __le__(self, other: "MDD") -> bool:
        """Whether `self - other` is empty, by counts, which never go through a domain."""
        if not isinstance(other, MDD):
            return NotImplemented
        both = self & other
        lacking = math.prod(both._domain_sizes) // math.prod(self._domain_sizes)
        return both.count() == self.count() * lacking

    def __lt__(self, other: "MDD") -> bool:
        return self <= other and not other <= self

    def __eq__(self, other: object) -> bool:
        """Whether both have the same variables, domains and tuples."""
        if not isinstance(other, MDD):
            return NotImplemented
        return (self._offset, self._domain_sizes) == (other._offset, other._domain_sizes) and all(
            np.array_equal(self._flat[field], other._flat[field]) for field in range(4)
        )

    def __hash__(self) -> int:
        checksums = (zlib.crc32(array.data) for array in self._flat)
        return hash((self._offset, self._domain_sizes, *checksums))

    def __reduce__(self) -> tuple[type["MDD"], tuple[object, ...]]:
        return MDD, (self.layers, self._domain_sizes, self._offset)

    def __repr__(self) -> str:
        first, last = self.variables[0], self.variables[-1]
        return f"<MDD over variables {first} to {last}: {self.nodes:,} nodes, {self.arcs:,} arcs>"
