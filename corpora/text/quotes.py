"""Quotes and brackets: which open, which close, which pair up, and which are apostrophes."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.text.gaps import DASHES, HIDE_APOSTROPHE, PAUSES, STOPS

_BRACKETS = dict(zip("([{（［｛「『【〔《〈¿¡", ")]}）］｝」』】〕》〉?!", strict=True))
# What each quote is closed by when it opens, as in “English”, „German“, »Danish«, ”Swedish”.
_QUOTES = {
    '"': '"',
    "'": "'",
    "＂": "＂",
    "`": "'`",
    "“": "”",
    "‘": "’",
    "„": "“”",
    "‚": "‘’",
    "«": "»",
    "‹": "›",
    "»": "«»",
    "›": "‹›",
    "”": "”",
    "’": "",
    "´": "",
    "ʼ": "",
}
_CLOSED_BY = _BRACKETS | _QUOTES
_MARK = re.compile("[" + re.escape("".join([*_CLOSED_BY, *_BRACKETS.values()])) + "]")

_ELIDED_START = re.compile(r"t(is|was|were|will|would|wixt|ween|il|ill)|em|gainst|neath|\d0s")
_ELIDED_END = re.compile(r".*s|.*in|o|an|th|tho|thro|ol|qu|[dlnt]")


class Mark(NamedTuple):
    at: int  # in its gap
    glyph: str
    opens: bool


def find_marks(gap: str) -> tuple[Mark, ...]:
    return tuple(
        Mark(found.start(), found[0], _opens(gap[: found.start()], found[0], gap[found.end() :]))
        for found in _MARK.finditer(gap)
    )


def match_marks(gaps: Iterable[tuple[int, Sequence[Mark]]]) -> list[tuple[int, int]]:
    """The marks that pair up, properly nested, as (number of the gap, place in the gap)."""
    paired: list[tuple[int, int]] = []
    waiting: list[tuple[int, int, str]] = []
    for number, marks in gaps:
        for at, glyph, opens in marks:
            if opens:
                if waiting and waiting[-1][2] == glyph:
                    waiting.pop()  # a speech that goes on, or one cut short by a seam
                waiting.append((number, at, glyph))
                continue
            for depth in range(len(waiting) - 1, -1, -1):
                opened, opened_at, opener = waiting[depth]
                if glyph in _CLOSED_BY[opener]:
                    if opened != number:
                        paired += (opened, opened_at), (number, at)
                    del waiting[depth:]
                    break
    return paired


def hide_apostrophes(
    gaps: NDArray[np.int32], texts: list[str], tokens: NDArray[np.int32], vocabulary: Sequence[str]
) -> None:
    """Repoint the gaps of ’tis and sailors’ at new `texts`, in which the mark is no quote."""
    singles = [[mark for mark in find_marks(text) if mark.glyph in "'’‘`"] for text in texts]
    places = np.flatnonzero(np.array([bool(marks) for marks in singles])[gaps])
    numbers: dict[str, int] = {}
    open_quote = False
    found = gaps[places].tolist()
    closer_next = [*(not singles[gap][0].opens for gap in found), False][1:]
    for place, gap, closes_later in zip(places.tolist(), found, closer_next, strict=True):
        text = texts[gap]
        for at, glyph, opens in singles[gap]:
            if opens:
                elides = (
                    at == len(text) - 1
                    and place < len(tokens)
                    and (glyph == "’" or _ELIDED_START.fullmatch(vocabulary[tokens[place]]))
                )
            else:
                elides = (
                    at == 0
                    and place > 0
                    and (closes_later or not open_quote)
                    and _ELIDED_END.fullmatch(vocabulary[tokens[place - 1]])
                )
            if elides:
                text = text[:at] + glyph.translate(HIDE_APOSTROPHE) + text[at + 1 :]
            else:
                open_quote = opens
        if text != texts[gap]:
            if text not in numbers:
                numbers[text] = len(texts)
                texts.append(text)
            gaps[place] = numbers[text]


def _opens(left: str, glyph: str, right: str) -> bool:
    """A quote opens if it leans on the next word, whatever its shape: languages disagree."""
    if glyph not in _QUOTES:
        return glyph in _BRACKETS
    space_left, space_right = (any(map(str.isspace, side)) for side in (left, right))
    if space_left != space_right:
        # French sets its guillemets off by a space, which may be the only one in the gap.
        return space_left
    if space_left or glyph in "“”‘’„‚`":
        if space_left and left[-1] in STOPS + PAUSES:
            return False
        return glyph in "“‘„‚«‹`" or (glyph in "\"'»" and right[:1] in ("…", *DASHES))
    return left[-1:] in (":", "：", "(", *DASHES) or (glyph in "«‹" and not right)
