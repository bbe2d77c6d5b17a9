"""What every format is read into, before a melody is taken from it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from corpora.melody.signatures import Key, Meter

Sound = tuple[float, float, int]
"""A note's start and end, in beats, and its MIDI pitch."""

DRUM_NOTES = "drum notes left out"
GRACE_NOTES = "grace notes left out"
UNPLAYABLE_NOTES = "notes out of range or of no length left out"


class Bar(NamedTuple):
    """A written bar, which may be incomplete, at the time it is played.

    It `opens` a strain if a repeat sign or a double bar line stands before it.
    """

    start: float
    beats: float
    meter: Meter | None
    key: Key | None
    opens: bool


class Part(NamedTuple):
    """A track, a voice or a staff. `number` counts the file's, from 1."""

    sounds: list[Sound]
    number: int
    names: Sequence[str] = ()
    bars: Sequence[Bar] = ()
    key: Key | None = None


def main_key(bars: Sequence[Bar]) -> Key | None:
    """The key of the most bars, or the first of those."""
    return next((key for key, _ in Counter(bar.key for bar in bars).most_common(1)), None)


class Piece(NamedTuple):
    """The pitched notes of one tune.

    Silence before the first note and after the last is padding, unless the file says where the
    music starts and ends. A file without bar lines may state `meters`, each from a time on. If
    it is `played`, its notes may be early, late or cut short.
    """

    title: str
    parts: list[Part]
    start: float | None = None
    end: float | None = None
    meters: Sequence[tuple[float, Meter]] = ()
    played: bool = False
