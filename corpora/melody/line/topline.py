"""Take one line of melody from music in which several notes sound at once.

Every rule compares pitches with each other, never with a constant, so the line of a transposed
piece is the transposed line.
"""

from bisect import bisect_right
from collections import Counter
from statistics import median_low

from corpora.melody.piece import Sound

_CHORD_SPREAD = 0.1  # beats within which the notes of one chord are struck
_LEGATO_OVERLAP = 0.25  # beats for which a player may hold a note into the next
_MELODY_SHARE = 0.25  # of the busiest part's sounding time; a part with less is an ornament
_SHARED_TIME = 0.1  # parts that sound together for less of their time than this take turns
_MAX_PARTS = 128  # the lowest parts beyond these are not tried, as each costs a pass
_ACCOMPANIMENT_DEPTH = 7  # semitones below the middle of the line


def top_line(parts: list[list[Sound]]) -> tuple[list[Sound], int]:
    """The melody, in order and without overlaps, and which part leads it. None may be empty."""
    lines = [_line_of_part(part) for part in parts]
    if len(lines) == 1:
        return lines[0], 0
    enough = _MELODY_SHARE * max(map(_sounding_time, lines))
    ranks = [(_sounding_time(line) < enough, -_median_pitch(line)) for line in lines]
    leading, *others = sorted(range(len(lines)), key=ranks.__getitem__)
    melody = lines[leading]
    # A part that plays under the melody accompanies it, and stays out of its rests as well.
    for line in map(lines.__getitem__, others[:_MAX_PARTS]):
        if _time_together(melody, line) < _SHARED_TIME * _sounding_time(line):
            melody = _skyline(melody + line)
    return melody, leading


def _line_of_part(part: list[Sound]) -> list[Sound]:
    """The highest notes, less the low ones that only show where the melody rests."""
    line = _skyline(part)
    if len(line) == len(part):
        return line
    on_top = Counter(pitch for _, _, pitch in line)
    played = Counter(pitch for _, _, pitch in part)
    ceiling = _median_pitch(line) - _ACCOMPANIMENT_DEPTH
    mostly_covered = {pitch for pitch in played if 2 * on_top[pitch] <= played[pitch]}
    accompaniment = {pitch for pitch in mostly_covered if pitch <= ceiling}
    return [sound for sound in line if sound[2] not in accompaniment]


def _skyline(sounds: list[Sound]) -> list[Sound]:
    """Each note that starts while no higher one is held, cut short where the next starts."""
    line: list[Sound] = []
    for sound in sorted(sounds, key=lambda sound: (sound[0], -sound[2], -sound[1])):
        start, end, pitch = sound
        if not line or start >= line[-1][1]:
            line.append(sound)
            continue
        held_start, held_end, held_pitch = line[-1]
        shorter = min(held_end - held_start, end - start)
        legato = held_end - start < min(_LEGATO_OVERLAP, 0.75 * shorter)
        if not legato and start - held_start < _CHORD_SPREAD:
            if pitch > held_pitch:
                line[-1] = (held_start, end, pitch)
        elif legato or pitch >= held_pitch:
            line[-1] = (held_start, start, held_pitch)
            line.append(sound)
    return line


def _median_pitch(line: list[Sound]) -> int:
    return median_low(pitch for _, _, pitch in line)


def _sounding_time(line: list[Sound]) -> float:
    return sum(end - start for start, end, _ in line)


def _time_together(line: list[Sound], other: list[Sound]) -> float:
    total = 0.0
    for start, end, _ in other:
        index = bisect_right(line, start, key=lambda sound: sound[1])
        while index < len(line) and line[index][0] < end:
            total += min(end, line[index][1]) - max(start, line[index][0])
            index += 1
    return total
