"""What the search needs to know of each place in the corpus."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Ints
from phrasewright.steering.ngrams import NGrams
from phrasewright.writing.critic.marks import Bytes, Pause, read_marks

FAR = 100  # distances in words are counted up to this


class Terrain(NamedTuple):
    """Arrays by place. The separator after a document has the punctuation that ends it.

    `pauses`, `voices` and `turns` are as in `Marks`. A word's `mood` is the pause that ends its
    sentence. `since` counts the words before it in that sentence, and `until` those after it.
    `widths` has its characters, with those of the gap before it. `rarities` is by token.
    """

    words: Ints
    pauses: Bytes
    voices: Bytes
    turns: Bytes
    moods: Bytes
    since: Bytes
    until: Bytes
    widths: Bytes
    rarities: NDArray[np.float32]


def survey(indexed: IndexedCorpus) -> Terrain:
    corpus, ends = indexed.corpus, indexed.corpus.starts[1:]
    marks = read_marks(corpus)
    bounds = np.flatnonzero(corpus.bounds) if corpus.punctuated else corpus.starts
    lengths = np.diff(bounds)
    since = np.arange(len(corpus.tokens)) - np.repeat(bounds[:-1], lengths)
    until = np.repeat(lengths - 1, lengths) - since
    moods = np.repeat(marks.pauses[bounds[1:]], lengths)
    widths = np.array(list(map(len, corpus.vocabulary)))[corpus.tokens]
    widths += (
        np.array(list(map(len, corpus.gap_texts)))[corpus.gaps[:-1]] if corpus.punctuated else 1
    )
    rarities = np.log(len(corpus.tokens) / np.bincount(corpus.tokens).clip(min=1))
    pauses, voices, turns = (np.insert(column[:-1], ends, column[ends]) for column in marks)

    def by_place(counts: NDArray[np.integer]) -> Bytes:
        return np.insert(counts.clip(max=FAR).astype(np.uint8), ends, 0)

    return Terrain(
        words=indexed.index.text,
        pauses=pauses,
        voices=voices,
        turns=turns,
        moods=np.insert(moods, ends, Pause.STOP),
        since=by_place(since),
        until=by_place(until),
        widths=by_place(widths),
        rarities=rarities.astype(np.float32),
    )


class Occurrences(NamedTuple):
    """Label `x` starts at the places `order[firsts[x]:firsts[x] + counts[x]]`.

    `labels` has the label that starts at each place, or -1.
    """

    ngram: int
    labels: Ints
    order: Ints
    firsts: Ints
    counts: Ints


def list_occurrences(grams: NGrams) -> Occurrences:
    labels, _, order, shared, _ = grams.suffixes()
    firsts = np.flatnonzero((shared < grams.ngram) & (labels >= 0)[order]).astype(np.int32)
    counts = np.bincount(labels[labels >= 0], minlength=len(grams)).astype(np.int32)
    return Occurrences(grams.ngram, labels, order, firsts, counts)
