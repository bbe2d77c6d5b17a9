"""Builds the folded form: the corpus's suffix tree, cut at the copy limit.

The tree's branching runs are the nodes, its suffix links are the fallbacks, and its long edges
are the trails. Time and size are linear in the corpus, and do not depend on a phrase's length.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddcore.compiling import kernel, wide
from mddcore.layer import Ints
from mddcore.phrases.forms import NOWHERE, Diagram, Nodes, Trails


class Suffixes(NamedTuple):
    """The corpus's walks and the sorted order of their suffixes.

    `labels` is as in `Walks`, and `places[label]` is one position of each label. Suffixes
    `order[i - 1]` and `order[i]` start from the same context if `shared[i] >= context`, and
    then agree on `shared[i] - context` labels.
    """

    labels: Ints
    places: Ints
    order: Ints
    shared: NDArray[np.uint8]
    context: int


def fold(suffixes: Suffixes, window: int) -> Diagram:
    """The walks that copy no `window` labels in a row."""
    size = len(suffixes.labels)
    # A suffix tree has fewer nodes than leaves. Pages that are never written cost nothing.
    nodes = Nodes(
        offsets=np.zeros(size + 1, np.int64),
        labels=np.empty(2 * size, np.int32),
        targets=np.empty(2 * size, np.int32),
        fallbacks=np.empty(size, np.int32),
        shadows=np.empty(2 * size, np.int32),
    )
    trails = Trails(
        labels=suffixes.labels,
        nodes=np.full(size, NOWHERE, np.int32),
        depths=np.full(size, -1, np.int16),
        arcs=np.full(size, NOWHERE, np.int32),
        targets=np.empty(size, np.int32),
        head_places=np.empty(2 * size, np.int32),
        head_depths=np.empty(2 * size, np.int16),
        first_head=0,
        window=window,
    )
    first_nodes = np.zeros(window + 1, np.int64)
    _branch(suffixes, nodes, trails, first_nodes)
    node_count = int(first_nodes[-1])
    heads = _link(nodes, trails, first_nodes, np.zeros(size + 1, np.int32))
    arcs = nodes.offsets[node_count]
    nodes = Nodes(
        nodes.offsets[: node_count + 1],
        nodes.labels[:arcs],
        nodes.targets[:arcs],
        nodes.fallbacks[:node_count],
        nodes.shadows[:arcs],
    )
    trails = trails._replace(
        head_places=trails.head_places[:heads],
        head_depths=trails.head_depths[:heads],
        first_head=node_count,
    )
    return Diagram(suffixes.places + 1, 1, np.empty(0, np.int64), nodes, trails)


@kernel
def _branch(
    suffixes: Suffixes, nodes: Nodes, trails: Trails, first_nodes: NDArray[np.int64]
) -> None:
    """Make a node of each branching run, short ones first. Targets are left as positions."""
    order, shared = suffixes.order, suffixes.shared
    node = arc = 0
    for depth in range(trails.window):
        agreed = suffixes.context + depth
        first = 0
        while first < len(order):
            last, branches = first + 1, False
            while last < len(order) and shared[last] >= agreed:
                branches |= shared[last] == agreed
                last += 1
            if branches:
                nodes.fallbacks[node] = trails.nodes[order[first] + depth]
                for slot in range(first, last):
                    place = order[slot] + depth
                    label = trails.labels[place]
                    if label >= 0:
                        if slot == first or shared[slot] == agreed:
                            nodes.labels[arc], nodes.targets[arc] = label, place + 1
                            nodes.shadows[arc] = trails.arcs[place]
                            arc += 1
                        trails.arcs[place] = arc - 1
                    trails.nodes[place], trails.depths[place] = node, depth
                node += 1
                nodes.offsets[node] = arc
            first = last
        first_nodes[depth + 1] = node


@kernel
def _link(nodes: Nodes, trails: Trails, first_nodes: NDArray[np.int64], next_head: Ints) -> int:
    """Turn each target into a node or a new head, and return the number of heads.

    Heads are numbered in corpus order, so that weighing them streams through the corpus.
    """
    firsts = nodes.offsets
    for depth in range(1, trails.window):
        for arc in range(firsts[first_nodes[depth - 1]], firsts[first_nodes[depth]]):
            place = nodes.targets[arc]
            next_head[place + 1] += trails.depths[place] < depth
    for place in range(len(trails.labels)):
        next_head[place + 1] += next_head[place]
    for depth in range(1, trails.window + 1):
        for arc in range(firsts[first_nodes[depth - 1]], firsts[first_nodes[depth]]):
            place = nodes.targets[arc]
            target = wide(NOWHERE)
            if trails.depths[place] >= depth:
                target = trails.nodes[place]
                for _ in range(trails.depths[place] - depth):
                    target = nodes.fallbacks[target]
            elif depth < trails.window:
                head = next_head[place]
                next_head[place] += 1
                trails.head_places[head], trails.head_depths[head] = place, depth
                target = first_nodes[-1] + head
            nodes.targets[arc] = target
    for place in range(len(trails.labels)):
        arc = trails.arcs[place]
        trails.targets[place] = nodes.targets[arc] if arc >= 0 else NOWHERE
    return int(next_head[-1])
