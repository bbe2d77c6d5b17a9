"""pReduce (Perez and Régin 2015, Algorithm 1): merge equivalent nodes, from the bottom up.

A pack is a set of nodes whose first `position` arcs are the same. It splits by the node that the
next arc leads to, and each part by that arc's value. Nodes that run out of arcs in one pack are
merged, and a node left alone is never read again. So time goes by arcs, and not by domains.

The paper splits by value first. The packs are the same, but targets tell more nodes apart at once.
A layer starts as one pack, as in the paper, unless it is very wide: see `fingerprint`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel, wide
from mddcore.diagram.driving import driver, threaded
from mddcore.diagram.loose import Loose
from mddcore.layer import NIL, Ints, Longs, unsigned

Links = NDArray[np.uint32]

END = np.uint32(2**32 - 1)
# Odd constants with well-mixed bits: multiplying by one spreads a key over the upper bits.
SPREAD, RESPREAD = np.uint32(0x9E3779B1), np.uint32(0x85EBCA6B)
# Nodes with fewer arcs than this, on average, are told apart sooner than fingerprinted.
PRESPLIT_DEGREE = 6
# The arcs of a cache line.
FIRST_REACH = 16


class Sets(NamedTuple):
    """The working memory. A set of nodes is a list: its first node, then `links[node]` until END.

    A node is in one set at a time. Between packs, every set of `by_value` and `by_node` is empty.
    """

    by_value: Links  # V_A
    by_node: Links  # N_A: set `2 * y + 1` has the nodes whose last arc this is, `2 * y` the others
    value_list: Links  # V_list
    node_list: Links  # N_list
    packs: Links  # Q, as a stack
    positions: Links  # of the packs in Q
    links: Links
    twins: Links  # the same for two nodes once they are merged


@driver
def preduce(layers: list[Loose], values: int, ends: int, presplit_arcs: int) -> None:
    """Reduce the layers in place. Labels are below `values`, and the last targets below `ends`.

    Nodes keep their order, and the root stays even when it has no arc.
    """
    widest = ends
    for layer in layers:
        widest = max(widest, len(layer.begins))
    empty = np.full(values + 2 * widest, END, np.uint32)
    spare = np.empty((6, 2 * widest + 1), np.uint32)
    sets = Sets(
        empty[:values], empty[values:], spare[0], spare[1], spare[2], spare[3], spare[4], spare[5]
    )
    numbers = np.empty(widest, np.int32)
    has_changed = False
    for depth in range(len(layers) - 1, -1, -1):
        begins, stops, labels, targets = layer = layers[depth]
        top, nodes = wide(0), len(begins)
        if has_changed:
            redirect(top, nodes, begins, stops, labels, targets, numbers)
        first_packs = 1
        if nodes and stops[-1] - begins[0] >= max(presplit_arcs, PRESPLIT_DEGREE * nodes):
            fingerprint(top, nodes, begins, stops, labels, targets, numbers)
            first_packs = nodes
        kept = max(reduce_layer(layer, first_packs, sets, numbers), 1 if depth == 0 else 0)
        has_changed = kept < nodes
        layers[depth] = Loose(begins[:kept], stops[:kept], labels, targets)


@kernel
def reduce_layer(layer: Loose, first_packs: int, sets: Sets, numbers: Ints) -> int:
    """Keep the first of each class of nodes, and count them.

    If there are several `first_packs`, `numbers` says which each node starts in. It is left with
    each node's new number, or NIL for a node without arcs.
    """
    begins, stops = layer.begins, layer.stops
    for pack in range(first_packs):
        sets.packs[pack], sets.positions[pack] = END, 0
    for node in range(len(begins)):
        if begins[node] < stops[node]:
            pack = numbers[node] if first_packs > 1 else 0
            sets.links[node], sets.packs[unsigned(pack)] = sets.packs[unsigned(pack)], node
        sets.twins[node], numbers[node] = node, NIL

    queued = first_packs
    while queued:
        queued -= 1
        first = sets.packs[unsigned(queued)]
        if first != END and sets.links[first] != END:
            position = _agreed(layer, first, wide(sets.positions[unsigned(queued)]), sets.links)
            queued = reduce_pack(layer, first, position, sets, queued)

    kept = 0
    for node in range(len(begins)):
        if begins[node] < stops[node]:
            twin = sets.twins[node]
            number = numbers[twin]
            begins[unsigned(kept)], stops[unsigned(kept)] = begins[node], stops[node]
            numbers[node] = numbers[twin] = kept if number == NIL else number
            kept += number == NIL
    return kept


@inlined
def reduce_pack(layer: Loose, node: np.uint32, position: int, sets: Sets, queued: int) -> int:
    """Split the pack that starts at `node` by one more arc. Returns the new length of Q.

    A list takes every entry, and grows only over a new one, which spares a branch.
    """
    by_value, by_node, value_list, node_list, packs, positions, links, twins = sets
    neighbours = 0
    while node != END:
        arc = layer.begins[node] + position
        neighbour = unsigned(2 * layer.targets[unsigned(arc)] + (arc + 1 == layer.stops[node]))
        following, first = links[node], by_node[neighbour]
        node_list[unsigned(neighbours)] = neighbour
        neighbours += first == END
        links[node], by_node[neighbour] = first, node
        node = following

    for node_place in range(neighbours):
        neighbour = node_list[node_place]
        node, by_node[neighbour] = by_node[neighbour], END
        if links[node] == END:
            continue
        values, is_last = 0, neighbour & 1
        while node != END:
            value = unsigned(layer.labels[unsigned(layer.begins[node] + position)])
            following, first = links[node], by_value[value]
            value_list[unsigned(values)] = value
            values += first == END
            if is_last:  # The set is the paper's M, and is merged as it grows.
                twins[node] = by_value[value] = node if first == END else first
            else:
                links[node], by_value[value] = first, node
            node = following

        for value_place in range(values):
            first, by_value[value_list[value_place]] = by_value[value_list[value_place]], END
            packs[unsigned(queued)], positions[unsigned(queued)] = first, position + 1
            queued += not is_last and links[first] != END
    return queued


@inlined
def _agreed(layer: Loose, first: np.uint32, position: int, links: Links) -> int:
    """The next position at which a pack may split: its nodes differ there, or one of them ends.

    Arcs before it would leave the pack whole. They are compared in runs, whose growing length
    keeps what is read in vain within a multiple of what is skipped.
    """
    begins, stops, labels, targets = layer
    reach = FIRST_REACH
    while True:
        model, node = begins[first] + position, links[first]
        same = min(reach, stops[first] - model - 1)
        while same and node != END:
            arc, limit, same = begins[node] + position, same, 0
            limit = min(limit, stops[node] - arc - 1)
            while (
                same < limit
                and labels[unsigned(arc + same)] == labels[unsigned(model + same)]
                and targets[unsigned(arc + same)] == targets[unsigned(model + same)]
            ):
                same += 1
            node = links[node]
        position += same
        if same < reach:
            return position
        reach *= 4


@threaded
def redirect(
    first: int, last: int, begins: Longs, stops: Longs, labels: Ints, targets: Ints, below: Ints
) -> None:
    """Give each arc the new number of its target, and delete it if the target was deleted."""
    stop = begins[first] if first < last else 0
    for node in range(first, last):
        begin, begins[unsigned(node)] = begins[unsigned(node)], stop
        for arc in range(begin, stops[unsigned(node)]):
            target = below[unsigned(targets[unsigned(arc)])]
            labels[unsigned(stop)], targets[unsigned(stop)] = labels[unsigned(arc)], target
            stop += target != NIL
        stops[unsigned(node)] = stop


@threaded
def fingerprint(
    first: int, last: int, begins: Longs, stops: Longs, labels: Ints, targets: Ints, packs: Ints
) -> None:
    """Deal the nodes of a very wide layer into as many first packs, equal nodes to the same one.

    Long lists of arcs that differ late keep a large pack together, and reading one arc of each
    misses the cache every time. This reads them in a stream. It merges nothing: unequal nodes
    often share a pack, and Algorithm 1 splits it like any other.
    """
    for node in range(first, last):
        key = np.uint32(0)
        for arc in range(begins[unsigned(node)], stops[unsigned(node)]):
            mixed = np.uint32(labels[unsigned(arc)] * SPREAD + targets[unsigned(arc)])
            mixed = np.uint32(mixed * RESPREAD)
            key = np.uint32(key + (mixed ^ mixed >> np.uint32(15)))
        packs[unsigned(node)] = np.uint32(key * SPREAD) * len(begins) >> 32
