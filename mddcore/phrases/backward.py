"""One backward pass, from the last label to the first: its memory and its scaling."""

import math

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Floats
from mddcore.phrases import backward_kernels
from mddcore.phrases.deadline import announce, check_time
from mddcore.phrases.filling import Filler, arcs_read, working_bytes
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Guide, Opening, Weights
from mddcore.phrases.semiring import REAL, identities
from mddcore.phrases.steps import Masses

# Products stay this far, as a natural logarithm, inside the range of a float (708).
_SAFE_RANGE = 650.0


class OutOfRange(Exception):
    """A product of real weights might underflow or overflow."""


class BackwardPass:
    """Without `keep`, a height's memory is used again once no trail can reach it."""

    def __init__(
        self, ring: int, diagram: Diagram, guide: Guide, weights: Weights, budget: int, keep: bool
    ) -> None:
        self._ring, self._diagram, self._guide = ring, diagram, guide
        self._layers = guide.reached()
        self._reach = diagram.trails.window + 1  # the heights that one mass depends on
        self._log_lightest = weights.power * math.log(weights.later.min(initial=1))
        self._heads = len(diagram.trails.head_places)
        heights = range(len(self._layers))
        self._ranges = [diagram.node_range(height) for height in heights]
        self._widths = [
            1 + (2 * last + self._heads if diagram.folded else last - first)
            for first, last in self._ranges
        ]
        announce(sum(arcs_read(diagram, h) * len(self._layers[h]) for h in heights[1:]))
        self.masses = self._allocate(weights, budget, keep)

    def _allocate(self, weights: Weights, budget: int, keep: bool) -> Masses:
        diagram, guide = self._diagram, self._guide
        sizes = np.array(self._widths, np.int64) * [len(planes) for planes in self._layers]
        starts = np.cumsum(sizes) - sizes
        if not keep and (self._reach + 1) * sizes.max(initial=0) < sizes.sum():
            starts = np.arange(len(sizes)) % (self._reach + 1) * sizes.max()
        total = int((starts + sizes).max(initial=0))
        needed = 8 * total + working_bytes(diagram, self._layers)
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
        entries: list[tuple[Opening, Floats, float]] = []
        if not self._layers:
            return entries
        zero, one = identities(self._ring)
        filler = Filler(self._ring, self._diagram, self.masses, self._layers)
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
                check_time()
                filler.fill(height, planes.tolist())
            if self._ring == REAL:
                least, greatest = backward_kernels.extremes(values)
                log_least.append(min(math.log(least), 0))
                scale = 2.0 ** -math.frexp(greatest)[1]  # a power of two loses no bit
            for opening in self._guide.openings:
                if opening.variables == height + 1:
                    entries.append((opening, filler.enter(opening), log_scale))
        return entries
