"""One voice of an ABC tune: its symbols as written, then its notes as played."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from corpora.melody.abc_fields import ACCIDENTAL, ACCIDENTALS, key_signature, ratio
from corpora.melody.notes import PITCHES, SEMITONES
from corpora.melody.piece import UNPLAYABLE_NOTES, Sound

LENGTH = r"[0-9]{0,3}(?:/{1,6}[0-9]{0,3})?"
NOTE = re.compile(rf"({ACCIDENTAL})?([A-Ga-g])([,'’]*)({LENGTH})(-?)")

_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}


@dataclass(slots=True)
class _Chord:
    """Notes struck together, or a rest if there are none. `tied` pitches go on into the next."""

    pitches: list[int]
    beats: float
    tied: list[int]


@dataclass
class _Section:
    """Music that may be repeated, with the endings that follow it on given passes."""

    opened: bool = False
    repeated: bool = False
    body: list[_Chord] = field(default_factory=list)
    endings: list[tuple[set[int], list[_Chord]]] = field(default_factory=list)

    def ends_at_double_bar(self) -> bool:
        return len(self.endings) > 1 or not (self.opened or self.endings)

    def played(self) -> list[_Chord]:
        passes = max([1 + self.repeated, *(max(numbers) for numbers, _ in self.endings)])
        chords = []
        for turn in range(1, passes + 1):
            chords += self.body
            chords += next((ending for numbers, ending in self.endings if turn in numbers), [])
        return chords


class Voice:
    """Takes the symbols of one voice in order. A duration's `length` is as ABC writes it."""

    def __init__(self, remarks: Counter[str]) -> None:
        self.is_drum = False
        self._remarks = remarks
        self._signature: dict[str, int] = {}
        self._meter: tuple[int, int] | None = None
        self._unit: float | None = None
        self._octave = 0
        self._accidentals: dict[str, int] = {}
        self._held: dict[int, int] = {}  # the last chord's pitches, by their natural pitch
        self._last = _Chord([], 0, [])
        self._next_scale = 1.0
        self._tuplet_scale, self._tuplet_left = 1.0, 0
        self._sections = [_Section()]
        self._ending_closed = False

    def set_field(self, letter: str, value: str) -> None:
        if letter == "K":
            self._signature = key_signature(value, self._signature)
            self._accidentals = {}
        elif letter == "M":
            self._meter = ratio(value)
        elif letter == "L" and (unit := ratio(value)):
            self._unit = 4 * unit[0] / unit[1]
        if letter in "KV":
            self.is_drum |= bool(re.search(r"(?:^|\s|clef=)perc\b", value))
            if octave := re.search(r"\boctave=([-+]?[0-9])", value):
                self._octave = int(octave[1])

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
            natural = _natural_pitch(letter, octaves) + 12 * self._octave
            held[natural] = self._pitch(natural, letter.upper(), sign)
            if tie:
                tied.append(held[natural])
        self._held = held
        self._add(list(held.values()), _multiple(notes[0][3]) * _multiple(length), tied)

    def add_rest(self, length: str) -> None:
        self._add([], _multiple(length), [])

    def add_silent_bars(self, length: str) -> None:
        self._append(_Chord([], _multiple(length) * self._bar_beats(), []))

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
        compound = self._meter is not None and self._meter[0] in (6, 9, 12)
        self._tuplet_scale = (time or _TUPLET_TIMES.get(notes, 3 if compound else 2)) / notes
        self._tuplet_left = count or notes

    def add_bar(self, line: str) -> None:
        self._accidentals = {}
        section = self._sections[-1]
        if line.startswith(":"):
            section.repeated = True
            if section.endings:
                self._ending_closed = True
            else:
                self._start_section()
        elif line != "|" and section.ends_at_double_bar():
            self._start_section()
        if line.endswith(":"):
            self._start_section(opened=True)

    def start_ending(self, text: str) -> None:
        numbers: set[int] = set()
        for span in text.split(","):
            numbers.update(range(int(span[0]), int(max(span[0], span[-1])) + 1))
        if len(self._sections) > 1 and self._sections[-1] == _Section():
            self._sections.pop()  # the double bar before this ending did not close its section
        if any(numbers & earlier for earlier, _ in self._sections[-1].endings):
            self._start_section()
        self._sections[-1].endings.append((numbers, []))
        self._ending_closed = False

    def sounds(self) -> list[Sound]:
        """The notes with repeats played out and ties joined."""
        sounds: list[Sound] = []
        tied: dict[int, int] = {}
        now = 0.0
        for section in self._sections:
            for chord in section.played():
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
        playable = [sound for sound in sounds if sound[2] in PITCHES and sound[1] > sound[0]]
        self._remarks[UNPLAYABLE_NOTES] += len(sounds) - len(playable)
        return playable

    def _bar_beats(self) -> float:
        return 4 * self._meter[0] / self._meter[1] if self._meter else 4

    def _pitch(self, natural: int, letter: str, sign: str) -> int:
        if sign:
            self._accidentals[letter] = ACCIDENTALS[sign]
        elif self._last.tied and self._held.get(natural) in self._last.tied:
            return self._held[natural]  # a tie carries its accidental over a bar line
        return natural + self._accidentals.get(letter, self._signature.get(letter, 0))

    def _add(self, pitches: list[int], units: float, tied: list[int]) -> None:
        beats = units * (self._unit or 0.5) * self._next_scale
        self._next_scale = 1.0
        if self._tuplet_left:
            self._tuplet_left -= 1
            beats *= self._tuplet_scale
        self._append(_Chord(pitches, beats, tied))

    def _append(self, chord: _Chord) -> None:
        if self._ending_closed:
            self._start_section()
        section = self._sections[-1]
        (section.endings[-1][1] if section.endings else section.body).append(chord)
        self._last = chord

    def _start_section(self, opened: bool = False) -> None:
        self._sections.append(_Section(opened))
        self._ending_closed = False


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
