"""The part of an explicit diagram that begins and ends with certain labels."""

from itertools import pairwise

import numpy as np

from mddcore.layer import Flags
from mddcore.phrases.forms import Explicit


def narrow(explicit: Explicit, firsts: Flags, lasts: Flags) -> Explicit:
    """The same arcs in the same order, less those on no path from a flagged label to one."""
    layers = [explicit.offsets[first : last + 1] for first, last in pairwise(explicit.firsts)]
    alive, below = [], np.ones(1, np.bool_)
    for offsets in reversed(layers):
        arcs = slice(offsets[0], offsets[-1])
        alive.append(below[explicit.targets[arcs]])
        if offsets is layers[-1]:
            alive[-1] &= lasts[explicit.labels[arcs]]
        below = np.diff(np.append(0, alive[-1].cumsum())[offsets - offsets[0]]) > 0

    alive[-1] &= firsts[explicit.labels[: len(alive[-1])]]
    reached, degrees, labels, targets = np.ones(1, np.bool_), [], [], []
    for offsets, width in zip(layers, [*np.diff(explicit.firsts)[1:], 1], strict=True):
        kept = offsets[0] + np.flatnonzero(alive.pop() & reached.repeat(np.diff(offsets)))
        degrees.append(np.diff(kept.searchsorted(offsets[:-1][reached]), append=len(kept)))
        reached = np.zeros(width, np.bool_)
        reached[explicit.targets[kept]] = True
        labels.append(explicit.labels[kept])
        targets.append(reached.cumsum(dtype=np.int32)[explicit.targets[kept]] - np.int32(1))
    bounds = (
        np.append(0, np.cumsum(sizes)) for sizes in ([*map(len, degrees)], np.concatenate(degrees))
    )
    first_nodes, offsets = (each.astype(np.int64) for each in bounds)
    return Explicit(first_nodes, offsets, np.concatenate(labels), np.concatenate(targets))
