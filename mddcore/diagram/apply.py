"""The generic apply (Perez and Régin 2015, Algorithm 3): every set operation, by one table.

The product of the operands is built from the top down, a layer at a time, and then reduced.
It costs by the arcs it reads and makes. Only an operator that accepts what neither operand has
goes through a whole domain.
"""

from collections.abc import Sequence
from enum import Enum
from functools import cache
from typing import NamedTuple

import numpy as np

from mddcore.diagram.preduce import preduce
from mddcore.diagram.product import FREE, Pairs, Rule, expand, number_pairs
from mddcore.layer import Layer, frozen, width
from mddcore.machine import require_room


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

    layers: Sequence[Layer]
    offset: int = 0

    @property
    def end(self) -> int:
        return self.offset + len(self.layers)

    def layer(self, variable: int) -> Layer:
        return self.layers[variable - self.offset] if self.offset <= variable < self.end else FREE


def apply(
    operator: Operator, left: Operand, right: Operand, domain_sizes: Sequence[int]
) -> list[Layer]:
    """The reduced result over the variables of `domain_sizes`.

    Where one operand of an intersection goes on below the other, the result shares its layers
    and costs nothing for them. Those layers may then hold nodes that are no longer reached, and
    be out of canonical order: `trim` mends both, and further operations need neither mended.
    """
    if operator.value[0]:
        _require_room_for_complement(left, right, domain_sizes)
    shared: Sequence[Layer] = ()
    if operator is Operator.INTERSECTION:
        left, right = sorted((left, right), key=lambda operand: operand.end)
        if right.offset < left.end:
            shared = right.layers[left.end - right.offset :]
    last = len(domain_sizes) - len(shared) - 1

    layers: list[Layer] = []
    nodes = Pairs(np.zeros(1, np.int32), np.zeros(1, np.int32))
    built = 0
    for variable in range(last + 1):
        below = variable + 1
        rule = _rule(operator, below >= left.end, below >= right.end)
        operands = left.layer(variable), right.layer(variable)
        offsets, labels, arcs = expand(
            nodes, *operands, rule, domain_sizes[variable], built, variable == last
        )
        if variable < last:
            targets, nodes = number_pairs(arcs, width(left.layer(below)), width(right.layer(below)))
        elif shared:
            targets = arcs.rights
        else:
            targets = np.zeros(len(labels), np.int32)
        layers.append(frozen(offsets, labels, targets))
        built += len(labels)
        del labels, targets, arcs  # So that reduction frees each layer as it replaces it.
    ends = np.arange(width(shared[0]), dtype=np.int32) if shared else None
    return [*preduce(layers, ends), *shared]


@cache
def _rule(operator: Operator, left_is_done: bool, right_is_done: bool) -> Rule:
    """The paper's op[i]: create an arc if a tuple that takes it may yet be kept.

    Until its last layer, an operand that has the arc may still turn out to lack the tuple.
    """
    rule = np.array(operator.value).reshape(2, 2)
    if not left_is_done:
        rule[1, :] |= rule[0, :]
    if not right_is_done:
        rule[:, 1] |= rule[:, 0]
    return rule


def _require_room_for_complement(
    left: Operand, right: Operand, domain_sizes: Sequence[int]
) -> None:
    """Refuse before any work: each node of an operand will get an arc for every value."""
    arcs = [
        max(width(left.layer(variable)), width(right.layer(variable))) * domain_size
        for variable, domain_size in enumerate(domain_sizes)
    ]
    require_room(sum(arcs), max(arcs))
