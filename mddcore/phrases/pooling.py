"""One step forward: weight is pooled at the nodes, and then spread along their arcs.

Nothing is subtracted, so no weight comes to an arc that none can take.
"""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import inlined, kernel
from mddcore.layer import Floats, Ints
from mddcore.phrases.forms import Diagram, Nodes
from mddcore.phrases.semiring import identities, plus, zero

_BLOCK = 32


class Pools(NamedTuple):
    """Weight, gathered by where it may go next. `spread` leaves it all zero again.

    `nodes` may take any arc of a node; `barred[arc]` any arc of that arc's node but itself;
    `arcs` that arc alone; `blocks` any of `_BLOCK` arcs in a row. `totals` is all the weight
    at a node, which may also take the labels that the node leaves to its fallback.
    """

    nodes: Floats
    totals: Floats
    barred: Floats
    arcs: Floats
    blocks: Floats


def empty_pools(ring: int, diagram: Diagram, nodes: int) -> Pools:
    arcs, nothing = len(diagram.nodes.shadows), identities(ring)[0]
    sizes = nodes, nodes, arcs, arcs, arcs // _BLOCK + 1
    return Pools(*(np.full(size, nothing) if nothing else np.zeros(size) for size in sizes))


@inlined
def pool(ring: int, pools: Pools, node: int, barred: int, amount: float) -> None:
    """Add weight that may take any arc of a node but `barred`, which may be `NOWHERE`."""
    pools.totals[node] = plus(ring, pools.totals[node], amount)
    if barred >= 0:
        pools.barred[barred] = plus(ring, pools.barred[barred], amount)
    else:
        pools.nodes[node] = plus(ring, pools.nodes[node], amount)


def spread(ring: int, nodes: Nodes, first_node: int, pools: Pools) -> tuple[Ints, Floats]:
    """The arcs that some of the weight can take, and how much. Pool 0 is at `first_node`."""
    most = nodes.offsets[first_node + len(pools.nodes)] - nodes.offsets[first_node]
    arcs, flows = np.empty(most + 1, np.int32), np.empty(most + 1)
    count = _spread(ring, nodes, first_node, pools, arcs, flows)
    return arcs[:count], flows[:count]


@kernel
def _spread(
    ring: int, nodes: Nodes, first_node: int, pools: Pools, arcs: Ints, flows: Floats
) -> int:
    """Deep nodes come first, since each passes weight on to its fallback."""
    folded, nothing, count = len(nodes.fallbacks) > 0, zero(ring), 0
    for node in range(len(pools.nodes) - 1, -1, -1):
        if pools.totals[node] == nothing:
            continue
        first, last = nodes.offsets[first_node + node], nodes.offsets[first_node + node + 1]
        if folded:
            _pass_on(ring, nodes, node, pools)
            later = nothing
            for arc in range(last - 1, first - 1, -1):
                pools.arcs[arc] = plus(ring, pools.arcs[arc], later)
                later = plus(ring, later, pools.barred[arc])
        amount = pools.nodes[node]
        for arc in range(first, last):
            flow = amount
            if folded:
                flow = plus(ring, flow, plus(ring, pools.arcs[arc], pools.blocks[arc // _BLOCK]))
                amount = plus(ring, amount, pools.barred[arc])
                pools.arcs[arc] = pools.barred[arc] = nothing
            arcs[count], flows[count] = arc, flow
            count += flow > nothing and nodes.targets[arc] >= 0
        pools.nodes[node] = pools.totals[node] = nothing
        for block in range(first // _BLOCK, last // _BLOCK if folded else 0):
            pools.blocks[block] = nothing
    return count


@inlined
def _pass_on(ring: int, nodes: Nodes, node: int, pools: Pools) -> None:
    """Give a node's total to each arc of its fallback that the node does not override."""
    fallback, amount = nodes.fallbacks[node], pools.totals[node]
    if fallback < 0:
        return
    pools.totals[fallback] = plus(ring, pools.totals[fallback], amount)
    arc, last = nodes.offsets[fallback], nodes.offsets[node + 1]
    for own in range(nodes.offsets[node], last + 1):
        gap_end = nodes.offsets[fallback + 1] if own == last else nodes.shadows[own]
        while arc < gap_end:
            if arc % _BLOCK == 0 and arc + _BLOCK <= gap_end:
                pools.blocks[arc // _BLOCK] = plus(ring, pools.blocks[arc // _BLOCK], amount)
                arc += _BLOCK
            else:
                pools.arcs[arc] = plus(ring, pools.arcs[arc], amount)
                arc += 1
        arc += 1
