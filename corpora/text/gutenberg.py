"""Project Gutenberg's header, credits and licence."""

import re

from corpora.text.asides import Sheet, Span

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


def strip_gutenberg(name: str, sheet: Sheet, separator: str) -> list[Span]:
    """Leave the books alone, and say where each lies. `separator` ends a paragraph."""
    text = sheet.text
    start = _START.search(text, 0, _HEADER)
    begin = start.end() if start else 0
    books = [(begin, _licence_start(text, begin))]
    if books == [(0, len(text))]:
        return books
    sheet.report.remark("Dropped Project Gutenberg's header and licence from {}.", name)
    # One file may hold several books, each with its own header.
    while start := _START.search(text, books[-1][1]):
        books.append((start.end(), _licence_start(text, start.end())))
    spans, done = [], 0
    for begin, end in books:
        spans.append((done, begin))
        at, done = begin, end
        for paragraph in text[begin : min(begin + _FRONT, end)].split(separator):
            if len(paragraph) < 800 and _CREDIT.match(paragraph):
                spans.append((at, at + len(paragraph)))
            at += len(paragraph) + len(separator)
    sheet.erase([*spans, (done, len(text))])
    return books


def _licence_start(text: str, begin: int) -> int:
    # Searching for the name is many times faster than trying the pattern on every line.
    for name in _NAME.finditer(text, begin):
        if found := _END.search(text, max(name.start() - 80, begin), name.end()):
            return found.start()
    return len(text)
