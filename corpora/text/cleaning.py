"""A file's text made ready to cut into words: without what is not the author's running text,
and with marks that say what its line breaks mean. No step moves a word to another line.
"""

import html
import re
import unicodedata
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from corpora.report import Report
from corpora.text.gaps import BREAKS, DOCUMENT, LINE, PARAGRAPH, PAUSES, STOPS, VERSE
from corpora.text.gutenberg import strip_gutenberg
from corpora.text.headings import MAX_HEADING, OWN_LINE, RUN_IN, is_contents, is_heading, is_label
from corpora.text.layout import Layout, Text
from corpora.text.words import has_words

_CUES = r"(?:[Aa]pplause|APPLAUSE|[Ll]aughter|LAUGHTER|[Cc]heers|[Ii]naudible|[Cc]rosstalk|sic)"
_BRACKETED = re.compile(r"\[(?:[^\[\]]|\[[^\[\]]{0,200}\]){0,2000}+\]")
_CUE = re.compile(rf"\({_CUES}(?: and {_CUES})?[.!]?\)")
_INSERTION = re.compile(rf"[a-z,] \[(?!{_CUES}|citation)[a-z ]+\] ?[a-z]")
_ADDRESS = re.compile(r"https?://[^\s<>\"]*[^\s<>\".,;:!?)\]]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_HTML = re.compile(
    r"</?(?:(?P<block>br|p|div|li|[ou]l)|a|b|i|u|em|strong|span)(?: [^<>\n]{0,300})?/?>"
    r"|&(?:[a-zA-Z]{2,8}|#\d{2,6}|#x[\da-fA-F]{2,5});"
)
_BLANK_LINES = re.compile(r"(\n\s*\n)")
_STOP = re.compile(rf"[{STOPS}](?![a-z\d])")
_SAMPLE = 20_000  # characters from which a text's layout is judged


def clean(name: str, text: Text, chars: bool, report: Report) -> str:
    body = unicodedata.normalize("NFC", text.body)
    if "\x1b" in body:
        body = _COLOUR_CODE.sub("", body)
    for control in "\0" + BREAKS:
        body = body.replace(control, " ")
    plain = text.layout is Layout.PLAIN
    if text.layout is Layout.ROWS:
        body = _drop_asides(_without_html(name, body, report), report)
        return body.replace("\n", DOCUMENT + "\n")
    body = _drop_asides(strip_gutenberg(name, body, "\n\n" if plain else "\n", report), report)

    sample = _middle(body)
    lines = [line for line in map(str.strip, re.split("[\n\u2028]", sample)) if line]
    if _is_list(sample, lines):
        if len(lines) > 1 and not chars:
            report.remark("Each line of {} counts as a sentence: few end with a stop.", name)
        body = _drop_headings(body.split("\n"), "\n", lambda line: is_label(line.strip()), report)
        mark = DOCUMENT if chars else LINE
        return body.replace("\n", mark + "\n").replace("\u2028", mark)

    shouting = sample.isupper()
    if not plain or _is_unwrapped(lines):
        body = _drop_headings(body.split("\n"), "\n", lambda p: is_heading(p, shouting), report)
        return body.replace("\n", PARAGRAPH + "\n").replace("\u2028", VERSE)
    parts = [_drop_opening(part, report) for part in _BLANK_LINES.split(body)]
    body = _drop_headings(parts, "", lambda part: is_heading(part, shouting), report)
    body = OWN_LINE.sub(partial(_drop, "heading", report), body)
    if len(lines) > 3 and sum(line[0].isupper() for line in lines) > 0.8 * len(lines):
        return body.replace("\n", VERSE + "\n")
    return body


def _blank(text: str) -> str:
    return "\n" * text.count("\n") or " "


def _without_html(name: str, body: str, report: Report) -> str:
    """Tables of posts and reviews often keep the tags and entities of the pages they came from."""

    def replace(found: re.Match[str]) -> str:
        if found[0].startswith("&"):
            return " ".join(html.unescape(found[0]).split()) or " "
        return " " if found["block"] else ""

    body, count = _HTML.subn(replace, body)
    if count:
        report.remark("Took HTML tags and entities out of {}.", name)
    return unicodedata.normalize("NFC", body)


def _drop(noun: str, report: Report, found: re.Match[str]) -> str:
    report.drop(noun, found[0])
    return _blank(found[0])


def _drop_asides(body: str, report: Report) -> str:
    def drop_note(found: re.Match[str]) -> str:
        # An editor's "for [the] people" is part of its sentence.
        inserted = _INSERTION.match(found.string, max(found.start() - 2, 0))
        return found[0] if inserted else _drop("bracketed note", report, found)

    if "://" in body:
        body = _ADDRESS.sub(partial(_drop, "web link", report), body)
    return _CUE.sub(drop_note, _BRACKETED.sub(drop_note, body))


def _middle(body: str) -> str:
    start = max(len(body) - _SAMPLE, 0) // 2
    return body[start : start + _SAMPLE]


def _is_list(sample: str, lines: list[str]) -> bool:
    """Whether lines stand in for stops, as in lyrics, names and chat."""
    stops = len(_STOP.findall(sample))
    if stops < 0.1 * len(lines) and (stops * 600 < len(sample) or len(sample) < 20 * len(lines)):
        return True
    if len(lines) < 20:
        return False
    # Wrapped prose and metrical verse fill their lines. A list's lines end wherever they like.
    width = sorted(map(len, lines))[len(lines) * 9 // 10]
    pairs = pairwise(map(str.strip, sample.split("\n")))
    bare = [line for line, following in pairs if following and line[-1:].isalnum()]
    ragged = sum(len(line) < 0.55 * width for line in bare)
    closed = sum(line[-1] in STOPS + PAUSES for line in lines)
    return len(bare) > max(closed, 0.5 * len(lines)) and ragged > 0.4 * len(bare) and width < 200


def _is_unwrapped(lines: list[str]) -> bool:
    """Whether each line is a whole paragraph."""
    long_lines = [line for line in lines if len(line) > 120]
    closed = sum(not line[-1].isalnum() for line in long_lines)
    return len(long_lines) > 0.2 * len(lines) and closed > 0.8 * len(long_lines)


def _drop_opening(paragraph: str, report: Report) -> str:
    """Drop a table of contents, or a numbered heading that has no paragraph of its own."""
    if found := RUN_IN.match(paragraph):
        return _drop("heading", report, found) + paragraph[found.end() :]
    end = paragraph.find("\n", 1, 62)
    if end < 0 or paragraph.isspace():
        return paragraph
    if is_contents(paragraph):
        report.drop("contents list", paragraph)
        return _blank(paragraph)
    if len(paragraph) > MAX_HEADING and is_label(paragraph[:end].strip()):
        report.drop("heading", paragraph[:end])
        return _blank(paragraph[:end]) + paragraph[end:]
    return paragraph


def _drop_headings(
    parts: list[str], separator: str, test: Callable[[str], bool], report: Report
) -> str:
    """Join the parts without their headings, unless those are all that there is."""
    headings = {at for at, part in enumerate(parts) if len(part) <= MAX_HEADING and test(part)}
    if any(has_words(part) for at, part in enumerate(parts) if at not in headings):
        for at in sorted(headings):
            report.drop("heading", parts[at])
            parts[at] = _blank(parts[at])
    return separator.join(parts)
