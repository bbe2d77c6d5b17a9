"""Part an ABC file into its tunes, leaving out typeset text."""

import re
from collections.abc import Iterator
from itertools import takewhile

from corpora.melody.formats.abc_fields import FIELD

_TUNE_START = re.compile(r"^[ \t]*(?:X:[ \t]*[0-9]+|M:[ \t]*[0-9]+/[0-9]+)[ \t]*(?:%.*)?$", re.M)
_KEY_LINE = re.compile(r"^[ \t]*K:[ \t]*(?:[A-H]|none)", re.MULTILINE)
_SHARED = ("L:", "M:", "I:", "%%propagate-accidentals")


def is_abc(text: str) -> bool:
    """Whether the text has a key, and a tune's number or a meter."""
    return bool(_TUNE_START.search(text) and _KEY_LINE.search(text))


def split_tunes(text: str) -> Iterator[list[str]]:
    """The lines of each tune, after those above the first `X:` that apply to all of them."""
    lines = list(_untypeset(text))
    numbered = any(line.startswith("X:") for line in lines)
    blocks: list[list[str]] = [[]]
    keyed = False
    for index, line in enumerate(lines):
        after_blank = keyed and line and not lines[index - 1]
        if line.startswith("X:") or (after_blank and _is_header(lines, index, numbered)):
            blocks.append([])
            keyed = False
        blocks[-1].append(line)
        keyed |= line.startswith("K:")
    shared = {}
    if numbered and not any("|" in line and not _is_heading(line) for line in _music(blocks[0])):
        shared = {line[:3]: line for line in blocks.pop(0) if line.startswith(_SHARED)}
    for block in blocks:
        yield [*shared.values(), *block]


def _untypeset(text: str) -> Iterator[str]:
    typeset = False
    for line in map(str.strip, text.splitlines()):
        if line.startswith(("%%begin", "%%end", "X:")):
            typeset = line.startswith("%%begin")
        if not typeset:
            yield line


def _is_heading(line: str) -> bool:
    return bool(FIELD.match(line)) or line.startswith("%")


def _music(block: list[str]) -> list[str]:
    """The lines below a block's first `K:`."""
    return next((block[at:] for at, line in enumerate(block) if line.startswith("K:")), [])


def _is_header(lines: list[str], index: int, numbered: bool) -> bool:
    """Whether a tune that lacks its `X:` begins at this line."""
    letters = {line[0] for line in takewhile(_is_heading, lines[index : index + 100])}
    return "K" in letters and "X" not in letters and bool(letters & set("T" if numbered else "TM"))
