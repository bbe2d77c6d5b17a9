"""The set of all phrases, and the choice of the form that holds it."""

import time
from collections.abc import Callable, Collection
from typing import Literal

import numpy as np

from mddcore.errors import TooLarge
from mddcore.layer import Stage
from mddcore.machine import BYTES_PER_ARC
from mddcore.phrases.deadline import announce, once
from mddcore.phrases.fold import Suffixes, fold
from mddcore.phrases.forms import Diagram, Explicit, explicit_diagram
from mddcore.phrases.walks import Walks

Form = Literal["auto", "explicit", "folded"]

SMALL_ARCS = 32_000_000
"""The most arcs, by estimate, for which `auto` builds the explicit form: a long novel."""

_ARCS_PER_FOLDED = 10  # folding a position takes as long as reading this many arcs


class PhraseSet:
    """The walks of any length that copy no `window` labels in a row from the corpus.

    An explicit diagram serves the one length that it was built for. The folded one serves the
    rest, and is made when first needed.
    """

    def __init__(self, suffixes: Suffixes, window: int, explicit: Explicit | None = None) -> None:
        self._suffixes, self._window = suffixes, window
        self.explicit = explicit

    @once
    def folded(self) -> Diagram:
        announce(_ARCS_PER_FOLDED * len(self._suffixes.labels))
        return fold(self._suffixes, self._window)

    @once
    def _unfolded(self) -> Diagram:
        assert self.explicit is not None
        return explicit_diagram(self.explicit, len(self._suffixes.places))

    def diagram(self, variables: Collection[int]) -> Diagram:
        """A diagram that holds the walks of each of these lengths."""
        if self.explicit and set(variables) == {len(self.explicit.firsts) - 1}:
            return self._unfolded
        return self.folded

    @property
    def form(self) -> Literal["explicit", "folded"]:
        return "explicit" if self.explicit else "folded"

    def layer_sizes(self) -> list[tuple[int, int]]:
        """The nodes and arcs of each stored layer, from the root's to the terminal's."""
        if self.explicit:
            firsts, offsets = self.explicit[:2]
            sizes = zip(np.diff(firsts).tolist(), np.diff(offsets[firsts]).tolist(), strict=True)
            return [*sizes, (1, 0)]
        entries, _, _, nodes, trails = self.folded
        heads = len(trails.head_places)
        return [(1, len(entries)), (trails.first_head + heads, len(nodes.labels) + heads), (1, 0)]

    def build(
        self,
        form: Form,
        variables: int,
        walks: Callable[[], Walks],
        budget: int,
        on_stage: Callable[[Stage], None],
    ) -> list[Stage]:
        """Take a form, within `budget` bytes. `auto` depends on the corpus, not on the machine."""
        began = time.perf_counter()
        nodes, arcs = map(sum, zip(*self.layer_sizes(), strict=True))
        folding = Stage("fold", time.perf_counter() - began, nodes, arcs)
        estimate = 0 if form == "folded" else estimate_arcs(self.folded, variables)
        if form == "folded" or (form == "auto" and estimate > SMALL_ARCS):
            on_stage(folding)
            return [folding]
        if form == "explicit" and estimate * BYTES_PER_ARC > budget:
            raise TooLarge(
                f"its {estimate:,} arcs or so would need {estimate * BYTES_PER_ARC / 1e6:,.0f} MB, "
                f"and the budget is {budget / 1e6:,.0f} MB"
            )
        from mddcore.phrases.chain import chain

        self.explicit, stages = chain(walks(), variables, self._window, on_stage)
        return stages


def estimate_arcs(folded: Diagram, variables: int) -> int:
    """Roughly the arcs that the chain would build, in time linear in the corpus.

    The chain starts with three diagrams of windows, each with up to an arc a layer for every
    position. Then each layer has every folded state, with an arc for each way on from its
    context; on books, reduction and dead ends take half or more of those.
    """
    nodes, trails = folded.nodes, folded.trails
    contexts = np.arange(trails.first_head, dtype=np.int32)
    while (deep := np.flatnonzero(nodes.fallbacks[contexts] >= 0)).size:
        contexts[deep] = nodes.fallbacks[contexts[deep]]
    degrees = np.append(np.diff(nodes.offsets)[contexts], 0).astype(np.int32)
    size = len(trails.labels)
    passing = np.zeros(size + trails.window + 1, np.int32)
    np.add.at(passing, trails.head_places, np.int32(1))
    np.subtract.at(passing, trails.head_places + (trails.window - trails.head_depths), np.int32(1))
    ways = np.cumsum(passing[:size], out=passing[:size])
    in_layer = int(degrees.sum()) + int(
        np.einsum("i,i", ways, degrees[trails.nodes], dtype=np.int64)
    )
    windows = 3 * size * min(trails.window, variables)
    return windows + in_layer * (variables - 1) // 2
