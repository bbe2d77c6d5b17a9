"""Labelled phrases, traced back to their places in their books."""

import json
import lzma
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from corpora.index.indexed_corpus import IndexedCorpus
from corpora.index.suffix_array import build_index
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import Upload, gather
from mddcore.layer import Ints
from phrasewright.steering.ngrams import NGrams
from phrasewright.writing.critic.judging import Critic, Evidence
from phrasewright.writing.critic.terrain import list_occurrences
from phrasewright.writing.critic.weights import Weights
from phrasewright.writing.search.extending import place_path

LABELS = Path(__file__).with_name("labels.jsonl.xz")
AND = "+"  # between the books of one corpus
_LESSON = 256  # phrases at most, which bounds the memory that their evidence takes


class Labelled(NamedTuple):
    """A phrase from `book`, or from a `part` of its lines. `pauses` has a hex digit for each word.

    `label` is 0 for ungrammatical, 1 for odd and 2 for fit to print. `fault` is the word at which
    it goes wrong, or -1. The phrases of a `sheet` are taken to be labelled equally strictly.
    """

    book: str
    part: tuple[int, ...]
    ngram: int
    words: str
    pauses: str
    label: int
    fault: int
    sheet: str


class Lesson(NamedTuple):
    """Phrases of one length."""

    evidence: Evidence
    phrases: list[Labelled]


def read_labels(path: Path = LABELS) -> list[Labelled]:
    with lzma.open(path, "rt", encoding="utf-8") as lines:
        return [Labelled(**row | {"part": tuple(row["part"])}) for row in map(json.loads, lines)]


def write_labels(labels: Sequence[Labelled], path: Path) -> None:
    lines = (json.dumps(label._asdict(), ensure_ascii=False) + "\n" for label in labels)
    path.write_bytes(lzma.compress("".join(lines).encode()))


def source_of(book: str | Path, part: Sequence[int]) -> str | Path | Upload:
    if not part:
        return book
    data = Path(book).read_bytes()
    lines = (lzma.decompress(data) if Path(book).suffix == ".xz" else data).splitlines(True)
    return Upload("part.txt", b"".join(lines[slice(*part)]))


def lessons(
    labels: Sequence[Labelled],
    books: Mapping[str, str | Path],
    words: Sequence[str],
    weights: Weights,
) -> Iterator[Lesson]:
    """The phrases that `books` still allow, with the readers' evidence on each."""
    at_hand = sorted(label for label in labels if books.keys() >= {*label.book.split(AND)})
    for (book, part), group in groupby(at_hand, lambda label: label[:2]):
        sources = [source_of(books[name], part) for name in book.split(AND)]
        corpus = read_corpus(gather(sources), ReadOptions("text"))
        indexed = IndexedCorpus(corpus, build_index(corpus.tokens, corpus.starts))
        critic = Critic(indexed, words, weights)
        by_length: dict[int, list[tuple[Labelled, Ints]]] = {}
        for ngram, phrases in groupby(group, lambda label: label.ngram):
            for phrase, row in _trace(list(phrases), NGrams(indexed, ngram), critic):
                by_length.setdefault(len(row), []).append((phrase, row))
        for found in by_length.values():
            for first in range(0, len(found), _LESSON):
                traced, rows = zip(*found[first : first + _LESSON], strict=True)
                yield Lesson(critic.evidence(np.stack(rows)), list(traced))


def _trace(
    phrases: list[Labelled], grams: NGrams, critic: Critic
) -> Iterator[tuple[Labelled, Ints]]:
    occurrences, indexed = list_occurrences(grams), grams.indexed
    for phrase in phrases:
        runs = np.lib.stride_tricks.sliding_window_view(
            indexed.encode(phrase.words.split()), grams.ngram
        )
        _, starts, ends, places = indexed.matcher.match(runs.copy(), 1)
        if len(places) != len(runs) or (ends - starts < grams.ngram).any():
            continue
        path = occurrences.labels[places]
        if (opener := grams.openers[path[0]]) >= 0 and grams.closers[path[-1]] >= 0:
            pauses = bytes(int(digit, 16) for digit in phrase.pauses)
            yield phrase, place_path(critic.terrain, occurrences, path, opener, True, pauses)
