"""The ways into pReduce: in one compiled call, or a layer at a time with threads."""

import numpy as np

from mddcore.compiling import allocating_kernel
from mddcore.diagram.driving import is_narrow
from mddcore.diagram.loose import Loose, join, loosen
from mddcore.diagram.preduce import preduce
from mddcore.flat import Flat
from mddcore.layer import Ints, Longs

# A layer of this many arcs outgrows the nearest caches, and may be split first by fingerprint.
PRESPLIT_ARCS = 1 << 14
# pReduce has a set for each value. Past this many, and four an arc, the values in use are ranked.
FEW_VALUES = 1 << 16


def reduce(draft: Flat, values: int) -> Flat:
    """The reduced form of a diagram whose labels are below `values`. The draft is used up.

    The root must reach every node. If they are in canonical order, so is the result.
    """
    if suits_one_call(len(draft.labels), len(draft.firsts) - 1, values):
        return Flat(*reduce_at_once(*draft, values, PRESPLIT_ARCS))
    return join(reduce_layers(detach(draft), values))


def suits_one_call(arcs: int, layers: int, values: int) -> bool:
    return is_narrow(arcs, layers) and values <= FEW_VALUES + 4 * arcs


def detach(draft: Flat) -> list[Loose]:
    """A draft's layers, each with just its own part of the arrays."""
    return [
        Loose(begins - begin, stops - begin, labels[begin:stop], targets[begin:stop])
        for (begins, stops, labels, targets), begin, stop in zip(
            loosen(draft, draft.offsets[1:]),
            draft.offsets[draft.firsts[:-1]],
            draft.offsets[draft.firsts[1:]],
            strict=True,
        )
    ]


def reduce_layers(layers: list[Loose], values: int, ends: int = 1) -> list[Loose]:
    """Reduce layers that share no arcs, whose last targets are below `ends`. They are used up."""
    if values <= FEW_VALUES + 4 * sum(len(layer.labels) for layer in layers):
        preduce(layers, values, ends, PRESPLIT_ARCS)
        return layers
    in_use = []
    for layer in layers:
        distinct, layer.labels[:] = np.unique(layer.labels, return_inverse=True)
        in_use.append(distinct)
    preduce(layers, max(map(len, in_use)), ends, PRESPLIT_ARCS)
    return [
        layer._replace(labels=distinct[layer.labels])
        for layer, distinct in zip(layers, in_use, strict=True)
    ]


@allocating_kernel
def reduce_at_once(
    firsts: Longs, offsets: Longs, labels: Ints, targets: Ints, values: int, presplit_arcs: int
) -> tuple[Longs, Longs, Ints, Ints]:
    """Plain arrays pass in and out of a kernel microseconds sooner than a named tuple does."""
    layers = loosen(Flat(firsts, offsets, labels, targets), offsets[1:].copy())
    preduce(layers, values, firsts[1], presplit_arcs)
    firsts, offsets, labels, targets = join(layers)
    return firsts, offsets, labels, targets
