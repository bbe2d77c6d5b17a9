"""A selection of phrases with their weights, ready to draw from."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Floats, Ints, Longs
from mddcore.phrases.deadline import once
from mddcore.phrases.prefix_tree import GaveUp, Path, PrefixTree
from mddcore.phrases.sampling import Sampler, Streams
from mddcore.phrases.semiring import BEST
from mddcore.phrases.weighing import Root, Weighing
from phrasewright.drawing.selection import Selection
from phrasewright.drawing.vetoes import REDRAWS, veto_of
from phrasewright.request import Steering
from phrasewright.storage.built_model import BuiltModel


class Draws(NamedTuple):
    """Phrases as rows of labels, padded with -1. `searched` rows were not drawn exactly."""

    paths: Ints
    searched: int = 0


def distribution_of(built: BuiltModel, steering: Steering) -> "Distribution":
    key = tuple(getattr(steering, option) for option in _STEERING)
    return built.remember(key, lambda: Distribution(Selection(built, steering)), Distribution.size)


_STEERING = tuple(Steering.model_fields)
_RESEED = np.uint64(0xD1B54A32D192ED03)  # any large odd number
_TRIALS = 256, 4096  # the draws that estimate an entropy, and more if few of them stand


class Distribution:
    """Holds no state between draws, so threads and requests can share it."""

    def __init__(self, selection: Selection) -> None:
        self.selection, self.weighing = selection, selection.weigh()
        self._veto = veto_of(selection.built, selection.shape)

    def size(self) -> int:
        masses, roots = self.weighing.masses, self.weighing.roots
        arrays = (
            masses.values,
            masses.weights,
            masses.classes,
            masses.moves,
            masses.trail_classes,
            masses.trail_weights,
        )
        return sum(array.nbytes for array in arrays) + sum(32 * len(r.labels) for r in roots)

    @once
    def _witnesses(self) -> list[tuple[Root, Path]]:
        """The roots that can be drawn from: those with a known path that is not rejected."""
        distinct = self.selection.distinct
        if not distinct and not self._veto:
            return [(root, ()) for root in self.weighing.roots]
        found, first = [], np.zeros(1, np.uint64)
        for root in self.weighing.roots:
            drawn = Sampler(self.weighing, (root,)).draw(first, first, distinct)[0]
            stands = drawn[0, 0] >= 0 and not self._vetoed(drawn)[0]
            if path := tuple(drawn[0].tolist()) if stands else self._dive(root, [0]):
                found.append((root, path))
        return found

    @once
    def roots(self) -> tuple[Root, ...]:
        return tuple(root for root, _ in self._witnesses)

    @once
    def _sampler(self) -> Sampler:
        return Sampler(self.weighing, self.roots)

    def _vetoed(self, paths: Ints) -> Flags:
        if not self._veto:
            return np.zeros(len(paths), np.bool_)
        tokens = self.selection.grams.spell(paths)
        tokens[:, -paths.shape[1] :][paths < 0] = -1
        return self._veto(tokens) & (paths[:, 0] >= 0)

    def _redraw_vetoed(self, paths: Ints, chosen: Longs, seeds: Streams, numbers: Streams) -> None:
        """Draw each vetoed row again, from streams of its own. One that stays so is given up."""
        rows, seeds = np.flatnonzero(self._vetoed(paths)), seeds.copy()
        for _ in range(REDRAWS):
            if not len(rows):
                break
            seeds[rows] += _RESEED
            again = self._sampler.draw(seeds[rows], numbers[rows], self.selection.distinct)
            paths[rows], chosen[rows] = again
            rows = rows[self._vetoed(paths[rows])]
        paths[rows] = -1

    def _tree(self, weighing: Weighing) -> PrefixTree:
        def vetoed(path: Path) -> bool:
            return bool(self._vetoed(np.array([path], np.int32))[0])

        return PrefixTree(weighing, vetoed if self._veto else None)

    def _dive(self, root: Root, entropy: list[int]) -> Path | None:
        random = np.random.default_rng(entropy)
        try:
            return self._tree(self.weighing).dive(root, random, self.selection.distinct)
        except GaveUp:
            return None

    def draw(self, seeds: Streams, numbers: Streams) -> Draws:
        """Phrase `numbers[i]` of `seeds[i]`, for each `i`."""
        paths, chosen = self._sampler.draw(seeds, numbers, self.selection.distinct)
        if self._veto:
            self._redraw_vetoed(paths, chosen, seeds, numbers)
        looping = np.flatnonzero(paths[:, 0] < 0).tolist()
        for row in looping:
            root, witness = self._witnesses[chosen[row]]
            path = self._dive(root, [int(seeds[row]), int(numbers[row])]) or witness
            paths[row, : len(path)] = path
        return Draws(paths, len(looping))

    def entropy(self) -> float:
        """In nats, of the phrases that `draw` gives: an estimate, and always the same one."""
        return self._entropy

    @once
    def _entropy(self) -> float:
        if not self.roots:
            return 0.0
        distinct, entropies = self.selection.distinct, []
        for root, witness in self._witnesses:
            for trials in _TRIALS:
                numbers = np.arange(max(trials // len(self.roots), 32), dtype=np.uint64)
                drawn = Sampler(self.weighing, (root,)).draw(0 * numbers, numbers, False)[0]
                loops = (np.diff(np.sort(drawn)) == 0).any(axis=1) & distinct
                stands = ~loops & ~self._vetoed(drawn)
                if stands.sum() * len(self.roots) >= 32:
                    break
            kept = drawn[stands] if stands.any() else self.padded([witness])[:, : root.variables]
            logs = self.log_probs(kept) + math.log(len(self.roots))
            # The phrases that stand hold no less than those of them that were seen.
            seen = np.logaddexp.reduce(logs[np.unique(kept, axis=0, return_index=True)[1]])
            share = max(seen, math.log(stands.mean()) if stands.any() else -math.inf)
            entropies.append(max(share - logs.mean(), 0.0))
        return float(np.mean(entropies) + math.log(len(entropies)))

    def shuffled(self, seed: int) -> Iterator[Path]:
        """Every phrase once, in an order drawn by weight. May raise `GaveUp`."""
        random = np.random.default_rng(seed)
        return self._tree(self.weighing).shuffled(self.roots, self.selection.distinct, random)

    def heaviest(self) -> Iterator[Path]:
        """Every phrase once, most probable first. May raise `GaveUp`."""
        totals = {root.variables: root.log_total for root in self.roots}
        return self._tree(self.selection.weigh(BEST)).heaviest(totals, self.selection.distinct)

    def padded(self, paths: Iterable[Path]) -> Ints:
        width = self.roots[-1].variables
        rows = [(*path, *[-1] * (width - len(path))) for path in paths]
        return np.array(rows, np.int32).reshape(-1, width)

    def log_probs(self, paths: Ints) -> Floats:
        """The logarithm of the probability of each row, all of one length and unpadded."""
        first, later, power = self.weighing.weights
        total = next(root.log_total for root in self.roots if root.variables == paths.shape[1])
        logs: Floats = np.log(first[paths[:, 0]]) + np.log(later[paths[:, 1:]]).sum(axis=1)
        # Rounded, so that the last bits of a platform's logarithm do not reach the output.
        logs = (power * logs - total - math.log(len(self.roots))).round(9)
        return np.minimum(logs, 0.0) + 0.0
