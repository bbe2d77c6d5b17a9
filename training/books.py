"""A folder of books as batches of passages."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corpora.corpus import Corpus
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
from mddcore.layer import Flags, Ints
from phrasewright.writing.critic import cells
from phrasewright.writing.critic.marks import read_marks

WORDS = 12_000
_BOOKS_WITH_A_WORD = 4  # fewer, and it is likely a name
_SHORTEST, _LONGEST = 9, 40
_CELLS_IN_BATCH = 3072
_CUT_SHORT = 0.25  # the share of batches that end anywhere, so that long sentences are seen too


class Book(NamedTuple):
    cells: Ints  # [positions + 1, 4]
    bounds: Flags


def read_books(folder: Path) -> list[Corpus]:
    """Each file or subfolder is one book."""
    return [read_corpus(gather([path]), ReadOptions("text")) for path in sorted(folder.iterdir())]


def common_words(corpora: Sequence[Corpus]) -> list[str]:
    uses: Counter[str] = Counter()
    books: Counter[str] = Counter()
    for corpus in corpora:
        uses.update(dict(zip(corpus.vocabulary, np.bincount(corpus.tokens).tolist(), strict=True)))
        books.update(corpus.vocabulary)
    needed = min(_BOOKS_WITH_A_WORD, len(corpora))
    return [word for word, _ in uses.most_common() if books[word] >= needed][:WORDS]


def as_book(corpus: Corpus, known: Sequence[str]) -> Book:
    words = cells.word_rows(cells.usual_spellings(corpus), cells.number_words(known))
    rows = words[np.append(corpus.tokens, 0)], cells.gap_rows(read_marks(corpus))
    return Book(np.concatenate(rows, axis=1), corpus.bounds)


def batches(books: Sequence[Book], random: np.random.Generator) -> Iterator[Ints]:
    """[passages, words + 1, 4] cells, without end. A batch is of one book and one length.

    Its other words are then fair rivals for each word: neither style nor names give them away.
    """
    openings = [np.flatnonzero(book.bounds[:-_LONGEST]) for book in books]
    sizes = np.array([len(book.bounds) for book in books])
    while True:
        chosen = random.choice(len(books), p=sizes / sizes.sum())
        book, starts = books[chosen], openings[chosen]
        length, whole = int(random.integers(_SHORTEST, _LONGEST + 1)), random.random() > _CUT_SHORT
        starts = starts[book.bounds[starts + length]] if whole else starts
        if len(starts):
            starts = random.permutation(starts)[: _CELLS_IN_BATCH // length]
            batch = book.cells[starts[:, np.newaxis] + np.arange(length + 1)]
            cells.frame(batch)
            yield batch if whole else batch[:, :-1]
