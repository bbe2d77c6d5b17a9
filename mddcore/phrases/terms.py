"""The masses of trail heads as a sparse product, listed once for a whole pass.

A head's mass is a sum over the few places where its trail can be left, and the node that it may
run into. Those, and the weight of the way there, are the same in every plane. Only the plane that
the way leads to differs, and that depends on its classes alone: on its route. Adding up listed
terms is several times faster than walking each trail again.
"""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel, wide
from mddcore.layer import Floats, Ints, Longs, unsigned
from mddcore.phrases.forms import Diagram
from mddcore.phrases.semiring import REAL, identities, one, plus, times, zero
from mddcore.phrases.steps import NO_STOP, Leavings, Masses, settle

_LEAVINGS_PER_HEAD = 4  # on average; books have under three at the usual limits
BYTES_PER_HEAD = 20 * (_LEAVINGS_PER_HEAD + 1)


class _Terms(NamedTuple):
    """Head `heads[i]` has `weights[i]` times the mass in `columns[i]`, after `routes[i]`."""

    heads: Ints
    routes: Ints
    columns: Ints
    weights: Floats


class Listing(NamedTuple):
    """The terms of some heads: columns are stops in `leavings`, and nodes in `arrivals`.

    Route 0 is empty, and any other is route `parents[r]` and then a label of class `classes[r]`.
    """

    leavings: _Terms
    arrivals: _Terms
    parents: Ints
    classes: Ints


def list_terms(
    ring: int, diagram: Diagram, masses: Masses, stops: Ints, heads: range
) -> tuple[Listing, int]:
    """The terms of `heads`, and the first head that found no room. `stops` is as in `Leavings`."""
    size, classes = _LEAVINGS_PER_HEAD * len(heads), masses.moves.shape[1]
    routes = 1 + size // classes
    room = Listing(_room(size), _room(len(heads)), *np.empty((2, routes), np.int32))
    children = np.zeros((routes, classes), np.int32)
    last, size, arrived, routes = _list(ring, diagram, masses, stops, heads.start, children, room)
    listing = Listing(
        _Terms._make(column[:size] for column in room.leavings),
        _Terms._make(column[:arrived] for column in room.arrivals),
        room.parents[:routes],
        room.classes[:routes],
    )
    return listing, last


def _room(size: int) -> _Terms:
    """Pages that are never written cost nothing."""
    heads, routes, columns = (np.empty(size, np.int32) for _ in range(3))
    return _Terms(heads, routes, columns, np.empty(size))


@inlined
def _put(terms: _Terms, number: int, head: int, route: int, column: int, weight: float) -> None:
    at = unsigned(number)
    terms.heads[at], terms.routes[at] = head, route
    terms.columns[at], terms.weights[at] = column, weight


@kernel
def _list(
    ring: int,
    diagram: Diagram,
    masses: Masses,
    stops: Ints,
    head: int,
    children: Ints,
    room: Listing,
) -> tuple[int, int, int, int]:
    trails, last = diagram.trails, head + len(room.arrivals.heads)
    size, arrived, routes = wide(0), wide(0), 1
    while head < last and trails.window <= min(
        len(room.leavings.heads) - size, len(children) - routes
    ):
        place, route, carried = wide(trails.head_places[head]), wide(0), one(ring)
        for depth in range(trails.head_depths[head], trails.window):
            at = unsigned(place)
            if trails.depths[at] >= depth:
                node, _ = settle(diagram, place, depth)
                _put(room.arrivals, arrived, head, route, node, carried)
                arrived += 1
                break
            _put(room.leavings, size, head, route, stops[at], carried)
            size += stops[at] != NO_STOP
            if depth + 1 == trails.window or trails.labels[at] < 0:
                break
            step = unsigned(route), unsigned(masses.trail_classes[at])
            if not children[step]:
                children[step] = routes
                room.parents[routes], room.classes[routes] = step
                routes += 1
            place, route = place + 1, wide(children[step])
            carried = times(ring, carried, masses.trail_weights[at])
        head += 1
    return head, size, arrived, routes


def add_terms(
    ring: int, masses: Masses, plane: int, known: Leavings, listing: Listing, found: Floats
) -> None:
    """Add each head's terms to `found[head]`. No trail may reach the guide's end from `plane`."""
    planes = np.full(len(listing.parents), plane, np.int64)
    scales = np.full(len(planes), identities(ring)[1])
    _follow(ring, masses, listing.parents, listing.classes, planes, scales)
    rows = known.rows[planes] * known.values.shape[1]
    _add(ring, listing.leavings, rows, scales, known.values.reshape(-1), found)
    _add(ring, listing.arrivals, masses.slots[planes], scales, masses.values, found)


@kernel
def _follow(
    ring: int, masses: Masses, parents: Ints, classes: Ints, planes: Longs, scales: Floats
) -> None:
    """The plane that each route leads to and the scale on the way, which is zero if it is shut."""
    for route in range(1, len(planes)):
        above = planes[parents[route]]
        below = masses.moves[above, classes[route]]
        if below < 0:
            scales[route] = zero(ring)
        else:
            planes[route] = below
            scales[route] = times(ring, scales[parents[route]], masses.scales[above])


@inlined
def _add_in(
    ring: int, terms: _Terms, starts: Longs, scales: Floats, values: Floats, found: Floats
) -> None:
    for term in range(len(terms.heads)):
        head, route = unsigned(terms.heads[term]), unsigned(terms.routes[term])
        mass = values[unsigned(starts[route] + terms.columns[term])]
        weight = times(ring, terms.weights[term], scales[route])
        found[head] = plus(ring, found[head], times(ring, weight, mass))


@kernel
def _add(
    ring: int, terms: _Terms, starts: Longs, scales: Floats, values: Floats, found: Floats
) -> None:
    if ring == REAL:
        _add_in(wide(REAL), terms, starts, scales, values, found)
    else:
        _add_in(ring, terms, starts, scales, values, found)
