"""pReduce (Perez and Régin 2015, Algorithm 1): merge equivalent nodes, a layer at a time.

A pack is a set of nodes that nothing has yet told apart, and it splits where their arcs differ.
The paper starts from one pack a layer. Starting from a pack for each degree and fingerprint
leaves almost nothing to split, so the arcs are read in a stream. A fingerprint never merges
nodes: each is compared arc by arc with the leader of its pack, the first of them.

Time and memory go by nodes and arcs, and not by the size of a domain.
"""

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import allocating_kernel
from mddcore.diagram.trim import select
from mddcore.layer import NIL, Ints, Layer, frozen, unsigned, width
from mddcore.machine import in_parallel

Keys = NDArray[np.uint64]

# Odd constants with well-mixed bits: multiplying by one spreads a key over the upper bits.
SPREAD = np.uint64(0x9E3779B97F4A7C15)
RESPREAD = np.uint64(0xD6E8FEB86659FD93)
HALF = np.uint64(32)


def preduce(layers: list[Layer], ends: Ints | None = None) -> list[Layer]:
    """Reduce `layers` in place, from the bottom up, and return them.

    `ends` renames the targets of the last layer, NIL for those that are not accepted; by default
    the only one is the terminal. Nodes keep their order. The root stays even when it has no arc.
    """
    below = np.zeros(1, np.int32) if ends is None else ends
    for depth in reversed(range(len(layers))):
        layers[depth], below = _reduce_layer(layers[depth], below)
    if not width(layers[0]):
        layers[0] = frozen(np.zeros(2, np.int32), layers[0].labels, layers[0].targets)
    return layers


def _reduce_layer(layer: Layer, below: Ints) -> tuple[Layer, Ints]:
    """The reduced layer and each node's number in it, given those numbers for the layer below."""
    nodes = width(layer)
    keys = np.empty(nodes, np.uint64)
    degrees = np.empty(nodes, np.int32)
    in_parallel(_fingerprint, layer.offsets, *layer, below, keys, degrees)

    packs = np.empty(nodes, np.int32)
    leaders = np.empty(nodes, np.int32)
    offsets = np.zeros(nodes + 1, np.int32)
    splits = np.empty(nodes, np.int32)
    while True:
        table = np.zeros(2 << nodes.bit_length(), np.int32)
        count = _pack(keys, degrees, table, packs, leaders, offsets)
        if not any(in_parallel(_compare, layer.offsets, *layer, below, packs, leaders, splits)):
            return select(layer, leaders[:count], offsets[: count + 1].copy(), below), packs
        keys = _split(layer, below, packs, splits)


def _split(layer: Layer, below: Ints, packs: Ints, splits: Ints) -> Keys:
    """Keys that divide each pack by the value and the node of the arc at which a member differs."""
    differs = splits != NIL
    values = np.where(differs, layer.labels[splits], NIL)
    neighbours = np.where(differs, below[layer.targets[splits]], NIL)
    _, keys = np.unique(np.column_stack([packs, values, neighbours]), axis=0, return_inverse=True)
    return keys.ravel().astype(np.uint64)


@allocating_kernel
def _fingerprint(
    first: int,
    last: int,
    offsets: Ints,
    labels: Ints,
    targets: Ints,
    below: Ints,
    keys: Keys,
    degrees: Ints,
) -> None:
    """Count and hash the live arcs of each node. A sum lets no arc wait for the one before."""
    for node in range(first, last):
        key = np.uint64(0)
        degree = 0
        for arc in range(offsets[unsigned(node)], offsets[unsigned(node + 1)]):
            target = below[unsigned(targets[unsigned(arc)])]
            if target != NIL:
                mixed = (unsigned(labels[unsigned(arc)]) << HALF | unsigned(target)) * SPREAD
                mixed = (mixed ^ mixed >> HALF) * RESPREAD
                key += mixed ^ mixed >> HALF
                degree += 1
        keys[unsigned(node)] = key
        degrees[unsigned(node)] = degree


@allocating_kernel
def _pack(keys: Keys, degrees: Ints, table: Ints, packs: Ints, leaders: Ints, offsets: Ints) -> int:
    """Number the packs of equal key and degree. A node with no live arc is in none."""
    mask = len(table) - 1
    count = 0
    for node in range(len(keys)):
        if degrees[node] == 0:
            packs[node] = NIL
            continue
        slot = np.int64(keys[node] * SPREAD >> HALF) & mask
        # A slot holds a leader's number plus one, so that zero is free.
        leader = table[slot] - 1
        while leader != NIL and (keys[leader] != keys[node] or degrees[leader] != degrees[node]):
            slot = (slot + 1) & mask
            leader = table[slot] - 1
        if leader == NIL:
            table[slot] = node + 1
            packs[node] = count
            leaders[count] = node
            offsets[count + 1] = offsets[count] + degrees[node]
            count += 1
        else:
            packs[node] = packs[leader]
    return count


@allocating_kernel
def _compare(
    first: int,
    last: int,
    offsets: Ints,
    labels: Ints,
    targets: Ints,
    below: Ints,
    packs: Ints,
    leaders: Ints,
    splits: Ints,
) -> bool:
    """Find each node's first live arc that differs from its leader's, and say if any does."""
    found = False
    for node in range(first, last):
        splits[node] = NIL
        if packs[node] == NIL or leaders[packs[node]] == node:
            continue
        twin = offsets[leaders[packs[node]]]
        for arc in range(offsets[node], offsets[node + 1]):
            target = below[unsigned(targets[unsigned(arc)])]
            if target == NIL:
                continue
            # The leader has as many live arcs, so this stays within them.
            while below[unsigned(targets[unsigned(twin)])] == NIL:
                twin += 1
            expected = below[unsigned(targets[unsigned(twin)])]
            if target != expected or labels[unsigned(arc)] != labels[unsigned(twin)]:
                splits[node] = arc
                found = True
                break
            twin += 1
    return found
