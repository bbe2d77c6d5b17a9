"""One structure for both forms of a phrase diagram."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.flat import Flat
from mddcore.layer import MAX_INT, Ints, Longs

Depths = NDArray[np.int16]
# The explicit form is a reduced MDD, held as any other is.
Explicit = Flat

NOWHERE = -1


class Nodes(NamedTuple):
    """Node `x` has arcs `offsets[x]:offsets[x + 1]`, with ascending labels.

    For any other label it does as `fallbacks[x]` does, if that is not `NOWHERE`. A fallback has
    a lower number and an arc for each of `x`'s labels: `shadows[arc]` is the one that `arc`
    overrides. An arc to `NOWHERE` forbids its label. Both arrays are empty in the explicit form.
    """

    offsets: Longs
    labels: Ints
    targets: Ints
    fallbacks: Ints
    shadows: Ints


class Trails(NamedTuple):
    """The states that have one arc, which are most, read straight off the corpus.

    State `(p, depth)` has copied the `depth` labels before position `p`. Its arc is
    `labels[p]`, to `(p + 1, depth + 1)` unless that copies a whole window. For other labels it
    falls back on `nodes[p]`, the longest run before `p` that the corpus continues in several
    ways, which is `depths[p]` labels long; `arcs[p]` is that node's arc for `labels[p]`, and
    `targets[p]` that arc's target. A state no deeper than `depths[p]` is itself a node.

    Only a trail's head has a number: target `first_head + h` is the state
    `(head_places[h], head_depths[h])`. Every array is empty in the explicit form.
    """

    labels: Ints
    nodes: Ints
    depths: Depths
    arcs: Ints
    targets: Ints
    head_places: Ints
    head_depths: Depths
    first_head: int
    window: int


class Diagram(NamedTuple):
    """A deterministic graph whose paths of the right length are the phrases.

    A state is `(target, 0)` or a trail's `(position, depth)`. A first label leads to
    `(entries[label], entry_depth)`. An explicit diagram has a set of nodes for each height, the
    number of labels still to come: nodes `bounds[height + 1]:bounds[height]`, which targets
    count from 0. A folded diagram has no `bounds`, and one set of states serves every height.
    """

    entries: Ints
    entry_depth: int
    bounds: Longs
    nodes: Nodes
    trails: Trails

    @property
    def folded(self) -> bool:
        return self.entry_depth > 0

    def node_range(self, height: int) -> tuple[int, int]:
        if self.folded:
            return 0, self.trails.first_head
        return int(self.bounds[height + 1]), int(self.bounds[height])


def explicit_diagram(explicit: Explicit, labels: int) -> Diagram:
    """The explicit form is the case with no fallback and no trail."""
    none, flat = np.empty(0, np.int32), np.empty(0, np.int16)
    root = slice(0, explicit.offsets[1])
    entries = np.full(labels, NOWHERE, np.int32)
    entries[explicit.labels[root]] = explicit.targets[root]
    bounds = np.append(explicit.firsts, explicit.firsts[-1] + 1)[::-1].copy()
    nodes = Nodes(explicit.offsets, explicit.labels, explicit.targets, none, none)
    trails = Trails(none, none, flat, none, none, none, flat, MAX_INT, 0)
    return Diagram(entries, 0, bounds, nodes, trails)
