"""One voice of an ABC tune: its symbols as written, then its notes as played."""

import re
from collections import Counter
from functools import lru_cache

from corpora.melody.formats.abc_fields import (
    ACCIDENTAL,
    ACCIDENTALS,
    key_signature,
    ratio,
    shifts,
    stated_key,
)
from corpora.melody.formats.abc_repeats import Chord, Repeats
from corpora.melody.notes import PITCHES, SEMITONES
from corpora.melody.piece import UNPLAYABLE_NOTES, Bar, Part, Sound, main_key
from corpora.melody.signatures import Key, Meter

LENGTH = r"[0-9]{0,3}(?:/{1,6}[0-9]{0,3})?"
NOTE = re.compile(rf"({ACCIDENTAL})?([A-Ga-g])([,'’]*)({LENGTH})(-?)")

_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
_NAME = re.compile(r'\b(?:name|nm)=(?:"([^"]*)"|(\S+))')
_PROPAGATE = re.compile(r"propagate-accidentals\s+(not|octave|pitch)\b")


class Voice:
    """Takes the symbols of one voice in order. A duration's `length` is as ABC writes it."""

    def __init__(self, remarks: Counter[str]) -> None:
        self.is_drum = False
        self.repeats = Repeats()
        self._remarks = remarks
        self._names: list[str] = []
        self._key: Key | None = None
        self._signature: dict[str, int] = {}
        self._ratio: tuple[int, int] | None = None
        self._meter: Meter | None = None
        self._unit: float | None = None
        self._shifts: dict[str, int] = {}
        self._shift = 0
        self._propagate = "pitch"
        self._accidentals: dict[str | int, int] = {}  # by letter, or by natural pitch
        self._held: dict[int, int] = {}  # the last chord's pitches, by their natural pitch
        self._last = Chord([], 0, [])
        self._next_scale = 1.0
        self._tuplet_scale, self._tuplet_left = 1.0, 0

    def set_field(self, letter: str, value: str) -> None:
        if letter == "K":
            self._signature = key_signature(value, self._signature)
            self._key = stated_key(value) or self._key
            self._accidentals = {}
        elif letter == "M":
            self._ratio = ratio(value)
            self._meter = Meter.of(*self._ratio) if self._ratio else None
        elif letter == "I" and (propagate := _PROPAGATE.match(value)):
            self._propagate = propagate[1]
        elif letter == "V" and (name := _NAME.search(value)):
            self._names = [name[1] or name[2] or ""]
        elif letter == "L" and (unit := ratio(value)):
            self._unit = 4 * unit[0] / unit[1]
        if letter in "KV":
            self.is_drum |= bool(re.search(r"(?:^|\s|clef=)perc\b", value))
            self._shifts |= shifts(value)
            self._shift = sum(self._shifts.values())

    def end_header(self) -> None:
        """Fix the unit length, which a later change of meter does not alter."""
        if self._unit is None:
            self._unit = 0.25 if self._bar_beats() < 3 else 0.5

    def add_notes(self, text: str, length: str = "") -> None:
        """Add a note or the notes of a chord, which lasts as long as its first."""
        notes = NOTE.findall(text)
        if not notes:
            return
        held, tied = {}, []
        for sign, letter, octaves, _, tie in notes:
            natural = _natural_pitch(letter, octaves) + self._shift
            held[natural] = self._pitch(natural, letter.upper(), sign)
            if tie:
                tied.append(held[natural])
        self._held = held
        self._add(list(held.values()), _multiple(notes[0][3]) * _multiple(length), tied)

    def add_rest(self, length: str) -> None:
        self._add([], _multiple(length), [])

    def add_silent_bars(self, length: str) -> None:
        self._append(Chord([], _multiple(length) * self._bar_beats(), []))

    def tie(self) -> None:
        self._last.tied = self._last.pitches

    def break_rhythm(self, signs: str) -> None:
        if self._next_scale != 1:
            return  # a second sign between the same two notes
        short = 0.5 ** len(signs)
        before, self._next_scale = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        self._last.beats *= before

    def start_tuplet(self, text: str) -> None:
        notes, time, count = (int(number or 0) for number in f"{text}::".split(":")[:3])
        compound = self._ratio is not None and self._ratio[0] in (6, 9, 12)
        self._tuplet_scale = (time or _TUPLET_TIMES.get(notes, 3 if compound else 2)) / notes
        self._tuplet_left = count or notes

    def add_bar(self, line: str) -> None:
        self._accidentals = {}
        self.repeats.add_bar(line)

    def part(self, number: int, label: str, order: str) -> Part:
        """The notes with repeats and parts played out, and ties joined."""
        sounds: list[Sound] = []
        bars = []
        tied: dict[int, int] = {}
        now = 0.0
        for measure in self.repeats.played(order):
            start = now
            for chord in measure.chords:
                end, still_tied = now + chord.beats, {}
                for pitch in chord.pitches:
                    index = tied.get(pitch, len(sounds))
                    if pitch in tied:
                        sounds[index] = (sounds[index][0], end, pitch)
                    else:
                        sounds.append((now, end, pitch))
                    if pitch in chord.tied:
                        still_tied[pitch] = index
                now, tied = end, still_tied
            bars.append(Bar(start, now - start, measure.meter, measure.key, measure.opens))
        playable = [sound for sound in sounds if sound[2] in PITCHES and sound[1] > sound[0]]
        self._remarks[UNPLAYABLE_NOTES] += len(sounds) - len(playable)
        return Part(playable, number, [*self._names, label], bars, main_key(bars))

    def _bar_beats(self) -> float:
        return 4 * self._ratio[0] / self._ratio[1] if self._ratio else 4

    def _sounding_key(self) -> Key | None:
        if self._key and self._shift % 12:
            return Key.on(self._key.tonic + self._shift, self._key.mode)
        return self._key

    def _pitch(self, natural: int, letter: str, sign: str) -> int:
        reach = letter if self._propagate == "pitch" else natural
        if sign:
            if self._propagate != "not":
                self._accidentals[reach] = ACCIDENTALS[sign]
            return natural + ACCIDENTALS[sign]
        if self._last.tied and self._held.get(natural) in self._last.tied:
            return self._held[natural]  # a tie carries its accidental over a bar line
        return natural + self._accidentals.get(reach, self._signature.get(letter, 0))

    def _add(self, pitches: list[int], units: float, tied: list[int]) -> None:
        beats = units * (self._unit or 0.5) * self._next_scale
        self._next_scale = 1.0
        if self._tuplet_left:
            self._tuplet_left -= 1
            beats *= self._tuplet_scale
        self._append(Chord(pitches, beats, tied))

    def _append(self, chord: Chord) -> None:
        self.repeats.add(chord, self._meter, self._sounding_key())
        self._last = chord


@lru_cache(maxsize=256)
def _natural_pitch(letter: str, octaves: str) -> int:
    octave = letter.islower() + len(octaves) - 2 * octaves.count(",")
    return 60 + SEMITONES[letter.upper()] + 12 * octave


@lru_cache(maxsize=256)
def _multiple(length: str) -> float:
    """How many unit lengths `3`, `/`, `//` or `3/2` stands for."""
    above, _, below = length.partition("/")
    slashes = length.count("/")
    divisor = int(below.lstrip("/") or 2) * 2.0 ** (slashes - 1) if slashes else 1
    return int(above or 1) / (divisor or 1)
