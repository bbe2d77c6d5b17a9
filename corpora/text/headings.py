"""Telling a heading from a short paragraph, in text that has no markup to say so."""

import re

from corpora.text.gaps import DASHES, PAUSES, STOPS

MAX_HEADING = 200

_ROMAN = r"(?=[IVXLC])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})"
_COUNTED = (
    r"(?:the )?(?:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen(?:th)?"
    r"|(?:twen|thir|for|fif|six|seven|eigh|nine)t(?:y|ieth)(?:[- ]\w+)?|first|second|third|fourth"
    r"|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth|last|premier|первая)"
)
_LABEL = re.compile(
    r"(?:chapter|book|part|volume|vol\.|act|scene|canto|stave|letter|section|sonnet|chapitre|livre"
    r"|partie|tome|kapitel|teil|buch|cap[ií]tulo|capitolo|parte|libro|hoofdstuk|rozdział|глава"
    rf"|часть|книга) +(?:\d+|{_ROMAN}|{_COUNTED})\b(?P<title>.*)",
    re.IGNORECASE | re.DOTALL,
)
# As in: BOOK I. (Folio), CHAPTER II. (Right Whale).—In one respect this is...
RUN_IN = re.compile(
    rf"\s*(?:(?:BOOK|CHAPTER|PART|SECTION)\s+(?:\d+|{_ROMAN})\b\.?"
    r"(?:\s*\([^()]{1,60}\))?[.,]?\s*)+(?:(?<=\), )[^.—]{1,40}\.)?(?:—|--)"
)
_NUMBER = re.compile(rf"(?:\d{{1,3}}|{_ROMAN})\.?")
_HAN_LABEL = re.compile(
    r"第[\d〇零一二三四五六七八九十百千]+[回章卷節节部篇話话](?:[ \u3000].{0,40})?"
)
# These need no blank line around them to be headings.
OWN_LINE = re.compile(
    rf"\n[ \u3000]*(?:CHAPTER (?:\d+|{_ROMAN})\.?|Chapter \d+|{_HAN_LABEL.pattern})(?=\n)"
)
_ENDINGS = STOPS + PAUSES + DASHES + "\"'”’»«“」』"


def is_label(line: str) -> bool:
    """Whether this is a heading that counts, as "CHAPTER 118. The Quadrant." does."""
    found = _LABEL.match(line)
    if not found:
        return bool(_HAN_LABEL.fullmatch(line))
    title = found["title"].strip()
    if title in ("", ".", ":"):
        return line[0].isupper()
    words = title.lstrip(".:" + DASHES).split()
    # "Part two of the plan is simple." and "Chapter 2. It was a long one." are sentences.
    titled = title[0] in ".:" + DASHES or title[0].isupper()
    return line[0].isupper() and titled and (line[:3].isupper() or _is_title(words, title))


def is_heading(paragraph: str, shouting: bool) -> bool:
    """Whether a paragraph of punctuated prose is a heading; `shouting` prose is all capitals."""
    text = paragraph.strip().strip("_*=")
    if not text or text[0] in "\"'“‘„«»「『" + DASHES:
        return False
    if is_label(text) or _NUMBER.fullmatch(text):
        return True
    if text[-1] in _ENDINGS:
        return text[-1] == "." and text.isupper() and not shouting and len(text.split()) <= 8
    if text.isupper():
        return not shouting
    if any(f"{stop} " in text[4:] for stop in ".!?") or text.removeprefix("by ")[0].islower():
        return False
    return text != text.lower() and _is_title(text.split(), text)


def is_contents(paragraph: str) -> bool:
    """Whether a paragraph is a table of contents, a heading a line."""
    first = paragraph.lstrip()[:MAX_HEADING].split("\n", 2)[:2]
    if len(first) < 2 or not _counts(first[1]):
        return False
    lines = paragraph.strip().split("\n")
    return sum(map(_counts, lines)) > 0.6 * len(lines)


def _counts(line: str) -> bool:
    line = line.strip()
    return is_label(line) or bool(_NUMBER.fullmatch(line))


def _is_title(words: list[str], text: str) -> bool:
    long_words = [word for word in words if len(word) > 3]
    capitals = sum(not word[0].islower() for word in long_words)
    if len(words) <= 4 and text[-1] not in STOPS and "," not in text:
        return True
    return len(words) <= 16 and capitals >= 0.7 * len(long_words)
