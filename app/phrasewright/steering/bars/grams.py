"""The n-grams of one meter and mode, each at a place in the bar where the corpus has it."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints, Longs
from phrasewright.steering.bars.repertoire import Repertoire, Style


class Lattice(NamedTuple):
    """A graph whose paths are melodies.

    Nodes `firsts[place]:firsts[place + 1]` stand at a place in the bar. Node `n` has the arcs
    `offsets[n]:offsets[n + 1]`. An arc plays `tokens[arc]`, the last of the placed n-gram
    `labels[arc]`, and leads to the node that is number `targets[arc]` among those at its place.
    """

    firsts: Longs
    offsets: Longs
    labels: Ints
    tokens: Ints
    targets: Ints


class PlacedGrams:
    """The lattice in which a node is a place and the `ngram - 1` tokens before it.

    Its arcs are the placed n-grams, so arc and label are one. It knows nothing of copies.
    `ends` has the position of the last token of each occurrence, and `occurring` its label.
    """

    def __init__(self, repertoire: Repertoire, style: Style, ngram: int) -> None:
        self.repertoire, self.style, self.ngram = repertoire, style, ngram
        self.bar, self.ticks = style.meter.ticks, repertoire.lexicon.ticks
        tokens, places = repertoire.corpus.tokens, repertoire.barring["place"].astype(np.int64)
        positions = repertoire.positions(style)
        before = positions[:-1]
        linked = (
            (np.diff(positions) == 1)
            & (repertoire.documents[before] == repertoire.documents[before + 1])
            & ((places[before] + self.ticks[tokens[before]]) % self.bar == places[before + 1])
        )
        counted = np.arange(len(positions))
        unbroken = counted - np.maximum.accumulate(np.where(np.append(False, linked), 0, counted))
        self.ends = ends = positions[unbroken >= ngram - 1]

        # Each occurrence leaves the node before its last token, and enters the one after it.
        lasts = np.append(ends - 1, ends)
        nodes = node_places = (places[lasts] + self.ticks[tokens[lasts]]) % self.bar
        for back in range(ngram - 1):
            nodes = np.unique(nodes * len(self.ticks) + tokens[lasts - back], return_inverse=True)[
                1
            ]
        members = np.unique(nodes, return_index=True)[1]
        self.places = node_places[members]
        self.contexts = tokens[lasts[members, np.newaxis] + np.arange(2 - ngram, 1)]
        leaves, enters = nodes[: len(ends)], nodes[len(ends) :]
        self._keys, seen, self.occurring = np.unique(
            leaves * len(self.ticks) + tokens[ends], return_index=True, return_inverse=True
        )
        self.leaves, self.enters = leaves[seen], enters[seen]
        firsts = self.places.searchsorted(np.arange(self.bar + 1))
        self.lattice = Lattice(
            firsts,
            self.leaves.searchsorted(np.arange(len(members) + 1)),
            np.arange(len(seen), dtype=np.int32),
            tokens[ends[seen]],
            (self.enters - firsts[self.places[self.enters]]).astype(np.int32),
        )

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def nbytes(self) -> int:
        return 12 * len(self.ends) + 140 * len(self) + (16 + 4 * self.ngram) * len(self.places)

    def spell(self, labels: Ints) -> Ints:
        """The tokens of each placed n-gram, as rows."""
        return np.column_stack([self.contexts[self.leaves[labels]], self.lattice.tokens[labels]])

    def counts(self, by_source: Floats | None) -> Floats:
        """How much each occurrence counts."""
        if by_source is None:
            return np.ones(len(self.ends))
        return by_source[self.repertoire.corpus.source_of[self.repertoire.documents[self.ends]]]

    def by_label(self, counts: Floats) -> Floats:
        return np.bincount(self.occurring, counts, len(self)).astype(np.float64)

    def shares(self, weights: Floats) -> Floats:
        """Each label's part of the weight of those that leave its node."""
        shares: Floats = weights / np.bincount(self.leaves, weights)[self.leaves]
        return shares

    def at(self, place: int) -> Longs:
        return np.arange(*self.lattice.firsts[place : place + 2])

    def labels_from(self, nodes: Longs, token: int) -> Longs:
        """The label by which each node plays a token, or -1. A node of -1 has none."""
        keys = nodes * len(self.ticks) + token
        found = self._keys.searchsorted(keys).clip(max=len(self) - 1)
        return np.where((self._keys[found] == keys) & (token >= 0), found, -1)

    def follow(self, node: int, tokens: Iterable[int]) -> list[int] | None:
        """The labels by which a node plays these tokens, or None if it cannot."""
        labels, by_key = [], self._labels_by_key
        for token in tokens:
            if (label := by_key.get(node * len(self.ticks) + token)) is None:
                return None
            labels.append(label)
            node = int(self.enters[label])
        return labels

    @cached_property
    def _labels_by_key(self) -> dict[int, int]:
        return {key: label for label, key in enumerate(self._keys.tolist())}
