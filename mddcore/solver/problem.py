"""Constraint problems made of diagrams and all-different, and the search for their solutions."""

import itertools
import math
import time
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np

from mddcore import arguments
from mddcore.errors import MDDError
from mddcore.layer import MAX_INT, Ints
from mddcore.mdd import MDD
from mddcore.solver.network import (
    ALL_DIFFERENT,
    LISTS_DIFFER,
    Constraint,
    Domain,
    Network,
    make_network,
    resumed,
)
from mddcore.solver.numbering import Numbering, renumber
from mddcore.solver.search import explore, start_search

Order = Literal["adaptive", "input"]
Solution = tuple[int, ...]

NO_LIMIT = 2**63 - 1
# The values that one call of the kernel may hand over, as whole solutions.
BATCH_VALUES = 1 << 14
# Lists are compared in pairs: this many make half a million constraints.
MAX_LISTS = 1000


class TimeLimit(TimeoutError):
    """A search ran out of time after `found` solutions. There may be more.

    >>> try:
    ...     Problem([10] * 30).count(seconds=0.01)
    ... except TimeLimit as error:
    ...     print(error.found < 10**30)
    True
    """

    def __init__(self, found: int) -> None:
        super().__init__(found)
        self.found = found

    def __str__(self) -> str:
        return (
            f"the search ran out of time after {self.found:,} solutions, and there may be more; "
            "allow more `seconds`"
        )


class Problem:
    """Variables numbered from 0, and constraints on them.

    Each of `domains` is a size, for the values `range(size)`, or a collection of values.
    A search works on its own state, so a problem can be searched again, added to, or searched
    from several threads at once.

    >>> problem = Problem([4, 4])
    >>> problem.add(MDD.from_sum([4, 4], low=4, high=4), [0, 1])
    >>> problem.add_all_different([0, 1])
    >>> sorted(problem.solutions())
    [(1, 3), (3, 1)]
    """

    def __init__(self, domains: Iterable[int | Iterable[int]]) -> None:
        given = list(domains) if isinstance(domains, Iterable) else []
        if not given:
            raise MDDError("give a list with a domain for each variable, and at least one")
        self._domains = [_domain(variable, domain) for variable, domain in enumerate(given)]
        self._diagrams: list[Constraint] = []
        self._different: list[tuple[int, Sequence[int]]] = []

    def add(self, mdd: MDD, scope: Iterable[int] | None = None) -> None:
        """Require the variables of `scope`, by default `mdd.variables`, to be a tuple of `mdd`.

        A variable may stand in the scope more than once. Adding one diagram on many scopes
        indexes it once.
        """
        if not isinstance(mdd, MDD):
            raise MDDError(f"a constraint is an MDD, not {type(mdd).__name__}; see MDD.from_tuples")
        variables = self._scope(mdd.variables if scope is None else scope)
        if len(variables) != len(mdd.variables):
            raise MDDError(
                f"the scope has {len(variables)} variables and the diagram {len(mdd.variables)}; "
                "give one variable for each of its layers"
            )
        for variable, size in zip(variables, mdd.domain_sizes, strict=True):
            if self._domains[variable].size > size:
                raise MDDError(
                    f"variable {variable} can be {self._domains[variable].size - 1}, outside the "
                    f"diagram's range({size}); enlarge that domain or narrow the variable's"
                )
        self._diagrams.append((mdd._flat, variables))

    def add_all_different(self, variables: Iterable[int] | Iterable[Iterable[int]]) -> None:
        """Require variables to take distinct values, or lists of variables distinct tuples."""
        given: Any = list(variables) if isinstance(variables, Iterable) else variables
        if not (isinstance(given, list) and given and isinstance(given[0], Iterable)):
            given = [[variable] for variable in self._scope(given)]
        lists = [self._scope(scope) for scope in given]
        if len({len(scope) for scope in lists}) > 1:
            raise MDDError("the lists differ in length; compare only lists that are equally long")
        if len(set(lists)) < len(lists):
            raise MDDError("a variable or list is given twice, and cannot differ from itself")
        if all(len(scope) == 1 for scope in lists):
            self._different.append((ALL_DIFFERENT, [variable for (variable,) in lists]))
        elif len(lists) > MAX_LISTS:
            raise MDDError(f"there are {len(lists):,} lists; all-different takes {MAX_LISTS:,}")
        else:
            self._different += [(LISTS_DIFFER, a + b) for a, b in itertools.combinations(lists, 2)]

    def solutions(
        self,
        limit: int | None = None,
        *,
        order: Order = "adaptive",
        seed: int | None = None,
        seconds: float | None = None,
    ) -> "Search":
        """Every solution once, lazily, or the first `limit`.

        `order="input"` branches on the variables in turn, and without a seed gives lexicographic
        order. A `seed` tries values in a random order that it repeats; that is not a uniform
        sample. `seconds` after this call returns, an unfinished search raises `TimeLimit`.
        """
        if order not in ("adaptive", "input"):
            raise MDDError(f"order must be 'adaptive' or 'input', not {order!r}")
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise MDDError(f"seconds must be a number, 0 or more, not {seconds!r}")
        limit = NO_LIMIT if limit is None else min(arguments.natural(limit, "limit"), NO_LIMIT)
        seed = None if seed is None else arguments.natural(seed, "seed")
        numbering, domains, diagrams = renumber(self._domains, self._diagrams)
        network = make_network(domains, diagrams, self._different)
        seconds = math.inf if seconds is None else seconds
        return Search(network, numbering, order, seed, limit, seconds)

    def solve(
        self, *, order: Order = "adaptive", seed: int | None = None, seconds: float | None = None
    ) -> Solution | None:
        """The first of `solutions`, or None when it is proved that there is none."""
        return next(self.solutions(1, order=order, seed=seed, seconds=seconds), None)

    def count(self, *, order: Order = "adaptive", seconds: float | None = None) -> int:
        """The exact number of solutions, each of which is visited."""
        return self.solutions(order=order, seconds=seconds).count()

    def _scope(self, scope: Iterable[int]) -> tuple[int, ...]:
        variables = arguments.integers(scope, "the variables")
        for variable in variables:
            if not 0 <= variable < len(self._domains):
                raise MDDError(
                    f"there is no variable {variable}; they are range({len(self._domains)})"
                )
        return variables


class Search:
    """An iterator over solutions, from `Problem.solutions`, that also counts its effort.

    >>> search = Problem([2, 2]).solutions()
    >>> len(list(search)), search.failures
    (4, 0)
    """

    def __init__(
        self,
        network: Network,
        numbering: Numbering,
        order: Order,
        seed: int | None,
        limit: int,
        seconds: float,
    ) -> None:
        self._network, self._numbering, self._limit = network, numbering, limit
        # A search for every solution walks a whole state anyway, so restarts would only add to it.
        self._state = start_search(network, order == "adaptive", limit < NO_LIMIT, seed)
        self._progress = self._state.progress[0]
        variables = len(self._state.path)
        self._rows = np.empty((max(1, BATCH_VALUES // variables), variables), np.int32)
        self._given = 0
        explore(network, self._state, self._rows, 0)  # compiles, before the clock starts
        self._deadline = time.monotonic() + seconds

    @property
    def decisions(self) -> int:
        """How many times the search has fixed a variable by choice."""
        return int(self._progress["decisions"])

    @property
    def failures(self) -> int:
        """How many dead ends it has met."""
        return int(self._progress["failures"])

    def __iter__(self) -> "Search":
        return self

    def __next__(self) -> Solution:
        while self._given == self._progress["solutions"]:
            # Looking ahead by no more than was taken so far keeps the first solutions prompt.
            ahead = min(len(self._rows), 1 + self._given // 8)
            if not self._advance(self._rows, min(self._given + ahead, self._limit)):
                raise StopIteration
        self._given += 1
        row = self._rows[(self._given - 1) % len(self._rows)]
        return tuple(self._numbering.outward(row).tolist())

    def count(self) -> int:
        """Run to the end without keeping solutions, and return how many there were in all."""
        try:
            while self._advance(self._rows[:0], self._limit):
                pass
        finally:
            self._given = int(self._progress["solutions"])
        return self._given

    def _advance(self, rows: Ints, goal: int) -> bool:
        """Search for one slice of work. False if the search is over."""
        found = int(self._progress["solutions"])
        if self._progress["finished"] or found == self._limit:
            return False
        if time.monotonic() >= self._deadline:
            raise TimeLimit(found)
        self._network = resumed(self._network)
        explore(self._network, self._state, rows, goal)
        return True


def _domain(variable: int, given: int | Iterable[int]) -> Domain:
    name = f"the domain of variable {variable}"
    if isinstance(given, range) and (given.start, given.step) == (0, 1):
        given = max(given.stop, 0)
    if isinstance(given, Iterable):
        values = arguments.values(given, MAX_INT, name)
        return Domain(int(values.max(initial=-1)) + 1, values)
    if arguments.natural(given, name) > MAX_INT:
        raise MDDError(f"{name} has {given:,} values; the most is {MAX_INT:,}")
    return Domain(int(given))
