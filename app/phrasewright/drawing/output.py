"""Phrases as the bytes of a file."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Literal

import orjson

from corpora.options import Kind
from phrasewright.errors import BadInput
from phrasewright.limits import MAX_MIDI_PHRASES
from phrasewright.results import Phrase

if TYPE_CHECKING:
    from phrasewright.drawing.distribution import Distribution, Draws

Format = Literal["text", "jsonl", "csv", "midi"]
SUFFIXES: dict[Format, str] = {"text": ".txt", "jsonl": ".jsonl", "csv": ".csv", "midi": ".mid"}

_COLUMNS = ("text", "tokens", "log_prob", "longest_copy", "sources")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def check_format(format: Format, kind: Kind, phrases: int) -> None:
    """Refuse a format that cannot hold this many phrases of this kind in one file."""
    if format == "midi" and kind != "melody":
        raise BadInput(
            f"MIDI needs a corpus of melodies, and this one is {kind}. Use text, jsonl or csv.",
            "format",
        )
    if format == "midi" and phrases > MAX_MIDI_PHRASES:
        raise BadInput(
            f"A MIDI file holds at most {MAX_MIDI_PHRASES:,} melodies. Ask for fewer, or use a "
            "batch run, which writes several files.",
            "n",
        )


def encode(
    distribution: "Distribution", batches: Iterable["Draws"], format: Format
) -> Iterator[bytes]:
    """One whole file, a batch at a time."""
    from phrasewright.drawing.describing import describe, texts

    if format == "midi":
        from corpora.melody.notation.midi import to_midi

        yield to_midi(
            [text.split() for draws in batches for text in texts(distribution, draws.paths)]
        )
        return
    if format == "csv":
        yield _csv([_COLUMNS])
    for draws in batches:
        if format == "text":
            yield "\n".join([*texts(distribution, draws.paths), ""]).encode()
        elif format == "jsonl":
            yield b"\n".join([*map(orjson.dumps, describe(distribution, draws.paths)), b""])
        else:
            yield _csv(map(_cells, describe(distribution, draws.paths)))


def _cells(phrase: Phrase) -> tuple[object, ...]:
    text, tokens = _as_text(phrase.text), _as_text(" ".join(phrase.tokens))
    return text, tokens, phrase.log_prob, phrase.longest_copy, orjson.dumps(phrase.sources).decode()


def _as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
