"""The rows of CSV, whatever parts its cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from corpora.errors import CorpusError
from corpora.formats.columns import SAMPLE_ROWS, TEXT_HEADER
from corpora.limits import MAX_BYTES


def csv_rows(name: str, text: str) -> Iterator[list[str]]:
    csv.field_size_limit(MAX_BYTES)
    declared = re.match(r"sep=(.)\n", text)  # Excel's way to name the delimiter
    if declared:
        text = text[declared.end() :]
    try:
        delimiter = declared[1] if declared else _delimiter(text)
        _check_quotes(name, text, delimiter)
        yield from _rows(text, delimiter, strict=False)
    except CorpusError:
        raise
    except (csv.Error, ValueError) as error:
        raise CorpusError(f"{name} is not valid CSV ({error}). Export it again.") from None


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
        rows = [row for row in islice(_rows(text[: 1 << 20], delimiter, False), SAMPLE_ROWS) if row]
        widths = [len(row) for row in rows]
        while len(widths) > 2 and widths[0] == 1 and len(rows) - len(widths) < 3:
            del widths[0]  # a title
        if widths and widths[0] > 1 and not TEXT_HEADER.fullmatch(delimiter.join(rows[0]).lower()):
            score = (widths.count(widths[0]) / len(widths), widths[0])
            if score > best_score or (score[0] >= 0.5 and best == "\x1f" and are_labels(rows[0])):
                best, best_score = delimiter, score
    return best


def are_labels(row: list[str]) -> bool:
    return all(
        len(cell.split()) <= 3 and not re.search(r"[.!?。]$|^[\d.,]+$", cell) for cell in row
    )
