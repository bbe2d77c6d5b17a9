"""The form of a layer while an operation works on it, and the way back to a flat diagram."""

from typing import NamedTuple

import numpy as np

from mddcore.compiling import kernel
from mddcore.diagram.driving import driver, threaded
from mddcore.flat import Flat
from mddcore.layer import Ints, Longs, unsigned

# A layer that holds this many times the memory that it needs is worth copying.
WASTE = 1.2


class Loose(NamedTuple):
    """A layer in which node `x` owns arcs `begins[x]:stops[x]`.

    Other arcs may lie between those of two nodes. So threads can write a layer without waiting
    for each other, and reduction drops nodes and arcs without moving the rest. Nodes lie in
    the order of their arcs, except while `trim` reorders them.
    """

    begins: Longs
    stops: Longs
    labels: Ints
    targets: Ints


@driver
def loosen(flat: Flat, stops: Longs) -> list[Loose]:
    """Views of a diagram's layers, with these stops for its nodes."""
    layers = []
    for depth in range(len(flat.firsts) - 1):
        first, last = flat.firsts[depth], flat.firsts[depth + 1]
        layers.append(Loose(flat.offsets[first:last], stops[first:last], flat.labels, flat.targets))
    return layers


@driver
def views(flat: Flat) -> list[Loose]:
    """A diagram's layers, to be read only."""
    return loosen(flat, flat.offsets[1:])


def arc_count(layer: Loose) -> int:
    return int((layer.stops - layer.begins).sum())


def settled(layer: Loose) -> Loose:
    """A layer to be kept for long: copied without its gaps, if that frees enough memory."""
    needed = arc_count(layer) + len(layer.begins)
    held = len(layer.labels) + 2 * len(layer.begins)
    return views(join([layer]))[0] if held > WASTE * needed else layer


@driver
def join(layers: list[Loose]) -> Flat:
    """A copy of the layers, end to end and without gaps."""
    flat = allot(layers)
    for depth in range(len(layers)):
        fill(flat, depth, layers[depth], flat.targets[:0])
    return flat


@driver
def allot(layers: list[Loose]) -> Flat:
    """A diagram with the nodes of these layers, and room for their arcs."""
    firsts = np.empty(len(layers) + 1, np.int64)
    firsts[0] = 0
    for depth in range(len(layers)):
        firsts[depth + 1] = firsts[depth] + len(layers[depth].begins)
    offsets = np.empty(firsts[-1] + 1, np.int64)
    offsets[0] = 0
    for depth in range(len(layers)):
        _add_degrees(layers[depth], offsets[firsts[depth] :])
    return Flat(firsts, offsets, np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.int32))


@driver
def fill(flat: Flat, depth: int, layer: Loose, numbers: Ints) -> None:
    """Write a layer into its room, renaming each target `y` to `numbers[y]` if there are any."""
    first, last = flat.firsts[depth], flat.firsts[depth + 1]
    _copy_arcs(first, last, flat.offsets, flat.labels, flat.targets, first, layer, numbers)


@kernel
def _add_degrees(layer: Loose, offsets: Longs) -> None:
    total = offsets[0]
    for node in range(len(layer.begins)):
        total += layer.stops[node] - layer.begins[node]
        offsets[node + 1] = total


@threaded
def _copy_arcs(
    first: int,
    last: int,
    offsets: Longs,
    labels: Ints,
    targets: Ints,
    layer_first: int,
    layer: Loose,
    numbers: Ints,
) -> None:
    """Copy runs of nodes whose arcs adjoin, since a long loop is much the faster."""
    node = first
    while node < last:
        begin, shift = offsets[node], layer.begins[node - layer_first] - offsets[node]
        node += 1
        while (
            node < last
            and layer.begins[unsigned(node - layer_first)] - offsets[unsigned(node)] == shift
        ):
            node += 1
        for arc in range(begin, offsets[node]):
            target = layer.targets[unsigned(arc + shift)]
            labels[unsigned(arc)] = layer.labels[unsigned(arc + shift)]
            targets[unsigned(arc)] = numbers[unsigned(target)] if len(numbers) else target
