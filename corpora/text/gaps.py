"""Gaps, the punctuation and space between two words, in the form in which a corpus keeps them.

A kept gap is short, has single spaces and no emphasis marks. Control characters, which no kept
text has, stand for its line breaks and for apostrophes that might be taken for quotes.
"""

import re
import unicodedata

from corpora.text.words import APOSTROPHES

# Breaks, strongest first. Python counts all four as white space.
DOCUMENT, LINE, PARAGRAPH, VERSE = "\x1c\x1d\x1e\x1f"  # LINE ends a sentence that has no stop
BREAKS = DOCUMENT + LINE + PARAGRAPH + VERSE

# The apostrophes of ’tis and sailors’, once they are known not to be quotes.
HIDDEN_APOSTROPHES = "\x01\x02"
HIDE_APOSTROPHE = str.maketrans("'’‘", "\x01\x02\x02")
SHOW_APOSTROPHE = str.maketrans(HIDDEN_APOSTROPHES, "'’")

FULL_STOPS = ".。．｡।॥۔։።။។།"
EXCLAMATIONS = "!?！？؟‼⁇⁈⁉‽"
STOPS = FULL_STOPS + EXCLAMATIONS + "…"
PAUSES = ",;:，、；：،؛"
DASHES = "—–―-"

_MAX_LENGTH = 16
_ORNAMENTS = frozenset("_*~^|\\<>•◦▪■□●○◆◇·†‡¶\ufffd")
_SPACE = re.compile(r"\s+")
_RULE = re.compile(r"[-=─━]{5,}|={2,}|#{2,}|# ")
_DASH = re.compile(r"[-—―]{2,}|—(?: —)+")
_ELLIPSIS = re.compile(r"\.(?: ?\.){2,}")
_SHOWN = SHOW_APOSTROPHE | str.maketrans(BREAKS, " " * len(BREAKS))


def shorten(raw: str, length: int = 16 * _MAX_LENGTH) -> str:
    """A gap of at most `length` + 1 characters, which keeps its ends and its strongest break."""
    half = length // 2
    return raw if len(raw) <= length else raw[:half] + _space(raw) + raw[-half:]


def tidy(raw: str, chars: bool, unspaced: bool) -> str:
    """The kept form of a gap as it stands in a text."""
    gap = _ELLIPSIS.sub("…", _DASH.sub("—", _RULE.sub("", _single_spaced(shorten(raw)))))
    gap = _single_spaced(_printable(shorten(_single_spaced(_printable(gap)), _MAX_LENGTH)))
    if gap in ("- ", "— ", "-" + VERSE) and raw.lstrip("-—").startswith("\n"):
        gap = gap[0]  # a line was wrapped after a hyphen or a dash
    if unspaced and raw != " ":
        gap = gap.replace(" ", "")
    return gap + " " if not chars and gap != raw and joins_words(gap) else gap


def joins_words(gap: str) -> bool:
    """Whether a gap that has lost characters might now make one word of its neighbours."""
    return len(gap) <= 1 and gap in APOSTROPHES + HIDDEN_APOSTROPHES + ".,"


def shown(gap: str) -> str:
    """A kept gap as ordinary text."""
    return gap.translate(_SHOWN)


def _single_spaced(gap: str) -> str:
    return _SPACE.sub(lambda found: _space(found[0]), gap)


def _space(text: str) -> str:
    """The one character that stands for all the white space in `text`."""
    lines = text.count("\n") + 2 * text.count("\u2029")
    for mark in BREAKS:
        if mark in text or (mark == PARAGRAPH and lines > 1):
            return mark
    return VERSE if lines and text[-1] != "\n" else " "


def _printable(gap: str) -> str:
    kept = ""
    for character in gap:
        category = unicodedata.category(character)
        if character in _ORNAMENTS:
            continue
        if category[0] in "PS" or character.isspace() or character == "ʼ":
            kept += character
        elif character in "\u200d\ufe0f" and kept and not kept[-1].isascii():
            # These shape an emoji. Any other mark would join the word before it.
            kept += character * (unicodedata.category(kept[-1]) in ("So", "Sk", "Mn"))
    return kept
