"""A sequence of tokens that can be read in several ways: with or without each of its asides."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Indices = NDArray[np.intp]

_DEAD = -1  # matches nothing: the end of a document or of a detour, or an unknown word
_MAX_JUMPS = 16  # detours in a row that can be passed over


class Detours(NamedTuple):
    """At `places[i]`, the tokens in `texts[i]` may be read in place of the next `replaces[i]`.

    Places ascend. Detours at one place are in the order in which they were written.
    """

    places: Ints
    replaces: Ints
    texts: Sequence[str]  # tokens, parted by spaces

    @classmethod
    def of(cls, detours: Iterable[tuple[int, int, str]] = ()) -> Self:
        rows = sorted(detours)
        places, replaces = (np.array([row[at] for row in rows], np.int32) for at in (0, 1))
        return cls(places, replaces, [row[2] for row in rows])


class Lattice:
    """Nodes are the tokens in order, with each detour's tokens and a dead node before its place.

    A reading goes on to the next node, or to one that `step` jumps to from there. Time and
    memory are linear in the tokens and detours.
    """

    def __init__(self, tokens: Ints, detours: Detours, ids: Mapping[str, int]) -> None:
        """`tokens` is negative where no run may pass. `ids` numbers the detours' tokens."""
        self.ids = ids
        tokens = np.append(tokens, np.int32(_DEAD))
        places, replaces, texts = detours
        rows = [text.split() for text in texts]
        sizes = np.fromiter(map(len, rows), np.int32, len(rows)) + 1
        words = np.array([ids.get(word, _DEAD) for row in rows for word in (*row, "")], np.int32)
        before = np.repeat(places, sizes)
        self.tokens = np.insert(tokens, before, words)
        self.inserted = np.insert(np.zeros(len(tokens), np.bool_), before, True)
        self._direct = np.flatnonzero(~self.inserted).astype(np.int32)

        ends = places + np.cumsum(sizes) - 1
        self.forks = firsts = ends - sizes + 1
        passed = np.minimum(places + replaces, len(tokens) - 1) - 1
        rejoins = np.where(replaces > 0, self._direct[passed] + 1, ends + 1)
        self._spans = np.zeros(len(self.tokens), np.int32)
        self._spans[self.inserted] = np.repeat(replaces, sizes)
        origins, targets = _closure(np.append(firsts, ends), np.append(ends + 1, rejoins))
        alive = self.tokens[targets] >= 0
        self._targets = targets[alive]
        self._offsets = np.zeros(len(self.tokens) + 1, np.int32)
        np.cumsum(np.bincount(origins[alive], minlength=len(self.tokens)), out=self._offsets[1:])

    def step(self, nodes: Indices) -> tuple[Indices, Indices]:
        """Each live node that can follow one of `nodes`: which of them it follows, and itself."""
        following = nodes + 1
        straight = np.flatnonzero(self.tokens[following] >= 0)
        jumping, arcs = spread(self._offsets[following], self._offsets[following + 1])
        return np.append(straight, jumping), np.append(following[straight], self._targets[arcs])

    def successors(self, node: int) -> list[int]:
        """`step` for one node, which may include a dead one."""
        low, high = self._offsets[node + 1 : node + 3].tolist()
        return [node + 1, *self._targets[low:high].tolist()] if low < high else [node + 1]

    def extent(self, firsts: Indices, lasts: Indices) -> tuple[Indices, Indices]:
        """Where runs of nodes begin and end among the tokens, detours not counted."""
        # Numpy would widen the whole array to search it for wider numbers.
        ends = self._direct.searchsorted(lasts.astype(np.int32), "right") + self._spans[lasts]
        return self._direct.searchsorted(firsts.astype(np.int32)), ends

    def nodes_at(self, places: Indices) -> Indices:
        return self._direct[places].astype(np.intp)


def spread(lows: Ints | Indices, highs: Ints | Indices) -> tuple[Indices, Indices]:
    """All the numbers in some ranges, each with the number of its range."""
    owners = np.flatnonzero(highs > lows)
    sizes = highs[owners] - lows[owners]
    shifts = np.repeat(lows[owners] - (np.cumsum(sizes) - sizes), sizes)
    return np.repeat(owners, sizes), np.arange(len(shifts)) + shifts


def _closure(origins: Indices, targets: Indices) -> tuple[Indices, Indices]:
    """Where several jumps in a row lead, sorted by origin."""
    jumps = newest = np.unique(origins.astype(np.int64) << 32 | targets)
    origins, targets = np.divmod(jumps, 1 << 32)
    found = [jumps]
    for _ in range(_MAX_JUMPS):
        starts, reached = np.divmod(newest, 1 << 32)
        owners, arcs = spread(origins.searchsorted(reached), origins.searchsorted(reached, "right"))
        newest = np.unique(starts[owners] << 32 | targets[arcs])
        found.append(newest)
    origins, targets = np.divmod(np.unique(np.concatenate(found)), 1 << 32)
    return origins, targets
