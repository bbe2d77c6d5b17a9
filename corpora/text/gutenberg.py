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
_NAME = re.compile("G(?:utenberg|UTENBERG)")
_CREDIT = re.compile(
    r"\s*(?:Produced by|E-?text prepared by|This e-?(?:text|book) was|Transcribed (?:by|from)"
    r"|(?:Original )?Transcriber.s notes?)"
    r"|.*?(?:Gutenberg|pgdp\.net|Distributed\s+Proofread|Anonymous Volunteer|\betext)",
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
    parts: list[str] = []
    done = 0
    while True:
        middle = min(begin + _FRONT, end)
        front = separator.join(map(_without_credit, text[begin:middle].split(separator)))
        parts += "\n" * text.count("\n", done, begin), front, text[middle:end]
        # One file may hold several books, each with its own header.
        start = _START.search(text, end)
        if not start:
            return "".join(parts)
        done, begin, end = end, start.end(), _licence_start(text, start.end())


def _without_credit(paragraph: str) -> str:
    credit = len(paragraph) < 800 and _CREDIT.match(paragraph)
    return "\n" * paragraph.count("\n") if credit else paragraph


def _licence_start(text: str, begin: int) -> int:
    # Searching for the name is many times faster than trying the pattern on every line.
    for name in _NAME.finditer(text, begin):
        if found := _END.search(text, max(name.start() - 80, begin), name.end()):
            return found.start()
    return len(text)
