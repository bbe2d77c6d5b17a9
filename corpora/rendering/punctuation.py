"""How one gap of the corpus is written in a phrase, once it is known which quotes pair up."""

import re
from enum import Enum, IntEnum
from typing import NamedTuple

from corpora.text.gaps import (
    BREAKS,
    DASHES,
    DOCUMENT,
    EXCLAMATIONS,
    FULL_STOPS,
    HIDDEN_APOSTROPHES,
    LINE,
    PARAGRAPH,
    PAUSES,
    SHOW_APOSTROPHE,
    STOPS,
    VERSE,
    joins_words,
    shown,
)
from corpora.text.quotes import find_marks

_LEADING = "$£€¥₹#@§" + HIDDEN_APOSTROPHES  # what belongs to the word after it
_TRAILING = "%°¢" + HIDDEN_APOSTROPHES
_PAUSE_OR_DASH = f"[{PAUSES}{DASHES}]"


class Role(IntEnum):
    """Where in the phrase a gap is."""

    INNER = 0
    FIRST = 1
    LAST = 2


class Case(Enum):
    """How the word after a gap is written."""

    AS_FOUND = 0
    CAPITAL = 1
    USUAL = 2  # its capital came from a quote or a line of verse that the phrase does not have


class Joint(NamedTuple):
    closing: str  # follows the word before, and has the space
    opening: str  # leads the word after
    case: Case


class Style(NamedTuple):
    chars: bool
    unspaced: bool  # the script puts no space after its punctuation
    stop: str  # for a sentence that has none, as at the end of some paragraphs


def write_gap(gap: str, paired: int, role: Role, bound: bool, style: Style) -> Joint:
    """Bit `i` of `paired` keeps the quote or bracket at `gap[i]`. A `bound` ends a sentence."""
    closing, opening, closed, lost_opener = _without_strays(gap, paired, role)
    if role is Role.FIRST:
        closing = ""
    elif bound:
        closing = _ending(closing, gap, role, style)
    elif role is Role.LAST:
        closers = {mark.glyph for mark in find_marks(gap) if paired >> mark.at & 1}
        closing = "".join(c for c in closing if c in _TRAILING or c in closers)
    else:
        closing = _pause(closing, closed, style)
        if not style.chars and closing + opening != gap and joins_words(closing + opening):
            closing += " "
    if gap.endswith(("@", "#")):  # a handle or hashtag is written as it was
        case = Case.AS_FOUND
    elif bound:
        case = Case.CAPITAL
    elif VERSE in gap or (lost_opener and re.search(_PAUSE_OR_DASH, closing)):
        case = Case.USUAL
    else:
        case = Case.AS_FOUND
    opening = "" if role is Role.LAST else shown(opening)
    return Joint(closing.translate(SHOW_APOSTROPHE), opening, case)


def _without_strays(gap: str, paired: int, role: Role) -> tuple[str, str, bool, bool]:
    """The gap's two sides, whether a closing mark outlasts its ! or ?, and whether an opening
    mark was dropped.
    """
    characters = list(gap)
    split = len(gap.rstrip(_LEADING))
    if role is Role.INNER and not split:
        split = len(gap)
    closed = lost_opener = exclaimed = False
    for at, glyph, opens in reversed(find_marks(gap)):
        if paired >> at & 1:
            closed |= not (opens or exclaimed)
            split = at if opens else split
        elif glyph not in EXCLAMATIONS:
            characters[at] = ""
            lost_opener |= opens
        exclaimed |= glyph in EXCLAMATIONS
    for at in range(split, len(gap)):
        if gap[at] in EXCLAMATIONS and not paired >> at & 1:
            characters[at] = ""
    closing, opening = "".join(characters[:split]), "".join(characters[split:])
    if role is Role.LAST:
        # What comes after a break belongs to the next sentence, unless it closes a quote.
        kept = len("".join(characters[: paired.bit_length()]))
        closing = closing[:kept] + re.split(f"[{DOCUMENT}{LINE}{PARAGRAPH}]", closing[kept:])[0]
    return closing, opening, closed, lost_opener


def _ending(closing: str, gap: str, role: Role, style: Style) -> str:
    """The end of a sentence: one stop, the closing quotes, and no dash that led into the next."""
    bare = not any(mark in STOPS for mark in closing)
    ending = re.sub(f"[{BREAKS} ]+", " ", re.sub(_PAUSE_OR_DASH, "", closing))
    ending = re.sub(f"(?<=[{STOPS}])([^{STOPS}]*?) ?[{FULL_STOPS}]+", r"\1", ending)
    ending = re.sub(f" (?=[{FULL_STOPS}…)\\]”’\"'])", "", ending).rstrip()
    if bare and (LINE in gap or DOCUMENT in gap):
        return ending if role is Role.LAST else ending + ("/" if style.unspaced else " / ")
    if bare:
        ending += style.stop
    return ending if role is Role.LAST or style.unspaced else ending + " "


def _pause(closing: str, closed: bool, style: Style) -> str:
    """A gap within a sentence."""
    pause = re.sub(f"[{BREAKS}]", "" if style.unspaced else " ", closing)
    if not closed:
        # "Oh! said Alice" would read as a sentence that begins in lower case.
        comma = "" if re.search(_PAUSE_OR_DASH, pause) else ","
        pause = re.sub(f" ?[{EXCLAMATIONS}]+", comma, pause)
    pause = re.sub(" +(?=[ ,)]|\\. )", "", pause)
    pause = re.sub(f"(?:[{PAUSES}] ?)+(?=[{PAUSES}])", "", pause)
    return re.sub("—(?:[ ,]*—)+", "—", pause)
