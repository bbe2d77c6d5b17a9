"""One column of CSV, JSON Lines or a JSON array. Each row is a document."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from corpora.errors import CorpusError
from corpora.limits import MAX_BYTES
from corpora.report import Report, listing
from corpora.text.layout import Layout, Text, one_line

Cells = Callable[[int], Iterator[str]]  # a column, by its number

_TEXT_HEADER = re.compile(
    r"(full.?)?text|body|content|(message|tweet|lyric|sentence|line|quote|token|poem|review)s?"
)
_OTHER_HEADER = re.compile(r"(\w+[ _])?(name|word|title|comment|description|phrase)s?")
_WORD = re.compile(r"[^\W\d_]{2,}")
_SAMPLE_ROWS = 200
_MAX_DEPTH = 4


def read_csv(name: str, text: str, column: str | None, report: Report) -> Text:
    csv.field_size_limit(MAX_BYTES)
    declared = re.match(r"sep=(.)\n", text)  # Excel's way to name the delimiter
    if declared:
        text = text[declared.end() :]
    try:
        delimiter = declared[1] if declared else _delimiter(text)
        rows = list(_rows(text, delimiter, strict=False))
    except (csv.Error, ValueError) as error:
        raise CorpusError(f"{name} is not valid CSV ({error}). Export it again.") from None
    filled = [at for at, row in enumerate(rows) if any(map(str.strip, row))]
    if not filled:
        return Text("")
    _check_quotes(name, text, delimiter)
    # A title above the header fills fewer cells than the rows do.
    widths = {at: sum(bool(cell.strip()) for cell in rows[at]) for at in filled[:_SAMPLE_ROWS]}
    usual = Counter(reversed(widths.values())).most_common(1)[0][0]
    top = next(at for at, width in widths.items() if width >= min(usual, 2))
    if usual == 1:
        named = (at for at in filled[:5] if _TEXT_HEADER.fullmatch(rows[at][0].strip().lower()))
        top = next(named, top)
    header = [cell.strip() for cell in rows[top]]
    below = [rows[at] for at in filled[:_SAMPLE_ROWS] if at > top]
    if _is_header(header, below, column):
        report.remark("Took the first row of {} as its header.", name)
        top += 1
    else:
        header = [""] * len(header)
    header = [label or str(at) for at, label in enumerate(header, 1)]
    rows[:top] = [[]] * top
    return _column(
        name, header, lambda at: (row[at] if at < len(row) else "" for row in rows), column, report
    )


def read_json(name: str, text: str, column: str | None, report: Report) -> Text:
    records = [dict(_fields(record, "", 0)) for record in _records(name, text)]
    header = list(dict.fromkeys(key for record in records for key in record))
    if not header:
        return Text("")
    return _column(
        name, header, lambda at: (record.get(header[at], "") for record in records), column, report
    )


def _rows(text: str, delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _check_quotes(name: str, text: str, delimiter: str) -> None:
    """Refuse a quote that is never closed: it would swallow every row after it."""
    row = 0
    try:
        for _ in _rows(text, delimiter, strict=True):
            row += 1
    except csv.Error as error:
        if "end of data" in str(error):
            raise CorpusError(
                f"Row {row + 1:,} of {name} opens a quote that is never closed. Close it, or "
                "export the table again."
            ) from None


def _delimiter(text: str) -> str:
    """The delimiter that gives most rows the same width, or one that is absent if none does."""
    best, best_score = "\x1f", (0.75, 0)
    for delimiter in "\t;,|":
        rows = [
            row for row in islice(_rows(text[: 1 << 20], delimiter, False), _SAMPLE_ROWS) if row
        ]
        widths = [len(row) for row in rows]
        while len(widths) > 2 and widths[0] == 1 and len(rows) - len(widths) < 3:
            del widths[0]  # a title
        if widths and widths[0] > 1 and not _TEXT_HEADER.fullmatch(delimiter.join(rows[0]).lower()):
            score = (widths.count(widths[0]) / len(widths), widths[0])
            if score > best_score or (score[0] >= 0.5 and best == "\x1f" and _are_labels(rows[0])):
                best, best_score = delimiter, score
    return best


def _are_labels(row: list[str]) -> bool:
    return all(
        len(cell.split()) <= 3 and not re.search(r"[.!?。]$|^[\d.,]+$", cell) for cell in row
    )


def _is_header(first: list[str], below: list[list[str]], column: str | None) -> bool:
    labels = [cell.casefold() for cell in first]
    if column and not column.isdecimal() and column.strip().casefold() in labels:
        return True
    if any(_TEXT_HEADER.fullmatch(label) or _OTHER_HEADER.fullmatch(label) for label in labels):
        return True
    if len(first) > 1:
        return _are_labels(first) or sum(not _are_labels([cell]) for cell in first) * 2 < len(first)
    return _are_labels(first) and sum(not _are_labels(row) for row in below) > 0.8 * len(below) > 0


def _records(name: str, text: str) -> list[object]:
    """The value on each line, or the items of an array that is the whole file."""
    records: list[object] = []
    try:
        for line in text.split("\n"):
            records.append(json.loads(line) if line.strip() else None)
        if text.strip().count("\n"):
            return records
    except (ValueError, RecursionError):
        pass
    try:
        whole = json.loads(text)
    except (ValueError, RecursionError) as error:
        # Whichever reading got further is the one that was meant.
        reached = max(len(records) + 1, getattr(error, "lineno", 1))
        raise CorpusError(
            f"{name} is neither JSON nor JSON Lines: see line {reached:,}. "
            "Mend it, or rename the file to .txt to read it as plain text."
        ) from None
    if isinstance(whole, dict) and not any(isinstance(value, str) for value in whole.values()):
        lists = [value for value in whole.values() if isinstance(value, list)]
        whole = lists[0] if len(lists) == 1 else whole
    return whole if isinstance(whole, list) else [whole]


def _fields(value: object, path: str, depth: int) -> Iterator[tuple[str, str]]:
    """The text in a record, by dotted path."""
    if isinstance(value, dict) and depth < _MAX_DEPTH:
        for key, inner in value.items():
            yield from _fields(inner, f"{path}.{key}" if path else key, depth + 1)
        return
    if isinstance(value, list) and all(isinstance(item, str | int) for item in value):
        value = " ".join(map(str, value))
    if isinstance(value, str):
        # JSON can spell half a surrogate pair, which is no character.
        yield (
            (path or "1").encode(errors="replace").decode(),
            value.encode(errors="ignore").decode(),
        )


def _column(name: str, header: list[str], cells: Cells, column: str | None, report: Report) -> Text:
    labels = [label.casefold() for label in header]
    choices = listing([label[:30] for label in header], 20)
    if column is None:
        found = _text_columns(labels, cells)
        if len(found) != 1:
            raise CorpusError(
                f"It is unclear which column of {name} holds the text. Choose one with --column: "
                f"{choices}."
            )
        at = found[0]
        if len(header) > 1:
            report.remark(f"Of {{}}, read column {header[at]!r}; --column chooses another.", name)
    elif column in header:
        at = header.index(column)
    elif column.strip().casefold() in labels:
        at = labels.index(column.strip().casefold())
    elif re.fullmatch(r"\d{1,6}", column) and 1 <= int(column) <= len(header):
        at = int(column) - 1
    else:
        raise CorpusError(f"{name} has no column {column!r}. Give --column one of: {choices}.")
    return Text("\n".join(map(one_line, cells(at))), Layout.ROWS)


def _text_columns(labels: list[str], cells: Cells) -> list[int]:
    """The columns that could be meant: those named as text, else those with many words."""
    named = [at for at, label in enumerate(labels) if _TEXT_HEADER.fullmatch(label)]
    samples = (" ".join(islice(cells(at), _SAMPLE_ROWS)) for at in range(len(labels)))
    words = [len(_WORD.findall(sample)) for sample in samples]
    most = max(words)
    wordy = [at for at, count in enumerate(words) if count * 3 >= most]
    return [at for at in named if words[at]] or wordy
