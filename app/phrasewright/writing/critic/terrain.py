"""What the search needs to know of each place in the corpus."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.index.indexed_corpus import IndexedCorpus
from mddcore.layer import Flags, Ints
from phrasewright.steering.ngrams import NGrams
from phrasewright.writing.critic.habits import learn_habits
from phrasewright.writing.critic.marks import Bytes, Pause, ends_clause, read_marks

FAR = 100  # distances in words are counted up to this


class Terrain(NamedTuple):
    """Arrays by place. The separator after a document has the punctuation that ends it.

    `pauses`, `voices` and `turns` are as in `Marks`. A word's `mood` is the pause that ends its
    sentence. `since` counts the words before it in that sentence, and `until` those after it.
    `clause_since` and `clause_until` do so in its clause, and `clauses` counts the sentence's
    earlier ones. `widths` has its characters, with those of the gap before it. `rarities` and
    `habits` are by token.
    """

    words: Ints
    pauses: Bytes
    voices: Bytes
    turns: Bytes
    moods: Bytes
    since: Bytes
    until: Bytes
    clause_since: Bytes
    clause_until: Bytes
    clauses: Bytes
    widths: Bytes
    rarities: NDArray[np.float32]
    habits: NDArray[np.float32]


def survey(indexed: IndexedCorpus) -> Terrain:
    corpus, ends = indexed.corpus, indexed.corpus.starts[1:]
    marks = read_marks(corpus)
    bounds = corpus.bounds.copy() if corpus.punctuated else np.zeros_like(corpus.bounds)
    bounds[corpus.starts] = True
    clause_bounds = bounds | ends_clause(marks.pauses)
    (since, until), (clause_since, clause_until) = _distances(bounds), _distances(clause_bounds)
    positions, passed = np.arange(len(since), dtype=np.int32), clause_bounds.cumsum(dtype=np.int32)
    clauses, moods = passed[:-1] - passed[positions - since], marks.pauses[positions + until + 1]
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
        clause_since=by_place(clause_since),
        clause_until=by_place(clause_until),
        clauses=by_place(clauses),
        widths=by_place(widths),
        rarities=rarities.astype(np.float32),
        habits=learn_habits(corpus.tokens, since == 0, clause_since == 0, clause_until == until),
    )


def _distances(bounds: Flags) -> tuple[Ints, Ints]:
    """For each position, the words before it and after it that lie between the same bounds."""
    starts = np.flatnonzero(bounds).astype(np.int32)
    lengths = np.diff(starts)
    since = np.arange(starts[-1], dtype=np.int32) - np.repeat(starts[:-1], lengths)
    return since, np.repeat(lengths - 1, lengths) - since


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
