"""Settle a tune's key, from its signature and its notes, and move it to C in a common octave.

Scores are integers and ties go by the interval above the first note, so every transposition of a
tune gives exactly the same result.
"""

from collections import Counter
from operator import mul
from statistics import median_low

from corpora.melody.notes import PITCHES, TONIC, Step
from corpora.melody.signatures import MODES, Key

# How strongly time spent on each semitone above a key note speaks for that key. Fitted to the
# stated keys of Ryan's Mammoth Collection and of German songs from the Essen collection.
_MAJOR = (110, -100, 30, -100, 90, 10, -80, 100, -100, 20, -80, 20)
_MINOR = (100, -100, 30, 50, -100, 30, -100, 100, -40, -40, 30, -40)
_FIRST_NOTE_BONUS, _LAST_NOTE_BONUS = 3, 6

# A tune's median pitch lands in the octave from Bb3 up. Few tunes centre on the flat seventh, so
# this cut rarely puts two versions of a tune in different octaves.
_LOWEST_MEDIAN = 58
_IN_SCALE = 0.88  # of a tune's time, at the least, is spent in the scale of its true signature
_MODAL_MARGIN, _MARGIN = 30, 10  # by which a stated key note may score under the best, per tick


class _Notes:
    """The time that a tune spends on each pitch class, and those that it begins and ends on."""

    def __init__(self, steps: list[Step]) -> None:
        notes = [(pitch, ticks) for pitch, ticks in steps if pitch is not None]
        self.time = [0] * 12
        for pitch, ticks in notes:
            self.time[pitch % 12] += ticks
        self.first, self.last, self.total = notes[0][0] % 12, notes[-1][0] % 12, sum(self.time)

    def above(self, tonic: int) -> list[int]:
        return self.time[tonic:] + self.time[:tonic]

    def score(self, tonic: int) -> int:
        fit: int = max(sum(map(mul, profile, self.above(tonic))) for profile in (_MAJOR, _MINOR))
        bonus = _FIRST_NOTE_BONUS * (self.first == tonic) + _LAST_NOTE_BONUS * (self.last == tonic)
        return fit + bonus * self.total

    def found_key(self) -> Key:
        tonic = max(((self.first + interval) % 12 for interval in range(12)), key=self.score)
        time = self.above(tonic)
        if time[3] <= time[4]:
            return Key.on(tonic, "mixolydian" if time[10] > 2 * time[11] else "major")
        if time[1] > 2 * time[2]:
            return Key.on(tonic, "phrygian")
        return Key.on(tonic, "dorian" if time[9] > 2 * (time[8] + time[11]) else "minor")

    def in_scale(self, key: Key) -> int:
        """A minor key may raise its sixth and seventh."""
        raised = {(key.tonic + step) % 12 for step in (9, 11) if key.mode == "minor"}
        return sum(self.time[pitch] for pitch in key.scale | raised)

    def bear_out(self, stated: Key, found: Key) -> bool:
        time = self.above(stated.tonic)
        third, other = (time[3], time[4]) if stated.has_minor_third else (time[4], time[3])
        if self.in_scale(stated) < _IN_SCALE * self.total or other > third:
            return False
        if stated.tonic == found.tonic:
            return True
        lead = self.score(found.tonic) - self.score(stated.tonic)
        if stated.mode not in ("major", "minor"):  # nobody writes these for the signature alone
            return self.last == stated.tonic or lead <= _MODAL_MARGIN * self.total
        fits = self.in_scale(stated) >= self.in_scale(found)
        if self.last == stated.tonic:
            return fits or lead <= _MARGIN * self.total
        return fits and self.last != found.tonic and lead <= _MARGIN * self.total


def find_key(steps: list[Step], stated: Key | None = None) -> Key:
    """The stated key if the notes bear it out, or else the one that they suggest."""
    notes = _Notes(steps)
    found = notes.found_key()
    if stated is None:
        return found
    if notes.bear_out(stated, found):
        return stated
    # A signature is often all that was meant: one sharp for a tune that ends in A dorian.
    for mode in list(MODES)[:4]:
        key = Key.signed(stated.sharps, mode)
        if key.tonic == notes.last and max(notes.time) == notes.time[key.tonic]:
            return key if notes.bear_out(key, found) else found
    return found


def shift_to_common_key(steps: list[Step], key: Key) -> int:
    """The semitones that put the key note on C."""
    middle = median_low(pitch for pitch, _ in steps if pitch is not None)
    shift = TONIC - key.tonic
    return shift - 12 * ((middle + shift - _LOWEST_MEDIAN) // 12)


def moved_by(steps: list[Step], shift: int, remarks: Counter[str]) -> list[Step]:
    pitches = [pitch for pitch, _ in steps if pitch is not None]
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
