"""Give each pitch the letter and accidental that its key and its neighbour call for."""

from typing import NamedTuple

from corpora.melody.notes import SEMITONES
from corpora.melody.signatures import Key, spell


class Spelt(NamedTuple):
    letter: str
    sharps: int
    octave: int


def spell_pitch(pitch: int, following: int | None, key: Key) -> Spelt:
    """A note outside the scale is sharp if it rises by a semitone, and flat if it falls by one."""
    # Fifths above the key note: from -5, the flat second, to 6, the sharp fourth.
    fifths = (7 * (pitch - key.tonic) + 5) % 12 - 5
    step = None if following is None else following - pitch
    if pitch % 12 in key.scale:
        fifths = (key.fifths + fifths - key.sharps + 1) % 12 - 1 + key.sharps - key.fifths
    elif fifths < -2:  # the flat third, sixth and second, or the sharp second, fifth and first
        usually_sharp = fifths < -3 and not key.has_minor_third
        fifths += 12 * (step == 1 or (usually_sharp and step != -1))
    elif fifths == 6 and step == -1 and key.has_minor_third:
        fifths -= 12
    letter, sharps = spell(key.fifths + fifths)
    if abs(sharps) > 2:
        letter, sharps = spell(key.fifths + fifths + (-12 if sharps > 0 else 12))
    return Spelt(letter, sharps, (pitch - sharps - SEMITONES[letter]) // 12 - 1)
