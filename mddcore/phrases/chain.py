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
from mddcore.diagram.create import from_columns, from_transitions
from mddcore.diagram.trim import Census, trim
from mddcore.layer import Layer, Stage, from_degrees
from mddcore.phrases.walks import Walks


def chain(
    walks: Walks, variables: int, window: int, on_stage: Callable[[Stage], None] | None = None
) -> tuple[tuple[Layer, ...], list[Stage]]:
    """The reduced diagram of `variables` linked labels, no `window` of them a run of the walks.

    Also returns the stages, each of which goes to `on_stage` as it ends. When no window fits in
    the variables, `markov` is the result and the only stage.
    """
    log = _Log(on_stage)
    labels = len(walks.leaves)
    markov = log.record("markov", linked_runs(walks, min(window, variables)))
    if variables < window:
        return tuple(markov), log.stages
    copies = log.record("copies", corpus_runs(walks, window))
    allowed = apply(Operator.DIFFERENCE, Operand(markov), Operand(copies), [labels] * window)
    final = log.record("allowed", allowed)
    del markov, copies

    for step in range(1, variables - window + 1):
        domain_sizes = [labels] * (window + step)
        final = apply(Operator.INTERSECTION, Operand(allowed), Operand(final, 1), domain_sizes)
        if len(final) == variables:
            trim(final)
        log.record(f"intersection {step}", final)
    return tuple(final), log.stages


def linked_runs(walks: Walks, variables: int) -> list[Layer]:
    """Every sequence of linked labels: an automaton of the contexts, and a start that has all."""
    labels = np.arange(len(walks.leaves), dtype=np.int32)
    contexts = int(max(walks.leaves.max(initial=0), walks.enters.max(initial=0))) + 1
    degrees = np.append(np.bincount(walks.leaves, minlength=contexts), len(labels))
    table = from_degrees(degrees, np.tile(labels, 2), np.tile(walks.enters, 2))
    return from_transitions([table] * variables, start=contexts, accepting=None)


def corpus_runs(walks: Walks, window: int) -> list[Layer]:
    """Every run of `window` labels within one walk."""
    breaks = np.append(0, np.cumsum(walks.labels < 0))
    starts = np.flatnonzero(breaks[window:] == breaks[:-window])
    return from_columns(walks.labels[starts + place] for place in range(window))


class _Log:
    """Times and measures each stage."""

    def __init__(self, on_stage: Callable[[Stage], None] | None) -> None:
        self.stages: list[Stage] = []
        self._on_stage = on_stage
        self._census = Census()
        self._began = time.perf_counter()

    def record(self, name: str, layers: list[Layer]) -> list[Layer]:
        nodes, arcs = self._census.size(layers)
        self.stages.append(Stage(name, time.perf_counter() - self._began, nodes, arcs))
        if self._on_stage:
            self._on_stage(self.stages[-1])
        self._began = time.perf_counter()
        return layers
