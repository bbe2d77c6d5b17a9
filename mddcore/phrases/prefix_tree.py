"""Best-first search over path prefixes, for what independent draws cannot give."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints
from mddcore.phrases.deadline import check_time
from mddcore.phrases.semiring import BEST, REAL
from mddcore.phrases.steps import list_steps, steps_buffer
from mddcore.phrases.weighing import Root, Weighing

Path = tuple[int, ...]

PATIENCE = 50_000
"""How many prefixes a search may extend between one whole path and the next."""


class GaveUp(Exception):
    """The search ran out of patience. Paths may remain."""


class Branches(NamedTuple):
    """The ways to extend `path`, each with the logarithm of its share of the path's mass."""

    path: Path
    labels: Ints
    planes: Ints
    states: Ints
    depths: Ints
    shares: Floats


class PrefixTree:
    """The tree of all prefixes of a weighing's paths, grown on demand. Use it in one thread.

    Searches pass over the prefixes that `veto` is true of.
    """

    def __init__(self, weighing: Weighing, veto: Callable[[Path], bool] | None = None) -> None:
        self._weighing, self._veto = weighing, veto
        self._steps = steps_buffer(weighing.diagram)

    def first(self, root: Root) -> Branches:
        diagram = self._weighing.diagram
        depths = np.full(len(root.labels), diagram.entry_depth, np.int32)
        entries = diagram.entries[root.labels]
        return Branches((), root.labels, root.planes, entries, depths, self._shares(root.logs))

    def after(self, branches: Branches, choice: int) -> Branches:
        check_time()
        ring, diagram, _, masses, _ = self._weighing
        state = (int(column[choice]) for column in branches[2:5])
        plane, number, depth = state
        found = list_steps(ring, diagram, masses, plane, number, depth, math.inf, self._steps)
        labels, states, depths = (column[:found].copy() for column in self._steps[:3])
        after, weights = self._steps.masses[:found], masses.weights[labels]
        logs = np.log(after) + np.log(weights) if ring == REAL else after + weights
        planes = masses.moves[plane, masses.classes[labels]]
        path = (*branches.path, int(branches.labels[choice]))
        return Branches(path, labels, planes, states, depths, self._shares(logs))

    def _refuses(self, path: Path, label: int, distinct: bool) -> bool:
        return (distinct and label in path) or bool(self._veto and self._veto((*path, label)))

    def _shares(self, logs: Floats) -> Floats:
        shares: Floats = logs - logs.max()
        if self._weighing.ring != BEST:
            shares -= math.log(np.exp(shares).sum())
        return shares

    def heaviest(self, log_totals: Mapping[int, float], distinct: bool) -> Iterator[Path]:
        """Every path of a `BEST` weighing, most probable first, given each length's total."""
        roots = [root for root in self._weighing.roots if root.variables in log_totals]
        bests = [(root, root.logs.max() - log_totals[root.variables]) for root in roots]
        return self._search(bests, distinct, None)

    def shuffled(
        self, roots: Sequence[Root], distinct: bool, random: np.random.Generator
    ) -> Iterator[Path]:
        """Every path, each drawn by weight from those left (Kool, van Hoof and Welling, 2019)."""
        return self._search([(root, 0.0) for root in roots], distinct, random)

    def _search(
        self, roots: list[tuple[Root, float]], distinct: bool, random: np.random.Generator | None
    ) -> Iterator[Path]:
        # A prefix's key is that of its best whole path: its weight, plus Gumbel noise if random.
        queue: list[tuple[float, int, int, Branches, Floats, Floats, Ints]] = []
        newest = count(0, -1)

        def offer(branches: Branches, log_mass: float, key: float) -> None:
            logs = keys = log_mass + branches.shares
            if random is not None:
                keys = _with_maximum(logs + random.gumbel(size=len(logs)), key)
            order = np.argsort(-keys, kind="stable").astype(np.int32)
            heapq.heappush(queue, (-keys[order[0]], next(newest), 0, branches, logs, keys, order))

        for root, log_mass in roots:
            offer(self.first(root), log_mass, random.gumbel() if random else log_mass)
        idle = 0
        while queue:
            *_, rank, branches, logs, keys, order = heapq.heappop(queue)
            choice = order[rank]
            if rank + 1 < len(order):
                sibling = -keys[order[rank + 1]], next(newest), rank + 1
                heapq.heappush(queue, (*sibling, branches, logs, keys, order))
            label = int(branches.labels[choice])
            if self._refuses(branches.path, label, distinct):
                continue
            if branches.planes[choice] == 0:
                idle = 0
                yield (*branches.path, label)
                continue
            idle += 1
            if idle > PATIENCE:
                raise GaveUp
            offer(self.after(branches, choice), logs[choice], keys[choice])

    def dive(self, root: Root, random: np.random.Generator, distinct: bool = True) -> Path | None:
        """A path that is not vetoed and, if `distinct`, repeats no label, or None if there is none.

        It searches depth first, in weighted random order, and restarts with twice the allowance
        so that one hopeless beginning cannot use up its patience. The result favours heavy
        paths, but is not an exact draw.
        """
        allowance = 4 * root.variables
        while allowance < 2 * PATIENCE:
            stack = [self._shuffle(self.first(root), random)]
            left = allowance
            while stack and left:
                branches, choices = stack[-1]
                choice = next(choices, None)
                if choice is None:
                    stack.pop()
                elif not self._refuses(
                    branches.path, label := int(branches.labels[choice]), distinct
                ):
                    if branches.planes[choice] == 0:
                        return (*branches.path, label)
                    stack.append(self._shuffle(self.after(branches, choice), random))
                    left -= 1
            if not stack:
                return None
            allowance *= 2
        raise GaveUp

    @staticmethod
    def _shuffle(branches: Branches, random: np.random.Generator) -> tuple[Branches, Iterator[int]]:
        keys = branches.shares + random.gumbel(size=len(branches.shares))
        return branches, iter(np.argsort(-keys))


def _with_maximum(keys: Floats, maximum: float) -> Floats:
    """Gumbel variables, conditioned on having the given maximum."""
    with np.errstate(divide="ignore"):
        gaps = np.log(-np.expm1(keys - keys.max())) - keys
    conditioned: Floats = -np.logaddexp(-maximum, gaps)
    return conditioned
