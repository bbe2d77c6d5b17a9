"""MDD4R on one diagram, for a caller that brings its own search."""

from collections.abc import Iterable

import numpy as np

from mddcore import arguments
from mddcore.errors import MDDError
from mddcore.layer import Ints
from mddcore.mdd import MDD
from mddcore.solver.domains import PAUSED, STABLE, narrow, restore
from mddcore.solver.network import Domain, make_network, propagate, resumed
from mddcore.solver.numbering import renumber


class MDD4R:
    """The values of each variable that some tuple of a diagram still uses, as others are removed.

    Variables are numbered as in `mdd.variables`. Once no tuple is left, every domain is empty
    until `undo`. An operation costs by the arcs that it deletes or spares, whichever are fewer.

    >>> propagator = MDD4R(MDD.from_sum([4, 4], low=5))
    >>> propagator.remove(0, [3]), propagator.domain(1).tolist()
    (True, [3])
    """

    def __init__(self, mdd: MDD) -> None:
        if not isinstance(mdd, MDD):
            raise MDDError(f"MDD4R takes an MDD, not {type(mdd).__name__}")
        self._variables, self._sizes = mdd.variables, mdd.domain_sizes
        initial = [Domain(size) for size in self._sizes]
        self._numbering, domains, diagrams = renumber(initial, [(mdd._flat, range(len(initial)))])
        self._network = make_network(domains, diagrams)
        self._saved: list[tuple[int, bool]] = []
        self._feasible = self._network.domains.cells[0] > 0 and self._propagate()

    @property
    def feasible(self) -> bool:
        """Whether any tuple is left."""
        return bool(self._feasible)

    def domain(self, variable: int) -> Ints:
        """The values that a variable can still take, in ascending order."""
        place, domains = arguments.place(variable, self._variables), self._network.domains
        size = domains.cells[place] if self._feasible else 0
        return self._numbering.outward(np.sort(domains.members[domains.starts[place] :][:size]))

    def remove(self, variable: int, values: Iterable[int]) -> bool:
        """Forbid these values of a variable, and return whether any tuple is left."""
        return self._narrow(variable, values, keep=False)

    def keep(self, variable: int, values: Iterable[int]) -> bool:
        """Forbid every other value of a variable, and return whether any tuple is left."""
        return self._narrow(variable, values, keep=True)

    def push(self) -> None:
        """Save the domains for `undo`, at no cost. Saves nest."""
        self._saved.append((int(self._network.domains.tally["trail"][0]), self._feasible))

    def undo(self) -> None:
        """Go back to the latest `push` that has not been undone."""
        if not self._saved:
            raise MDDError("there is nothing to undo; call push() before the changes to take back")
        mark, self._feasible = self._saved.pop()
        restore(self._network.domains, mark)

    def _narrow(self, variable: int, values: Iterable[int], keep: bool) -> bool:
        place = arguments.place(variable, self._variables)
        listed = arguments.values(values, self._sizes[place], f"the values of variable {variable}")
        if self._feasible:
            self._network = resumed(self._network)
            narrow(self._network.domains, place, self._numbering.inward(listed), keep)
            self._feasible = self._propagate()
        return self.feasible

    def _propagate(self) -> bool:
        while (outcome := propagate(self._network)) == PAUSED:
            self._network = resumed(self._network)
        return outcome == STABLE
