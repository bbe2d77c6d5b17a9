"""What every format is read into, before a melody is taken from it."""

from typing import NamedTuple

Sound = tuple[float, float, int]
"""A note's start and end, in beats, and its MIDI pitch."""

DRUM_NOTES = "drum notes left out"
GRACE_NOTES = "grace notes left out"
UNPLAYABLE_NOTES = "notes out of range or of no length left out"


class Piece(NamedTuple):
    """The pitched notes of one tune, in a list for each part.

    Silence before the first note and after the last is padding, unless the file says where the
    music starts and ends.
    """

    title: str
    parts: list[list[Sound]]
    start: float | None = None
    end: float | None = None
