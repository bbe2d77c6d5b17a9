"""One backward pass, from the last label to the first: its memory, scaling and threads."""

import math
from functools import partial

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Ints
from mddcore.machine import MAX_THREADS, side_by_side, threads_for
from mddcore.phrases import backward
from mddcore.phrases.diagram import Diagram, Floats
from mddcore.phrases.guide import Guide, Opening, Weights
from mddcore.phrases.semiring import REAL, identities
from mddcore.phrases.steps import Leavings, Masses

# Products stay this far, as a natural logarithm, inside the range of a float (708).
_SAFE_RANGE = 650.0


class OutOfRange(Exception):
    """A product of real weights might underflow or overflow."""


class Sweep:
    """Without `keep`, a height's memory is used again once no trail can reach it."""

    def __init__(
        self, ring: int, diagram: Diagram, guide: Guide, weights: Weights, budget: int, keep: bool
    ) -> None:
        self._ring, self._diagram, self._guide = ring, diagram, guide
        self._layers = guide.reached()
        self._reach = diagram.trails.window + 1  # the heights that one mass depends on
        self._log_lightest = weights.power * math.log(weights.later.min(initial=1))
        self._heads = len(diagram.trails.head_places)
        self._ranges = [diagram.node_range(height) for height in range(len(self._layers))]
        self._widths = [
            1 + (2 * last + self._heads if diagram.folded else last - first)
            for first, last in self._ranges
        ]
        self._known_rows = max(map(len, self._layers), default=0) if self._heads else 0
        self._known_heights = min(self._reach - 2, len(self._layers))
        self.masses = self._allocate(weights, budget, keep)

    def _allocate(self, weights: Weights, budget: int, keep: bool) -> Masses:
        diagram, guide = self._diagram, self._guide
        sizes = np.array(self._widths, np.int64) * [len(planes) for planes in self._layers]
        starts = np.cumsum(sizes) - sizes
        if not keep and (self._reach + 1) * sizes.max(initial=0) < sizes.sum():
            starts = np.arange(len(sizes)) % (self._reach + 1) * sizes.max()
        total = int((starts + sizes).max(initial=0))
        needed = 8 * (total + self._known_rows * self._known_heights * len(diagram.trails.labels))
        if needed > budget:
            raise TooLarge(
                f"it needs {needed / 1e6:,.0f} MB, and the budget is {budget / 1e6:,.0f} MB"
            )
        slots, first_nodes = np.zeros((2, len(guide.heights)), np.int64)
        for height, planes in enumerate(self._layers):
            slots[planes] = starts[height] + np.arange(len(planes)) * self._widths[height] + 1
            first_nodes[planes] = self._ranges[height][0]
        if self._ring < REAL:
            later = weights.power * np.log(weights.later)
        else:
            later = weights.later if weights.power == 1 else weights.later**weights.power
        # Where a walk ends, its trail has a class of its own that leads nowhere.
        walk = diagram.trails.labels if total else diagram.trails.labels[:0]
        moves = np.pad(guide.moves, ((0, 0), (0, 1)), constant_values=-1)
        trail_classes = guide.classes[walk]
        trail_classes[walk < 0] = moves.shape[1] - 1
        return Masses(
            moves=moves,
            classes=guide.classes,
            weights=later,
            trail_classes=trail_classes,
            trail_weights=later[walk],
            scales=np.full(len(slots), identities(self._ring)[1]),
            slots=slots,
            first_nodes=first_nodes,
            spare=diagram.trails.first_head + self._heads,
            values=np.empty(total),
        )

    def run(self) -> list[tuple[Opening, Floats, float]]:
        """Each opening, the mass after each of its labels, and the logarithm of their scale."""
        entries = []
        zero, one = identities(self._ring)
        scratches = [self._scratch() for _ in range(MAX_THREADS)]
        known = self._leavings()
        scale, log_scale = 1.0, 0.0
        log_least: list[float] = []
        strain: list[float] = []
        for height, planes in enumerate(self._layers):
            start, width = self.masses.slots[planes[0]] - 1, self._widths[height]
            values = self.masses.values[start : start + len(planes) * width]
            if height == 0:
                values[:] = one
            values[::width] = zero
            if height and self._ring == REAL:
                self.masses.scales[planes] = scale
                log_scale += math.log(scale)
                strain.append(abs(math.log(scale)) - self._log_lightest)
                if sum(strain[-self._reach :]) - min(log_least[-self._reach :]) > _SAFE_RANGE:
                    raise OutOfRange
            if height:
                self._fill(height, planes, scratches, known)
            if self._ring == REAL:
                least, greatest = backward.extremes(values)
                log_least.append(min(math.log(least), 0))
                scale = 2.0 ** -math.frexp(greatest)[1]  # a power of two loses no bit
            for opening in self._guide.openings:
                if opening.variables == height + 1:
                    entries.append((opening, self._enter(opening), log_scale))
        return entries

    def _scratch(self) -> backward.Scratch:
        nodes = self._diagram.nodes
        arcs = (nodes.offsets[last] - nodes.offsets[first] for first, last in self._ranges[1:])
        return backward.Scratch(np.empty(max(arcs, default=0)), np.empty(len(nodes.fallbacks)))

    def _leavings(self) -> Leavings:
        rows = np.zeros(len(self._guide.heights), np.int64)
        for height, planes in enumerate(self._layers if self._heads else []):
            rows[planes] = height % self._known_heights * self._known_rows + np.arange(len(planes))
        shape = self._known_heights * self._known_rows, len(self._diagram.trails.labels)
        return Leavings(rows, np.empty(shape))

    def _fill(
        self, height: int, planes: Ints, scratches: list[backward.Scratch], known: Leavings
    ) -> None:
        ring, diagram, masses = self._ring, self._diagram, self.masses
        (first, last), heads = self._ranges[height], self._heads
        arcs = (
            diagram.nodes.offsets[last] - diagram.nodes.offsets[first] + len(diagram.trails.labels)
        )
        threads = threads_for(len(planes) * int(arcs))
        whole = len(planes) - len(planes) % threads

        def fill_nodes(plane: int, scratch: backward.Scratch) -> None:
            backward.weigh_nodes(ring, diagram.nodes, masses, plane, last - first, scratch)

        def fill_heads(plane: int, part: int, parts: int) -> None:
            share = heads * part // parts, heads * (part + 1) // parts
            if share[0] < share[1]:
                backward.weigh_heads(ring, diagram, masses, plane, known, *share)

        def fill_planes(thread: int) -> None:
            for plane in planes[thread:whole:threads].tolist():
                fill_nodes(plane, scratches[thread])
                fill_heads(plane, 0, 1)

        # Each thread takes whole planes. The heads of those left over are split among them all.
        side_by_side([partial(fill_planes, thread) for thread in range(threads if whole else 0)])
        left = planes[whole:].tolist()
        side_by_side([partial(fill_nodes, *job) for job in zip(left, scratches, strict=False)])
        for plane in left if heads else []:
            side_by_side([partial(fill_heads, plane, part, threads) for part in range(threads)])

    def _enter(self, opening: Opening) -> Floats:
        found = np.empty(len(opening.labels))
        backward.weigh_entries(
            self._ring, self._diagram, self.masses, opening.labels, opening.planes, found
        )
        return found
