"""Turn a MIDI, ABC or MusicXML file into tunes of note tokens."""

from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath
from typing import NamedTuple

from corpora.errors import CorpusError
from corpora.melody.abc_tunes import is_abc, read_abc
from corpora.melody.charset import score_text
from corpora.melody.keys import to_common_key
from corpora.melody.midi import is_midi, read_midi
from corpora.melody.musicxml import read_musicxml
from corpora.melody.notes import tick_token
from corpora.melody.piece import DRUM_NOTES, Piece
from corpora.melody.rhythm import quantise
from corpora.melody.topline import top_line

MAX_FILE_BYTES = 32_000_000

_FORMATS = {
    **dict.fromkeys([".mid", ".midi", ".kar", ".rmi"], "midi"),
    **dict.fromkeys([".musicxml", ".mxl"], "musicxml"),
    ".abc": "abc",
}
_HEAD_BYTES = 8192


class Tune(NamedTuple):
    title: str
    tokens: list[str]


def is_melody(name: str, data: bytes) -> bool:
    """Whether a file is music, by its first bytes or else by its name."""
    return _format(name, data) is not None


def read_tunes(
    name: str, data: bytes, *, transpose: bool = True
) -> tuple[list[Tune], Counter[str]]:
    """The top line of each tune in a file, and counts of what was dropped or mended on the way.

    With `transpose`, each tune has its key note on C. Raises CorpusError if there is no tune.
    """
    remarks: Counter[str] = Counter()
    tunes = []
    for piece in _read_pieces(name, data, remarks):
        parts = [part for part in piece.parts if part]
        if not parts:
            remarks["tunes with no notes skipped"] += 1
            continue
        line = top_line(parts)
        remarks["notes dropped below the top line"] += sum(map(len, parts)) - len(line)
        steps = quantise(line, piece.start, piece.end, remarks)
        if transpose:
            steps = to_common_key(steps, remarks)
        title = piece.title or PurePath(name).stem
        tunes.append(Tune(title, [tick_token(*step) for step in steps]))
    if not tunes:
        found = "no notes, only drums" if remarks[DRUM_NOTES] else "no notes"
        hint = " below a K: line" if _format(name, data) == "abc" else ""
        raise CorpusError(f"{name} has {found}. Use a file with a melody{hint}.")
    return tunes, +remarks


def _read_pieces(name: str, data: bytes, remarks: Counter[str]) -> Iterable[Piece]:
    if len(data) > MAX_FILE_BYTES:
        raise CorpusError(
            f"{name} is larger than {MAX_FILE_BYTES // 10**6} MB, the limit for a file of music. "
            "Split it into smaller files."
        )
    match _format(name, data):
        case "midi":
            return read_midi(name, data, remarks)
        case "abc":
            return read_abc(score_text(data), remarks)
        case "musicxml":
            return read_musicxml(name, data, remarks)
    raise CorpusError(f"{name} is not MIDI, ABC or MusicXML. Export the music as one of these.")


def _format(name: str, data: bytes) -> str | None:
    if is_midi(data):
        return "midi"
    if named := _FORMATS.get(PurePath(name).suffix.lower()):
        return named
    head = "\n".join(score_text(data[:_HEAD_BYTES]).splitlines())
    if head.lstrip().startswith("<"):
        return "musicxml" if "<score-partwise" in head or "<score-timewise" in head else None
    return "abc" if is_abc(head) else None
