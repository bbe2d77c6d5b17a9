"""How soon a phrase that has left a given one could be back on it, by the n-grams alone.

This heeds neither the copy limit nor the steering, so no true stretch ends sooner.
"""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Ints, Longs
from mddcore.phrases.deadline import check_time
from phrasewright.drawing.selection import Selection
from phrasewright.errors import OverLimit
from phrasewright.limits import MAX_LENGTH
from phrasewright.steering.ngrams import NGrams

NEVER = 4 * MAX_LENGTH  # the end of a stretch that cannot be completed
_MAX_WORK = 5_000_000


class _Links(NamedTuple):
    """As in `Walks`. Context `c` is left by the labels `leaving[c]:leaving[c + 1]`, and entered
    by those of `arrivals[entering[c]:entering[c + 1]]`. `steps` ascends, and has each label's
    context and last word as one number.
    """

    leaves: Ints
    enters: Ints
    leaving: Ints
    entering: Ints
    arrivals: Ints
    steps: Longs


class Rejoining:
    """For detours at `index`, by way of `word` if there is one. `work` counts the steps taken."""

    def __init__(self, selection: Selection, tokens: Ints, index: int, word: int | None) -> None:
        self._grams, self._whole = selection.grams, selection.whole
        self._tokens, self._index, self._word = tokens, index, word
        self._links = selection.built.share(
            (_Links, self._grams.ngram),
            lambda: _link(self._grams),
            lambda links: sum(column.nbytes for column in links),
        )
        self._scratch = np.full(len(self._links.leaving), NEVER, np.int16)
        self._found: dict[int, tuple[Ints, Ints]] = {}  # contexts and ends, by the words so far
        self._reach = self.work = 0

    def search(self, reach: int) -> None:
        """Go back from the phrase's end, through every context that can rejoin within `reach`."""
        grams, links, tokens = self._grams, self._links, self._tokens
        self._reach, self.work, none = reach, 0, np.empty(0, np.int32)
        self._found = dict.fromkeys(range(len(tokens) + 1), (none, none))
        for count in reversed(range(max(grams.ngram, self._index - reach + 1), len(tokens))):
            check_time()
            if count == self._index and self._word is not None:
                labels = where(grams.last_words == self._word)
                kept, ends = self._in_time(count, labels, self.ends(count + 1, labels))
                labels = labels[kept]
            elif count == len(tokens) - 1:
                labels = where(grams.last_words == tokens[count])
                labels = labels[grams.closers[labels] >= 0] if self._whole else labels
                ends = np.zeros(len(labels), np.int32)
            else:
                # The labels that enter one context end in one word, so any speaks for them all.
                contexts, ends = self._found[count + 1]
                some = links.arrivals.take(links.entering[contexts], mode="clip")
                kept, ends = self._in_time(count, some, ends)
                entered = contexts[kept]
                owners, slots = self._ranges(links.entering[entered], links.entering[entered + 1])
                labels, ends = links.arrivals[slots], ends[owners]
            pairs = np.sort(links.leaves[labels].astype(np.int64) * NEVER + ends)
            contexts, ends = (column.astype(np.int32) for column in np.divmod(pairs, NEVER))
            soonest = np.diff(contexts, prepend=-1) > 0
            self._found[count] = contexts[soonest], ends[soonest]

    def ends(self, count: int, labels: Ints) -> Ints:
        """The soonest that later words can end the stretch, where a label ends the first `count`.

        One that the search did not meet changes the last word too, or cannot reach the given one.
        """
        if count == len(self._tokens):
            return np.zeros(len(labels), np.int32)
        listed, ends = self._found[count]
        self._scratch[listed] = ends
        ends = self._scratch[self._links.enters[labels]].astype(np.int32)
        self._scratch[listed] = NEVER
        owed = self._word is not None and count <= self._index
        return ends if owed else np.minimum(ends, len(self._tokens))

    def onward(self, labels: Ints, free: Flags, word: int) -> tuple[Ints, Ints]:
        """The labels that follow each, after its index: all if it is `free`, else `word`'s."""
        links, words = self._links, len(self._grams.indexed.corpus.vocabulary)
        contexts = links.enters[labels]
        wanted = contexts.astype(np.int64) * words + word
        slots = links.steps.searchsorted(wanted).clip(max=len(links.steps) - 1)
        found = (links.steps[slots] == wanted) & (word >= 0)
        lows = np.where(free, links.leaving[contexts], slots)
        return self._ranges(lows, np.where(free, links.leaving[contexts + 1], slots + found))

    def _in_time(self, count: int, labels: Ints, ends: Ints) -> tuple[Flags, Ints]:
        """Which labels, taken after `count` words, leave the stretch in reach, and its new ends."""
        differs = self._grams.last_words[labels] != self._tokens[count]
        ends = np.maximum(ends, differs * np.int32(count + 1))
        kept = np.maximum(ends, self._index + 1) - min(count - 1, self._index) <= self._reach
        return kept, ends[kept]

    def _ranges(self, lows: Ints, highs: Ints) -> tuple[Ints, Ints]:
        """Every number in each range, after the index of its range."""
        sizes = highs - lows
        self.work += int(sizes.sum())
        if self.work > _MAX_WORK:
            raise OverLimit(
                "No change of a few words fits here, and the longer ones are too many to search. "
                "Pin the word with --at, and draw the phrase again.",
                "position",
            )
        owners = np.repeat(np.arange(len(lows), dtype=np.int32), sizes)
        slots = np.arange(len(owners)) + (lows + sizes - sizes.cumsum())[owners]
        return owners, slots.astype(np.int32)


def where(flags: Flags) -> Ints:
    return np.flatnonzero(flags).astype(np.int32)


def _link(grams: NGrams) -> _Links:
    _, leaves, enters = grams.walks()
    arrivals = np.argsort(enters, kind="stable").astype(np.int32)
    contexts = np.arange(max(leaves.max(initial=0), enters.max(initial=0)) + 2, dtype=np.int32)
    leaving = leaves.searchsorted(contexts).astype(np.int32)
    entering = enters[arrivals].searchsorted(contexts).astype(np.int32)
    steps = leaves.astype(np.int64) * len(grams.indexed.corpus.vocabulary) + grams.last_words
    return _Links(leaves, enters, leaving, entering, arrivals, steps)
