"""A corpus of words or characters, with their spellings, punctuation and sentences."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corpora.builders.asides import join_detours, place_asides
from corpora.builders.numbering import Ints, Numbering, compact, drain, tally
from corpora.copies.lattice import Detours
from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.limits import MAX_TOKEN_LENGTH, token_too_long
from corpora.text.cleaning import Cleaned
from corpora.text.gaps import DOCUMENT, SHOW_APOSTROPHE, shorten, tidy
from corpora.text.quotes import hide_apostrophes
from corpora.text.sentences import Words, find_bounds
from corpora.text.words import cut, normalise, spelling

_BLOCK = 1 << 17  # characters cut at a time, few enough for the work to stay in cache
_MAX_BLOCK = 8 * _BLOCK
_SPACE = re.compile(r"\s")
_AFTER_WORD = re.compile(r"[\s!-&(-+/:-@\[-_{-~。，、—-]|(?<=\D)[.,]")
_BEFORE_LETTER = re.compile(r"(?=[^\W_])")
_MAX_VARIANTS = 1 << 8
_MAX_GAPS = 1 << 16
_TIDIED = "\0"  # leads a gap that comes from a corpus, and so has its kept form already


class TextBuilder:
    """Cleaned texts. Each is a document, or several where it holds `DOCUMENT` breaks."""

    def __init__(self, chars: bool, unspaced: bool) -> None:
        self.sources: list[str] = []
        self._chars, self._unspaced = chars, unspaced
        self._word_numbering, self._gap_numbering = Numbering(), Numbering()
        self._gap_numbering(["" if chars else " "])  # the usual gap is number 0
        self._columns: tuple[list[Ints], ...] = [], [], [], []  # words, gaps, line starts, lines
        self._file_starts = [0]
        self._last_gap = ""
        self._detours: list[Detours] = []
        self._places = 0  # the tokens so far, and a separator for each document

    def add(self, name: str, cleaned: Cleaned) -> None:
        """Add a file, or raise `CorpusError` and add none of it."""
        blocks: list[tuple[NDArray[Any], ...]] = []
        size, line, offset = self._file_starts[-1], 0, 0
        begins = []
        last_gap = self._last_gap + DOCUMENT
        for block in _blocks(cleaned.text, self._chars):
            if len(block) > _MAX_BLOCK and not self._chars:
                line += block.rstrip().count("\n")
                raise token_too_long(name, line, len(block.rsplit(None, 1)[-1]))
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
            begins.append((pieces.begins + offset).astype(np.int32))
            size, offset = size + len(pieces.words), offset + len(block)
            line += len(pieces.newlines)
        if size == self._file_starts[-1]:
            raise CorpusError(f"{name} has no words. Give a file with some text in it.")
        for arrays in blocks:
            for column, array in zip(self._columns, arrays, strict=True):
                column.append(array.astype(np.int32, copy=False))
        self.sources.append(name)
        self._file_starts.append(size)
        self._last_gap = last_gap
        detours, documents = place_asides(cleaned, drain(begins), self._chars)
        self._add_detours(detours, size - self._file_starts[-2] + documents)

    def add_corpus(self, corpus: Corpus) -> None:
        """Add the files that were read into a corpus, as if they were read again.

        Sentences and usual spellings are found anew, since they depend on all of the text.
        """
        size, count = self._file_starts[-1], len(corpus.tokens)
        written = corpus.written(np.arange(count))
        # Numbered as they first come, since that settles ties between spellings.
        met = written[np.sort(np.unique(written, return_index=True)[1])]
        numbers = np.zeros(len(corpus.spellings), np.int32)
        numbers[met] = self._word_numbering([corpus.spellings[number] for number in met.tolist()])
        texts = [gap.translate(SHOW_APOSTROPHE) for gap in corpus.gap_texts]
        gaps = self._gap_numbering([_TIDIED + gap for gap in texts])[corpus.gaps[:-1]]
        gaps[:1] = self._gap_numbering([self._last_gap + texts[corpus.gaps[0]]])
        arrays = numbers[written], gaps, corpus.line_starts + size, corpus.line_numbers
        for column, array in zip(self._columns, arrays, strict=True):
            column.append(array)
        later = corpus.source_of.searchsorted(np.arange(len(corpus.sources)), side="right")
        self._file_starts += (size + corpus.starts[later]).tolist()
        self.sources += corpus.sources
        self._last_gap = texts[corpus.gaps[-1]]
        self._add_detours(corpus.asides, count + len(corpus.source_of))

    def _add_detours(self, detours: Detours, places: int) -> None:
        self._detours.append(detours._replace(places=detours.places + self._places))
        self._places += places

    def _tidy(self, gap: str) -> str:
        return gap[1:] if gap.startswith(_TIDIED) else tidy(gap, self._chars, self._unspaced)

    def finish(self, notes: Sequence[str]) -> Corpus:
        self._columns[1].append(self._gap_numbering([self._last_gap + DOCUMENT]))
        written, gaps, line_starts, line_numbers = map(drain, self._columns)
        written, raw_words = compact(written, self._word_numbering.texts())
        spellings = [spelling(word) for word in raw_words]
        numbering = Numbering()
        token_of = numbering([normalise(word) for word in raw_words])
        tokens, vocabulary = token_of[written], numbering.texts()

        numbering = Numbering()
        gaps = numbering([self._tidy(gap) for gap in self._gap_numbering.texts()])[gaps]
        gap_texts = numbering.texts()

        # After a plain space, a word is spelt as it is in mid-sentence.
        uses = tally(written[gaps[:-1] == 0], len(spellings))
        capitals = np.bincount(token_of, uses * [word[0].isupper() for word in spellings])
        capital_share = (capitals + 0.005) / (np.bincount(token_of, uses) + 0.01)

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
            asides=join_detours(self._detours),
        )


def _blocks(text: str, chars: bool) -> Iterator[str]:
    start = 0
    while start < len(text):
        edge = start + _BLOCK
        if chars:
            found = _BEFORE_LETTER.search(text, edge)
        else:  # a space if one is near, since a handle has punctuation inside it
            found = _SPACE.search(text, edge, edge + MAX_TOKEN_LENGTH) or _AFTER_WORD.search(
                text, edge
            )
        end = found.end() if found else len(text)
        yield text[start:end]
        start = end


def _commonest_gaps(gaps: Ints, texts: list[str]) -> tuple[Ints, list[str]]:
    """Make the gaps fit 16 bits: the rarest, strings of emoji and the like, become the usual."""
    if len(texts) <= _MAX_GAPS:
        return gaps, texts
    kept = np.append(0, 1 + np.argsort(-tally(gaps, len(texts))[1:], kind="stable"))[:_MAX_GAPS]
    renumbered = np.zeros(len(texts), np.int32)
    renumbered[kept] = np.arange(_MAX_GAPS)
    return renumbered[gaps], [texts[number] for number in kept]
