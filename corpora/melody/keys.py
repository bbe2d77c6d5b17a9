"""Find a tune's key note from its notes alone, and move it to C in a common octave.

Scores are integers and ties go by the interval above the first note, so every transposition of a
tune gives exactly the same result.
"""

from collections import Counter
from operator import mul
from statistics import median_low

from corpora.melody.notes import PITCHES, TONIC
from corpora.melody.rhythm import Step

# How strongly time spent on each semitone above a key note speaks for that key.
_MAJOR = (10, -10, 3, -10, 7, 2, -8, 9, -10, 3, -6, 2)
_MINOR = (10, -10, 3, 7, -10, 3, -10, 9, -3, -4, 3, -4)
_LAST_NOTE_BONUS = 1
_LOWEST_MEDIAN = 62  # D4: a tune's median pitch lands in the octave from here up


def find_tonic(steps: list[Step]) -> int:
    """The pitch class of the key note, whether the tune is major, minor or modal."""
    notes = [(pitch, ticks) for pitch, ticks in steps if pitch is not None]
    time = [0] * 12
    for pitch, ticks in notes:
        time[pitch % 12] += ticks
    first, last = notes[0][0], notes[-1][0]

    def score(tonic: int) -> int:
        above = time[tonic:] + time[:tonic]
        fit: int = max(sum(map(mul, profile, above)) for profile in (_MAJOR, _MINOR))
        return fit + (_LAST_NOTE_BONUS * sum(time) if last % 12 == tonic else 0)

    return max(((first + interval) % 12 for interval in range(12)), key=score)


def to_common_key(steps: list[Step], remarks: Counter[str]) -> list[Step]:
    """The tune with its key note on C."""
    pitches = [pitch for pitch, _ in steps if pitch is not None]
    shift = TONIC - find_tonic(steps)
    shift -= 12 * ((median_low(pitches) + shift - _LOWEST_MEDIAN) // 12)
    moved: dict[int | None, int | None] = {None: None}
    for pitch, count in Counter(pitches).items():
        moved[pitch] = _into_range(pitch + shift)
        if pitch + shift not in PITCHES:
            remarks["notes moved by octaves to stay in MIDI's range"] += count
    return [(moved[pitch], ticks) for pitch, ticks in steps]


def _into_range(pitch: int) -> int:
    while pitch not in PITCHES:
        pitch += 12 if pitch < 0 else -12
    return pitch
