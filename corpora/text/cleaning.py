"""A file's text made ready to cut into words: without what is not the author's running text,
and with marks that say what its line breaks mean. No step moves a line.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from corpora.report import Report
from corpora.text.asides import FILL, MARKED, Aside, Sheet, Span
from corpora.text.dates import date_heading
from corpora.text.furniture import (
    drop_back_matter,
    drop_cue_times,
    drop_furniture,
    drop_section_numbers,
)
from corpora.text.gaps import BREAKS, DOCUMENT, LINE, PARAGRAPH, VERSE
from corpora.text.gutenberg import strip_gutenberg
from corpora.text.headings import (
    MAX_HEADING,
    OWN_LINE,
    RUN_IN,
    is_contents,
    is_heading,
    is_label,
    is_numbered,
)
from corpora.text.inline import clean_inline
from corpora.text.layout import Layout, Text
from corpora.text.lines import Lines
from corpora.text.plays import Speech, keep_parts, read_play
from corpora.text.speakers import Speakers
from corpora.text.words import composed, has_words

COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
STRAY_HTML = re.compile(
    r"</?(?:(?P<block>br|p|div|li|[ou]l)|a|b|i|u|em|strong|span|font)(?: [^<>\n]{0,300})?/?>"
    r"|&(?:[a-zA-Z]{2,8}|#\d{2,6}|#x[\da-fA-F]{2,5});"
)
_RUNS_ON = re.compile(r"\s*+(?!by\b)[a-zß-ÿа-я]")
_REPOST = re.compile(r"\nRT @\w[^\n]*")


class Cleaned(NamedTuple):
    """`text` has a line 0, which is empty. If `linked`, a copy may run across its documents."""

    text: str
    asides: list[Aside]
    linked: bool


class Style(NamedTuple):
    """What a text's line ends stand for."""

    newline: str = ""
    inner: str = "\u2028"
    linked: bool = False


def clean(
    name: str, text: Text, chars: bool, keep_mentions: bool, speakers: Speakers, report: Report
) -> Cleaned:
    body = COLOUR_CODE.sub("", text.body) if "\x1b" in text.body else text.body
    if text.layout is Layout.ROWS:
        body = _without_html(name, body, report)
    sheet = open_sheet(composed(body), report)
    del body
    if text.layout is Layout.ROWS:
        sheet.drop(_REPOST, "repost")
        clean_inline(sheet, text.layout, chars, keep_mentions)
        style = Style(DOCUMENT)
    else:
        style = clean_running(name, sheet, text.layout, chars, keep_mentions, speakers)
    asides, line, done = [], 0, 0
    for start, words, replaces in sheet.ordered_asides():
        line, done = line + sheet.text.count("\n", done, start), start
        asides.append(Aside(start + line * len(style.newline), words, replaces))
    body = sheet.text.replace("\n", style.newline + "\n").replace("\u2028", style.inner)
    return Cleaned(body, asides, style.linked)


def open_sheet(body: str, report: Report) -> Sheet:
    """Put a line end on each side of a text, and set aside what its reader marked."""
    for control in BREAKS + FILL:
        body = body.replace(control, " ")
    sheet = Sheet(f"\n{body}\n", report)
    sheet.drop(MARKED, "")
    return sheet


def clean_running(
    name: str, sheet: Sheet, layout: Layout, chars: bool, keep_mentions: bool, speakers: Speakers
) -> Style:
    """Clean a text that is no table, and judge what its lines are."""
    plain, report = layout is Layout.PLAIN, sheet.report
    if layout is Layout.CUES:
        clean_inline(sheet, layout, chars, keep_mentions)
        return Style(LINE if Lines(sheet.text).are_listed() else "", " ")
    books = strip_gutenberg(name, sheet, "\n\n" if plain else "\n")
    drop_cue_times(sheet)
    posts = plain and "\f" not in sheet.text and Lines(sheet.text).are_posts()
    if posts:
        sheet.drop(_REPOST, "repost")
    else:
        drop_back_matter(sheet, books)
        drop_furniture(sheet)
    clean_inline(sheet, Layout.POSTS if posts else layout, chars, keep_mentions)
    lines = Lines(sheet.text)
    listed, wrapped = lines.are_listed(), plain and not lines.are_paragraphs()
    speeches = read_play(name, sheet, wrapped, posts, asked=bool(speakers.wanted))

    if posts:
        report.remark("Each line of {} is a post, and a document of its own.", name)
        style = Style(DOCUMENT, linked=True)
    elif listed:
        if len(lines) > 1 and not chars:
            report.remark("Each line of {} counts as a sentence: few end with a stop.", name)
        labels = (part for part in sheet.paragraphs(False) if len(part[1]) <= MAX_HEADING)
        _drop_headings(sheet, [(at, at + len(line)) for at, line in labels if is_label(line)])
        style = Style(DOCUMENT, DOCUMENT) if chars else Style(LINE, LINE)
    else:
        _drop_headings(sheet, list(_headings(sheet, wrapped, lines, plain, speeches)))
        if wrapped:
            sheet.drop(OWN_LINE, "heading")
            style = Style(VERSE if lines.are_verse() else "")
        else:
            style = Style(PARAGRAPH, VERSE)
        drop_section_numbers(sheet)
    if speeches and speakers.wanted:
        keep_parts(name, sheet, speeches, speakers)
    return style


def _without_html(name: str, body: str, report: Report) -> str:
    """Tables of posts and reviews often keep the tags and entities of the pages they came from."""

    def replace(found: re.Match[str]) -> str:
        if found[0].startswith("&"):
            return " ".join(html.unescape(found[0]).split()) or " "
        return " " if found["block"] else ""

    body, count = STRAY_HTML.subn(replace, body)
    if count:
        report.remark("Took HTML tags and entities out of {}.", name)
    return body


def _headings(
    sheet: Sheet, wrapped: bool, lines: Lines, plain: bool, speeches: list[Speech]
) -> Iterator[Span]:
    """Headings that are a paragraph, and those that begin one. Drops tables of contents."""
    space = re.compile(r"\s*")
    spoken = {found.end() for s in speeches if (found := space.match(sheet.text, s.end))}
    contents, shouting = [], lines.shouting
    for at, paragraph in sheet.paragraphs(wrapped):
        if at in spoken:
            continue
        first = paragraph[:62].partition("\n")[0] if "\n" in paragraph[:62] else ""
        if found := RUN_IN.match(paragraph):
            yield at, at + found.end()
        elif first and is_contents(paragraph):
            contents.append((at, at + len(paragraph)))
        elif first and is_numbered(first):
            titled = len(paragraph) <= MAX_HEADING and is_heading(paragraph[len(first) :], shouting)
            yield at, at + len(paragraph if titled else first)
        elif size := date_heading(paragraph):
            yield at, at + size
        elif len(paragraph) <= MAX_HEADING:
            end = at + len(paragraph)
            # What a page's foot cut off from the rest of its sentence may look like a title.
            cut_off = not paragraph.isupper() and _RUNS_ON.match(sheet.text, end)
            unsure = cut_off or (plain and not lines.may_head(paragraph))
            if is_numbered(paragraph) if unsure else is_heading(paragraph, shouting):
                yield at, end
    sheet.drop_spans(contents, "contents list")


def _drop_headings(sheet: Sheet, spans: list[Span]) -> None:
    """Unless they are all that there is."""
    edges = [0, *(edge for span in spans for edge in span), len(sheet.text)]
    if any(has_words(sheet.text[a:b]) for a, b in zip(edges[::2], edges[1::2], strict=True)):
        sheet.drop_spans(spans, "heading")
