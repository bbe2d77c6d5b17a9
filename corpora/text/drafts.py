"""A text to be checked: every one of its words, and the other ways in which it can be read."""

import re
from collections.abc import Iterator
from itertools import islice

from corpora.copies.lattice import Detours
from corpora.report import Report
from corpora.text.asides import Span
from corpora.text.cleaning import COLOUR_CODE, STRAY_HTML, clean_running, open_sheet
from corpora.text.hyphens import HALF
from corpora.text.inline import BRACKETED
from corpora.text.layout import Layout
from corpora.text.speakers import Speakers
from corpora.text.words import composed, cut, normalise, normalise_all, split_words

# Whatever the layout seems to be, these may be no part of the sentence around them.
_OPTIONAL = (
    BRACKETED,
    COLOUR_CODE,
    STRAY_HTML,
    re.compile(r"\n[^\w\n]*(?:\d+|[IVXLC]+\b)"),  # the number of a page, a line or an item
    re.compile(r"\d(?<=[^\W\d]{3}\d)\d?\b|\d(?<=[^\W\d][.,;:”]\d)\d?\b|\(\d+\)"),  # a note's mark
    re.compile(r"\n[^\na-z]{4,80}(?=\n)"),  # a line of capitals
)
_FIRST_HALF = re.compile(rf"(?<![\w'’])({HALF})[-‐¬\u00ad](?=\s)")
_SECOND_HALF = re.compile(rf"(?:[\n\f\u2028][^\w\n]*|(?<=[-‐¬\u00ad]) +)({HALF})")
_PAGE_FOOT = 5  # lines with words that may lie between the halves of a word


def read_draft_words(text: str, chars: bool, handles: bool) -> tuple[list[str], Detours]:
    """The tokens of `split_words`, with a detour around all that cleaning would drop or join."""
    text = re.sub("\r(?!\n)", "\n", composed(text)).replace("\r", "")
    sheet = open_sheet(text, Report())
    text = f"\n{text}\n"
    clean_running("", sheet, Layout.PLAIN, chars, False, Speakers(()))
    pieces = cut(text, chars, handles)
    begins, ends = pieces.begins, pieces.begins + pieces.lengths
    found: set[tuple[int, int, str]] = set()

    def detour(span: Span, words: str | None) -> None:
        first, end = int(ends.searchsorted(span[0], "right")), int(begins.searchsorted(span[1]))
        if first < end:
            if words is None:  # what is left of the words that it cuts into
                words = f"{text[begins[first] : span[0]]} {text[span[1] : ends[end - 1]]}".strip()
            tokens = [normalise(words)] if words.isalpha() and not chars else None
            tokens = tokens or (split_words(words, chars) if words else [])
            found.add((first, end - first, " ".join(tokens)))

    for aside in sheet.asides:
        if not aside.replaces:
            detour((aside.start, aside.start + len(aside.text)), None)
    for pattern in _OPTIONAL:
        for match in pattern.finditer(text):
            detour(match.span(), None)
    if not chars:
        for span, words in _respellings(text):
            detour(span, words)
    return normalise_all(pieces.words), Detours.of(found)


def _respellings(text: str) -> Iterator[tuple[Span, str]]:
    """Hyphenated words as one, even across a page's foot, and hashtags as several."""
    for word in _FIRST_HALF.finditer(text):
        for tail in islice(_SECOND_HALF.finditer(text, word.end(), word.end() + 600), _PAGE_FOOT):
            yield (word.start(), tail.end()), word[1] + tail[1]
    for word in re.finditer(r"\b[^\W\d_]++(?:[-‐][^\W\d_]++)+", text):
        yield word.span(), re.sub("[-‐]", "", word[0])
    for tag in re.finditer(r"[#@](\w+(?:[.@-]\w+)*)", text):
        if not tag[1].isalnum():
            yield tag.span(), tag[1]
