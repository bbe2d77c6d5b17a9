"""Phrases as text, with the capitals and punctuation of the corpus.

Each token comes with a place in the corpus where it follows the phrase's previous token. Its
spelling and the gap before it are both taken from that one place, so no seam shows. A gap and
the word after it are written once and remembered: a phrase is then a join of lookups.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from corpora.corpus import Corpus
from corpora.rendering.punctuation import Case, Joint, Role, Style, write_gap
from corpora.text.gaps import FULL_STOPS
from corpora.text.quotes import find_marks, match_marks
from corpora.text.words import UNSPACED, normalise, unspaced_share

# A cell, a gap with the word after it, is one integer. From the lowest bit: whether the gap ends
# a sentence (1), its role (2), its number (16), its paired marks (17), the word's spelling (27).
_ROLE, _GAP, _PAIRED, _WORD = 1, 3, 19, 36
_REMEMBERED = 1 << 17


class _Memo(dict[int, str]):
    """A bounded cache whose hits cost one dictionary lookup."""

    def __init__(self, make: Callable[[int], str]) -> None:
        self._make = make

    def __missing__(self, key: int) -> str:
        if len(self) >= _REMEMBERED:
            self.clear()
        self[key] = value = self._make(key)
        return value


class Renderer:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._texts = _Memo(self._write_cell)
        self._joint = lru_cache(_REMEMBERED)(self._write_joint)
        self._marks = [find_marks(gap) for gap in corpus.gap_texts]
        self._marked = np.array([bool(marks) for marks in self._marks])
        self._opening = np.array([any(mark.opens for mark in marks) for marks in self._marks])
        self._style = _style(corpus)

    def render(self, places: NDArray[np.int32], whole: bool) -> list[str]:
        """The text of each row of `places`; `whole` rows begin and end with a sentence."""
        corpus = self._corpus
        if corpus.punctuated:
            text = self._texts.__getitem__
            return ["".join(map(text, row)) for row in self._cells(places, whole).tolist()]
        token = corpus.vocabulary.__getitem__
        return [" ".join(map(token, row)) for row in corpus.tokens[places].tolist()]

    def pieces(
        self, places_row: NDArray[np.int32], whole: bool, gaps: NDArray[np.int32] | None = None
    ) -> list[tuple[str, str, str]]:
        """One phrase as (punctuation before, word, punctuation and space after) for each token.

        `gaps` may name other positions to take the gaps from: one for each token, and the end.
        """
        corpus, places = self._corpus, np.asarray(places_row)
        if not corpus.punctuated:
            *words, last = (corpus.vocabulary[token] for token in corpus.tokens[places])
            return [*(("", word, " ") for word in words), ("", last, "")]
        cells = self._cells(places[np.newaxis], whole, None if gaps is None else gaps[np.newaxis])[
            0
        ].tolist()
        joints = [self._joint(cell % (1 << _WORD)) for cell in cells]
        return [
            (joint.opening, self._word(cell >> _WORD, joint.case), following.closing)
            for cell, joint, following in zip(cells, joints, joints[1:], strict=False)
        ]

    def _cells(
        self, places: NDArray[np.int32], whole: bool, positions: NDArray[np.int32] | None = None
    ) -> NDArray[np.int64]:
        """A cell for each token, and one more for the gap that ends the phrase."""
        corpus = self._corpus
        if positions is None:
            positions = np.concatenate((places, places[:, -1:] + 1), axis=1)
        gaps = corpus.gaps[positions]
        cells = gaps.astype(np.int64) << _GAP | corpus.bounds[positions]
        cells[:, :-1] |= corpus.written(places).astype(np.int64) << _WORD
        for column, role in (0, Role.FIRST), (-1, Role.LAST):
            cells[:, column] = cells[:, column] & ~1 | (role << _ROLE | whole)
        opened = np.logical_or.accumulate(self._opening[gaps], axis=1)
        if opened[:, -1].any():
            self._pair_marks(cells, gaps, opened & self._marked[gaps])
        return cells

    def _pair_marks(
        self, cells: NDArray[np.int64], gaps: NDArray[np.uint16], marked: NDArray[np.bool_]
    ) -> None:
        marked &= marked.sum(axis=1, keepdims=True) > 1
        at = np.flatnonzero(marked)
        marks = map(self._marks.__getitem__, gaps.ravel()[at].tolist())
        found = zip(
            (at // cells.shape[1]).tolist(), zip(at.tolist(), marks, strict=True), strict=True
        )
        paired = []
        for _, row in groupby(found, itemgetter(0)):
            paired += match_marks(map(itemgetter(1), row))
        if paired:
            where, bits = np.array(paired, np.int64).T
            np.add.at(cells.reshape(-1), where, 1 << (bits + _PAIRED))

    def _write_cell(self, cell: int) -> str:
        closing, opening, case = self._joint(cell % (1 << _WORD))
        if (cell >> _ROLE) % 4 == Role.LAST:
            return closing
        return closing + opening + self._word(cell >> _WORD, case)

    def _write_joint(self, cell: int) -> Joint:
        gap = self._corpus.gap_texts[cell % (1 << _PAIRED) >> _GAP]
        role = Role((cell >> _ROLE) % 4)
        return write_gap(gap, cell >> _PAIRED, role, bool(cell & 1), self._style)

    def _word(self, number: int, case: Case) -> str:
        corpus = self._corpus
        word = corpus.spellings[number]
        if case is Case.CAPITAL:
            capital = word[0].title() + word[1:]
            # A few letters (ı, and ß alone) would come back from their capital as another token.
            same = word.isascii() or (
                len(capital) == len(word) and normalise(capital) == normalise(word)
            )
            return capital if same else word
        if case is Case.USUAL and word[1:] == word[1:].lower():
            token = corpus.first_spelling.searchsorted(np.int32(number), side="right") - 1
            usual: str = corpus.spellings[corpus.first_spelling[token]]
            return usual if usual.islower() else word
        return word


def _style(corpus: Corpus) -> Style:
    chars = corpus.kind == "chars"
    sample = slice(None, None, len(corpus.tokens) // 10_000 + 1)
    letters = "".join(corpus.vocabulary[token] for token in corpus.tokens[sample].tolist())
    unspaced = chars and unspaced_share(letters) > UNSPACED
    gaps = "".join(corpus.gap_texts[gap] for gap in corpus.gaps[sample].tolist())
    return Style(chars, unspaced, max(FULL_STOPS, key=gaps.count))
