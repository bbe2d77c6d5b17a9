"""A promising part of the diagram, small enough to be solved anew for each seed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mddcore.compiling import kernel
from mddcore.layer import Ints
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.search.hashing import Hashes


class Arcs(NamedTuple):
    """From one layer to the next, by ascending source. Each layer counts its nodes from 0."""

    sources: Ints
    targets: Ints
    costs: Reals


class Nodes(NamedTuple):
    places: Ints
    labels: Ints
    runs: Hashes


class Trellis(NamedTuple):
    """Each path from the first node to the last is a phrase of the diagram, a word to a node.

    Node `x` has arcs `offsets[x]:offsets[x + 1]`, to later nodes. Its word is `tokens[x]`, taken
    from `places[x]` by the label `labels[x]`. `runs[x]` is a hash of the last few words.
    """

    length: int
    offsets: Ints
    targets: Ints
    costs: Reals
    places: Ints
    labels: Ints
    runs: Hashes
    tokens: Ints

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self if isinstance(part, np.ndarray))

    def arcs_from(self, nodes: Ints) -> tuple[Ints, Ints]:
        """All the arcs that leave these nodes, after the index in `nodes` of each one's source."""
        counts = self.offsets[nodes + 1] - self.offsets[nodes]
        parents = np.repeat(np.arange(len(nodes), dtype=np.int32), counts)
        firsts = self.offsets[nodes] - np.cumsum(counts, dtype=np.int32) + counts
        return parents, firsts[parents] + np.arange(len(parents), dtype=np.int32)

    def prospects(self, by_token: Reals, by_node: Reals) -> Reals:
        """[nodes, lanes]: the least cost of a node and the rest of a path.

        A node costs `by_node[node] + by_token[token, lane]`, so each lane is a problem of its own.
        """
        least = np.zeros((len(self.places), by_token.shape[1]), np.float32)
        _look_ahead(self, by_token, by_node, least)
        return least

    def best_paths(self, by_token: Reals) -> Ints:
        """[lanes, length]: the nodes of each lane's cheapest path."""
        paths = np.empty((by_token.shape[1], self.length), np.int32)
        _descend(self, self.prospects(by_token, np.zeros(len(self.places), np.float32)), paths)
        return paths


def join(layers: Sequence[tuple[Arcs, Nodes]], end_costs: Reals, words: Ints) -> Trellis:
    """The nodes that lie on a whole path, given the cost of ending at each of the last layer's."""
    live = np.ones(len(end_costs), np.bool_)
    fans, targets, costs = [live.astype(np.intp)], [np.zeros(len(live), np.int32)], [end_costs]
    kept = []
    for number, (arcs, nodes) in reversed(list(enumerate(layers))):
        used = live[arcs.targets]
        # Nodes are numbered back from the last, until their total is known.
        numbers = np.cumsum(live, dtype=np.int32) - 1 - sum(map(len, fans))
        targets.append(numbers[arcs.targets[used]])
        costs.append(arcs.costs[used])
        kept.append([column[live] for column in nodes])
        before = len(layers[number - 1][1].places) if number else 1
        fan = np.bincount(arcs.sources[used], minlength=before)
        live = fan > 0
        fans.append(fan[live])
    # The first node and the last have no word, and borrow a neighbour's.
    places, labels, runs = (
        np.pad(np.concatenate(parts), 1, "edge") for parts in zip(*kept[::-1], strict=True)
    )
    return Trellis(
        length=len(layers),
        offsets=np.cumsum(np.concatenate([[0], *fans[::-1], [0]]), dtype=np.int32),
        targets=np.concatenate(targets[::-1]) + len(places) - 1,
        costs=np.concatenate(costs[::-1]),
        places=places,
        labels=labels,
        runs=runs,
        tokens=words[places],
    )


@kernel
def _look_ahead(trellis: Trellis, by_token: Reals, by_node: Reals, least: Reals) -> None:
    for node in range(len(least) - 2, -1, -1):
        here, own = least[node], by_token[trellis.tokens[node]]
        for lane in range(len(here)):
            here[lane] = math.inf
        for arc in range(trellis.offsets[node], trellis.offsets[node + 1]):
            there, cost = least[trellis.targets[arc]], trellis.costs[arc]
            for lane in range(len(here)):
                here[lane] = min(here[lane], cost + there[lane])
        for lane in range(len(here)):
            here[lane] += own[lane] + by_node[node]


@kernel
def _descend(trellis: Trellis, least: Reals, paths: Ints) -> None:
    for lane in range(len(paths)):
        node = 0
        for count in range(trellis.length):
            best = math.inf
            for arc in range(trellis.offsets[node], trellis.offsets[node + 1]):
                cost = trellis.costs[arc] + least[trellis.targets[arc], lane]
                if cost < best:
                    best, paths[lane, count] = cost, trellis.targets[arc]
            node = paths[lane, count]
