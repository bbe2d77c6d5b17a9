"""Fewer variables or fewer values: projection and restriction."""

from collections.abc import Mapping, Sequence

import numpy as np

from mddcore.diagram.loose import Loose, views
from mddcore.diagram.reduction import reduce, reduce_layers
from mddcore.diagram.trim import trim
from mddcore.flat import Flat
from mddcore.layer import Ints, Longs
from mddcore.machine import require_room

# While a layer is made, its 64-bit keys and their sorting take the room of this many.
SORTING_ROOM = 4


def restrict(flat: Flat, allowed: Mapping[int, range | Ints], values: int) -> Flat:
    """The paths whose label in each of these layers is among those allowed."""
    layers = views(flat)
    for depth, wanted in allowed.items():
        owners, labels, targets = _arcs_from(layers[depth], np.arange(len(layers[depth].begins)))
        if isinstance(wanted, range):
            kept = (wanted.start <= labels) & (labels < wanted.stop)
        else:
            kept = np.isin(labels, wanted)
        layers[depth] = _layer(len(layers[depth].begins), owners[kept], labels[kept], targets[kept])
    return reduce(trim(layers), values)


def project(flat: Flat, depths: Sequence[int], values: int) -> Flat:
    """The paths' labels in just these distinct layers, in this order."""
    layers, order = _forget(views(flat), set(depths)), sorted(depths)
    for place, depth in enumerate(depths):
        for upper in reversed(range(place, order.index(depth))):
            layers[upper : upper + 2] = _swap(layers[upper], layers[upper + 1], values)
            order[upper : upper + 2] = order[upper + 1], order[upper]
    return reduce(trim(layers), values)


def _forget(layers: Sequence[Loose], kept: set[int]) -> list[Loose]:
    """The subset construction: a new node is the set of old ones that the kept labels may reach.

    Old node `members[i]` is in new node `sets[i]`.
    """
    result, built = [], 0
    width, sets, members = 1, np.zeros(1, np.int64), np.zeros(1, np.int64)
    for depth, layer in enumerate(layers[: max(kept) + 1]):
        places, labels, targets = _arcs_from(layer, members, built)
        if depth not in kept:
            sets, members = _halves(_distinct(sets[places] << 32 | targets))
            continue
        arcs, arc_of = np.unique(sets[places] << 32 | labels, return_inverse=True)
        # Nothing below the last kept layer tells its targets apart.
        sets, members = _halves(_distinct(arc_of << 32 | targets * (depth < max(kept))))
        # Equal sets are found as equal nodes are, with the members for labels.
        lists = _layer(len(arcs), sets, members, np.zeros_like(members))
        above = _layer(width, *_halves(arcs), np.arange(len(arcs)))
        above, lists = _merge_below(above, lists, int(members.max(initial=0)) + 1)
        result.append(above)
        width, built = len(lists.begins), built + len(arcs)
        sets, members, _ = _arcs_from(lists, np.arange(width))
    return result


def _swap(upper: Loose, lower: Loose, values: int) -> list[Loose]:
    """Two layers that read their variables in the other order, between the same nodes."""
    owners, firsts, middles = _arcs_from(upper, np.arange(len(upper.begins)))
    places, seconds, targets = _arcs_from(lower, middles)
    arcs, arc_of = np.unique(owners[places] << 32 | seconds, return_inverse=True)
    order = arc_of.argsort(kind="stable")
    above = _layer(len(upper.begins), *_halves(arcs), np.arange(len(arcs)))
    below = _layer(len(arcs), arc_of[order], firsts[places[order]], targets[order])
    return _merge_below(above, below, values)


def _merge_below(above: Loose, below: Loose, values: int) -> list[Loose]:
    """Merge the equal nodes of `below`, of which each has arcs, and none of `above`."""
    count = len(above.targets)
    # One node that holds every arc has none to merge with.
    whole = _layer(1, np.zeros(count, np.int64), np.zeros(count, np.int64), np.arange(count))
    whole, below = reduce_layers([whole, below], values, int(below.targets.max(initial=0)) + 1)
    return [above._replace(targets=whole.targets), below]


def _arcs_from(layer: Loose, nodes: Longs, built: int = 0) -> tuple[Longs, Longs, Longs]:
    """Every arc of each of `nodes`: that node's place among them, the label and the target."""
    degrees = layer.stops[nodes] - layer.begins[nodes]
    total = int(degrees.sum())
    require_room(built + SORTING_ROOM * total, total, "keep more of the variables, in their order")
    places = np.repeat(np.arange(len(nodes)), degrees)
    arcs = np.arange(total) + (layer.stops[nodes] - degrees.cumsum())[places]
    return places, layer.labels[arcs].astype(np.int64), layer.targets[arcs].astype(np.int64)


def _layer(width: int, owners: Longs, labels: Longs, targets: Longs) -> Loose:
    """The layer of arcs whose owners ascend."""
    degrees = np.bincount(owners, minlength=width)
    stops = degrees.cumsum()
    return Loose(stops - degrees, stops, labels.astype(np.int32), targets.astype(np.int32))


def _distinct(keys: Longs) -> Longs:
    """Sorting is several times faster than the hash table of `np.unique`."""
    keys.sort()
    return keys.compress(np.diff(keys, prepend=-1) != 0)


def _halves(keys: Longs) -> tuple[Longs, Longs]:
    return keys >> 32, keys & 0xFFFFFFFF
