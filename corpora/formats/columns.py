"""Which column of a table holds the text, and which says who speaks."""

import re
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

from corpora.errors import CorpusError
from corpora.formats.context import Context
from corpora.formats.exports.messages import sound
from corpora.report import listing
from corpora.text.layout import Layout, Text, one_line
from corpora.text.words import UNSPACED, unspaced_share

SAMPLE_ROWS = 200
TEXT_HEADER = re.compile(
    r"(full.?)?text|body|contents?|dialog(ue)?|utterance|speech"
    r"|(message|tweet|lyric|sentence|line|quote|token|poem|review)s?"
)
_TITLE = re.compile(r"(\w+[ _])?(title|name|topic|subject|description|about|summary|bio)")
_SPEAKER = re.compile(
    r"(.*\.)?(speaker|character|author|sender|from|user|player|who|role|nick|name)"
    r"([._ ]?(screen_|user|nick|display_)?name)?"
)
_WORD = re.compile(r"[^\W\d_]{2,}")
_LINK = re.compile(r"https?://\S+")
_CODE = re.compile(r"\S*[\d_/@]\S*")
_PROSE = 3  # words in a cell, on average


class Column(NamedTuple):
    label: str  # for JSON, a dotted path
    sample: list[str]
    scale: float = 1  # the cells that each of the sample stands for
    single: bool = False  # a value of the file as a whole, outside its records

    @property
    def key(self) -> str:
        return self.label.rpartition(".")[2].casefold()


def named_column(columns: Sequence[Column], wanted: str) -> int | None:
    """The column with a name, or whose path ends with it, or else with a number."""
    labels = [column.label for column in columns]
    if wanted in labels:
        return labels.index(wanted)
    ending = f".{wanted.strip().casefold()}"
    found = [at for at, label in enumerate(labels) if f".{label.casefold()}".endswith(ending)]
    if found:
        return min(found, key=lambda at: (columns[at].single, labels[at].count(".")))
    numbered = re.fullmatch(r"\d{1,6}", wanted) and 1 <= int(wanted) <= len(columns)
    return int(wanted) - 1 if numbered else None


def no_such_column(name: str, columns: Sequence[Column], wanted: str) -> CorpusError:
    return CorpusError(
        f"{name} has no column {wanted!r}. Give --column one of: {_choices(columns)}."
    )


def text_column(name: str, columns: Sequence[Column], context: Context) -> int:
    """One named as text, unless it holds labels and another holds prose; else the wordiest."""
    words = [_count(set(column.sample)) * column.scale for column in columns]
    prose = [
        not column.single and _count(filled) >= _PROSE * len(filled) > 0
        for column in columns
        for filled in [list(filter(None, column.sample))]
    ]
    named = [bool(TEXT_HEADER.fullmatch(column.key)) for column in columns]
    titles = [bool(_TITLE.fullmatch(column.key)) for column in columns]
    # A value outside the records is the file's title or blurb, unless it is all the text there is.
    possible = [
        at
        for at, column in enumerate(columns)
        if not column.single or (not titles[at] and (named[at] or not any(prose)))
    ]
    if not possible:
        raise CorpusError(
            f"{name} has no records with text, only {_choices(columns)}. Export it again, or name "
            "one of those with --column."
        )
    most = max(words[at] for at in possible)

    def holds_text(at: int) -> bool:
        if columns[at].single:
            return words[at] == most > 0
        varied = 2 * len(set(columns[at].sample)) > sum(map(bool, columns[at].sample))
        return words[at] > 0 and (3 * words[at] >= most or not any(prose) or (prose[at] and varied))

    found = [at for at in possible if named[at] and holds_text(at)] or possible
    found = [at for at in found if 3 * words[at] >= max(words[other] for other in found)]
    for flags in [not title for title in titles], prose:
        found = [at for at in found if flags[at]] or found
    if named[found[0]]:  # a post's own text, rather than that of the post it quotes
        depth = min(columns[at].label.count(".") for at in found)
        found = [at for at in found if columns[at].label.count(".") == depth]
    if len(found) > 1:
        raise CorpusError(
            f"It is unclear which column of {name} holds the text. Choose one with --column: "
            f"{_choices(columns)}."
        )
    if len(columns) > 1:
        label = columns[found[0]].label
        context.report.remark(f"Of {{}}, read column {label!r}; --column chooses another.", name)
    return found[0]


def speaker_column(columns: Sequence[Column], among: Iterable[int]) -> int | None:
    found = [at for at in among if _SPEAKER.fullmatch(columns[at].label.casefold())]
    return min(found, key=lambda at: columns[at].label.casefold() in ("name", "role"), default=None)


def read_rows(
    name: str, cells: Iterable[str | None], senders: Iterable[str] | None, context: Context
) -> Text:
    """A line for each cell. None stands for a row that is not a record, such as the header."""
    lines, empty = [], 0
    for cell, sender in zip(cells, senders or repeat(""), strict=False):
        wanted = cell is not None and (senders is None or context.speakers.keeps((sound(sender),)))
        lines.append(one_line(cell) if cell and wanted else "")
        empty += wanted and not lines[-1]
    if empty:
        context.report.counts["rows with no text in their column"] += empty
    if senders is not None and not any(lines):
        raise context.speakers.absent_from(name)
    return Text(sound("\n".join(lines)), Layout.ROWS)


def _count(cells: Iterable[str]) -> int:
    """Words, but not the letters in links, dates and identifiers."""
    text = _LINK.sub(
        "",
        " ".join(c for c in cells if " " in c or not _CODE.fullmatch(c[:200]) or not c.isascii()),
    )
    words = _WORD.findall(text)
    return sum(map(len, words)) // 2 if unspaced_share(text) > UNSPACED else len(words)


def _choices(columns: Sequence[Column]) -> str:
    return listing([column.label[:60] for column in columns], 20)
