"""The runs that some reading of a draft has in common with some reading of the corpus.

Runs grow a token at a time on both sides at once, in classes of equal text, so the work does not
multiply when a run occurs often. That is exact up to `_WIDTH` tokens. Longer runs are then
followed through their occurrences, of which about `_PAIRS` in all are tried.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from corpora.copies.lattice import Indices, Lattice, spread

_WIDTH = 12
_PAIRS = 1_000_000


class Runs(NamedTuple):
    """Run `i` has `lengths[i]` tokens. It covers `starts[i]:ends[i]` of the draft, and begins at
    `places[i]` of the corpus, or in an aside just before it."""

    starts: Indices
    ends: Indices
    places: Indices
    lengths: Indices


class _Side(NamedTuple):
    """Runs of one length, by their first and last nodes. Equal runs have the same class."""

    firsts: Indices
    lasts: Indices
    classes: Indices

    def where(self, kept: Indices) -> "_Side":
        return _Side(self.firsts[kept], self.lasts[kept], self.classes[kept])


def shared_runs(draft: Lattice, corpus: Lattice) -> Runs:
    """The longest run from each node of the draft. One inside a longer run may be cut short."""
    size = int(max(draft.tokens.max(), corpus.tokens.max(), 0)) + 1
    present = np.zeros(size, np.bool_)
    present[draft.tokens[draft.tokens >= 0]] = True
    sides = []
    for lattice in draft, corpus:
        nodes = np.flatnonzero(present[lattice.tokens] & (lattice.tokens >= 0))
        sides.append(_Side(nodes, nodes, lattice.tokens[nodes].astype(np.intp)))
    ours, theirs = sides
    lengths, lasts, origins = np.zeros((3, len(draft.tokens)), np.intp)
    for length in range(1, _WIDTH + 1):
        if length > 1:
            ours, theirs = _longer(draft, ours, size), _longer(corpus, theirs, size)
        ours, theirs = _common(ours, theirs)
        if not len(ours.firsts):
            break
        lengths[ours.firsts], lasts[ours.firsts] = length, ours.lasts
        origins[ours.firsts] = theirs.firsts[theirs.classes.searchsorted(ours.classes)]

    for length, first, last, origin in _follow(draft, ours, corpus, theirs):
        if length > lengths[first]:
            lengths[first], lasts[first], origins[first] = length, last, origin
    firsts = np.flatnonzero(lengths)
    places, _ = corpus.extent(origins[firsts], origins[firsts])
    return Runs(*draft.extent(firsts, lasts[firsts]), places, lengths[firsts])


def _longer(lattice: Lattice, side: _Side, size: int) -> _Side:
    owners, lasts = lattice.step(side.lasts)
    return _Side(side.firsts[owners], lasts, side.classes[owners] * size + lattice.tokens[lasts])


def _common(ours: _Side, theirs: _Side) -> tuple[_Side, _Side]:
    """The runs that both sides have, once for each last node, in order of their new classes."""
    kinds, classes = np.unique(ours.classes, return_inverse=True)
    if not len(kinds):
        return ours, theirs
    found = np.minimum(kinds.searchsorted(theirs.classes), len(kinds) - 1)
    theirs = theirs._replace(classes=found).where(np.flatnonzero(kinds[found] == theirs.classes))
    shared = np.zeros(len(kinds), np.bool_)
    shared[theirs.classes] = True
    ours = ours._replace(classes=classes).where(np.flatnonzero(shared[classes]))
    return _distinct(ours), _distinct(theirs)


def _distinct(side: _Side) -> _Side:
    return side.where(np.unique(side.classes << 32 | side.lasts, return_index=True)[1])


def _follow(
    draft: Lattice, ours: _Side, corpus: Lattice, theirs: _Side
) -> Iterator[tuple[int, int, int, int]]:
    """Each run that can go no further: its length, its ends, and its first node in the corpus."""
    if not len(ours.firsts):
        return
    most = max(_PAIRS // len(ours.firsts), 4)
    lows = theirs.classes.searchsorted(ours.classes)
    highs = np.minimum(theirs.classes.searchsorted(ours.classes, "right"), lows + most)
    mine, others = spread(lows, highs)
    # For each node of the draft and of the corpus, the longest run that ends at both.
    waiting: defaultdict[int, dict[int, tuple[int, int, int]]] = defaultdict(dict)
    columns = ours.lasts[mine], theirs.lasts[others], ours.firsts[mine], theirs.firsts[others]
    for node, rival, first, origin in zip(*(column.tolist() for column in columns), strict=True):
        waiting[node][rival] = _WIDTH, first, origin
    tokens = draft.tokens.tolist()
    for node in range(min(waiting), len(tokens)):
        for rival, (length, first, origin) in islice(waiting.pop(node, {}).items(), 2 * most):
            ended = True
            for other in corpus.successors(rival):
                for following in draft.successors(node):
                    if tokens[following] == corpus.tokens[other] >= 0:
                        ended = False
                        if waiting[following].get(other, (0,))[0] <= length:
                            waiting[following][other] = length + 1, first, origin
            if ended:
                yield length, first, node, origin
