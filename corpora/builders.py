"""Builders that take a file at a time and yield a `Corpus`: one for text, one for ready tokens."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.limits import MAX_TOKEN_LENGTH, token_too_long
from corpora.options import Kind
from corpora.text.gaps import DOCUMENT, shorten, tidy
from corpora.text.quotes import hide_apostrophes
from corpora.text.sentences import Words, find_bounds
from corpora.text.words import cut, normalise, spelling

Ints = NDArray[np.int32]

_BLOCK = 1 << 17  # characters cut at a time, few enough for the work to stay in cache
_MAX_BLOCK = 8 * _BLOCK
_AFTER_WORD = re.compile(r"[\s!-&(-+/:-@\[-_{-~。，、—-]|(?<=\D)[.,]")
_BEFORE_LETTER = re.compile(r"(?=[^\W_])")
_MAX_VARIANTS = 1 << 8
_MAX_GAPS = 1 << 16


class _Numbering:
    """Numbers strings in the order in which they first come."""

    def __init__(self) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)

    def __call__(self, texts: Sequence[str]) -> Ints:
        return np.fromiter(map(self._numbers.__getitem__, texts), np.int32, len(texts))

    def texts(self) -> list[str]:
        return list(self._numbers)


class TokenBuilder:
    """Rows of tokens, compared exactly, each row a document."""

    def __init__(self, kind: Kind) -> None:
        self.sources: list[str] = []
        self._kind = kind
        self._numbering = _Numbering()
        self._tokens: list[Ints] = []
        self._rows: list[tuple[int, int, int]] = []  # source, line, length
        self._titles: list[str] = []
        self._barring = bytearray()

    def add(
        self,
        name: str,
        rows: Iterable[Sequence[str]],
        titles: Sequence[str] = (),
        barrings: Iterable[bytes] = (),
    ) -> None:
        """Add a file, or raise `CorpusError` and add none of it. Melodies have `barrings`."""
        blocks, kept, pending = [], [], list[str]()
        for line, row in enumerate(rows, 1):
            if row:
                if (longest := max(map(len, row))) > MAX_TOKEN_LENGTH:
                    raise token_too_long(name, line, longest)
                kept.append((len(self.sources), line, len(row)))
                pending += row
                if len(pending) > _BLOCK:
                    blocks.append(self._numbering(pending))
                    pending = []
        if not kept:
            raise CorpusError(f"{name} has no tokens or notes. Give a file that has some.")
        self.sources.append(name)
        self._tokens += *blocks, self._numbering(pending)
        self._rows += kept
        self._barring += b"".join(barrings)
        if self._kind == "melody":
            self._titles += [" ".join(titles[row[1] - 1].split()) if titles else "" for row in kept]

    def finish(self, notes: Sequence[str]) -> Corpus:
        tokens, vocabulary = _compact(_drain(self._tokens), self._numbering.texts())
        source_of, lines, lengths = np.array(self._rows, np.int32).T.copy()
        starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
        return Corpus(
            kind=self._kind,
            vocabulary=vocabulary,
            tokens=tokens,
            starts=starts,
            sources=self.sources,
            source_of=source_of,
            titles=self._titles,
            notes=notes,
            bounds=np.ones(len(tokens) + 1, np.bool_),
            line_starts=starts[:-1].astype(np.int32),
            line_numbers=lines,
            spellings=[],
            first_spelling=np.zeros(0, np.int32),
            variants=np.zeros(0, np.uint8),
            gap_texts=[],
            gaps=np.zeros(0, np.uint16),
            barring=np.frombuffer(self._barring, np.int64),
        )


class TextBuilder:
    """Cleaned texts. Each is a document, or several where it holds `DOCUMENT` breaks."""

    def __init__(self, chars: bool, unspaced: bool) -> None:
        self.sources: list[str] = []
        self._chars, self._unspaced = chars, unspaced
        self._word_numbering, self._gap_numbering = _Numbering(), _Numbering()
        self._gap_numbering(["" if chars else " "])  # the usual gap is number 0
        self._columns: tuple[list[Ints], ...] = [], [], [], []  # words, gaps, line starts, lines
        self._file_starts = [0]
        self._last_gap = ""

    def add(self, name: str, text: str) -> None:
        """Add a file, or raise `CorpusError` and add none of it."""
        blocks: list[tuple[NDArray[Any], ...]] = []
        size, line = self._file_starts[-1], 1
        last_gap = self._last_gap + DOCUMENT
        for block in _blocks(text, self._chars):
            if len(block) > _MAX_BLOCK and not self._chars:
                raise token_too_long(name, line + block.count("\n"), len(block.rsplit(None, 1)[-1]))
            pieces = cut(block, self._chars)
            lines = line + pieces.newlines.searchsorted(pieces.begins)
            if pieces.lengths.max(initial=0) > MAX_TOKEN_LENGTH:
                longest = pieces.lengths.argmax()
                raise token_too_long(name, int(lines[longest]), int(pieces.lengths[longest]))
            # A block's last gap goes on into the next block, or the next file.
            pieces.gaps[0] = last_gap + pieces.gaps[0]
            last_gap = shorten(pieces.gaps.pop())
            gaps = np.zeros(len(pieces.words), np.int32)
            gaps[pieces.unusual[:-1]] = self._gap_numbering(pieces.gaps)
            firsts = np.flatnonzero(np.diff(lines, prepend=0))
            blocks.append((self._word_numbering(pieces.words), gaps, firsts + size, lines[firsts]))
            size += len(pieces.words)
            line += len(pieces.newlines)
        if size == self._file_starts[-1]:
            raise CorpusError(f"{name} has no words. Give a file with some text in it.")
        for arrays in blocks:
            for column, array in zip(self._columns, arrays, strict=True):
                column.append(array.astype(np.int32, copy=False))
        self.sources.append(name)
        self._file_starts.append(size)
        self._last_gap = last_gap

    def finish(self, notes: Sequence[str]) -> Corpus:
        self._columns[1].append(self._gap_numbering([self._last_gap + DOCUMENT]))
        written, gaps, line_starts, line_numbers = map(_drain, self._columns)
        written, raw_words = _compact(written, self._word_numbering.texts())
        spellings = [spelling(word) for word in raw_words]
        numbering = _Numbering()
        token_of = numbering([normalise(word) for word in raw_words])
        tokens, vocabulary = token_of[written], numbering.texts()

        # After a plain space, a word is spelt as it is in mid-sentence.
        uses = _tally(written[gaps[:-1] == 0], len(spellings))
        capitals = np.bincount(token_of, uses * [word[0].isupper() for word in spellings])
        capital_share = (capitals + 0.005) / (np.bincount(token_of, uses) + 0.01)

        numbering = _Numbering()
        raw_gaps = self._gap_numbering.texts()
        gaps = numbering([tidy(gap, self._chars, self._unspaced) for gap in raw_gaps])[gaps]
        gap_texts = numbering.texts()
        file_starts = np.array(self._file_starts, np.int64)
        words = Words(tokens, vocabulary, written, spellings, gaps, gap_texts)
        bounds = find_bounds(words, capital_share, file_starts, self._chars)
        starts = np.flatnonzero(np.array([DOCUMENT in gap for gap in gap_texts])[gaps])
        hide_apostrophes(gaps, gap_texts, tokens, vocabulary)
        gaps, gap_texts = _commonest_gaps(gaps, gap_texts)

        order = np.lexsort((-uses, token_of))
        first_spelling = token_of[order].searchsorted(np.arange(len(vocabulary)))
        variant_of = order.argsort() - first_spelling[token_of]
        variant_of[variant_of >= _MAX_VARIANTS] = 0
        return Corpus(
            kind="chars" if self._chars else "text",
            vocabulary=vocabulary,
            tokens=tokens,
            starts=starts.astype(np.int64),
            sources=self.sources,
            source_of=(file_starts.searchsorted(starts[:-1], side="right") - 1).astype(np.int32),
            titles=[],
            notes=notes,
            bounds=bounds,
            line_starts=line_starts,
            line_numbers=line_numbers,
            spellings=[spellings[number] for number in order.tolist()],
            first_spelling=first_spelling.astype(np.int32),
            variants=variant_of.astype(np.uint8)[written],
            gap_texts=gap_texts,
            gaps=gaps.astype(np.uint16),
        )


def _blocks(text: str, chars: bool) -> Iterator[str]:
    start = 0
    while start < len(text):
        found = (_BEFORE_LETTER if chars else _AFTER_WORD).search(text, start + _BLOCK)
        end = found.end() if found else len(text)
        yield text[start:end]
        start = end


def _drain(blocks: list[Ints]) -> Ints:
    """Join blocks and let go of them."""
    joined = np.concatenate(blocks)
    blocks.clear()
    return joined


def _tally(numbers: Ints, size: int) -> NDArray[Any]:
    """`np.bincount`, without its 64-bit copy of the numbers."""
    tally = np.zeros(size, np.int64)
    np.add.at(tally, numbers, 1)
    return tally


def _compact(numbers: Ints, texts: list[str]) -> tuple[Ints, list[str]]:
    """Forget the strings that only a skipped file had."""
    used = _tally(numbers, len(texts)) > 0
    if used.all():
        return numbers, texts
    renumbered = np.cumsum(used, dtype=np.int32) - 1
    return renumbered[numbers], [texts[number] for number in np.flatnonzero(used)]


def _commonest_gaps(gaps: Ints, texts: list[str]) -> tuple[Ints, list[str]]:
    """Make the gaps fit 16 bits: the rarest, strings of emoji and the like, become the usual."""
    if len(texts) <= _MAX_GAPS:
        return gaps, texts
    kept = np.append(0, 1 + np.argsort(-_tally(gaps, len(texts))[1:], kind="stable"))[:_MAX_GAPS]
    renumbered = np.zeros(len(texts), np.int32)
    renumbered[kept] = np.arange(_MAX_GAPS)
    return renumbered[gaps], [texts[number] for number in kept]
