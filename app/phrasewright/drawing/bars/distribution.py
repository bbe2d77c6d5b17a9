"""Melodies of whole bars with their weights, ready to draw from."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from mddcore.layer import Flags, Floats, Ints, Longs
from mddcore.phrases.deadline import check_time, once
from mddcore.phrases.prefix_tree import Branches, GaveUp, Path, PrefixTree
from mddcore.phrases.sampling import Streams
from mddcore.phrases.weighing import Root
from phrasewright.drawing.bars.masses import Masses, draw_paths
from phrasewright.drawing.bars.selection import BarSelection
from phrasewright.drawing.distribution import Distribution, Draws
from phrasewright.drawing.vetoes import transposed_runs

_ROUNDS = 6  # of draws for one melody, each with four times as many as the last


class BarDistribution(Distribution):
    """Its rows are labels of placed n-grams, as many as each melody has, padded with -1."""

    selection: BarSelection

    def __init__(self, selection: BarSelection) -> None:
        self.selection = selection
        self._masses, self._logs = selection.masses()
        self._log_total = float(np.logaddexp.reduce(self._logs, initial=-math.inf))
        self._width = max(selection.most_notes - selection.shape.ngram + 1, 1)
        self._runs = transposed_runs(selection.built, selection.shape.max_copy)

    def size(self) -> int:
        return self._masses.values.nbytes + self._masses.planes.slots.nbytes

    @property
    def fits(self) -> bool:
        """Whether a melody fits before those that copy in another key are rejected."""
        return self._log_total > -math.inf

    @once
    def witness(self) -> Path | None:
        """A melody that stands, if one can be found."""
        if not self.fits:
            return None
        return self._draw_exactly(np.random.default_rng(0)) or self._search([0])

    @once
    def variables(self) -> tuple[int, ...]:
        return (self._width,) if self.witness else ()

    def spell(self, paths: Ints) -> Ints:
        """Rows of labels as rows of tokens, both padded with -1."""
        placed = self.selection.placed
        lasts = np.where(paths < 0, np.int32(-1), placed.lattice.tokens[paths])
        return np.hstack([placed.contexts[placed.leaves[paths[:, 0]]], lasts])

    def _vetoed(self, paths: Ints) -> Flags:
        return self._runs.copied(self.spell(paths[:, : (paths >= 0).sum(axis=1).max()]))

    @once
    def _cumulative(self) -> Floats:
        return np.exp(self._logs - self._log_total).cumsum()

    def _draw_exactly(self, random: np.random.Generator) -> Path | None:
        for number in range(_ROUNDS):
            check_time()
            shares = random.random((2 * 4**number, self._width))
            chosen = self._cumulative.searchsorted((1 - shares[:, -1]) * self._cumulative[-1])
            paths = np.full((len(shares), self._width - 1), -1, np.int32)
            draw_paths(self._masses, self.selection.starts[chosen], shares, paths)
            paths = np.column_stack([self.selection.openers[chosen].astype(np.int32), paths])
            for path in paths[~self._vetoed(paths)][:1]:
                return tuple(path[path >= 0].tolist())
        return None

    def _search(self, entropy: list[int]) -> Path | None:
        tree, root = self._timed_tree(self._masses, self._logs)
        try:
            return tree.dive(root, np.random.default_rng(entropy), distinct=False)
        except GaveUp:
            return None

    def draw(self, seeds: Streams, numbers: Streams) -> Draws:
        paths, searched = [], 0
        for entropy in map(list, zip(seeds.tolist(), numbers.tolist(), strict=True)):
            path = self._draw_exactly(np.random.default_rng(entropy))
            searched += path is None
            paths.append(path or self._search(entropy) or self.witness or ())
        return Draws(self.padded(paths), searched)

    def shuffled(self, seed: int) -> Iterator[Path]:
        tree, root = self._timed_tree(self._masses, self._logs)
        return tree.ordered(root, np.random.default_rng(seed))

    def heaviest(self) -> Iterator[Path]:
        tree, root = self._timed_tree(*self.selection.masses(best=True), best=True)
        return tree.ordered(root, None)

    def _timed_tree(
        self, masses: Masses, logs: Floats, best: bool = False
    ) -> tuple["_TimedTree", Root]:
        def vetoed(path: Path) -> bool:
            return self._runs.end(self.spell(np.array([path[-self._runs.width :]]))[0].tolist())

        live = np.flatnonzero(logs > -math.inf).astype(np.int32)
        root = Root(self._width, live, live, logs[live], logs[live], self._log_total)
        return _TimedTree(self.selection, masses, best, vetoed), root

    def padded(self, paths: Iterable[Path]) -> Ints:
        rows = [(*path, *[-1] * (self._width - len(path))) for path in paths]
        return np.array(rows, np.int32).reshape(-1, self._width)

    def log_probs(self, paths: Ints) -> Floats:
        """The logarithm of the probability of each row, which may be padded."""
        first, later = self.selection.log_weights
        logs: Floats = first[paths[:, 0]] + (later[paths] * (paths >= 0))[:, 1:].sum(axis=1)
        return np.minimum((logs - self._log_total).round(9), 0.0) + 0.0

    def repeat_chance(self, paths: Ints) -> float:
        return float(np.exp(self.log_probs(paths)).mean())


class _TimedTree(PrefixTree):
    """A branch's plane is the ticks that it leaves, its state the automaton's, its depth a node.

    A root's labels number the selection's openers.
    """

    def __init__(
        self, selection: BarSelection, masses: Masses, best: bool, veto: Callable[[Path], bool]
    ) -> None:
        self._selection, self._masses, self._best, self._veto = selection, masses, best, veto

    def ordered(self, root: Root, random: np.random.Generator | None) -> Iterator[Path]:
        """Every path, drawn by weight or else the heaviest first."""
        return self._search([(root, 0.0)], False, random)

    def first(self, root: Root) -> Branches:
        labels, starts = self._selection.openers[root.labels], self._selection.starts[root.labels]
        return self._branches((), labels, starts, root.logs)

    def after(self, branches: Branches, choice: int) -> Branches:
        check_time()
        lattice, planes = self._masses.lattice, self._masses.planes
        left, state, node = (int(column[choice]) for column in branches[2:5])
        tick = self._selection.duration - left
        arcs, logs = self._masses.steps(tick, state, node)
        tokens = lattice.tokens[arcs]
        ends, states = tick + planes.ticks[tokens], planes.table[state, planes.classes[tokens]]
        path = (*branches.path, int(branches.labels[choice]))
        starts = np.column_stack([ends, states, lattice.targets[arcs]])
        return self._branches(path, lattice.labels[arcs], starts, logs)

    def _branches(self, path: Path, labels: Ints | Longs, starts: Longs, logs: Floats) -> Branches:
        ticks, states, nodes = starts.T.astype(np.int32)
        shares = logs - (logs.max() if self._best else np.logaddexp.reduce(logs))
        left = self._selection.duration - ticks
        return Branches(path, labels.astype(np.int32), left, states, nodes, shares)
