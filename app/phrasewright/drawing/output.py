"""Phrases as the bytes of a file."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Literal

import orjson

from corpora.melody.notation.score import DEFAULT_TEMPO, Score
from corpora.options import Kind
from phrasewright.drawing.scores import notate, score_of
from phrasewright.errors import BadInput
from phrasewright.limits import MAX_MIDI_PHRASES
from phrasewright.results import Phrase, Tune

if TYPE_CHECKING:
    from phrasewright.drawing.distribution import Distribution, Draws

Format = Literal["text", "jsonl", "csv", "midi", "abc", "musicxml"]
SUFFIXES: dict[Format, str] = {
    "text": ".txt",
    "jsonl": ".jsonl",
    "csv": ".csv",
    "midi": ".mid",
    "abc": ".abc",
    "musicxml": ".musicxml",
}
NOTATIONS = {"midi": "MIDI", "abc": "ABC", "musicxml": "MusicXML"}

_COLUMNS = ("text", "tokens", "log_prob", "longest_copy", "sources")
_OF_TUNES = ("meter", "key", "pickup", "parts", "tempo", "instrument")
_OF_WRITTEN = ("score", "ngram")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def check_format(format: Format, kind: Kind, phrases: int) -> None:
    """Refuse a format that cannot hold this many phrases of this kind in one file."""
    if format in NOTATIONS and kind != "melody":
        raise BadInput(
            f"{NOTATIONS[format]} needs a corpus of melodies, and this one is {kind}. Use text, "
            "jsonl or csv.",
            "format",
        )
    if format in NOTATIONS and phrases > MAX_MIDI_PHRASES:
        raise BadInput(
            f"A file of {NOTATIONS[format]} holds at most {MAX_MIDI_PHRASES:,} melodies. Ask for "
            "fewer, or use a batch run, which writes several files.",
            "n",
        )


def encode(
    distribution: "Distribution", batches: Iterable["Draws"], format: Format
) -> Iterator[bytes]:
    """One whole file of draws, a batch at a time."""
    from phrasewright.drawing.describing import describe, texts
    from phrasewright.steering.constraints import program_asked

    steering = distribution.selection.steering
    if format == "text":
        yield from (_lines(map(str.encode, texts(distribution, d.paths))) for d in batches)
    elif format in NOTATIONS and not steering.barred:
        played = Score([], tempo=steering.tempo or DEFAULT_TEMPO, program=program_asked(steering))
        melodies = (text for draws in batches for text in texts(distribution, draws.paths))
        yield notate([played._replace(tokens=text.split()) for text in melodies], format)
    else:
        described = (describe(distribution, draws.paths) for draws in batches)
        yield from _encode(described, format, _OF_TUNES * steering.barred)


def encode_written(phrases: Sequence[Phrase], format: Format) -> bytes:
    tunes = any(isinstance(phrase, Tune) for phrase in phrases)
    return b"".join(_encode([phrases], format, _OF_TUNES * tunes + _OF_WRITTEN))


def _encode(
    batches: Iterable[Sequence[Phrase]], format: Format, added: tuple[str, ...]
) -> Iterator[bytes]:
    """`added` names the fields that CSV has beyond those of every phrase."""
    if format in NOTATIONS:
        yield notate([score_of(tune) for tunes in batches for tune in tunes], format)
        return
    if format == "csv":
        yield _csv([_COLUMNS + added])
    for phrases in batches:
        if format == "csv":
            yield _csv((*_cells(p), *(getattr(p, name) for name in added)) for p in phrases)
        else:
            yield _lines(orjson.dumps(p) if format == "jsonl" else p.text.encode() for p in phrases)


def _lines(lines: Iterable[bytes]) -> bytes:
    return b"\n".join([*lines, b""])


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
