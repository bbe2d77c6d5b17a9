"""The phrases that leave a given one for a short stretch around one position, and rejoin it.

A phrase's *stretch* runs from the first word in which it differs to the last. Those within a
*reach* make a small diagram of their own, built forwards from where they may leave. A backward
search over the n-grams alone tells which steps could still rejoin in time, so the work follows
the detours and not the corpus.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from corpora.index.matching import UNKNOWN
from mddcore.layer import Ints, Longs
from mddcore.phrases.deadline import check_time
from mddcore.phrases.prefix_tree import Path
from phrasewright.drawing.selection import Selection
from phrasewright.limits import MAX_LENGTH
from phrasewright.steering.guiding import make_guide
from phrasewright.steering.rules import Mask
from phrasewright.writing.swapping.rejoining import NEVER, Rejoining, where

_MAX_STEPS = 20_000  # in following the paths through one word, if they keep looping


class _Arcs(NamedTuple):
    """One variable's arcs. A node stands for the phrase's last corpus run and its plane.

    An arc's own words differ from `firsts` up to `lasts`. Of the paths through it, the latest to
    leave does so at `starts`, and the earliest to rejoin does so at `ends`.
    """

    sources: Ints
    targets: Ints
    labels: Ints
    firsts: Ints
    lasts: Ints
    starts: Ints
    ends: Ints


class Detour(NamedTuple):
    """A path, which differs from the given phrase only in words `start:end`."""

    path: Path
    start: int
    end: int


class Detours:
    """Those with another word at `index`, or with `word` there. Call `widen` first."""

    def __init__(self, selection: Selection, tokens: Ints, index: int, word: int | None) -> None:
        self._selection, self._tokens, self._index = selection, tokens, index
        self._grams = grams = selection.grams
        self._rejoining = Rejoining(selection, tokens, index, word)
        every = np.arange(len(grams.indexed.corpus.vocabulary))
        allowed = (every != tokens[index]) & (word is None or every == word)
        rules = [*selection.rules, Mask(index, allowed)]
        self._guide = make_guide(grams, rules, [len(tokens)], selection.whole)
        self._pivot = max(index + 1 - grams.ngram, 0)  # the variable that has the word
        self._layers: list[_Arcs] = []
        self._reach = 0

    @property
    def work(self) -> int:
        """The steps that the last widening looked at."""
        return self._rejoining.work

    def widen(self, reach: int) -> None:
        """Find every phrase whose stretch is at most `reach` words."""
        self._reach = reach
        self._layers = self._spread() if self._guide.openings else []
        nodes = max((len(arcs.labels) for arcs in self._layers), default=0)
        ends = np.zeros(nodes, np.int32)
        for arcs in reversed(self._layers):
            arcs.ends[:] = np.maximum(ends[arcs.targets], arcs.lasts)
            ends = np.full(nodes, NEVER, np.int32)
            np.minimum.at(ends, arcs.sources, arcs.ends)

    def words(self) -> dict[int, int]:
        """Each token that they have at the position, in order of its least stretch, loops apart."""
        least: dict[int, int] = {}
        if self._layers:
            arcs = self._layers[self._pivot]
            words = self._grams.words(arcs.labels, self._index - self._pivot)
            stretches = arcs.ends - arcs.starts
            order = np.lexsort((-self._grams.weights.first[arcs.labels], stretches))
            for arc in order[stretches[order] <= self._reach].tolist():
                least.setdefault(int(words[arc]), int(stretches[arc]))
        return least

    def through(self, word: int) -> Iterator[Detour]:
        """Those with a word that do not loop, by their stretch. Each grows outward from the word.

        Of equals, the first keep most of the old words, and take the likeliest steps.
        """
        layers, pivot, weights = self._layers, self._pivot, self._grams.weights.later
        heap: list[tuple[int, int, bool, float, Path, int, int, int, int, int]] = []

        def push(variable: int, numbers: Ints, path: Path, outer: int, *bounds: int) -> None:
            """`outer` is the node at the path's other end. `bounds` is the stretch so far."""
            arcs, (start, end) = layers[variable], bounds
            columns = (column[numbers].tolist() for column in arcs)
            for source, target, label, first, last, latest, earliest in zip(*columns, strict=True):
                if self._selection.distinct and label in path:
                    continue
                if variable > pivot:
                    longer, nodes = (*path, label), (outer, target)
                    span = start, max(end, last)
                    least = max(end, earliest) - start
                else:
                    longer, nodes = (label, *path), (source, outer if path else target)
                    span = min(start, first), end if path else earliest
                    least = span[1] - min(start, latest)
                if least <= self._reach:
                    rank = least, -len(longer), last > 0, -float(weights[label])
                    heapq.heappush(heap, (*rank, longer, *nodes, *span, variable))

        heard = self._grams.words(layers[pivot].labels, self._index - pivot)
        push(pivot, where(heard == word), (), -1, self._index, 0)
        for _ in range(_MAX_STEPS):
            if not heap:
                return
            *_, path, left, right, start, end, variable = heapq.heappop(heap)
            if len(path) == len(layers):
                yield Detour(path, start, end)
            elif 0 < variable <= pivot:
                before = where(layers[variable - 1].targets == left)
                push(variable - 1, before, path, right, start, end)
            else:
                after = where(layers[len(path)].sources == right)
                push(len(path), after, path, left, start, end)

    def _spread(self) -> list[_Arcs]:
        """The arcs of each variable, with `ends` still to be filled in. None if they die out."""
        grams, guide, tokens = self._grams, self._guide, self._tokens
        length, index, rejoining = len(tokens), self._index, self._rejoining
        rejoining.search(self._reach)
        _, labels, planes = guide.openings[0]
        if index - self._reach >= grams.ngram - 1:
            same = grams.words(labels, 0) == tokens[0]
            labels, planes = labels[same], planes[same]
        differs = grams.spell(labels[:, np.newaxis]) != tokens[: grams.ngram]
        firsts = np.where(differs.any(axis=1), differs.argmax(axis=1), length)
        lasts = np.where(firsts < length, grams.ngram - differs[:, ::-1].argmax(axis=1), 0)
        sources, starts = np.zeros(len(labels), np.int32), firsts
        layers: list[_Arcs] = []
        runs = np.empty((1, 0), np.int32)  # by node
        for count in range(grams.ngram, length + 1):
            check_time()
            ends = np.maximum(rejoining.ends(count, labels), lasts)
            near = (starts == length) | (ends - starts <= self._reach)
            kept = where(near & (planes >= 0) & (index - starts < self._reach))
            added = grams.spell(labels[kept, np.newaxis])[:, -1 if layers else 0 :]
            runs, keys = self._last_runs(np.concatenate([runs[sources[kept]], added], axis=1))
            kept, runs, keys = kept[keys >= 0], runs[keys >= 0], keys[keys >= 0]
            if not len(kept):
                return []
            keys = keys * len(guide.moves) + planes[kept]
            _, nodes, targets = np.unique(keys, return_index=True, return_inverse=True)
            own = (
                column[kept].astype(np.int32) for column in (labels, firsts, lasts, starts, ends)
            )
            layers.append(arcs := _Arcs(sources[kept], targets.astype(np.int32), *own))
            if count == length:
                break
            latest = np.zeros(len(nodes), np.int32)
            np.maximum.at(latest, targets, arcs.starts)
            runs, planes = runs[nodes], planes[kept[nodes]]
            free = (count + 1 - latest <= self._reach) & (index - count < self._reach)
            sources, labels = rejoining.onward(arcs.labels[nodes], free, tokens[count])
            planes = guide.moves[planes[sources], guide.classes[labels]]
            same = grams.last_words[labels] == tokens[count]
            firsts, lasts = np.where(same, length, count), np.where(same, 0, count + 1)
            starts = np.minimum(latest[sources], firsts)
        return layers

    def _last_runs(self, rows: Ints) -> tuple[Ints, Longs]:
        """Each row cut to the longest corpus run that ends it, and a number for that run.

        The number is -1 where the run passes the copy limit.
        """
        limit, ngram = self._selection.shape.max_copy, self._grams.ngram
        limited = limit < len(self._tokens)
        rows = np.ascontiguousarray(rows[:, -(limit + 1 if limited else ngram) :])
        offsets, starts, ends, places = self._grams.indexed.matcher.match(rows, ngram)
        last = offsets[1:] - 1
        sizes = ends[last] - starts[last]
        rows[np.arange(rows.shape[1]) < starts[last, np.newaxis]] = UNKNOWN
        keys = places[last].astype(np.int64) * (MAX_LENGTH + 1) + sizes
        return rows, np.where(sizes > limit, -1, keys)
