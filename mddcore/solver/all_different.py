"""All-different: on variables by matching (Régin, AAAI 1994), and on a pair of lists.

With each variable matched to a value of its own, `x` may take the value of `y` when `y` can move
on in turn, along a chain that ends at the value of `x` or at an unmatched one. So in the graph
where `x -> y` means that the domain of `x` holds the value of `y`, `x -> spare` that it holds an
unmatched value, and `spare -> y` always, `x` and `y` must share a strong component. The cost
depends on the number of variables, and not on the size of their domains.
"""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined
from mddcore.layer import Ints
from mddcore.solver.domains import Domains, contains, discard


class MatchingBuffers(NamedTuple):
    """`owners[value]` is -1 between calls. The rest have a place for each vertex of the graph."""

    owners: Ints
    parents: Ints
    pending: Ints
    cursors: Ints
    visits: Ints
    components: Ints


def matching_buffers(variables: int, values: int) -> MatchingBuffers:
    vertices = np.zeros((5, variables + 1), np.int32)
    return MatchingBuffers(np.full(values, -1, np.int32), *vertices)


@inlined
def _augment(
    domains: Domains, scope: Ints, matched: Ints, scratch: MatchingBuffers, root: int
) -> bool:
    """Match one more variable, by the shortest chain of moves that ends at an unmatched value."""
    owners, parents, pending = scratch.owners, scratch.parents, scratch.pending
    for vertex in range(len(scope)):
        parents[vertex] = -1
    pending[0], head, tail = root, 0, 1
    while head < tail:
        vertex = pending[head]
        head += 1
        start = domains.starts[scope[vertex]]
        for place in range(start, start + domains.cells[scope[vertex]]):
            value = domains.members[place]
            owner = owners[value]
            if owner < 0:
                while vertex >= 0:
                    owners[value] = vertex
                    matched[vertex], value = value, matched[vertex]
                    vertex = parents[vertex]
                return True
            if parents[owner] < 0:
                parents[owner] = vertex
                pending[tail] = owner
                tail += 1
    return False


@inlined
def _successor(domains: Domains, scope: Ints, owners: Ints, vertex: int, index: int) -> int:
    """A vertex's successor number `index`, or -1 past the last. The spare is the last vertex."""
    spare = len(scope)
    if vertex == spare:
        return index if index < spare else -1
    size = domains.cells[scope[vertex]]
    if size > spare:  # it holds an unmatched value, and reaches every vertex through the spare
        return spare if index == 0 else -1
    if index == size:
        return -1
    owner = int(owners[domains.members[domains.starts[scope[vertex]] + index]])
    return owner if owner >= 0 else spare


@inlined
def _find_components(domains: Domains, scope: Ints, scratch: MatchingBuffers) -> None:
    """Tarjan's algorithm from the spare. A component is named after its first visit, negated."""
    owners, parents, pending, cursors, visits, lows = scratch
    for vertex in range(len(scope)):
        visits[vertex] = 0
    vertex, visited, waiting = len(scope), 1, 1
    parents[vertex], pending[0], cursors[vertex], visits[vertex], lows[vertex] = -1, vertex, 0, 1, 1
    while vertex >= 0:
        other = _successor(domains, scope, owners, vertex, cursors[vertex])
        if other < 0:
            if lows[vertex] == visits[vertex]:
                while lows[vertex] > 0:
                    waiting -= 1
                    lows[pending[waiting]] = -visits[vertex]
            vertex = parents[vertex]
        elif visits[other] == 0:  # the edge is taken again on the way back
            visited += 1
            parents[other], cursors[other], visits[other], lows[other] = vertex, 0, visited, visited
            pending[waiting] = vertex = other
            waiting += 1
        else:
            cursors[vertex] += 1
            if lows[other] > 0:
                lows[vertex] = min(lows[vertex], lows[other])


@inlined
def all_different(domains: Domains, scope: Ints, matched: Ints, scratch: MatchingBuffers) -> bool:
    """Remove each value that no assignment of distinct values uses. False if there is none.

    `matched` has a value or -1 for each variable. It is mended, never restored: a matching
    stays valid when domains grow back.
    """
    count = len(scope)
    for vertex in range(count):
        if matched[vertex] >= 0 and contains(domains, scope[vertex], matched[vertex]):
            scratch.owners[matched[vertex]] = vertex
        else:
            matched[vertex] = -1
    feasible = True
    for vertex in range(count):
        if feasible and matched[vertex] < 0:
            feasible = _augment(domains, scope, matched, scratch, vertex)
    if feasible:
        _find_components(domains, scope, scratch)
        for vertex in range(count):
            if domains.cells[scope[vertex]] > 1:
                for other in range(count):
                    if scratch.components[other] != scratch.components[vertex]:
                        discard(domains, scope[vertex], matched[other])
    for value in matched:
        if value >= 0:
            scratch.owners[value] = -1
    domains.tally[0].work += count * count
    return feasible


@inlined
def lists_differ(domains: Domains, scope: Ints) -> bool:
    """Keep the two halves of a scope from being equal. False if they are."""
    half = len(scope) // 2
    variable, value = -1, -1
    for index in range(half):
        fixed, other = scope[index], scope[half + index]
        if domains.cells[fixed] > 1:
            fixed, other = other, fixed
        only = domains.members[domains.starts[fixed]]
        if domains.cells[fixed] > 1 or not contains(domains, other, only):
            return True
        if domains.cells[other] > 1:
            if variable >= 0:
                return True
            variable, value = other, only
    if variable >= 0:
        discard(domains, variable, value)
    return variable >= 0
