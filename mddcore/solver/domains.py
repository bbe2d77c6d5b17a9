"""Domains as sparse sets, and the trail that restores them on backtracking.

A sparse set keeps its live members in front of its dead ones, so it shrinks by swapping and is
restored by putting its size back. The members lost since it had size `s` lie from its present
size up to `s`: a propagator learns what changed by remembering one number.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel
from mddcore.layer import Ints, Longs

Records = NDArray[Any]
# Numba tests each signed index for wrapping round, so whatever serves as one is unsigned.
Indexes = NDArray[np.uint32]

# How a propagation ends. A paused one goes on when called again, with room on the trail.
STABLE, FAILED, PAUSED = range(3)

TALLY = np.dtype(
    [
        ("trail", "u4"),  # how much of the trail is in use
        ("changed", "u4"),  # and of the list of changed variables
        ("room", "i8"),  # the most trail that one step of propagation or search can need
        ("work", "i8"),  # elementary steps since the last return to Python
    ],
    align=True,
)


class Domains(NamedTuple):
    """Sparse sets: the domains of the variables first, then those that propagators keep.

    Set `s` is `members[starts[s]:][:cells[s]]`, and `places[starts[s] + value]` is where a
    value stands in it. The cells after these sizes hold every other number that backtracking
    restores. `trail` is pairs of (cell, earlier content). `changed` lists, once each, the
    variables that shrank since their constraints were last told.
    """

    cells: Indexes
    starts: NDArray[np.uint64]
    members: Indexes
    places: Indexes
    trail: Indexes
    changed: Indexes
    is_changed: NDArray[np.bool_]
    tally: Records


def make_domains(allowed: Sequence[NDArray[np.bool_]], hidden: Longs, cells: Indexes) -> Domains:
    """Variables with the values marked in `allowed`, full sets of the `hidden` sizes, and cells.

    The values that a variable starts without follow its live ones in ascending order.
    """
    variables = len(allowed)
    capacities = np.concatenate([np.array([len(mask) for mask in allowed], np.int64), hidden])
    starts = np.concatenate([[0], np.cumsum(capacities)]).astype(np.uint64)
    members = np.empty(starts[-1], np.uint32)
    _count_up(members, capacities)
    places = members.copy()
    sizes = np.concatenate([capacities.astype(np.uint32), cells])
    for variable, mask in enumerate(allowed):
        order = np.argsort(~mask, kind="stable")
        members[starts[variable] :][: len(mask)] = order
        places[starts[variable] :][order] = np.arange(len(mask))
        sizes[variable] = np.count_nonzero(mask)
    changed, is_changed = np.zeros(variables, np.uint32), np.zeros(variables, np.bool_)
    trail, tally = np.empty(0, np.uint32), np.zeros(1, TALLY)
    return Domains(sizes, starts, members, places, trail, changed, is_changed, tally)


@kernel
def _count_up(members: Indexes, capacities: Longs) -> None:
    index = 0
    for capacity in capacities:
        for value in range(capacity):
            members[index] = value
            index += 1


@inlined
def write(domains: Domains, cell: int, content: int) -> None:
    """Change a cell so that `restore` can change it back."""
    tally = domains.tally[0]
    top = tally.trail
    domains.trail[top] = cell
    domains.trail[top + 1] = domains.cells[cell]
    tally.trail = top + 2
    domains.cells[cell] = content


@inlined
def is_full(domains: Domains) -> bool:
    return bool(domains.tally[0].trail + domains.tally[0].room > len(domains.trail))


@kernel
def restore(domains: Domains, mark: int) -> None:
    """Go back to when the trail had length `mark`."""
    tally = domains.tally[0]
    for top in range(tally.trail - 2, mark - 2, -2):
        domains.cells[domains.trail[top]] = domains.trail[top + 1]
    tally.trail = mark


@inlined
def move(domains: Domains, start: int, value: int, place: int) -> None:
    """Swap a value into a place of the set that begins at `start`."""
    vacated = domains.places[start + value]
    displaced = domains.members[start + place]
    domains.members[start + vacated] = displaced
    domains.places[start + displaced] = vacated
    domains.members[start + place] = value
    domains.places[start + value] = place


@inlined
def shrink(domains: Domains, domain: int, size: int) -> None:
    """Keep only the first `size` members of a set."""
    if size == domains.cells[domain]:
        return
    write(domains, domain, size)
    if domain < len(domains.changed) and not domains.is_changed[domain]:
        tally = domains.tally[0]
        domains.is_changed[domain] = True
        domains.changed[tally.changed] = domain
        tally.changed += 1


@inlined
def contains(domains: Domains, domain: int, value: int) -> bool:
    """Whether a set holds a value, which may be past its capacity but not negative."""
    index = domains.starts[domain] + value
    return bool(
        index < domains.starts[domain + 1] and domains.places[index] < domains.cells[domain]
    )


@inlined
def discard(domains: Domains, variable: int, value: int) -> None:
    if contains(domains, variable, value):
        last = domains.cells[variable] - 1
        move(domains, domains.starts[variable], value, last)
        shrink(domains, variable, last)


@kernel
def narrow(domains: Domains, variable: int, values: Ints, keep: bool) -> None:
    """Keep only these values of a variable, or only the others. They may repeat or be dead."""
    start = domains.starts[variable]
    front, back = 0, int(domains.cells[variable])
    for value in values:
        if contains(domains, variable, value) and front <= domains.places[start + value] < back:
            move(domains, start, value, front if keep else back - 1)
            front, back = (front + 1, back) if keep else (front, back - 1)
    shrink(domains, variable, front if keep else back)
