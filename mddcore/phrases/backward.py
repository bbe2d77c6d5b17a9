"""One backward pass, from the last label to the first: its memory and its scaling."""

import math
from typing import NamedTuple

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Floats, Ints
from mddcore.phrases import backward_kernels
from mddcore.phrases.deadline import announce, check_time
from mddcore.phrases.filling import Filler, arcs_read, working_bytes
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Guide, Opening, Weights
from mddcore.phrases.semiring import REAL, identities
from mddcore.phrases.steps import Masses

# Products stay this far, as a natural logarithm, inside the range of a float (708).
SAFE_RANGE = 650.0


class OutOfRange(Exception):
    """A product of real weights might underflow or overflow."""


class Known(NamedTuple):
    """Real masses that a pass may copy: its plane `planes[h]` is plane `h` of `masses`, or -1."""

    masses: Masses
    planes: Ints


def require_bytes(needed: int, budget: int) -> None:
    if needed > budget:
        raise TooLarge(f"it needs {needed / 1e6:,.0f} MB, and the budget is {budget / 1e6:,.0f} MB")


class BackwardPass:
    """Without `keep`, a height's memory is used again once no trail can reach it."""

    def __init__(
        self,
        ring: int,
        diagram: Diagram,
        guide: Guide,
        weights: Weights,
        budget: int,
        keep: bool,
        known: Known | None = None,
    ) -> None:
        self._ring, self._diagram, self._guide = ring, diagram, guide
        self._layers = guide.reached()
        self._reach = diagram.trails.window + 1  # the heights that one mass depends on
        self._log_lightest = weights.power * math.log(weights.later.min(initial=1))
        self._heads = len(diagram.trails.head_places)
        heights = range(len(self._layers))
        self._ranges = [diagram.node_range(height) for height in heights]
        self._widths = [1 + last - first + self._heads for first, last in self._ranges]
        self._known = known
        copied = set(known.planes.tolist()) if known and ring == REAL else set()
        self._own = [[p for p in planes.tolist() if p not in copied] for planes in self._layers]
        self.masses = self._allocate(weights, budget, keep)
        announce(sum(arcs_read(diagram, h) * len(self._own[h]) for h in heights[1:]))

    def _allocate(self, weights: Weights, budget: int, keep: bool) -> Masses:
        diagram, guide = self._diagram, self._guide
        sizes = np.array(self._widths, np.int64) * [len(planes) for planes in self._layers]
        starts = np.cumsum(sizes) - sizes
        if not keep and (self._reach + 1) * sizes.max(initial=0) < sizes.sum():
            starts = np.arange(len(sizes)) % (self._reach + 1) * sizes.max()
        total = int((starts + sizes).max(initial=0))
        require_bytes(8 * total + working_bytes(diagram, self._layers), budget)
        slots, first_nodes = np.zeros((2, len(guide.heights)), np.int64)
        for height, planes in enumerate(self._layers):
            slots[planes] = starts[height] + np.arange(len(planes)) * self._widths[height] + 1
            first_nodes[planes] = self._ranges[height][0]
        later = weights.power * np.log(weights.later) if self._ring < REAL else weights.raised()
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
            values=np.empty(total),
        )

    def run(self) -> list[tuple[Opening, Floats, float]]:
        """Each opening, the mass after each of its labels, and the logarithm of their scale."""
        entries: list[tuple[Opening, Floats, float]] = []
        if not self._layers:
            return entries
        zero, one = identities(self._ring)
        filler = Filler(self._ring, self._diagram, self.masses, self._layers)
        # A trail from here or above reads the leavings of the planes within its reach.
        first_own = min(
            [height for height, planes in enumerate(self._own) if height and planes]
            + [opening.variables - 1 for opening in self._guide.openings]
        )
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
                if sum(strain[-self._reach :]) - min(log_least[-self._reach :]) > SAFE_RANGE:
                    raise OutOfRange
            if height:
                check_time()
                if len(self._own[height]) < len(planes):
                    copied = self._copy(height, log_scale)
                    if self._diagram.folded and height + self._reach > first_own:
                        filler.recall(height, copied)
                filler.fill(height, self._own[height])
            if self._ring == REAL:
                least, greatest = backward_kernels.extremes(values)
                log_least.append(min(math.log(least), 0))
                scale = 2.0 ** -math.frexp(greatest)[1]  # a power of two loses no bit
            for opening in self._guide.openings:
                if opening.variables == height + 1:
                    entries.append((opening, filler.enter(opening), log_scale))
        return entries

    def _copy(self, height: int, log_scale: float) -> int:
        """Bring the known plane of a height to this pass's scale, and return its number."""
        assert self._known is not None
        known, plane, width = (
            self._known.masses,
            self._known.planes[height],
            self._widths[height] - 1,
        )
        shift = round(log_scale / math.log(2) - np.log2(known.scales[: height + 1]).sum())
        found = self.masses.values[self.masses.slots[plane] :][:width]
        np.multiply(known.values[known.slots[height] :][:width], math.ldexp(1, shift), out=found)
        return int(plane)
