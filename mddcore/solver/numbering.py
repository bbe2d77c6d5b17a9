"""Values numbered without gaps, so that a search costs by the values in use, however large."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mddcore.layer import Ints
from mddcore.solver.network import Constraint, Domain

# Values below this are not worth renumbering.
SMALL_VALUES = 1 << 12


class Numbering(NamedTuple):
    """The search's value `i` is `values[i]`, which ascend, or with no `values` itself."""

    values: Ints | None = None

    def outward(self, numbers: Ints) -> Ints:
        return numbers if self.values is None else self.values[numbers]

    def inward(self, values: Ints) -> Ints:
        """The numbers of those of `values` that are in use."""
        if self.values is None:
            return values
        numbers = self.values.searchsorted(values).astype(np.int32)
        return numbers.compress(self.values.take(numbers, mode="clip") == values)


def renumber(
    domains: Sequence[Domain], diagrams: Sequence[Constraint]
) -> tuple[Numbering, Sequence[Domain], Sequence[Constraint]]:
    """The same problem over the ranks of its values, if they are sparse.

    One numbering serves every variable, and so keeps both their order and their equalities.
    """
    constrained = {variable for _, scope in diagrams for variable in scope}
    free = [domain for variable, domain in enumerate(domains) if variable not in constrained]
    whole = max((size for size, values in free if values is None), default=0)
    flats = {id(flat): flat for flat, _ in diagrams}
    lists = [values for _, values in free if values is not None]
    lists += [flat.labels for flat in flats.values()]
    largest = max((int(values.max(initial=0)) for values in lists), default=0)
    # A diagram that has as many arcs a layer as there are values costs no more for the gaps.
    widths = (len(flat.labels) // len(flat.firsts) for flat in flats.values())
    if largest < max(SMALL_VALUES, 2 * whole, *widths):
        return Numbering(), domains, diagrams
    in_use = np.unique(np.concatenate([np.arange(whole, dtype=np.int32), *lists]))
    numbering = Numbering(in_use)
    flats = {
        key: flat._replace(labels=numbering.inward(flat.labels)) for key, flat in flats.items()
    }
    ranked = [
        Domain(int(in_use.searchsorted(size)), None if values is None else numbering.inward(values))
        for size, values in domains
    ]
    return numbering, ranked, [(flats[id(flat)], scope) for flat, scope in diagrams]
