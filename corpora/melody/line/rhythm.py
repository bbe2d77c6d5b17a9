"""Quantise a line of notes to whole ticks.

Positions are rounded, not durations, so errors do not add up and bars stay whole. Music that is
already on the grid of ticks is kept as written; a performance is moved to a coarser grid.
"""

from collections import Counter
from itertools import accumulate, groupby, pairwise
from math import ceil, floor
from statistics import median

from corpora.melody.notes import MAX_BEATS, TICKS_PER_BEAT, Step
from corpora.melody.piece import Piece, Sound

_GRID_SLACK = 0.15  # ticks
_STRAY_SHARE = 0.15  # of positions may be off the grid, in music that was not played by hand
_DIVISION_COSTS = {2: 0.0, 4: 0.03, 3: 0.05, 6: 0.09, 8: 0.1}  # in beats of timing error
_BREATH = 0.3  # beats; a shorter silence is articulation, not a rest
_BREATH_SHARE = 0.25  # as is a silence that takes less than this of a note's time
_LATE_RELEASE = 0.06  # beats
_SHORTEST_GATE = 0.55  # of a note's time; where notes are held for less, they are written so
_SHORTEST_REST = 3  # ticks, in a performance
_GATE_SLACK = 0.03


def quantise(
    line: list[Sound], piece: Piece, remarks: Counter[str]
) -> tuple[list[Step], list[int]]:
    """The notes of a line and the rests between and around them, and the tick at which each starts.

    No note is lost or has zero length, and no rest follows a rest.
    """
    start, end = piece.start, piece.end
    onsets = _onsets([sound[0] for sound in line])
    releases = _releases(line, _gate(line) if piece.played else None)
    steps: list[Step] = []
    now = onsets[0] if start is None else min(onsets[0], round(start * TICKS_PER_BEAT))
    first = now
    limits = [*onsets[1:], releases[-1]]
    for sound, onset, release, limit in zip(line, onsets, releases, limits, strict=True):
        if onset > now:
            steps.append((None, onset - now))
            now = onset
        if piece.played and limit - release < _SHORTEST_REST:
            release = limit
        ticks = max(1, min(release, limit) - now)
        steps.append((sound[2], ticks))
        now += ticks
    if end is not None and (silence := round(end * TICKS_PER_BEAT) - now) > 0:
        steps.append((None, silence))
    times = list(accumulate((ticks for _, ticks in steps[:-1]), initial=first))
    longest = MAX_BEATS * TICKS_PER_BEAT
    if too_long := sum(ticks > longest for _, ticks in steps):
        remarks[f"notes and rests shortened to {MAX_BEATS} beats"] += too_long
        steps = [(pitch, min(ticks, longest)) for pitch, ticks in steps]
    return steps, times


def _written_ticks(times: list[float]) -> list[int | None]:
    """The tick of each time that is on the grid. If few are, they are there by chance: no ticks."""
    exact = [time * TICKS_PER_BEAT for time in times]
    ticks = [tick if abs(time - (tick := round(time))) < _GRID_SLACK else None for time in exact]
    return ticks if ticks.count(None) <= _STRAY_SHARE * len(times) else [None] * len(times)


def _onsets(times: list[float]) -> list[int]:
    """The times in ticks. Each beat of a performance gets the simplest division that fits it."""
    written = _written_ticks(times)
    onsets = [tick for tick in written if tick is not None]
    if len(onsets) == len(times):
        return onsets
    if onsets:
        return [round(time * TICKS_PER_BEAT) for time in times]
    for _, group in groupby(times, key=floor):
        beat = list(group)
        _, division = min((_misfit(beat, division), division) for division in _DIVISION_COSTS)
        onsets += [round(time * division) * TICKS_PER_BEAT // division for time in beat]
    return onsets


def _misfit(times: list[float], division: int) -> float:
    error = sum(abs(time - round(time * division) / division) for time in times)
    collisions = len(times) - len({round(time * division) for time in times})
    return _DIVISION_COSTS[division] + error + collisions


def _gate(line: list[Sound]) -> float | None:
    """The share of its time for which a note is held, if most are let go a little early."""
    shares = []
    for (start, end, _), (following, _, _) in pairwise(line):
        share = (end - start) / max(following - start, end - start)
        if share < 1 - _GATE_SLACK and (share > _SHORTEST_GATE or following - end < _BREATH):
            shares.append(share)
    return median(shares) if 2 * len(shares) >= len(line) > 2 else None


def _releases(line: list[Sound], gate: float | None) -> list[int]:
    """Where each note ends on paper, in ticks. This may be past the next onset."""
    if gate:
        breath = max(_BREATH_SHARE, 1 - max(gate, _SHORTEST_GATE) + _GATE_SLACK)
        return [_played_release(line, index, breath) for index in range(len(line))]
    return [
        _played_release(line, index, _BREATH_SHARE) if tick is None else tick
        for index, tick in enumerate(_written_ticks([sound[1] for sound in line]))
    ]


def _played_release(line: list[Sound], index: int, breath_share: float) -> int:
    """Players let go early: a note fills a short silence, and is rounded up before a long one."""
    start, end, _ = line[index]
    if index + 1 < len(line):
        following = line[index + 1][0]
        if following - end < max(_BREATH, breath_share * (following - start)):
            return ceil(following) * TICKS_PER_BEAT
    division = 2 if end - start > _BREATH else 4
    released = max(end - _LATE_RELEASE, start + 0.5 / division)
    return ceil(released * division) * TICKS_PER_BEAT // division
