"""Find a tune's key note from its notes alone, and move it to C in a common octave.

Scores are integers and ties go by the interval above the first note, so every transposition of a
tune gives exactly the same result.
"""

from collections import Counter
from operator import mul
from statistics import median_low

from corpora.melody.notes import PITCHES, TONIC
from corpora.melody.rhythm import Step

# How strongly time spent on each semitone above a key note speaks for that key. Fitted to the
# stated keys of Ryan's Mammoth Collection and of German songs from the Essen collection.
_MAJOR = (110, -100, 30, -100, 90, 10, -80, 100, -100, 20, -80, 20)
_MINOR = (100, -100, 30, 50, -100, 30, -100, 100, -40, -40, 30, -40)
_FIRST_NOTE_BONUS, _LAST_NOTE_BONUS = 3, 6

# A tune's median pitch lands in the octave from Bb3 up. Few tunes centre on the flat seventh, so
# this cut rarely puts two versions of a tune in different octaves.
_LOWEST_MEDIAN = 58


def find_tonic(steps: list[Step]) -> int:
    """The pitch class of the key note, whether the tune is major, minor or modal."""
    notes = [(pitch, ticks) for pitch, ticks in steps if pitch is not None]
    time = [0] * 12
    for pitch, ticks in notes:
        time[pitch % 12] += ticks
    first, last = notes[0][0] % 12, notes[-1][0] % 12

    def score(tonic: int) -> int:
        above = time[tonic:] + time[:tonic]
        fit: int = max(sum(map(mul, profile, above)) for profile in (_MAJOR, _MINOR))
        bonus = _FIRST_NOTE_BONUS * (first == tonic) + _LAST_NOTE_BONUS * (last == tonic)
        return fit + bonus * sum(time)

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
