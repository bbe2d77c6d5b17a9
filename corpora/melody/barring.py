"""What a corpus keeps of each note beside its token: where it stood, and in what kind of tune."""

import struct
from typing import NamedTuple

OPENING, HALF_CLOSE, FULL_CLOSE = 1, 4, 8
ROLES = 9


class Barring(NamedTuple):
    """Eight bytes a note. All are zero where nothing is known, and models store this layout."""

    place: int  # ticks since the bar line
    pulses: int  # of the meter, or 0 in a bar that does not add up
    unit: int
    mode: int  # from 1, in the order of `MODES`, or 0 where the tune has left its key
    role: int  # of its bar in the strain, or 0 before the first
    moved: int  # semitones from the tune's own key to the common one


pack = struct.Struct("<HBBBBh").pack
UNKNOWN = pack(0, 0, 0, 0, 0, 0)
FIELDS = list(zip(Barring._fields, ["<u2", "u1", "u1", "u1", "u1", "<i2"], strict=True))
"""The same layout, as a NumPy type."""


def role_of(bar: int, bars: int) -> int:
    """Which bar of an eight-bar strain, from 1, a bar of any strain, from 0, is like."""
    half = bars // 2
    if bar >= bars - 2 and (bar or bars == 1):
        return FULL_CLOSE - (bars - 1 - bar)
    if bar >= half > 1:
        return HALF_CLOSE + min(bar - half + 1, 2)
    return HALF_CLOSE if bar == half - 1 > 0 else min(OPENING + bar, HALF_CLOSE - 1)
