"""Project Gutenberg's header, credits and licence."""

import re

from corpora.report import Report

_START = re.compile(
    r"\*\*\* ?START OF (?:THE|THIS) (?:COPYRIGHTED )?PROJECT\s+GUTENBERG[^*]{0,300}\*+"
    r"|\*END\*? ?THE SMALL PRINT.*"
)
_END = re.compile(
    r"\n[ *]*End of (?:the |this )?(?:copyrighted )?Project\s+Gutenberg", re.IGNORECASE
)
_CREDIT = re.compile(
    r"\s*(?:Produced by|E-?text prepared by|This e-?(?:text|book) was|Transcribed (?:by|from)"
    r"|(?:Original )?Transcriber.s notes?)|.*?(?:Gutenberg|pgdp\.net|Distributed\s+Proofread)",
    re.IGNORECASE | re.DOTALL,
)
_FRONT = 12_000  # characters after the header in which credits are looked for
_HEADER = 40_000


def strip_gutenberg(name: str, text: str, separator: str, report: Report) -> str:
    """The book alone, with its lines where they were. `separator` ends a paragraph."""
    start = _START.search(text, 0, _HEADER)
    begin = start.end() if start else 0
    end = _licence_start(text, begin)
    if not start and end == len(text):
        return text
    report.remark("Dropped Project Gutenberg's header and licence from {}.", name)
    # One file may hold several books, each with its own header.
    following = _START.search(text, end)
    rest = ""
    if following:
        rest = "\n" * text.count("\n", end, following.start())
        rest += strip_gutenberg(name, text[following.start() :], separator, Report())
    middle = min(begin + _FRONT, end)
    front = separator.join(
        "\n" * paragraph.count("\n")
        if len(paragraph) < 800 and _CREDIT.match(paragraph)
        else paragraph
        for paragraph in text[begin:middle].split(separator)
    )
    return "".join(("\n" * text.count("\n", 0, begin), front, text[middle:end], rest))


def _licence_start(text: str, begin: int) -> int:
    # Searching for the name is many times faster than trying the pattern on every line.
    ends = [len(text)]
    for word in "Gutenberg", "GUTENBERG":
        at = text.find(word, begin)
        while 0 <= at < ends[-1]:
            if found := _END.search(text, max(at - 80, begin), at + len(word)):
                ends.append(found.start())
            at = text.find(word, at + 1)
    return min(ends)
