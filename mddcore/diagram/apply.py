"""The generic apply (Perez and Régin 2015, Algorithm 3): every set operation, by one table.

The product of the operands is built from the top down, a layer at a time, and then reduced.
It costs by the arcs it reads and makes. It goes through a whole domain only where the result keeps
what neither operand has, or what one operand has that lacks the variable.
"""

from collections.abc import Sequence
from enum import Enum
from functools import cache
from typing import NamedTuple

import numpy as np

from mddcore import machine
from mddcore.compiling import allocating_kernel
from mddcore.diagram.driving import driver, is_narrow
from mddcore.diagram.loose import Loose, join, views
from mddcore.diagram.pairs import Pairs, number_pairs
from mddcore.diagram.product import Rule, Side, Step, expand, make_room
from mddcore.diagram.reduction import reduce, reduce_layers
from mddcore.diagram.trim import trim
from mddcore.errors import TooLarge
from mddcore.flat import Flat
from mddcore.layer import MAX_INT, Longs
from mddcore.machine import require_room, room_for_arcs


class Operator(Enum):
    """Whether a tuple is kept when it is in: neither operand, the right, the left, both."""

    INTERSECTION = (False, False, False, True)
    UNION = (False, True, True, True)
    DIFFERENCE = (False, False, True, False)
    SYMMETRIC_DIFFERENCE = (False, True, True, False)
    COMPLEMENT_OF_UNION = (True, False, False, False)
    COMPLEMENT_OF_INTERSECTION = (True, True, True, False)


class Operand(NamedTuple):
    """A reduced diagram that starts at variable `offset`. It allows any value of the others."""

    layers: list[Loose]
    offset: int = 0


def combine(
    operator: Operator, left: tuple[Flat, int], right: tuple[Flat, int], sizes: Sequence[int]
) -> Flat:
    """`apply` on flat diagrams, each with its offset. The result is in canonical order."""
    _require_room_for_domains(operator, left, right, sizes)
    if is_narrow(len(left[0].labels) + len(right[0].labels), len(sizes)):
        # Narrow operands can have a wide product, which this gives up early.
        most = min(machine.ARCS_PER_THREAD * len(sizes), room_for_arcs(), MAX_INT)
        draft, arcs = _product_at_once(_rules(operator), *left, *right, np.array(sizes), most)
        if arcs <= most:
            return reduce(draft, max(sizes))
    operands = (Operand(views(flat), offset) for flat, offset in (left, right))
    layers, shared = apply(operator, *operands, sizes=sizes)
    return trim(layers) if shared else join(layers)


def apply(
    operator: Operator, left: Operand, right: Operand, *, sizes: Sequence[int]
) -> tuple[list[Loose], int]:
    """The reduced result over variables with domains of these sizes, and the layers it shares.

    Where one operand of an intersection goes on below the other, the result shares its layers
    and costs nothing for them. Those layers may then hold nodes that are no longer reached, and
    be out of canonical order: `trim` mends both, and further operations need neither mended.
    """
    shared: list[Loose] = []
    if operator is Operator.INTERSECTION:
        left, right = sorted((left, right), key=_end)
        if right.offset < _end(left):
            shared = right.layers[_end(left) - right.offset :]
    own = np.array(sizes[: len(sizes) - len(shared)])
    layers, arcs, in_last = product(_rules(operator), left, right, own, room_for_arcs())
    require_room(arcs, in_last)
    ends = len(shared[0].begins) if shared else 1
    return [*reduce_layers(layers, max(sizes), ends), *shared], len(shared)


@driver
def product(
    rules: Rule, left: Operand, right: Operand, sizes: Longs, most: int
) -> tuple[list[Loose], int, int]:
    """The unreduced layers, the arcs that they have room for, and those of the last alone.

    It stops before a layer that would pass `most` arcs in all, or MAX_INT of its own. If the right
    operand goes on below the layers, their last targets are its nodes.
    """
    layers = left.layers[:0]
    nodes = Pairs(np.zeros(1, np.int32), np.zeros(1, np.int32))
    arcs = room = 0
    for variable in range(len(sizes)):
        below = variable + 1
        rule = rules[int(below >= _end(left)), int(below >= _end(right))]
        step = Step(nodes, _side(left, variable), _side(right, variable), rule, sizes[variable])
        begins = np.empty(len(nodes.lefts) + 1, np.int64)
        room = make_room(step, begins)
        arcs += room
        if arcs > most or room > MAX_INT:
            break
        layer, lefts = expand(step, begins, below == len(sizes))
        if below < len(sizes):
            nodes = number_pairs(layer, lefts, _width(left, below), _width(right, below))
        elif below >= _end(right):
            layer.targets.fill(0)
        layers.append(layer)
    return layers, arcs, room


@allocating_kernel
def _product_at_once(
    rules: Rule, left: Flat, left_at: int, right: Flat, right_at: int, sizes: Longs, most: int
) -> tuple[Flat, int]:
    operands = Operand(views(left), left_at), Operand(views(right), right_at)
    layers, arcs, _ = product(rules, operands[0], operands[1], sizes, most)
    return join(layers if arcs <= most else layers[:0]), arcs


@driver
def _end(operand: Operand) -> int:
    return operand.offset + len(operand.layers)


@driver
def _side(operand: Operand, variable: int) -> Side:
    is_free = not operand.offset <= variable < _end(operand)
    return Side(operand.layers[0 if is_free else variable - operand.offset], is_free)


@driver
def _width(operand: Operand, variable: int) -> int:
    """A free side stands on the root's layer, and so has one node."""
    return len(_side(operand, variable).layer.begins)


@cache
def _rules(operator: Operator) -> Rule:
    """The paper's op[i], by whether each operand is done: an arc if its tuples may yet be kept.

    Until its last layer, an operand that has the arc may still turn out to lack the tuple.
    """
    rules = np.tile(operator.value, 4).reshape(2, 2, 2, 2)
    rules[0, :, 1, :] |= rules[0, :, 0, :]
    rules[:, 0, :, 1] |= rules[:, 0, :, 0]
    return rules


def _require_room_for_domains(
    operator: Operator, left: tuple[Flat, int], right: tuple[Flat, int], sizes: Sequence[int]
) -> None:
    """Refuse, before any work, the nodes that are sure to get an arc for every value."""
    keeps_neither, keeps_right, keeps_left, _ = operator.value
    nodes = [0] * len(sizes)
    for (flat, offset), keeps in (left, keeps_left), (right, keeps_right):
        after = len(sizes) - offset - len(flat.firsts) + 1
        if keeps_neither:
            widths = [1] * offset + np.diff(flat.firsts).tolist() + [1] * after
        elif keeps and len(flat.labels) and (offset or after):
            widths = [1] * offset + [0] * (len(flat.firsts) - 1) + [1] * after
        else:
            continue
        nodes = list(map(max, nodes, widths))
    if not any(nodes):
        return
    arcs = [count * size for count, size in zip(nodes, sizes, strict=True)]
    # Unlike a complement, this is seldom what was meant, so it may not fill the machine.
    if not keeps_neither and 2 * sum(arcs) > room_for_arcs():
        raise TooLarge(
            f"an operand allows every value of a variable that it lacks, which takes {sum(arcs):,} "
            "arcs or more, over half of this machine's memory; first intersect that operand with "
            "the values that you mean"
        )
    require_room(sum(arcs), max(arcs), "write a - b for a & ~b, or use smaller domains")
