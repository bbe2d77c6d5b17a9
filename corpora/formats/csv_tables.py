"""One column of CSV. Each row is a document."""

import re
from collections import Counter
from collections.abc import Iterator

from corpora.errors import CorpusError
from corpora.formats.columns import (
    SAMPLE_ROWS,
    TEXT_HEADER,
    Column,
    named_column,
    no_such_column,
    read_rows,
    speaker_column,
    text_column,
)
from corpora.formats.context import Context
from corpora.formats.csv_rows import are_labels, csv_rows
from corpora.text.layout import Text

_OTHER_HEADER = re.compile(r"(\w+[ _])?(name|word|title|comment|description|phrase)s?")


def read_csv(name: str, text: str, context: Context) -> Text:
    rows, wanted, report = list(csv_rows(name, text)), context.options.column, context.report
    filled = [at for at, row in enumerate(rows) if any(map(str.strip, row))]
    if not filled or context.draft:
        return read_rows(name, _by_column(rows), None, context)
    top = _first_row(rows, filled[:SAMPLE_ROWS])
    for title in filled[: filled.index(top)]:
        report.drop("title row", " ".join(rows[title]))
    header = [cell.strip() for cell in rows[top]]
    if _is_header(header, [rows[at] for at in filled[:SAMPLE_ROWS] if at > top], wanted):
        report.remark("Took the first row of {} as its header.", name)
        top += 1
    else:
        header = [""] * len(header)
    records = [at for at in filled if at >= top]
    if not records:
        raise CorpusError(f"{name} has a header and no rows. Export it again, with its rows.")
    if longer := sum(any(map(str.strip, rows[at][len(header) :])) for at in records):
        report.counts["rows with more cells than the first, which may be cut short"] += longer

    def cell(row: int, at: int) -> str:
        return rows[row][at] if at < len(rows[row]) else ""

    sample = records[:: len(records) // SAMPLE_ROWS | 1]
    columns = [
        Column(label or str(at + 1), [cell(row, at) for row in sample])
        for at, label in enumerate(header)
    ]
    chosen = (
        text_column(name, columns, context) if wanted is None else named_column(columns, wanted)
    )
    if chosen is None:
        raise no_such_column(name, columns, wanted or "")
    others = (at for at in range(len(columns)) if at != chosen and context.speakers.wanted)
    sender = speaker_column(columns, others)
    senders = None if sender is None else (cell(row, sender) for row in range(len(rows)))
    cells: list[str | None] = [None] * len(rows)
    for row in records:
        cells[row] = cell(row, chosen)
    return read_rows(name, cells, senders, context)


def _by_column(rows: list[list[str]]) -> Iterator[str]:
    cells = sorted((at, number) for number, row in enumerate(rows) for at in range(len(row)))
    return (rows[number][at] for at, number in cells)


def _first_row(rows: list[list[str]], filled: list[int]) -> int:
    """A title above the header fills fewer cells than the rows do."""
    widths = {at: sum(bool(cell.strip()) for cell in rows[at]) for at in filled}
    usual = Counter(reversed(widths.values())).most_common(1)[0][0]
    top = next(at for at, width in widths.items() if width >= min(usual, 2))
    if usual == 1:
        named = (at for at in filled[:5] if TEXT_HEADER.fullmatch(rows[at][0].strip().lower()))
        top = next(named, top)
    return top


def _is_header(first: list[str], below: list[list[str]], column: str | None) -> bool:
    labels = [cell.casefold() for cell in first]
    if column and not column.isdecimal() and column.strip().casefold() in labels:
        return True
    if any(TEXT_HEADER.fullmatch(label) or _OTHER_HEADER.fullmatch(label) for label in labels):
        return True
    if len(first) > 1:
        return are_labels(first) or sum(not are_labels([cell]) for cell in first) * 2 < len(first)
    return are_labels(first) and sum(not are_labels(row) for row in below) > 0.8 * len(below) > 0
