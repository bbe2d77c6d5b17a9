"""The lattice that also keeps the copy limit.

Its state is a node of the placed n-grams, together with the longest run of the corpus that ends
the melody so far. That run may be from any tune, in any meter and at any place in the bar.
"""

from typing import NamedTuple

import numpy as np

from corpora.corpus import Corpus
from mddcore.layer import Ints, Longs
from mddcore.phrases.deadline import announce, check_time
from phrasewright.errors import OverLimit
from phrasewright.limits import MEMORY_VARIABLE, memory_budget
from phrasewright.steering.bars.grams import Lattice, PlacedGrams

_BYTES_PER_ARC = 120  # while it is built
_ARCS_PER_TOKEN = 100  # that a pass reads in the time that building takes


class Limited(NamedTuple):
    """After its first n-gram, `label`, a melody is at node `entries[label]` of that place."""

    lattice: Lattice
    entries: Ints

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self.lattice, self.entries))


class _Runs:
    """The corpus's distinct runs of up to `longest` tokens, numbered from 1, the shortest first."""

    def __init__(self, corpus: Corpus, longest: int) -> None:
        self._size = len(corpus.vocabulary)
        room = np.repeat(corpus.starts[1:], np.diff(corpus.starts)) - np.arange(len(corpus.tokens))
        at, runs = np.arange(len(room)), np.zeros(len(room) + 1, np.int64)
        keys, suffixes = [np.array([-1])], [np.array([0])]
        self.count = self.too_long = 1
        for length in range(1, longest + 1):
            check_time()
            at = at[room[at] >= length]
            found, seen, numbers = np.unique(
                runs[at] * self._size + corpus.tokens[at + length - 1], True, True
            )
            keys.append(found)
            suffixes.append(runs[at[seen] + 1])
            runs[at] = numbers + self.count
            self.too_long, self.count = self.count, self.count + len(found)
            _check_size(self.count // 4)
        self._keys, self._suffixes = np.concatenate(keys), np.concatenate(suffixes)

    def after(self, runs: Longs, tokens: Ints) -> Longs:
        """The longest run that ends each of these once its token is played."""
        runs, found = runs.copy(), np.empty_like(runs)
        open = np.arange(len(runs))
        while len(open):
            keys = runs[open] * self._size + tokens[open]
            found[open] = self._keys.searchsorted(keys).clip(max=self.count - 1)
            open = open[self._keys[found[open]] != keys]
            runs[open] = self._suffixes[runs[open]]
        return found


def limit_copies(grams: PlacedGrams, max_copy: int) -> Limited:
    corpus, plain = grams.repertoire.corpus, grams.lattice
    if max_copy >= np.diff(corpus.starts).max() or not len(grams):
        return Limited(plain, plain.targets)
    announce(_ARCS_PER_TOKEN * len(corpus.tokens))
    runs = _Runs(corpus, max_copy + 1)
    first_runs = np.zeros(len(grams), np.int64)
    for tokens in grams.spell(plain.labels).T:
        first_runs = runs.after(first_runs, tokens)
    entries = grams.enters * runs.count + first_runs

    states = fresh = np.unique(entries)
    found: list[tuple[Longs, Ints, Longs]] = []
    while len(fresh):
        check_time()
        nodes = fresh // runs.count
        degrees = np.diff(plain.offsets)[nodes]
        _check_size(int(degrees.sum()) + sum(len(labels) for _, labels, _ in found))
        sources = np.repeat(fresh, degrees)
        labels = np.repeat(plain.offsets[nodes + 1] - degrees.cumsum(), degrees)
        labels += np.arange(len(labels))
        longest = runs.after(sources % runs.count, plain.tokens[labels])
        kept = longest < runs.too_long
        targets = grams.enters[labels[kept]] * runs.count + longest[kept]
        found.append((sources[kept], labels[kept].astype(np.int32), targets))
        fresh = np.setdiff1d(targets, states)
        states = np.sort(np.append(states, fresh))

    sources, labels, targets = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(sources, kind="stable")
    places = grams.places[states // runs.count]
    firsts = places.searchsorted(np.arange(grams.bar + 1))
    numbers = (np.arange(len(states)) - firsts[places]).astype(np.int32)
    offsets = np.append(sources[order].searchsorted(states), len(order))
    labels, targets = labels[order], numbers[states.searchsorted(targets[order])]
    lattice = Lattice(firsts, offsets, labels, plain.tokens[labels], targets)
    return Limited(lattice, numbers[states.searchsorted(entries)])


def _check_size(arcs: int) -> None:
    if arcs * _BYTES_PER_ARC > memory_budget():
        raise OverLimit(
            "Bars at this copy limit need more memory than the budget allows on this corpus. Use "
            f"a lower --max-copy or a higher --ngram, or raise {MEMORY_VARIABLE}.",
            "max_copy",
        )
