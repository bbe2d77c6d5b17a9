"""The nodes of the next layer of a product: the distinct pairs that its arcs lead to."""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import kernel, wide
from mddcore.diagram.driving import driver
from mddcore.diagram.loose import Loose
from mddcore.layer import NIL, Ints, Longs, unsigned

# An odd constant with well-mixed bits: multiplying by it spreads a key over the upper bits.
SPREAD = np.uint64(0x9E3779B97F4A7C15)
HALF = np.uint64(32)


class Pairs(NamedTuple):
    lefts: Ints
    rights: Ints


class Tables(NamedTuple):
    """Where a pair's number is found.

    One node of a pair usually decides the other, so a pair is entered under its right node, or
    else its left, and is hashed only when both are taken. An entry is a number plus one.
    """

    by_left: Ints
    by_right: Ints
    by_hash: Ints


@driver
def number_pairs(layer: Loose, lefts: Ints, left_width: int, right_width: int) -> Pairs:
    """Number the distinct pairs of `lefts` and targets as they first occur, and return them.

    The numbers overwrite the targets.
    """
    arcs, direct = Pairs(lefts, layer.targets), left_width + right_width + 2
    capacity, slots = min(len(lefts), 2 * direct), 2
    known = Pairs(lefts[:0], lefts[:0])
    start = done = wide(0)
    while done < len(lefts):
        while 2 * slots < 3 * capacity:
            slots *= 2
        entries = np.zeros(direct + slots, np.int32)
        tables = Tables(
            entries[: left_width + 1], entries[left_width + 1 : direct], entries[direct:]
        )
        pairs = Pairs(np.empty(capacity, np.int32), np.empty(capacity, np.int32))
        count = len(known.lefts)
        if count:  # Numbering the known pairs again enters them in the larger tables.
            span = np.empty(2, np.int64)
            span[0], span[1] = 0, count
            _number(span[:1], span[1:], known, start, start, tables, pairs)
        done, count = _number(layer.begins, layer.stops, arcs, done, count, tables, pairs)
        known = Pairs(pairs.lefts[:count], pairs.rights[:count])
        capacity = min(len(lefts), 4 * capacity)
    return known


@kernel
def _number(
    begins: Longs, stops: Longs, arcs: Pairs, done: int, count: int, tables: Tables, pairs: Pairs
) -> tuple[int, int]:
    """Number the arcs from `done` until the pairs are full. Returns the arcs and the pairs done."""
    (lefts, rights), (by_left, by_right, by_hash), (pair_lefts, pair_rights) = arcs, tables, pairs
    mask = len(by_hash) - 1
    for node in range(len(begins)):
        for arc in range(max(begins[node], done), stops[node]):
            left, right = lefts[unsigned(arc)], rights[unsigned(arc)]
            pair = by_right[unsigned(right + 1)] - 1
            if pair == NIL:
                by_right[right + 1] = count + 1
            elif pair_lefts[unsigned(pair)] != left:
                pair = by_left[left + 1] - 1
                if pair == NIL:
                    by_left[left + 1] = count + 1
                elif pair_rights[pair] != right:
                    key = unsigned(left + 1) << HALF | unsigned(right + 1)
                    key = (key ^ key * SPREAD >> HALF) * SPREAD
                    slot = np.int64(key >> HALF) & mask
                    pair = by_hash[slot] - 1
                    while pair != NIL and (pair_lefts[pair] != left or pair_rights[pair] != right):
                        slot = (slot + 1) & mask
                        pair = by_hash[slot] - 1
                    if pair == NIL:
                        by_hash[slot] = count + 1
            if pair == NIL:
                if count == len(pair_lefts):
                    return arc, count
                pair_lefts[count], pair_rights[count] = left, right
                pair = count
                count += 1
            rights[unsigned(arc)] = pair
    return len(lefts), count
