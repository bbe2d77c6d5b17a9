"""Read the notes of a standard MIDI file.

The libraries at hand lose notes: symusic silently stops at a running status that follows a system
exclusive message, and mido refuses that file and any with a chunk it does not know.
"""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from operator import itemgetter

from corpora.errors import CorpusError
from corpora.melody.formats.charset import score_text
from corpora.melody.piece import DRUM_NOTES, UNPLAYABLE_NOTES, Part, Piece, Sound
from corpora.melody.signatures import MODES, Key, Meter

# The markers that `to_midi` puts around each phrase. MIDI has no rests, so without them a rest at
# either end of a phrase would be lost.
PHRASE_START = "Phrase start"
PHRASE_END = "Phrase end"
MODE = "Mode: "  # begins a marker that names what a key signature cannot: dorian, say

_RIFF_HEADER = 20  # bytes before the MIDI data in a Windows .rmi file
_INDEPENDENT_TRACKS = b"\x00\x02"  # format 2
_DRUM_CHANNEL = 9
_NOTE_OFF, _NOTE_ON, _CONTROL, _PROGRAM, _PRESSURE = 0x80, 0x90, 0xB0, 0xC0, 0xD0
_SYSTEM, _META = 0xF0, 0xFF
_WITH_LENGTH = (0xF0, 0xF7, _META)
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_NAME, _MARKER, _END_OF_TRACK, _METER, _KEY = 0x03, 0x06, 0x2F, 0x58, 0x59
_ALL_NOTES_OFF = (120, 123)  # controllers
_time = itemgetter(0)


def is_midi(data: bytes) -> bool:
    """Whether the data opens as a MIDI file does."""
    return _unwrap(data[:64]).startswith(b"MThd\x00\x00\x00")


def read_midi(name: str, data: bytes, remarks: Counter[str]) -> list[Piece]:
    """One piece, or one for each marked phrase or independent track."""
    data = _unwrap(data)
    try:
        tracks = list(_read_tracks(data, remarks))
    except (IndexError, ValueError):
        raise CorpusError(
            f"{name} is not a whole MIDI file: it is damaged or cut short. "
            "Export or download it again."
        ) from None
    if data[8:10] == _INDEPENDENT_TRACKS:
        return [_piece([track], number) for number, track in enumerate(tracks, 1)]
    starts, ends = (
        sorted(time for track in tracks for time in track.markers[text.encode()])
        for text in (PHRASE_START, PHRASE_END)
    )
    if starts and len(starts) == len(ends):
        return _split_phrases(tracks, starts, ends)
    return [_piece(tracks, 1)]


def _piece(tracks: list["_Track"], first_number: int) -> Piece:
    key = min((stated for track in tracks for stated in track.keys), key=_time, default=(0, None))
    parts = [
        Part(sounds, number, track.names[:1], key=key[1])
        for number, track in enumerate(tracks, first_number)
        for sounds in track.parts.values()
    ]
    meters = sorted((stated for track in tracks for stated in track.meters), key=_time)
    return Piece("", parts, meters=meters, played=True)


class _Track:
    """The notes of one track by channel, its signatures, and its markers' times by their text."""

    def __init__(self, ticks_per_beat: float, remarks: Counter[str]) -> None:
        self.parts: dict[int, list[Sound]] = defaultdict(list)
        self.markers: dict[bytes, list[float]] = defaultdict(list)
        self.names: list[str] = []
        self.meters: list[tuple[float, Meter]] = []
        self.keys: list[tuple[float, Key]] = []
        self._ticks_per_beat = ticks_per_beat
        self._remarks = remarks
        self._held: dict[int, dict[int, deque[float]]] = defaultdict(lambda: defaultdict(deque))

    def read(self, events: bytes) -> bool:
        """Read the events, and say whether they close with an end-of-track event."""
        place = ticks = running = 0
        now, closed = 0.0, False
        while place < len(events) and not closed:
            delay, place = _read_number(events, place)
            ticks += delay
            now = ticks / self._ticks_per_beat
            status = events[place]
            if status < _NOTE_OFF:
                status = running
            else:
                place += 1
            if status in _WITH_LENGTH:
                kind = events[place] if status == _META else None
                size, place = _read_number(events, place + (status == _META))
                self._note_meta(kind, events[place : place + size], now)
                closed = kind == _END_OF_TRACK
                place += size
            elif status >= _SYSTEM:
                place += _SYSTEM_DATA_BYTES.get(status, 0)
            elif status & 0xF0 in (_PROGRAM, _PRESSURE):
                running, place = status, place + 1
            else:
                self._play(status, events[place], events[place + 1], now)
                running, place = status, place + 2
        for channel in self._held:
            self._silence(channel, now)
        return closed

    def _note_meta(self, kind: int | None, data: bytes, now: float) -> None:
        if kind == _MARKER:
            self.markers[data].append(now)
            mode = data.removeprefix(MODE.encode()).decode("latin-1")
            if self.keys and mode in MODES:
                self.keys[-1] = now, Key.signed(self.keys[-1][1].sharps, mode)
        elif kind == _NAME and data:
            self.names.append(" ".join(score_text(data.strip(b"\0")).split()))
        elif kind == _METER and len(data) > 1 and (meter := Meter.of(data[0], 2 ** data[1])):
            self.meters.append((now, meter))
        elif kind == _KEY and len(data) > 1:
            sharps = int.from_bytes(data[:1], signed=True)
            self.keys.append((now, Key.signed(sharps, "minor" if data[1] else "major")))

    def _play(self, status: int, key: int, value: int, now: float) -> None:
        kind, channel = status & 0xF0, status & 0x0F
        if kind == _NOTE_ON and value:
            if value > 127:
                self._remarks["velocities above 127 clamped"] += 1
            if channel == _DRUM_CHANNEL:
                self._remarks[DRUM_NOTES] += 1
            else:
                self._held[channel][key].append(now)
        elif kind in (_NOTE_ON, _NOTE_OFF):
            if starts := self._held[channel].get(key):
                self._add(channel, starts.popleft(), now, key)
        elif kind == _CONTROL and key in _ALL_NOTES_OFF:
            self._silence(channel, now)
        elif not status:
            raise ValueError("data before any status")

    def _silence(self, channel: int, now: float) -> None:
        held = self._held[channel]
        for pitch, starts in held.items():
            for start in starts:
                self._add(channel, start, now, pitch)
        held.clear()

    def _add(self, channel: int, start: float, end: float, pitch: int) -> None:
        if end > start and pitch < 128:
            self.parts[channel].append((start, end, pitch))
        else:
            self._remarks[UNPLAYABLE_NOTES] += 1


def _unwrap(data: bytes) -> bytes:
    return data[_RIFF_HEADER:] if data[:4] == b"RIFF" and data[8:12] == b"RMID" else data


def _read_tracks(data: bytes, remarks: Counter[str]) -> Iterator[_Track]:
    """Raises IndexError or ValueError where the data is not MIDI."""
    if data[12] < 128:
        ticks_per_beat: float = int.from_bytes(data[12:14])
    else:  # frames a second and ticks a frame; such a file has no beats, so take 120 a minute
        ticks_per_beat = (256 - data[12]) * data[13] / 2
    if not is_midi(data) or not ticks_per_beat:
        raise ValueError("no header")
    place, remaining = 0, int.from_bytes(data[10:12])
    while remaining:
        if place + 8 > len(data):
            raise ValueError("a track is missing")
        end = place + 8 + int.from_bytes(data[place + 4 : place + 8])
        if data.startswith(b"MTrk", place):
            track = _Track(ticks_per_beat, remarks)
            if not track.read(data[place + 8 : end]) and end > len(data):
                raise ValueError("a track is cut short")
            remaining -= 1
            yield track
        place = end


def _read_number(events: bytes, place: int) -> tuple[int, int]:
    """A variable-length quantity, and the place after it."""
    number = 0
    while (byte := events[place]) > 127:
        number = (number | byte & 127) << 7
        place += 1
        if number >> 28:
            raise ValueError("a number of over four bytes")
    return number | byte, place + 1


def _split_phrases(tracks: list[_Track], starts: list[float], ends: list[float]) -> list[Piece]:
    whole = _piece(tracks, 1)
    keys = sorted((stated for track in tracks for stated in track.keys), key=_time)
    phrases: list[dict[int, list[Sound]]] = [{} for _ in starts]
    for index, part in enumerate(whole.parts):
        for sound in part.sounds:
            phrase = phrases[max(0, bisect_right(starts, sound[0]) - 1)]
            phrase.setdefault(index, []).append(sound)
    pieces = []
    for phrase, start, end in zip(phrases, starts, ends, strict=True):
        stated = bisect_right(keys, start, key=_time)
        key = keys[stated - 1][1] if stated else None
        parts = [whole.parts[i]._replace(sounds=sounds, key=key) for i, sounds in phrase.items()]
        stated = bisect_right(whole.meters, start, key=_time)
        pieces.append(Piece("", parts, start, end, whole.meters[max(stated - 1, 0) : stated]))
    return pieces
