"""Fills the planes of one height, sharing the work among threads."""

from functools import partial
from itertools import pairwise

import numpy as np

from mddcore.layer import Ints
from mddcore.machine import MAX_THREADS, side_by_side, threads_for
from mddcore.phrases import backward
from mddcore.phrases.diagram import Diagram, Floats
from mddcore.phrases.guide import Opening
from mddcore.phrases.semiring import identities
from mddcore.phrases.steps import Leavings, Masses


def leavings_shape(diagram: Diagram, layers: list[Ints]) -> tuple[int, int, int]:
    """Heights, planes and positions of the leavings that one trail can read."""
    heights = min(max(diagram.trails.window - 1, 1), len(layers))
    return heights, max(map(len, layers), default=0), len(diagram.trails.labels)


class Filler:
    """Holds what a pass needs only while it runs. `layers` has the planes of each height."""

    def __init__(self, ring: int, diagram: Diagram, masses: Masses, layers: list[Ints]) -> None:
        self._ring, self._diagram, self._masses = ring, diagram, masses
        nodes, trails = diagram.nodes, diagram.trails
        labels = nodes.labels[: len(nodes.shadows)]
        stops = np.flatnonzero(trails.nodes >= 0).astype(np.int32)
        exits = trails.arcs[stops]
        exits[exits < 0] = len(labels) + trails.nodes[stops[exits < 0]]
        self._streams = backward.Streams(
            masses.classes[labels], masses.weights[labels], stops, exits
        )

        heights, planes, positions = leavings_shape(diagram, layers)
        rows = np.zeros(len(masses.slots), np.int64)
        for height, layer in enumerate(layers):
            rows[layer] = height % heights * planes + np.arange(len(layer))
        self._known = Leavings(rows, np.full((heights * planes, positions), identities(ring)[0]))

        arcs = max((self._arcs(height)[1] for height in range(1, len(layers))), default=0)
        sizes = arcs, len(nodes.fallbacks), len(labels) + len(nodes.fallbacks)
        self._scratches = [backward.Scratch(*map(np.empty, sizes)) for _ in range(MAX_THREADS)]

    def _arcs(self, height: int) -> tuple[int, int]:
        """The first arc of a height, and how many it has."""
        first, last = self._diagram.nodes.offsets[list(self._diagram.node_range(height))].tolist()
        return first, last - first

    def fill(self, height: int, planes: list[int]) -> None:
        """Each thread takes whole planes. Those left over are split among them all."""
        work = self._arcs(height)[1] + len(self._diagram.trails.labels)
        threads = threads_for(len(planes) * work)
        whole = len(planes) - len(planes) % threads

        def fill_planes(thread: int) -> None:
            for plane in planes[thread:whole:threads]:
                self._fill_plane(height, plane, self._scratches[thread], 1)

        side_by_side([partial(fill_planes, thread) for thread in range(threads if whole else 0)])
        for plane in planes[whole:]:
            self._fill_plane(height, plane, self._scratches[0], threads_for(work))

    def _fill_plane(self, height: int, plane: int, scratch: backward.Scratch, threads: int) -> None:
        ring, diagram, masses, streams = self._ring, self._diagram, self._masses, self._streams
        (first_arc, arcs), (first, last) = self._arcs(height), diagram.node_range(height)
        weigh_arcs = partial(backward.weigh_arcs, ring, diagram.nodes, masses, streams, plane)
        shares = _shares(arcs, threads)
        side_by_side([partial(weigh_arcs, first_arc + a, scratch.arcs[a:b]) for a, b in shares])
        backward.weigh_nodes(ring, diagram.nodes, masses, plane, last - first, scratch)
        if diagram.folded:
            row = self._known.values[self._known.rows[plane]]
            backward.place_leavings(streams.stops, streams.exits, scratch.leavings, row)
            weigh_heads = partial(backward.weigh_heads, ring, diagram, masses, plane, self._known)
            shares = _shares(len(diagram.trails.head_places), threads)
            side_by_side([partial(weigh_heads, *share) for share in shares])

    def enter(self, opening: Opening) -> Floats:
        """The mass after each first label. Its height must be the one last filled."""
        found = np.empty(len(opening.labels))
        backward.weigh_entries(
            self._ring, self._diagram, self._masses, self._known, *opening[1:], found
        )
        return found


def _shares(total: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(total * part // parts for part in range(parts + 1)))
