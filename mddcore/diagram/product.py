"""The arcs of one layer of the product of two diagrams: the inner loop of `apply`.

A node of the product is a pair of nodes, one from each operand, of which either may be NIL. The
pair (NIL, NIL) is the paper's wild-card node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import inlined, kernel, wide
from mddcore.diagram.driving import driver, threaded
from mddcore.diagram.loose import Loose
from mddcore.diagram.pairs import Pairs
from mddcore.diagram.prefetch import prefetch
from mddcore.layer import MAX_INT, NIL, Ints, Longs, unsigned

# Whether to create an arc, by [the left operand has one, the right operand has one].
Rule = NDArray[np.bool_]

# Filling an index costs a few cycles a value, and galloping without one a hundred an arc.
INDEX_VALUES_PER_ARC = 16
# How many nodes ahead to ask memory for arcs.
AHEAD = 8


class Side(NamedTuple):
    """An operand's layer. A free one lacks the variable, and every value leads to node 0."""

    layer: Loose
    is_free: bool


class Step(NamedTuple):
    """What decides the arcs of one layer."""

    nodes: Pairs
    left: Side
    right: Side
    rule: Rule
    domain_size: int


@driver
def expand(step: Step, begins: Longs, is_last: bool) -> tuple[Loose, Ints]:
    """The layer, in the room that `make_room` gave it, and the left node of each arc's pair.

    The targets are the right nodes. The last layer needs no more, so one array stands for both.
    """
    nodes, most = len(begins) - 1, begins[-1]
    labels, rights = np.empty(most, np.int32), np.empty(most, np.int32)
    layer = Loose(begins[:nodes], np.empty(nodes, np.int64), labels, rights)
    lefts = rights if is_last else np.empty(most, np.int32)
    top, pairs = wide(0), Pairs(lefts, rights)
    _combine(top, nodes, layer.begins, layer.stops, labels, pairs, step, _index(step, most))
    return layer, lefts


@driver
def _index(step: Step, work: int) -> Ints:
    """The target for each value of a lone right node, if only the left's values can be kept."""
    is_lone = len(step.right.layer.begins) == 1 and not (step.left.is_free or step.right.is_free)
    is_sought = is_lone and not (step.rule[0, 0] or step.rule[0, 1])
    repays = is_sought and step.domain_size <= INDEX_VALUES_PER_ARC * work
    index = np.full(step.domain_size if repays else 0, NIL, np.int32)
    if repays:
        begins, stops, labels, targets = step.right.layer
        _scatter(labels[begins[0] : stops[0]], targets[begins[0] : stops[0]], index)
    return index


@kernel
def _scatter(labels: Ints, targets: Ints, index: Ints) -> None:
    for arc in range(len(labels)):
        index[unsigned(labels[arc])] = targets[arc]


@inlined
def _arcs_of(side: Side, node: int) -> tuple[int, int, int]:
    """Where a node's stored arcs begin and stop, and 1 if it has every value instead."""
    if node == NIL or side.is_free:
        return 0, 0, int(node != NIL)
    return side.layer.begins[unsigned(node)], side.layer.stops[unsigned(node)], 0


@inlined
def _expect(side: Side, nodes: Ints, place: int) -> None:
    """Ask for what later nodes will read, since a node of few arcs is mostly waiting."""
    begins, stops, labels, targets = side.layer
    if place + 2 * AHEAD < len(nodes) and len(begins):
        sooner, later = nodes[unsigned(place + AHEAD)], nodes[unsigned(place + 2 * AHEAD)]
        prefetch(begins, later)
        prefetch(stops, later)
        arc = begins[unsigned(max(sooner, 0))]
        prefetch(labels, arc)
        prefetch(targets, arc)


@kernel
def make_room(step: Step, begins: Longs) -> int:
    """Accumulate the most arcs that each node can get, and return their sum."""
    rule = step.rule
    begins[0] = total = 0
    for node in range(len(begins) - 1):
        left, left_end, left_has_all = _arcs_of(step.left, step.nodes.lefts[node])
        right, right_end, right_has_all = _arcs_of(step.right, step.nodes.rights[node])
        left_degree, right_degree = left_end - left, right_end - right
        most = min(left_degree, right_degree)
        if rule[1, right_has_all]:
            most = left_degree
        if rule[left_has_all, 1]:
            most = right_degree + (left_degree if rule[1, right_has_all] else 0)
        if rule[left_has_all, right_has_all] or most > step.domain_size:
            most = step.domain_size
        total += most
        begins[node + 1] = total
    return total


@inlined
def _gallop(labels: Ints, low: int, end: int, value: int) -> int:
    """The first arc of `low:end` whose label is at least `value`, in time log(distance)."""
    step = 1
    while low < end:
        probe = min(low + step - 1, (low + end) >> 1)
        is_before = labels[unsigned(probe)] < value
        low = probe + 1 if is_before else low
        end = end if is_before else probe
        step = min(4 * step, end)
    return low


@threaded
def _combine(
    first: int,
    last: int,
    begins: Longs,
    stops: Longs,
    labels: Ints,
    pairs: Pairs,
    step: Step,
    index: Ints,
) -> None:
    """Merge the two lists of arcs of each node, skipping the values that the rule cannot keep.

    An arc's right node is written after its left, because they may go to the same array.
    """
    _, _, left_labels, left_targets = step.left.layer
    _, _, right_labels, right_targets = step.right.layer
    new_lefts, new_rights = pairs
    rule, domain_size = step.rule, step.domain_size
    new = begins[first] if first < last else 0
    keeps_both = rule[1, 1]
    for node in range(first, last):
        _expect(step.left, step.nodes.lefts, node)
        _expect(step.right, step.nodes.rights, node)
        left, left_end, left_has_all = _arcs_of(step.left, step.nodes.lefts[unsigned(node)])
        right, right_end, right_has_all = _arcs_of(step.right, step.nodes.rights[unsigned(node)])
        begins[unsigned(node)] = new
        # What the rule says of a value that is stored on one side alone, or on neither.
        keeps_left = rule[1, right_has_all]
        keeps_right = rule[left_has_all, 1]
        keeps_neither = rule[left_has_all, right_has_all]

        value = 0
        if len(index) and right < right_end:
            for arc in range(left, left_end):
                label = left_labels[unsigned(arc)]
                found = index[unsigned(label)]
                if keeps_left if found == NIL else keeps_both:
                    labels[unsigned(new)] = label
                    new_lefts[unsigned(new)] = left_targets[unsigned(arc)]
                    new_rights[unsigned(new)] = found
                    new += 1
            value = domain_size
        while value < domain_size:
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
                left = _gallop(left_labels, left + 1, left_end, value)
                continue
            if right_label < value:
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
        stops[unsigned(node)] = new
