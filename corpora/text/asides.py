"""Asides: the words that cleaning leaves out, remembered so that they cannot hide a copy.

Cleaning blanks text in place. Every character keeps its offset and every word its line, so the
steps need know nothing of each other.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from corpora.report import Report

OPEN, CLOSE = "\x0e\x0f"  # a format's reader puts these around what it leaves out
FILL = "\x0b"  # stands for each blanked character; Python counts it as white space
MARKED = re.compile(f"{OPEN}[^{OPEN}{CLOSE}]*+{CLOSE}")

_UNMARK = str.maketrans(OPEN + CLOSE, "  ")
_BLANK_LINES = re.compile(r"\n\s*\n")
_FILLED = re.compile(f"[^{FILL}]+")
_WORD = re.compile(r"#?[\w'’-]*")

Span = tuple[int, int]


class Aside(NamedTuple):
    """Words that may be read at an offset of the text, in place of the next `replaces` words."""

    start: int
    text: str
    replaces: int = 0


def aside(text: str) -> str:
    """For a format's reader: `text`, marked as no part of the running text."""
    return OPEN + text.translate(_UNMARK) + CLOSE


def without_asides(text: str) -> str:
    return MARKED.sub(lambda found: blank(found[0]).replace(FILL, "") or " ", text)


def blank(text: str) -> str:
    if "\n" not in text:
        return FILL * len(text)
    return "\n".join(FILL * len(line) for line in text.split("\n"))


class Sheet:
    """A text being cleaned, and what has been taken out of it."""

    def __init__(self, text: str, report: Report) -> None:
        self.text, self.report = text, report
        self.asides: list[Aside] = []

    def drop(
        self, pattern: re.Pattern[str], noun: str, test: Callable[[re.Match[str]], object] = bool
    ) -> None:
        """Set aside the matches that pass `test`."""
        self.drop_spans((hit.span() for hit in pattern.finditer(self.text) if test(hit)), noun)

    def drop_spans(self, spans: Iterable[Span], noun: str, mark: str = FILL) -> None:
        """Set aside spans, given in order, and report each as a `noun` if there is one."""

        def kept() -> Iterator[Span]:
            for start, end in spans:
                dropped = self.text[start:end].lstrip()
                at = end - len(dropped)
                if noun and dropped:
                    self.report.drop(noun, dropped)
                if FILL in dropped:  # what was inside it has gone before, and may be left out alone
                    pieces = _FILLED.finditer(dropped)
                    self.asides += [Aside(at + hit.start(), hit[0]) for hit in pieces]
                else:
                    self.asides.append(Aside(at, dropped))
                yield start, end

        self.erase(kept(), mark)

    def erase(self, spans: Iterable[Span], mark: str = FILL) -> None:
        """Blank spans and forget them. `mark`, a break, is left in each."""
        self.write((a, blank(self.text[a:b]).replace(FILL, mark, 1)) for a, b in spans)

    def write(self, patches: Iterable[tuple[int, str]]) -> None:
        """Overwrite the text at some offsets, given in order."""
        parts: list[str] = []
        done = 0
        for start, patch in patches:
            if start + len(patch) > done:
                parts += self.text[done:start], patch[max(done - start, 0) :]
                done = start + len(patch)
        if parts:
            self.text = "".join([*parts, self.text[done:]])

    def ordered_asides(self) -> Iterator[Aside]:
        """In order. Where a respelt word was dropped after all, each spelling is an aside."""
        held = Aside(0, "")
        for found in sorted(self.asides, key=lambda one: (one.start, one.replaces)):
            inside = found.start - held.start
            if found.replaces and inside < len(held.text) and not held.replaces:
                word = _WORD.match(held.text, inside)
                end = word.end() if word else inside
                yield Aside(held.start, held.text[:inside])
                yield from (
                    Aside(found.start, text) for text in (found.text, held.text[inside:end])
                )
                held = Aside(held.start + end, held.text[end:])
            else:
                yield held
                held = found
        yield held

    def paragraphs(self, wrapped: bool) -> Iterator[tuple[int, str]]:
        """Each one's offset and text, unpadded. Blank lines part them if the text is `wrapped`."""
        text, start = self.text, 0
        ends = (_BLANK_LINES if wrapped else re.compile("\n")).finditer(text)
        while start <= len(text):
            found = next(ends, None)
            end, following = found.span() if found else (len(text), len(text) + 1)
            if part := text[start:end].lstrip():
                yield end - len(part), part.rstrip()
            start = following
