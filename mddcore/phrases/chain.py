"""The phrase diagram, by the paper's chain of operations.

    markov  = all linked windows           copies = the windows of the corpus
    allowed = markov - copies              final  = allowed at every offset, intersected

The chain runs from the right. A window put on top rebuilds only its own layers and shares all
those below, so an intersection costs the same however long the phrase has grown.
"""

import time
from collections.abc import Callable

import numpy as np

from mddcore.diagram.apply import Operand, Operator, apply
from mddcore.diagram.create import trie
from mddcore.diagram.loose import Loose, join, settled, views
from mddcore.diagram.reduction import detach, reduce_layers
from mddcore.diagram.trim import Census, trim
from mddcore.flat import Flat
from mddcore.layer import Stage
from mddcore.phrases.walks import Walks


def chain(
    walks: Walks, variables: int, window: int, on_stage: Callable[[Stage], None] | None = None
) -> tuple[Flat, list[Stage]]:
    """The reduced diagram of `variables` linked labels, no `window` of them a run of the walks.

    Also returns the stages, each of which goes to `on_stage` as it ends. When no window fits in
    the variables, `markov` is the result and the only stage.
    """
    log = _Log(on_stage)
    sizes = [len(walks.leaves)] * variables
    markov = log.record("markov", linked_runs(walks, min(window, variables)))
    if variables < window:
        return trim(markov), log.stages
    copies = log.record("copies", corpus_runs(walks, window))
    allowed, _ = apply(Operator.DIFFERENCE, Operand(markov), Operand(copies), sizes=sizes[:window])
    del markov, copies
    final = allowed = log.record("allowed", list(map(settled, allowed)))

    for length in range(window + 1, variables + 1):
        final, shared = apply(
            Operator.INTERSECTION, Operand(allowed), Operand(final, 1), sizes=sizes[:length]
        )
        final[window - 1] = settled(final[window - 1])  # No later window reaches it.
        log.record(f"intersection {length - window}", final, shared)
    del allowed
    return trim(final), log.stages


def linked_runs(walks: Walks, variables: int) -> list[Loose]:
    """Every sequence of linked labels: a root that has them all, then layers of the contexts."""
    labels = np.arange(len(walks.leaves), dtype=np.int32)
    contexts = int(max(walks.leaves.max(initial=0), walks.enters.max(initial=0))) + 1
    offsets = np.append(0, np.cumsum(np.bincount(walks.leaves, minlength=contexts)))
    by_context = Loose(offsets[:-1], offsets[1:], labels, walks.enters.astype(np.int32))
    layers = [by_context._replace(begins=offsets[:1], stops=offsets[-1:])]
    layers += [by_context] * (variables - 1)
    layers[-1] = layers[-1]._replace(targets=np.zeros_like(labels))
    return _reduced(trim(layers), len(labels))


def corpus_runs(walks: Walks, window: int) -> list[Loose]:
    """Every run of `window` labels within one walk."""
    breaks = np.append(0, np.cumsum(walks.labels < 0))
    starts = np.flatnonzero(breaks[window:] == breaks[:-window])
    runs, labels = walks.labels[starts[:, None] + np.arange(window)], len(walks.leaves)
    return _reduced(trie(runs, labels), labels)


def _reduced(draft: Flat, labels: int) -> list[Loose]:
    return views(join(reduce_layers(detach(draft), labels)))


class _Log:
    """Times and measures each stage."""

    def __init__(self, on_stage: Callable[[Stage], None] | None) -> None:
        self.stages: list[Stage] = []
        self._on_stage = on_stage
        self._census = Census()
        self._began = time.perf_counter()

    def record(self, name: str, layers: list[Loose], shared: int = 0) -> list[Loose]:
        nodes, arcs = self._census.size(layers, shared)
        self.stages.append(Stage(name, time.perf_counter() - self._began, nodes, arcs))
        if self._on_stage:
            self._on_stage(self.stages[-1])
        self._began = time.perf_counter()
        return layers
