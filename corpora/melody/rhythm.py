"""Quantise a line of notes to whole ticks.

Positions are rounded, not durations, so errors do not add up and bars stay whole. Music that is
already on the grid of ticks is kept as written; a performance is moved to a coarser grid.
"""

from collections import Counter
from itertools import groupby
from math import ceil, floor

from corpora.melody.notes import MAX_BEATS, TICKS_PER_BEAT
from corpora.melody.piece import Sound

Step = tuple[int | None, int]
"""A pitch, or None for a rest, and its duration in ticks."""

_GRID_SLACK = 0.15  # ticks
_WRITTEN_SHARE = 0.85  # of positions that are on the grid, in music that was not played by hand
_DIVISION_COSTS = {2: 0.0, 4: 0.03, 3: 0.05, 6: 0.09, 8: 0.1}  # in beats of timing error
_BREATH = 0.3  # beats; a shorter silence is articulation, not a rest
_BREATH_SHARE = 0.25  # as is a silence that takes less than this of a note's time
_LATE_RELEASE = 0.06  # beats


def quantise(
    line: list[Sound], start: float | None, end: float | None, remarks: Counter[str]
) -> list[Step]:
    """The notes of a line and the rests between them, and those out to `start` and `end`.

    No note is lost or has zero length, and no rest follows a rest.
    """
    starts = [sound[0] for sound in line]
    onsets = _written_ticks(starts) or _played_onsets(starts)
    releases = _written_ticks([sound[1] for sound in line]) or _played_releases(line)
    steps: list[Step] = []
    now = onsets[0] if start is None else round(start * TICKS_PER_BEAT)
    limits = [*onsets[1:], releases[-1]]
    for sound, onset, release, limit in zip(line, onsets, releases, limits, strict=True):
        if onset > now:
            steps.append((None, onset - now))
            now = onset
        ticks = max(1, min(release, limit) - now)
        steps.append((sound[2], ticks))
        now += ticks
    if end is not None and (silence := round(end * TICKS_PER_BEAT) - now) > 0:
        steps.append((None, silence))
    longest = MAX_BEATS * TICKS_PER_BEAT
    if too_long := sum(ticks > longest for _, ticks in steps):
        remarks[f"notes and rests shortened to {MAX_BEATS} beats"] += too_long
        steps = [(pitch, min(ticks, longest)) for pitch, ticks in steps]
    return steps


def _written_ticks(times: list[float]) -> list[int] | None:
    """The times in ticks, if nearly all of them are on the grid."""
    exact = [time * TICKS_PER_BEAT for time in times]
    ticks = [round(time) for time in exact]
    on_grid = sum(abs(time - tick) < _GRID_SLACK for time, tick in zip(exact, ticks, strict=True))
    return ticks if on_grid >= _WRITTEN_SHARE * len(times) else None


def _played_onsets(times: list[float]) -> list[int]:
    """The times in ticks, each beat divided in the simplest way that fits its notes."""
    onsets = []
    for _, group in groupby(times, key=floor):
        beat = list(group)
        _, division = min((_misfit(beat, division), division) for division in _DIVISION_COSTS)
        onsets += [round(time * division) * TICKS_PER_BEAT // division for time in beat]
    return onsets


def _misfit(times: list[float], division: int) -> float:
    error = sum(abs(time - round(time * division) / division) for time in times)
    collisions = len(times) - len({round(time * division) for time in times})
    return _DIVISION_COSTS[division] + error + collisions


def _played_releases(line: list[Sound]) -> list[int]:
    """Where each note would end on paper: players let go early. These may pass the next onset."""
    releases = []
    for index, (start, end, _) in enumerate(line):
        if index + 1 < len(line):
            following = line[index + 1][0]
            if following - end < max(_BREATH, _BREATH_SHARE * (following - start)):
                releases.append(ceil(following + 1) * TICKS_PER_BEAT)
                continue
        division = 2 if end - start > _BREATH else 4
        released = max(end - _LATE_RELEASE, start + 0.5 / division)
        releases.append(ceil(released * division) * TICKS_PER_BEAT // division)
    return releases
