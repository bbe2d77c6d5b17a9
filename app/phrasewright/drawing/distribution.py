"""A selection of phrases with their weights, ready to draw from."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Floats, Ints, Longs
from mddcore.phrases.deadline import once
from mddcore.phrases.prefix_tree import GaveUp, Path, PrefixTree
from mddcore.phrases.sampling import Sampler, Streams, open_streams
from mddcore.phrases.semiring import BEST
from mddcore.phrases.weighing import Root, Weighing
from phrasewright.drawing.selection import Selection, key_of
from phrasewright.drawing.shortcuts import Shortcut, find_shortcuts
from phrasewright.drawing.sieve import from_root
from phrasewright.drawing.vetoes import REDRAWS, veto_of
from phrasewright.request import Steering
from phrasewright.storage.built_model import BuiltModel


class Draws(NamedTuple):
    """Phrases as rows of labels, padded with -1. `searched` rows were not drawn exactly."""

    paths: Ints
    searched: int = 0


def selection_of(built: BuiltModel, steering: Steering) -> Selection:
    if steering.barred:
        from phrasewright.drawing.bars.selection import BarSelection

        return BarSelection(built, steering)
    return Selection(built, steering)


def distribution_of(built: BuiltModel, steering: Steering) -> "Distribution":
    def make() -> Distribution:
        if steering.barred:
            from phrasewright.drawing.bars.diagnosis import bar_distribution

            return bar_distribution(built, steering)
        return Distribution(Selection(built, steering))

    return built.remember(key_of(steering), make, lambda d: d.size())


EARLY = 256
"""A seed's draws up to this number may take a shortcut. For more, the pass pays for itself."""

_RESEED = np.uint64(0xD1B54A32D192ED03)  # any large odd number


class Distribution:
    """Holds no state between draws, so threads and requests can share it.

    `weighing` and `roots` cost a pass, unless only the first n-gram is steered. Where there are
    shortcuts, `variables`, `entropy` and a seed's early draws do without them.
    """

    def __init__(self, selection: Selection) -> None:
        self.selection, self._veto = selection, veto_of(selection.built, selection.shape)
        self.word_shares: dict[int, tuple[Ints, Floats]] = {}
        """What `options` has found, by position."""

    def size(self) -> int:
        made = vars(self)
        size = sum(shortcut.sieve.nbytes for shortcut in made.get("_shortcuts") or ())
        if weighing := made.get("weighing"):
            size += sum(42 * len(root.labels) for root in weighing.roots)
            size += 0 if self.selection.tables.holds(weighing) else weighing.nbytes
        return size + sum(12 * len(tokens) for tokens, _ in [*self.word_shares.values()])

    @once
    def weighing(self) -> Weighing:
        return self.selection.weigh()

    @once
    def _shortcuts(self) -> list[Shortcut] | None:
        return find_shortcuts(self.selection, self._stands)

    @property
    def fitting(self) -> tuple[int, ...]:
        """The lengths, in labels, at which a phrase fits before loops and vetoes are rejected."""
        if self._shortcuts is None:
            return tuple(root.variables for root in self.weighing.roots)
        return self.variables

    @once
    def variables(self) -> tuple[int, ...]:
        """The lengths, in labels, that are drawn. With none, nothing can be."""
        if self._shortcuts is None:
            return tuple(root.variables for root in self.roots)
        return tuple(shortcut.sieve.variables for shortcut in self._shortcuts)

    @once
    def _witnesses(self) -> list[tuple[Root, Path]]:
        """The roots that can be drawn from, each with a path that is not rejected."""
        if self._shortcuts is not None:
            known = {len(each.witness): tuple(each.witness.tolist()) for each in self._shortcuts}
            return [(root, known[root.variables]) for root in self.weighing.roots]
        found, first = [], np.zeros(1, np.uint64)
        for root in self.weighing.roots:
            drawn = Sampler(self.weighing, (root,)).draw(first, first, self.selection.distinct)[0]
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

    def _stands(self, paths: Ints) -> Flags:
        """Which unpadded rows neither loop nor are vetoed."""
        loops = (np.diff(np.sort(paths)) == 0).any(axis=1) & self.selection.distinct
        stands: Flags = ~loops & ~self._vetoed(paths)
        return stands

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
        if not self._shortcuts or not len(early := np.flatnonzero(numbers < EARLY)):
            return self._draw_weighed(seeds, numbers)
        paths = np.full((len(seeds), self.variables[-1]), -1, np.int32)
        streams, chosen = open_streams(seeds[early], numbers[early], len(self._shortcuts))
        for number, (sieve, rate, _) in enumerate(self._shortcuts):
            rows = chosen == number
            paths[early[rows], : sieve.variables] = sieve.draw(streams[rows], rate)
        searched = 0
        if len(rest := np.flatnonzero(paths[:, 0] < 0)):
            paths[rest], searched = self._draw_weighed(seeds[rest], numbers[rest])
        return Draws(paths, searched)

    def _draw_weighed(self, seeds: Streams, numbers: Streams) -> Draws:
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
        if self._shortcuts is None:
            ways = [
                (from_root(self.weighing, root).keeping(self._stands), np.array(witness, np.int32))
                for root, witness in self._witnesses
            ]
        else:
            ways = [(sieve, witness) for sieve, _, witness in self._shortcuts]
        weights = self.selection.tables.weights
        each = [sieve.entropy(weights, witness, len(ways)) for sieve, witness in ways]
        return sum(each) / len(each) + math.log(len(each)) if each else 0.0

    def repeat_chance(self, paths: Ints) -> float:
        """Roughly the chance that two draws are equal: the mean probability of these, padded."""
        if self._shortcuts and not self.selection.only_pins:
            totals = {s.variables: s.log_total + math.log(rate) for s, rate, _ in self._shortcuts}
        else:
            totals = self._log_totals
        weights, widths = self.selection.tables.weights, (paths >= 0).sum(axis=1)
        logs = [weights.logs(paths[widths == n, :n]) - totals[n] for n in set(widths.tolist())]
        return float(np.exp(np.minimum(np.concatenate(logs), 0)).mean()) / len(totals)

    def shuffled(self, seed: int) -> Iterator[Path]:
        """Every phrase once, in an order drawn by weight. May raise `GaveUp`."""
        random = np.random.default_rng(seed)
        return self._tree(self.weighing).shuffled(self.roots, self.selection.distinct, random)

    def heaviest(self) -> Iterator[Path]:
        """Every phrase once, most probable first. May raise `GaveUp`."""
        totals = {root.variables: root.log_total for root in self.roots}
        return self._tree(self.selection.weigh(BEST)).heaviest(totals, self.selection.distinct)

    def padded(self, paths: Iterable[Path]) -> Ints:
        width = self.variables[-1]
        rows = [(*path, *[-1] * (width - len(path))) for path in paths]
        return np.array(rows, np.int32).reshape(-1, width)

    @property
    def has_totals(self) -> bool:
        """Whether `log_probs` can answer without a new pass."""
        return self._shortcuts is None or self.selection.only_pins or "weighing" in vars(self)

    @once
    def _log_totals(self) -> dict[int, float]:
        if self._shortcuts is not None and self.selection.only_pins:
            return {sieve.variables: sieve.log_total for sieve, _, _ in self._shortcuts}
        return {root.variables: root.log_total for root in self.roots}

    def log_probs(self, paths: Ints) -> Floats:
        """The logarithm of the probability of each row, all of one length and unpadded."""
        totals, logs = self._log_totals, self.selection.tables.weights.logs(paths)
        # Rounded, so that the last bits of a platform's logarithm do not reach the output.
        logs = (logs - totals[paths.shape[1]] - math.log(len(totals))).round(9)
        return np.minimum(logs, 0.0) + 0.0
