"""Turn a MIDI, ABC or MusicXML file into tunes of note tokens."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from pathlib import PurePath
from typing import NamedTuple

from corpora.errors import CorpusError
from corpora.melody.barring import UNKNOWN
from corpora.melody.formats.abc_book import is_abc
from corpora.melody.formats.abc_tunes import read_abc
from corpora.melody.formats.charset import score_text
from corpora.melody.formats.midi import is_midi, read_midi
from corpora.melody.formats.musicxml import read_musicxml
from corpora.melody.line.bars import barring_of, in_main_key
from corpora.melody.line.keys import find_key, moved_by, shift_to_common_key
from corpora.melody.line.lateness import on_the_beat
from corpora.melody.line.rhythm import quantise
from corpora.melody.line.tracks import melody_of, no_such_track
from corpora.melody.notes import TONIC, steps_of, tick_token
from corpora.melody.piece import DRUM_NOTES, Part, Piece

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
    barring: bytes  # a packed `Barring` for each token


def is_melody(name: str, data: bytes) -> bool:
    """Whether a file is music, by its first bytes or else by its name."""
    return _format(name, data) is not None


def read_tunes(
    name: str, data: bytes, *, transpose: bool = True, track: str | None = None
) -> tuple[list[Tune], Counter[str]]:
    """The melody of each tune in a file, and counts of what was dropped, mended or inferred.

    With `transpose`, each tune has its key note on C. Raises CorpusError if there is no tune.
    """
    remarks: Counter[str] = Counter()
    tunes, untracked = [], []
    for piece in _read_pieces(name, data, remarks):
        parts = [part for part in piece.parts if part.sounds]
        if not parts:
            remarks["tunes with no notes skipped"] += 1
            continue
        if not (melody := melody_of(parts, track, remarks)):
            remarks["tunes without the --track asked for skipped"] += 1
            untracked = parts
            continue
        line, part = melody
        line = on_the_beat(line, remarks) if piece.played else line
        steps, times = quantise(line, piece, remarks)
        key = find_key(in_main_key(steps, times, part), part.key)
        if part.key and part.key.tonic != key.tonic:
            remarks["tunes whose notes suggest another key note than their signature"] += 1
        shift = shift_to_common_key(steps, key) if transpose else 0
        barring = barring_of(steps, times, piece, part, (key.mode, shift), remarks)
        tokens = [tick_token(*step) for step in moved_by(steps, shift, remarks)]
        tunes.append(Tune(piece.title or PurePath(name).stem, tokens, barring))
    if not tunes and untracked:
        raise no_such_track(name, track, untracked)
    if not tunes:
        found = "no notes, only drums" if remarks[DRUM_NOTES] else "no notes"
        hint = " below a K: line" if _format(name, data) == "abc" else ""
        raise CorpusError(f"{name} has {found}. Use a file with a melody{hint}.")
    return tunes, +remarks


def typed_barring(tokens: list[str], remarks: Counter[str]) -> bytes:
    """The bars of typed notes. These stay at their pitch, so only those in C have a mode."""
    steps = steps_of(tokens)
    if all(pitch is None for pitch, _ in steps):
        return UNKNOWN * len(steps)
    key, times = find_key(steps), [0, *accumulate(ticks for _, ticks in steps[:-1])]
    if key.tonic != TONIC:
        remarks["typed tunes that are not in C, which are left out of melodies in bars"] += 1
        return UNKNOWN * len(steps)
    return barring_of(steps, times, Piece("", []), Part([], 1), (key.mode, 0), remarks)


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
