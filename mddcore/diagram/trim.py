"""The top-down pass that drops unreachable nodes and puts the rest in canonical order.

In canonical order a layer's nodes are sorted by the least path that reaches them, which is the
order in which the arcs above first name them. Reduction keeps that order, so two reduced
diagrams of one set have identical arrays. Everything here costs by the arcs it visits.
"""

from collections.abc import Sequence

import numpy as np

from mddcore.compiling import kernel
from mddcore.diagram.loose import Loose, allot, arc_count, fill
from mddcore.flat import Flat
from mddcore.layer import NIL, Ints, Longs, unsigned


def trim(layers: list[Loose]) -> Flat:
    """The part under the root. Empties `layers` as it goes, so that only one is held twice."""
    nodes = np.zeros(1, np.int32)
    renamings = []
    for depth, (begins, stops, labels, targets) in enumerate(layers):
        layers[depth] = Loose(begins[nodes], stops[nodes], labels, targets)
        below = len(layers[depth + 1].begins) if depth + 1 < len(layers) else 0
        numbers, reached = np.full(below, NIL, np.int32), np.empty(below, np.int32)
        nodes = reached[: _discover(layers[depth], numbers, reached)]
        renamings.append(numbers)
    flat = allot(layers)
    for depth in reversed(range(len(layers))):
        fill(flat, depth, layers.pop(), renamings.pop())
    return flat


class Census:
    """The trimmed sizes of a diagram that grows at the top, found without trimming it.

    It counts the arcs into each node of the shared layers. A node that loses its last is gone for
    good, and takes its own arcs out of the counts below. So a step reads little but what is new.
    """

    def __init__(self) -> None:
        self._arcs_into: list[Ints] = []
        self._nodes = self._arcs = 0

    def size(self, layers: Sequence[Loose], shared: int = 0) -> tuple[int, int]:
        """Nodes and arcs. The last `shared` layers, one more at each call, are the last call's."""
        new = layers[: len(layers) - shared]
        if shared:
            self._share(new[-1], layers[len(new) :])
        nodes = sum(len(layer.begins) for layer in new)
        return nodes + self._nodes + 1, sum(map(arc_count, new)) + self._arcs

    def _share(self, above: Loose, shared: Sequence[Loose]) -> None:
        arcs_into = np.zeros(len(shared[0].begins), np.int32)
        _tally(above.begins, above.stops, above.targets, 1, arcs_into)
        self._nodes += len(arcs_into)
        self._arcs += arc_count(shared[0])
        lost = np.flatnonzero(arcs_into == 0)
        for layer, below in zip(shared, [*self._arcs_into, None], strict=True):
            begins, stops = layer.begins[lost], layer.stops[lost]
            self._nodes -= len(lost)
            self._arcs -= int((stops - begins).sum())
            if below is None or not len(lost):
                break
            was_reached = below > 0
            _tally(begins, stops, layer.targets, -1, below)
            lost = np.flatnonzero(was_reached & (below == 0))
        self._arcs_into.insert(0, arcs_into)


@kernel
def _tally(begins: Longs, stops: Longs, targets: Ints, step: int, arcs_into: Ints) -> None:
    for node in range(len(begins)):
        for arc in range(begins[node], stops[node]):
            arcs_into[unsigned(targets[unsigned(arc)])] += step


@kernel
def _discover(layer: Loose, numbers: Ints, reached: Ints) -> int:
    """Number the targets as they first occur, list them in `reached`, and count them."""
    count = 0
    for node in range(len(layer.begins)):
        if count == len(numbers):
            break
        for arc in range(layer.begins[node], layer.stops[node]):
            target = layer.targets[unsigned(arc)]
            if numbers[unsigned(target)] == NIL:
                numbers[unsigned(target)] = count
                reached[unsigned(count)] = target
                count += 1
    return count
