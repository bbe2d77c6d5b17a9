"""Read a standard MIDI file, with symusic."""

from bisect import bisect_right
from collections import Counter
from typing import Any

from corpora.errors import CorpusError
from corpora.melody.piece import DRUM_NOTES, Piece, Sound

# The markers that `to_midi` puts around each phrase. MIDI has no rests, so without them a rest at
# either end of a phrase would be lost.
PHRASE_START = "Phrase start"
PHRASE_END = "Phrase end"

_RIFF_HEADER = 20  # bytes before the MIDI data in a Windows .rmi file
_INDEPENDENT_TRACKS = b"\x00\x02"  # format 2


def is_midi(data: bytes) -> bool:
    """Whether the data opens as a MIDI file does."""
    return _unwrap(data[:64]).startswith(b"MThd\x00\x00\x00")


def read_midi(name: str, data: bytes, remarks: Counter[str]) -> list[Piece]:
    """One piece, or one for each marked phrase or independent track."""
    data = _unwrap(data)
    score = _parse(name, data, remarks)
    beat = score.ticks_per_quarter
    parts = []
    for track in score.tracks:
        if track.is_drum:
            remarks[DRUM_NOTES] += len(track.notes)
            continue
        notes = track.notes.numpy()
        columns = (notes[column].tolist() for column in ("time", "duration", "pitch"))
        part = [
            (time / beat, (time + duration) / beat, pitch)
            for time, duration, pitch in zip(*columns, strict=True)
            if duration > 0
        ]
        remarks["notes of no length left out"] += len(track.notes) - len(part)
        parts.append(part)
    if data[8:10] == _INDEPENDENT_TRACKS:
        return [Piece("", [part]) for part in parts]
    starts, ends = (
        sorted(marker.time / beat for marker in score.markers if marker.text == text)
        for text in (PHRASE_START, PHRASE_END)
    )
    if starts and len(starts) == len(ends):
        return _split_phrases(parts, starts, ends)
    return [Piece("", parts)]


def _unwrap(data: bytes) -> bytes:
    return data[_RIFF_HEADER:] if data[:4] == b"RIFF" and data[8:12] == b"RMID" else data


def _parse(name: str, data: bytes, remarks: Counter[str]) -> Any:
    from symusic import Score

    damaged = CorpusError(
        f"{name} is not a whole MIDI file: it is damaged or cut short. Export or download it again."
    )
    if not is_midi(data) or len(data) < 14 or not (beat := _ticks_per_beat(data)):
        raise damaged
    data = data[:12] + beat.to_bytes(2) + data[14:]
    for clamp in (False, True):
        try:
            score = Score.from_midi(data, sanitize_data=clamp)
        except (RuntimeError, ValueError, IndexError, OverflowError):
            continue
        remarks["files with velocities or other values above 127 clamped"] += clamp
        return score
    raise damaged


def _ticks_per_beat(data: bytes) -> int:
    """The header's division. A file timed in film frames is read at 120 beats a minute."""
    if data[12] < 128:
        return int.from_bytes(data[12:14])
    frames_per_second, ticks_per_frame = 256 - data[12], data[13]
    return frames_per_second * ticks_per_frame // 2


def _split_phrases(parts: list[list[Sound]], starts: list[float], ends: list[float]) -> list[Piece]:
    phrases: list[dict[int, list[Sound]]] = [{} for _ in starts]
    for number, part in enumerate(parts):
        for sound in part:
            phrase = phrases[max(0, bisect_right(starts, sound[0]) - 1)]
            phrase.setdefault(number, []).append(sound)
    return [
        Piece("", list(phrase.values()), start, end)
        for phrase, start, end in zip(phrases, starts, ends, strict=True)
    ]
