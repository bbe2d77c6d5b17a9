"""Fills the planes of one height, sharing the work among threads."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from mddcore.layer import Floats, Ints
from mddcore.machine import MAX_THREADS, side_by_side, threads_for
from mddcore.phrases import backward_kernels
from mddcore.phrases.forms import Diagram
from mddcore.phrases.guide import Opening
from mddcore.phrases.semiring import identities
from mddcore.phrases.steps import NO_STOP, Leavings, Masses
from mddcore.phrases.terms import BYTES_PER_HEAD, add_terms, list_terms


def working_bytes(diagram: Diagram, layers: list[Ints]) -> int:
    """Roughly the most that a `Filler` holds for the trails."""
    heights, planes, stops = _leavings_shape(diagram, layers)
    return 8 * heights * planes * stops + BYTES_PER_HEAD * len(diagram.trails.head_places)


def arcs_read(diagram: Diagram, height: int) -> int:
    """The work of one plane. Each position of a trail counts as an arc."""
    first, last = diagram.nodes.offsets[list(diagram.node_range(height))].tolist()
    return int(last - first) + len(diagram.trails.labels)


def _leavings_shape(diagram: Diagram, layers: list[Ints]) -> tuple[int, int, int]:
    """Heights, planes and stops of the leavings that one trail can read."""
    heights = min(max(diagram.trails.window - 1, 1), len(layers))
    stops = int(np.count_nonzero(diagram.trails.nodes >= 0))
    return heights, max(map(len, layers), default=0), 1 + stops


class Filler:
    """Holds what a pass needs only while it runs. `layers` has the planes of each height."""

    def __init__(self, ring: int, diagram: Diagram, masses: Masses, layers: list[Ints]) -> None:
        self._ring, self._diagram, self._masses = ring, diagram, masses
        nodes, trails = diagram.nodes, diagram.trails
        labels = nodes.labels[: len(nodes.shadows)]
        places = np.flatnonzero(trails.nodes >= 0)
        exits = trails.arcs[places]
        exits[exits < 0] = len(labels) + trails.nodes[places[exits < 0]]
        self._by_arcs = backward_kernels.ArcColumns(
            masses.classes[labels], masses.weights[labels], exits
        )
        # The arcs that override another are the last, since nodes with no fallback come first.
        self._deep = slice(nodes.offsets[np.count_nonzero(nodes.fallbacks < 0)], len(labels))

        heights, planes, columns = _leavings_shape(diagram, layers)
        rows = np.zeros(len(masses.slots), np.int64)
        for height, layer in enumerate(layers):
            rows[layer] = height % heights * planes + np.arange(len(layer))
        stops = np.full(len(trails.nodes), NO_STOP, np.int32)
        stops[places] = np.arange(1, columns, dtype=np.int32)
        self._known = Leavings(rows, stops, np.empty((heights * planes, columns)))
        self._known.values[:, NO_STOP] = identities(ring)[0]

        self._head_count = heads = len(trails.head_places)
        shares = _shares(heads, threads_for(heads)) if heads else []
        self._heads = [range(*share) for share in shares]
        self._first_listed = trails.window - 1  # below this height a trail may outlast the phrase
        listed = self._heads if self._first_listed < len(layers) else []
        self._listings = side_by_side(
            [partial(list_terms, ring, diagram, masses, stops, share) for share in listed]
        )

        arcs = max((self._arcs(height)[1] for height in range(1, len(layers))), default=0)
        sizes = arcs, len(nodes.fallbacks), len(labels) + len(nodes.fallbacks)
        self._scratches = [
            backward_kernels.PlaneBuffers(*map(np.empty, sizes)) for _ in range(MAX_THREADS)
        ]

    def _arcs(self, height: int) -> tuple[int, int]:
        """The first arc of a height, and how many it has."""
        first, last = self._diagram.nodes.offsets[list(self._diagram.node_range(height))].tolist()
        return first, last - first

    def fill(self, height: int, planes: list[int]) -> None:
        """Each thread takes whole planes. Those left over are split among them all."""
        work = arcs_read(self._diagram, height)
        threads = threads_for(len(planes) * work)
        whole = len(planes) - len(planes) % threads
        tasks = [
            partial(self._fill_plane, height, plane, self._scratches[number % threads], 1)
            for number, plane in enumerate(planes[:whole])
        ]
        _deal(tasks, threads)
        for plane in planes[whole:]:
            self._fill_plane(height, plane, self._scratches[0], threads_for(work))

    def recall(self, height: int, plane: int) -> None:
        """Find the leavings of a folded plane whose masses were copied."""
        threads = threads_for(arcs_read(self._diagram, height))
        self._fill_plane(height, plane, self._scratches[0], threads, copied=True)

    def _fill_plane(
        self,
        height: int,
        plane: int,
        scratch: backward_kernels.PlaneBuffers,
        threads: int,
        copied: bool = False,
    ) -> None:
        ring, diagram, masses, by_arcs = self._ring, self._diagram, self._masses, self._by_arcs
        (first_arc, arcs), (first, last) = self._arcs(height), diagram.node_range(height)
        weigh_arcs = partial(
            backward_kernels.weigh_arcs, ring, diagram.nodes, masses, by_arcs, plane
        )
        shares = _shares(arcs, threads)
        side_by_side([partial(weigh_arcs, first_arc + a, scratch.arcs[a:b]) for a, b in shares])
        weigh_nodes = partial(
            backward_kernels.weigh_nodes, ring, diagram.nodes, masses, plane, last - first, scratch
        )
        if not diagram.folded:
            weigh_nodes()
            return
        shadows = diagram.nodes.shadows[self._deep]
        _gather(scratch.arcs, shadows, scratch.leavings[self._deep], threads)
        heads = masses.values[masses.slots[plane] :][last:][: 0 if copied else self._head_count]
        # Nodes keep one thread busy, so another has the time to touch fresh memory.
        _deal([weigh_nodes, partial(heads.fill, identities(ring)[0])], threads)
        row = self._known.values[self._known.rows[plane]]
        _gather(scratch.leavings, by_arcs.exits, row[1:], threads)
        if copied:
            return
        fill_heads = partial(self._fill_heads, height, plane, heads)
        _deal([partial(fill_heads, share) for share in range(len(self._heads))], threads)

    def _fill_heads(self, height: int, plane: int, found: Floats, share: int) -> None:
        """Trails are walked if they may outlast the phrase, or their terms found no room."""
        ring, diagram, masses, heads = self._ring, self._diagram, self._masses, self._heads[share]
        walked = heads.start
        if height >= self._first_listed:
            listing, walked = self._listings[share]
            add_terms(ring, masses, plane, self._known, listing, found)
        backward_kernels.weigh_heads(ring, diagram, masses, plane, self._known, walked, heads.stop)

    def enter(self, opening: Opening) -> Floats:
        """The mass after each first label. Its height must be the one last filled."""
        found = np.empty(len(opening.labels))
        backward_kernels.weigh_entries(
            self._ring, self._diagram, self._masses, self._known, *opening[1:], found
        )
        return found


def _deal(tasks: Sequence[Callable[[], None]], threads: int) -> None:
    """Task `i` runs on thread `i % threads`."""

    def run(thread: int) -> None:
        for task in tasks[thread::threads]:
            task()

    side_by_side([partial(run, thread) for thread in range(min(threads, len(tasks)))])


def _gather(values: Floats, places: Ints, found: Floats, threads: int) -> None:
    shares = _shares(len(places), threads)
    side_by_side(
        [partial(backward_kernels.gather, values, places[a:b], found[a:b]) for a, b in shares]
    )


def _shares(total: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(total * part // parts for part in range(parts + 1)))
