"""A corpus's punctuation in a few classes, and which of its words are speech or an aside."""

from collections import Counter
from dataclasses import replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.corpus import Corpus
from corpora.text.gaps import DOCUMENT, FULL_STOPS, LINE, PARAGRAPH
from corpora.text.quotes import Mark, find_marks

Bytes = NDArray[np.uint8]


class Pause(IntEnum):
    """The strongest mark between two words. Those from `STOP` on end a sentence."""

    NONE = 0
    HYPHEN = 1
    COMMA = 2
    SEMICOLON = 3
    COLON = 4
    DASH = 5
    POINT = 6  # of an abbreviation
    CRY = 7  # a ? or ! that the sentence outlasts
    SIGN = 8  # $, % and the like
    STOP = 9
    QUESTION = 10
    EXCLAMATION = 11
    BREAK = 12  # a sentence that ends with no stop


def ends_clause(pause: Any) -> Any:
    """For a pause, or an array of them."""
    return (pause > Pause.HYPHEN.value) & (pause != Pause.POINT.value) & (pause != Pause.SIGN.value)


# A word's voice has these bits.
SPEECH, ASIDE = 1, 2
VOICES = 4

_SINGLE, _DOUBLE, _ROUND = "'‘’`‚‹›", '"“”„«»＂「」', "()[]（）"
_KEEPS, _OPENS, _CLOSES = range(3)


class Marks(NamedTuple):
    """For each position and the corpus's end: the pause before it, and the voice of its word.

    `turns` is 1 where one speech ends and another begins.
    """

    pauses: Bytes
    voices: Bytes
    turns: Bytes


def read_marks(corpus: Corpus) -> Marks:
    if not corpus.punctuated:
        return Marks(*np.zeros((3, len(corpus.bounds)), np.uint8))
    texts, gaps = corpus.gap_texts, corpus.gaps
    table = np.array([(_within(text), _between(text)) for text in texts], np.uint8)
    marks = [find_marks(text) for text in texts]
    quotes = _speech_quotes(corpus, marks)
    voices = SPEECH * _inside(corpus, marks, quotes) + ASIDE * _inside(corpus, marks, _ROUND)
    turns = np.array([_opens(found, quotes) == [False, True] for found in marks], np.uint8)
    return Marks(table[gaps, corpus.bounds.view(np.uint8)], voices.astype(np.uint8), turns[gaps])


def pause_of(gap: str) -> Pause:
    """That of a gap in a text, where any stop is taken to end a sentence."""
    stop = _between(gap)
    return _within(gap) if stop is Pause.BREAK else stop


def with_even_quotes(corpus: Corpus) -> Corpus:
    """The corpus with its commonest pair of quotes for all speech, since its files may differ."""
    marks = [find_marks(text) for text in corpus.gap_texts]
    quotes, texts = _speech_quotes(corpus, marks), []
    uses: tuple[Counter[str], ...] = Counter(), Counter()  # of closing glyphs, and of opening
    for found, count in zip(marks, np.bincount(corpus.gaps).tolist(), strict=False):
        for _, glyph, opens in found:
            uses[opens][glyph] += count * (glyph in quotes)
    for text, found in zip(corpus.gap_texts, marks, strict=True):
        for at, glyph, opens in found:
            if glyph in quotes:
                text = text[:at] + uses[opens].most_common(1)[0][0] + text[at + 1 :]
        texts.append(text)
    return replace(corpus, gap_texts=texts)


def _speech_quotes(corpus: Corpus, marks: list[tuple[Mark, ...]]) -> str:
    uses = np.bincount(corpus.gaps, minlength=len(marks))

    def opened(glyphs: str) -> int:
        return int(uses @ [_opens(found, glyphs)[-1:] == [True] for found in marks])

    return max(_DOUBLE, _SINGLE, key=opened)


def _within(gap: str) -> Pause:
    if gap in ("-", "‐"):
        return Pause.HYPHEN
    for glyphs, pause in (
        ("?!？！", Pause.CRY),
        (";；", Pause.SEMICOLON),
        (":：", Pause.COLON),
        ("—–―-…", Pause.DASH),
        (",，、()[]", Pause.COMMA),
        (".", Pause.POINT),
        ("$£€%&/", Pause.SIGN),
    ):
        if any(glyph in gap for glyph in glyphs):
            return pause
    return Pause.NONE


def _between(gap: str) -> Pause:
    for glyphs, pause in (
        ("?？", Pause.QUESTION),
        ("!！", Pause.EXCLAMATION),
        (FULL_STOPS, Pause.STOP),
    ):
        if any(glyph in gap for glyph in glyphs):
            return pause
    return Pause.BREAK


def _opens(marks: tuple[Mark, ...], glyphs: str) -> list[bool]:
    return [mark.opens for mark in marks if mark.glyph in glyphs]


def _inside(corpus: Corpus, marks: list[tuple[Mark, ...]], glyphs: str) -> NDArray[np.bool_]:
    """Whether each word lies between marks of one family. None is open past its paragraph."""

    def effect(text: str, found: tuple[Mark, ...]) -> int:
        if opens := _opens(found, glyphs):
            return _OPENS if opens[-1] else _CLOSES
        return _CLOSES if {DOCUMENT, LINE, PARAGRAPH} & set(text) else _KEEPS

    effects = np.array(list(map(effect, corpus.gap_texts, marks)), np.uint8)[corpus.gaps]
    changes = np.flatnonzero(effects)
    lengths = np.diff(changes, prepend=0, append=len(effects))
    return np.repeat(np.append(False, effects[changes] == _OPENS), lengths)
