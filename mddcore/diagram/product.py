"""One layer of the product of two diagrams: the inner loops of `apply`.

A node of the product is a pair of nodes, one from each operand, of which either may be NIL. The
pair (NIL, NIL) is the paper's wild-card node. An operand that does not constrain the variable
has the layer FREE: one node, with no stored arc, from which every value leads to node 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import allocating_kernel
from mddcore.diagram.preduce import HALF, SPREAD
from mddcore.layer import MAX_INT, NIL, Ints, Layer, Longs, frozen, unsigned, width
from mddcore.machine import in_parallel, require_room

# Whether to create an arc, by [the left operand has one, the right operand has one].
Rule = NDArray[np.bool_]

FREE = frozen(np.zeros(2, np.int32), np.empty(0, np.int32), np.empty(0, np.int32))

# Filling an index costs a few cycles a value, and galloping without one a hundred an arc.
INDEX_VALUES_PER_ARC = 16


class Pairs(NamedTuple):
    lefts: Ints
    rights: Ints


def expand(
    nodes: Pairs, left: Layer, right: Layer, rule: Rule, domain_size: int, built: int, is_last: bool
) -> tuple[Ints, Ints, Pairs]:
    """The offsets, labels and target pairs of the arcs that `rule` gives to `nodes`.

    `built` counts the arcs that the layers above already hold in memory. The last layer needs only
    the right node of each pair, so one array stands for both and is left holding that.
    """
    free = left is FREE, right is FREE
    room = np.zeros(len(nodes.lefts) + 1, np.int64)
    _bound(*nodes, left.offsets, right.offsets, *free, rule, domain_size, room)
    most = int(room[-1])
    require_room(built + most, most)

    offsets = np.zeros(len(room), np.int32)
    arcs = [np.empty(most, np.int32) for _ in range(2 if is_last else 3)]
    labels, lefts, rights = arcs[0], arcs[1], arcs[-1]
    indexes = _index(left, domain_size, most), _index(right, domain_size, most)
    operands = (*nodes, *left, *right, *indexes, *free)
    runs = in_parallel(
        _combine, room, *operands, rule, domain_size, room, offsets, labels, lefts, rights
    )
    # Each thread wrote from the start of its own room, which leaves gaps to close.
    for first, last in runs[1:]:
        gap = room[first] - offsets[first]
        if gap and first < last:
            for array in arcs:
                array[offsets[first] : offsets[last] - gap] = array[room[first] : offsets[last]]
            offsets[first + 1 : last + 1] -= gap
    end = offsets[-1]
    return offsets, labels[:end], Pairs(lefts[:end], rights[:end])


def number_pairs(arcs: Pairs, left_width: int, right_width: int) -> tuple[Ints, Pairs]:
    """Number the distinct pairs as they first occur. Returns each arc's number, and the pairs.

    The numbers overwrite `arcs.rights`.
    """
    total = len(arcs.lefts)
    capacity = min(total, 2 * (left_width + right_width + 2))
    pairs = Pairs(np.empty(0, np.int32), np.empty(0, np.int32))
    done = 0
    while done < total:
        known, pairs = pairs, Pairs(np.empty(capacity, np.int32), np.empty(capacity, np.int32))
        tables = (
            np.zeros(left_width + 1, np.int32),
            np.zeros(right_width + 1, np.int32),
            np.zeros(1 << (capacity * 3 // 2).bit_length(), np.int32),
        )
        # Numbering the known pairs again enters them in the larger tables.
        _, count = _number(0, 0, *known, *tables, *pairs)
        done, count = _number(done, count, *arcs, *tables, *pairs)
        pairs = Pairs(pairs.lefts[:count], pairs.rights[:count])
        capacity = min(total, 4 * capacity)
    return arcs.rights, pairs


def _index(layer: Layer, domain_size: int, work: int) -> Ints:
    """For a lone node that many others meet, the first arc from each value on; else nothing."""
    if width(layer) != 1 or layer is FREE or domain_size > INDEX_VALUES_PER_ARC * work:
        return np.empty(0, np.int32)
    steps = np.zeros(domain_size + 1, np.int32)
    steps[1:][layer.labels] = 1
    return np.cumsum(steps, out=steps)


@allocating_kernel
def _bound(
    lefts: Ints,
    rights: Ints,
    left_offsets: Ints,
    right_offsets: Ints,
    left_is_free: bool,
    right_is_free: bool,
    rule: Rule,
    domain_size: int,
    room: Longs,
) -> None:
    """Accumulate the most arcs that each node can get."""
    for node in range(len(lefts)):
        left, right = lefts[node], rights[node]
        left_degree = 0 if left == NIL else left_offsets[left + 1] - left_offsets[left]
        right_degree = 0 if right == NIL else right_offsets[right + 1] - right_offsets[right]
        left_has_all = 1 if left_is_free and left != NIL else 0
        right_has_all = 1 if right_is_free and right != NIL else 0
        most = min(left_degree, right_degree)
        if rule[1, right_has_all]:
            most = left_degree
        if rule[left_has_all, 1]:
            most = right_degree + (left_degree if rule[1, right_has_all] else 0)
        if rule[left_has_all, right_has_all] or most > domain_size:
            most = domain_size
        room[node + 1] = room[node] + most


@allocating_kernel
def _gallop(labels: Ints, low: int, end: int, value: int) -> int:
    """The first arc of `low:end` whose label is at least `value`, in time log(distance).

    It is one loop because numba would count references to `labels` around two.
    """
    step = 1
    while low < end:
        probe = min(low + step - 1, (low + end) >> 1)
        is_before = labels[unsigned(probe)] < value
        low = probe + 1 if is_before else low
        end = end if is_before else probe
        step = min(4 * step, end)
    return low


@allocating_kernel
def _combine(
    first: int,
    last: int,
    lefts: Ints,
    rights: Ints,
    left_offsets: Ints,
    left_labels: Ints,
    left_targets: Ints,
    right_offsets: Ints,
    right_labels: Ints,
    right_targets: Ints,
    left_index: Ints,
    right_index: Ints,
    left_is_free: bool,
    right_is_free: bool,
    rule: Rule,
    domain_size: int,
    room: Longs,
    offsets: Ints,
    labels: Ints,
    new_lefts: Ints,
    new_rights: Ints,
) -> tuple[int, int]:
    """Merge the two lists of arcs of each node, skipping the values that the rule cannot keep.

    An arc's right node is written after its left, because they may go to the same array.
    """
    new = room[first]
    keeps_both = rule[1, 1]
    for node in range(first, last):
        left = left_end = right = right_end = 0
        left_has_all = right_has_all = 0
        if lefts[node] != NIL:
            left, left_end = left_offsets[lefts[node]], left_offsets[lefts[node] + 1]
            left_has_all = 1 if left_is_free else 0
        if rights[node] != NIL:
            right, right_end = right_offsets[rights[node]], right_offsets[rights[node] + 1]
            right_has_all = 1 if right_is_free else 0
        # What the rule says of a value that is stored on one side alone, or on neither.
        keeps_left = rule[1, right_has_all]
        keeps_right = rule[left_has_all, 1]
        keeps_neither = rule[left_has_all, right_has_all]

        value = 0
        while True:
            if keeps_both and not keeps_neither:
                # Operands often agree for a long run, which this loop takes with fewer tests.
                run, longest = 0, min(left_end - left, right_end - right)
                while run < longest:
                    label = left_labels[unsigned(left + run)]
                    if label != right_labels[unsigned(right + run)]:
                        break
                    labels[unsigned(new + run)] = label
                    new_lefts[unsigned(new + run)] = left_targets[unsigned(left + run)]
                    new_rights[unsigned(new + run)] = right_targets[unsigned(right + run)]
                    run += 1
                left, right, new = left + run, right + run, new + run

            left_label = left_labels[unsigned(left)] if left < left_end else MAX_INT
            right_label = right_labels[unsigned(right)] if right < right_end else MAX_INT
            if not keeps_neither:
                if keeps_left and keeps_right:
                    value = min(left_label, right_label)
                elif keeps_left or keeps_right:
                    value = left_label if keeps_left else right_label
                else:
                    value = max(left_label, right_label)
            if value >= domain_size:
                break
            if left_label < value:
                if len(left_index):
                    left = left_index[value]
                else:
                    left = _gallop(left_labels, left + 1, left_end, value)
                continue
            if right_label < value:
                if len(right_index):
                    right = right_index[value]
                else:
                    right = _gallop(right_labels, right + 1, right_end, value)
                continue

            left_target = 0 if left_has_all else NIL
            right_target = 0 if right_has_all else NIL
            keeps = keeps_neither
            if left_label == value:
                left_target, keeps = left_targets[unsigned(left)], keeps_left
                left += 1
            if right_label == value:
                right_target = right_targets[unsigned(right)]
                keeps = keeps_both if left_label == value else keeps_right
                right += 1
            if keeps:
                labels[unsigned(new)] = value
                new_lefts[unsigned(new)] = left_target
                new_rights[unsigned(new)] = right_target
                new += 1
            value += 1
        offsets[node + 1] = new
    return first, last


@allocating_kernel
def _number(
    first: int,
    count: int,
    lefts: Ints,
    rights: Ints,
    by_left: Ints,
    by_right: Ints,
    by_hash: Ints,
    pair_lefts: Ints,
    pair_rights: Ints,
) -> tuple[int, int]:
    """Number arcs from `first` until the pairs are full. Returns the arcs and the pairs done.

    One node of a pair usually decides the other, so a pair is entered under its right node, or
    else its left, and is hashed only when both are taken. An entry is a number plus one.
    """
    mask = len(by_hash) - 1
    for arc in range(first, len(lefts)):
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
