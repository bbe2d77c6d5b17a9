"""The melody token: a pitch or `rest`, a colon, and a duration in beats, such as `F#4:1/2`.

A beat is a quarter note and `C4` is middle C, MIDI note 60. Each note has one canonical token, so
tokens are compared as strings; what people type is read leniently.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from corpora.errors import CorpusError

TICKS_PER_BEAT = 24  # a 32nd note is 3 ticks, and one of a triplet of them is 2
MAX_BEATS = 64
PITCHES = range(128)
TONIC = 0  # the pitch class that every tune's key note is moved to: C
SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}

_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_PITCH = re.compile(r"([A-G])([#♯]{0,2}|[B♭]{1,2})(-1|[0-9])?")
_DURATION = re.compile(r"[0-9]{1,9}(/[1-9][0-9]{0,8})?|[0-9]{0,9}\.[0-9]{1,20}")
_DECIMAL_SLACK = Fraction(1, 200)  # lets 0.33 stand for 1/3

Step = tuple[int | None, int]
"""A pitch, or None for a rest, and its duration in ticks."""


class Note(NamedTuple):
    """A MIDI pitch, or None for a rest, and a duration in quarter notes."""

    pitch: int | None
    beats: Fraction


def note_token(note: Note) -> str:
    """The canonical token of a note."""
    name = "rest" if note.pitch is None else f"{_NAMES[note.pitch % 12]}{note.pitch // 12 - 1}"
    return f"{name}:{note.beats}"


@lru_cache(maxsize=1 << 14)
def tick_token(pitch: int | None, ticks: int) -> str:
    """The canonical token of a note whose duration is in ticks."""
    return note_token(Note(pitch, Fraction(ticks, TICKS_PER_BEAT)))


@lru_cache(maxsize=1 << 14)
def parse_note(token: str) -> Note:
    """Read a note in either case, with any spelling of its pitch and a fraction or a decimal."""
    name, colon, duration = token.strip().partition(":")
    if not colon:
        raise CorpusError(
            f"{token!r} is not a note. Write a pitch or rest, a colon and the beats, "
            "such as C4:1, F#4:1/2 or rest:1."
        )
    return Note(None if name.lower() == "rest" else parse_pitch(name), _parse_beats(duration))


def steps_of(tokens: Iterable[str]) -> list[Step]:
    return list(map(_step, tokens))


@lru_cache(maxsize=1 << 14)
def _step(token: str) -> Step:
    pitch, beats = parse_note(token)
    return pitch, int(beats * TICKS_PER_BEAT)


def parse_pitch(text: str) -> int:
    """The MIDI number of a pitch given by name (`C4`) or by number (`60`)."""
    name = text.strip()
    spelling = _PITCH.fullmatch(name.upper())
    if spelling and spelling[3]:
        pitch = _semitones_above_c(spelling) + 12 * (int(spelling[3]) + 1)
    elif re.fullmatch(r"[0-9]{1,9}", name):
        pitch = int(name)
    else:
        raise CorpusError(
            f"{text!r} is not a pitch. Write a name and an octave, such as C4, F#4 or Bb3, "
            "or a MIDI number."
        )
    if pitch not in PITCHES:
        raise CorpusError(f"{text!r} is out of range. Use a pitch from C-1 to G9 (0 to 127).")
    return pitch


def split_typed(text: str) -> list[str]:
    """Typed notes or patterns, parted by spaces, commas or bar lines."""
    return re.findall(r"[^\s,|]+", text)


def split_notes(text: str) -> list[str]:
    """The canonical tokens of typed notes."""
    return [note_token(parse_note(word)) for word in split_typed(text)]


def matches(pattern: str, token: str, shift: int = 0) -> bool:
    """Whether a token fits a pitch (`C4`), a pitch class (`C`), `rest` or `tonic`.

    Any of these may carry a duration (`C4:1`, `tonic:2`); without one, every duration fits. A
    token that is to sound `shift` semitones higher takes the tonic along.
    """
    pitches, beats = _parse_pattern(pattern)
    pitch, own_beats = parse_note(token)
    if pitch is not None and not pattern.strip().upper().startswith("TONIC"):
        pitch += shift
    return pitch in pitches and (beats is None or beats == own_beats)


def timed_notes(tokens: Iterable[str]) -> list[dict[str, Any]]:
    """The `pitch`, `start` and `duration` of each note, in beats. Rests leave gaps."""
    notes = []
    start = Fraction(0)
    for pitch, beats in map(parse_note, tokens):
        if pitch is not None:
            notes.append({"pitch": pitch, "start": float(start), "duration": float(beats)})
        start += beats
    return notes


def transposed(tokens: Iterable[str], shift: int) -> list[str]:
    """The notes `shift` semitones higher. One that leaves MIDI's range is no valid token."""
    tokens = list(tokens)
    notes = {token: parse_note(token) for token in set(tokens)}
    moved = {
        token: note_token(Note(None if pitch is None else pitch + shift, beats))
        for token, (pitch, beats) in notes.items()
    }
    return [moved[token] for token in tokens]


def shifts_onto(tokens: list[str], vocabulary: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """A melody at each shift that puts some note on a pitch of a vocabulary, the least first."""
    own, theirs = (
        {parse_note(token).pitch for token in set(notes)} for notes in (tokens, vocabulary)
    )
    shifts = {to - of for of in own if of is not None for to in theirs if to is not None}
    for shift in sorted(shifts | {0}, key=lambda shift: (abs(shift), shift)):
        yield shift, transposed(tokens, shift)


def _semitones_above_c(spelling: re.Match[str]) -> int:
    signs = spelling[2]
    return SEMITONES[spelling[1]] + (len(signs) if signs[:1] in "#♯" else -len(signs))


def _parse_beats(text: str) -> Fraction:
    if not _DURATION.fullmatch(text):
        raise CorpusError(f"{text!r} is not a duration. Write beats, such as 1, 3/2, 1/3 or 0.5.")
    given = Fraction(text)
    beats = Fraction(round(given * TICKS_PER_BEAT), TICKS_PER_BEAT)
    if not 0 < beats <= MAX_BEATS or abs(beats - given) > _DECIMAL_SLACK:
        raise CorpusError(
            f"No note lasts {text} beats. Use a multiple of 1/{TICKS_PER_BEAT} up to {MAX_BEATS}, "
            "such as 1, 3/2, 1/3 or 0.5."
        )
    return beats


@lru_cache(maxsize=1 << 10)
def _parse_pattern(pattern: str) -> tuple[frozenset[int | None], Fraction | None]:
    name, colon, duration = pattern.strip().upper().partition(":")
    beats = _parse_beats(duration) if colon else None
    spelling = _PITCH.fullmatch(name)
    if name == "REST":
        return frozenset([None]), beats
    if name == "TONIC":
        return frozenset(PITCHES[TONIC::12]), beats
    if spelling and not spelling[3]:
        return frozenset(PITCHES[_semitones_above_c(spelling) % 12 :: 12]), beats
    if spelling or name.isdigit():
        return frozenset([parse_pitch(name)]), beats
    raise CorpusError(
        f"{pattern!r} names no note. Write a note (C4:1), a pitch (C4), a pitch in any octave (C), "
        "rest or tonic."
    )
