"""The backward pass over a diagram and a guide, and the exact count that it also gives."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Ints
from mddcore.phrases import backward
from mddcore.phrases.diagram import Diagram, Floats
from mddcore.phrases.guide import Guide, Opening, Weights
from mddcore.phrases.kernels import CORES, run_all
from mddcore.phrases.semiring import LARGEST_MODULUS, LOG, REAL
from mddcore.phrases.steps import Masses, steps_buffer

# Products stay this far, as a natural logarithm, inside the range of a float (708).
_SAFE_RANGE = 650.0


class Root(NamedTuple):
    """The first labels that lead to a whole path of `variables` labels.

    `masses` is what follows each, in the pass's ring and scale. `logs` is the true logarithm
    of the weight of all paths through each, and `log_total` that of their sum.
    """

    variables: int
    labels: Ints
    planes: Ints
    masses: Floats
    logs: Floats
    log_total: float


class Weighing(NamedTuple):
    """A diagram conditioned on a guide. It has a root for each length that has a path."""

    ring: int
    diagram: Diagram
    weights: Weights
    masses: Masses
    roots: tuple[Root, ...]


class _OutOfRange(Exception):
    """A product of real weights might underflow or overflow."""


def weigh(
    diagram: Diagram,
    guide: Guide,
    weights: Weights,
    budget: int,
    ring: int = REAL,
    keep: bool = True,
) -> Weighing:
    """Weigh in at most `budget` bytes. Without `keep`, only the roots are of use afterwards."""
    try:
        sweep = _Sweep(ring, diagram, guide, weights, budget, keep)
        entries = sweep.run()
    except _OutOfRange:
        sweep = None
    if sweep is None:
        return weigh(diagram, guide, weights, budget, LOG, keep)
    roots = []
    for opening, masses, log_scale in entries:
        live = np.flatnonzero(masses > (0 if ring == REAL else -np.inf))
        if len(live):
            labels, masses = opening.labels[live], masses[live]
            logs = np.log(masses) - log_scale if ring == REAL else masses.copy()
            logs += weights.power * np.log(weights.first[labels])
            total = float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
            roots.append(Root(opening.variables, labels, opening.planes[live], masses, logs, total))
    return Weighing(ring, diagram, weights, sweep.masses, tuple(roots))


def count_roughly(diagram: Diagram, guide: Guide, budget: int) -> dict[int, float]:
    """The logarithm of the number of paths, for each length that has any."""
    roots = weigh(diagram, guide, _equal(diagram), budget, keep=False).roots
    return {root.variables: root.log_total for root in roots}


def count_paths(diagram: Diagram, guide: Guide, budget: int) -> int:
    """Count modulo as many coprime numbers as the result needs, and combine the remainders."""
    logs = count_roughly(diagram, guide, budget).values()
    enough = max(logs) + math.log(2 * len(logs)) if logs else 0
    count, product, modulus = 0, 1, LARGEST_MODULUS
    while math.log(product) < enough:
        while math.gcd(modulus, product) > 1:
            modulus -= 1
        entries = _Sweep(modulus, diagram, guide, _equal(diagram), budget, keep=False).run()
        remainder = sum(_exact_sum(masses) for _, masses, _ in entries)
        count += product * ((remainder - count) * pow(product, -1, modulus) % modulus)
        product *= modulus
    return count


def _equal(diagram: Diagram) -> Weights:
    ones = np.ones(len(diagram.entries))
    return Weights(ones, ones)


def _exact_sum(integers: Floats) -> int:
    high, low = np.divmod(integers.astype(np.int64), 2**26)
    return int(high.sum()) * 2**26 + int(low.sum())


class _Sweep:
    """One pass from the last label to the first."""

    def __init__(
        self, ring: int, diagram: Diagram, guide: Guide, weights: Weights, budget: int, keep: bool
    ) -> None:
        self.ring, self.diagram, self.guide = ring, diagram, guide
        self.layers = guide.reached()
        # A trail's mass reads this many heights below its own.
        self.reach = diagram.trails.window + 1
        self.log_lightest = weights.power * math.log(weights.later.min(initial=1))
        if ring < REAL:
            later = weights.power * np.log(weights.later)
        else:
            later = weights.later if weights.power == 1 else weights.later**weights.power
        self.masses = self._allocate(later, budget, keep)
        self.buffers = [steps_buffer(diagram) for _ in range(CORES)]

    def _allocate(self, weights: Floats, budget: int, keep: bool) -> Masses:
        diagram, guide = self.diagram, self.guide
        slots, first_nodes = np.zeros((2, len(guide.heights)), np.int64)
        spare = diagram.trails.first_head + len(diagram.trails.head_places)
        self.widths = []
        for height, planes in enumerate(self.layers):
            first_nodes[planes], last = diagram.node_range(height)
            self.widths.append(
                last + spare if diagram.folded else last - diagram.node_range(height)[0]
            )
        sizes = np.array(self.widths, np.int64) * [len(planes) for planes in self.layers]
        starts = np.cumsum(sizes) - sizes
        if not keep and (self.reach + 1) * sizes.max(initial=0) < sizes.sum():
            starts = np.arange(len(sizes)) % (self.reach + 1) * sizes.max()
        for planes, start, width in zip(self.layers, starts, self.widths, strict=True):
            slots[planes] = start + np.arange(len(planes)) * width
        total = int((starts + sizes).max(initial=0))
        if 8 * total > budget:
            raise TooLarge(
                f"it needs {8 * total / 1e6:,.0f} MB, and the budget is {budget / 1e6:,.0f} MB"
            )
        scales = np.full(len(slots), 1.0 if self.ring >= REAL else 0.0)
        return Masses(
            guide.moves, guide.classes, weights, scales, slots, first_nodes, spare, np.empty(total)
        )

    def run(self) -> list[tuple[Opening, Floats, float]]:
        """Each opening, the mass after each of its labels, and the logarithm of their scale."""
        entries = []
        scale, log_scale = 1.0, 0.0
        log_least: list[float] = []
        strain: list[float] = []
        for height, planes in enumerate(self.layers):
            width = self.widths[height]
            start = self.masses.slots[planes[0]] if len(planes) else 0
            values = self.masses.values[start : start + len(planes) * width]
            if height == 0:
                values[:] = 1.0 if self.ring >= REAL else 0.0
            else:
                if self.ring == REAL:
                    self.masses.scales[planes] = scale
                    log_scale += math.log(scale)
                    strain.append(abs(math.log(scale)) - self.log_lightest)
                    if sum(strain[-self.reach :]) - min(log_least[-self.reach :]) > _SAFE_RANGE:
                        raise _OutOfRange
                self._fill(height, planes.tolist(), len(values))
            if self.ring == REAL:
                least, greatest = backward.extremes(values)
                log_least.append(min(math.log(least), 0))
                scale = 2.0 ** -math.frexp(greatest)[1]  # a power of two loses no bit
            for opening in self.guide.openings:
                if opening.variables == height + 1:
                    entries.append((opening, self._enter(opening), log_scale))
        return entries

    def _fill(self, height: int, planes: list[int], work: int) -> None:
        shared = self.ring, self.diagram, self.masses
        first, last = self.diagram.node_range(height)

        def fill_nodes(core: int) -> None:
            for plane in planes[core::CORES]:
                backward.weigh_nodes(*shared, plane, last - first, self.buffers[core])

        def fill_heads(core: int) -> None:
            heads = len(self.diagram.trails.head_places)
            for plane in planes:
                backward.weigh_heads(
                    *shared, plane, heads * core // CORES, heads * (core + 1) // CORES
                )

        run_all([partial(fill_nodes, core) for core in range(min(CORES, len(planes)))], work)
        if self.diagram.folded:
            run_all([partial(fill_heads, core) for core in range(CORES)], work)

    def _enter(self, opening: Opening) -> Floats:
        found = np.empty(len(opening.labels))
        backward.weigh_entries(
            self.ring, self.diagram, self.masses, opening.labels, opening.planes, found
        )
        return found
