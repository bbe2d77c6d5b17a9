"""Give each note its place in the bar, and each bar its place in the strain."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from corpora.melody.barring import pack, role_of
from corpora.melody.line.accents import infer_bar_line, infer_meter
from corpora.melody.notes import TICKS_PER_BEAT, Step
from corpora.melody.piece import Bar, Part, Piece
from corpora.melody.signatures import MODES, Key, Meter

_STRAIN = 8  # bars
_LONGEST_STRAIN = 12


class _Stretch(NamedTuple):
    """From `start` on, bar lines fall a whole number of bars from `line`. Times are in ticks."""

    start: int
    line: int
    meter: Meter | None
    opens: bool = False
    in_key: bool = True


def barring_of(
    steps: list[Step],
    times: list[int],
    piece: Piece,
    part: Part,
    key: tuple[str, int],
    remarks: Counter[str],
) -> bytes:
    """A packed `Barring` for each step. `key` is the tune's mode, and how far it is moved."""
    stretches = _written(part.bars, part.key, remarks)
    stretches = stretches or _unwritten(steps, times, piece, part, remarks)
    starts = [stretch.start for stretch in stretches]
    within = [stretches[max(bisect_right(starts, time) - 1, 0)] for time in times]
    places = [
        (time - stretch.line) % stretch.meter.ticks if stretch.meter else 0
        for time, stretch in zip(times, within, strict=True)
    ]
    mode, moved = list(MODES).index(key[0]) + 1, key[1]
    return b"".join(
        pack(place, *(stretch.meter or (0, 0)), mode * stretch.in_key, role, moved)
        for place, stretch, role in zip(places, within, _roles(times, places, within), strict=True)
    )


def in_main_key(steps: list[Step], times: list[int], part: Part) -> list[Step]:
    """The steps that stand under the part's main key signature, if they include a note."""
    starts = [_ticks(bar.start) for bar in part.bars]
    own = [
        step
        for step, time in zip(steps, times, strict=True)
        if starts and part.bars[bisect_right(starts, time) - 1].key == part.key
    ]
    return own if any(pitch is not None for pitch, _ in own) else steps


def _ticks(beats: float) -> int:
    return round(beats * TICKS_PER_BEAT)


def _written(bars: Sequence[Bar], key: Key | None, remarks: Counter[str]) -> list[_Stretch]:
    """A stretch for each bar, or none if most bars do not add up."""
    lengths = [_ticks(bar.beats) for bar in bars]
    usual = _meter_of_length(lengths) if not any(bar.meter for bar in bars) else None
    stretches: list[_Stretch] = []
    completed = -1
    for index, (bar, length) in enumerate(zip(bars, lengths, strict=True)):
        start = line = _ticks(bar.start)
        meter = bar.meter or usual
        if index == completed:
            line = stretches[-1].line
        elif meter and length % meter.ticks:
            last = index + 1 == len(bars)
            if not last and length + lengths[index + 1] == meter.ticks and index:
                completed = index + 1
            elif length < meter.ticks and (bar.opens or not index) and not last:
                line = start + length  # a pickup
            elif not last and (length > meter.ticks or not bars[index + 1].opens):
                meter = None
        same_key = bar.key in (None, key)
        stretches.append(_Stretch(start, line, meter, bar.opens, same_key))
    broken = sum(stretch.meter is None for stretch in stretches)
    if 2 * broken > len(bars) or len(bars) < 2:
        return []
    remarks["bars that do not add up, which are left out of melodies in bars"] += broken
    if usual:
        remarks[f"tunes with no meter, taken from their bars to be in {usual}"] += 1
    return stretches


def _meter_of_length(lengths: list[int]) -> Meter | None:
    """The simplest meter whose bar has the commonest length."""
    usual = max(Counter(lengths).items(), key=lambda item: item[::-1], default=(0, 0))[0]
    whole = 4 * TICKS_PER_BEAT
    unit = next((unit for unit in (4, 8, 16) if usual * unit % whole == 0), 0)
    return Meter.of(usual * unit // whole, unit)


def _unwritten(
    steps: list[Step], times: list[int], piece: Piece, part: Part, remarks: Counter[str]
) -> list[_Stretch]:
    stated = {_ticks(time): meter for time, meter in piece.meters}
    if not stated and part.bars and part.bars[0].meter:
        stated = {0: part.bars[0].meter}
    if len(set(stated.values())) > 1 or (stated and piece.start is not None):
        return [_Stretch(time, time, meter) for time, meter in stated.items()]
    own, meter = next(iter(stated), None), next(iter(stated.values()), None)
    if meter is None:
        meter = infer_meter(steps, times)
        remarks[f"tunes with no meter, inferred to be in {meter}"] += 1
    line = infer_bar_line(steps, times, meter, own)
    if stated and line != own:
        remarks["tunes whose bar lines were inferred from their long notes"] += 1
    return [_Stretch(0, line, meter)]


def _roles(times: list[int], places: list[int], within: list[_Stretch]) -> list[int]:
    """Strains begin where the file marks them, and every eight bars in a longer section."""
    numbers, openings = [], set()
    number, bar_line, previous = -1, None, None
    for time, place, stretch in zip(times, places, within, strict=True):
        bar = stretch.meter.ticks if stretch.meter else 0
        line = time - place if bar else stretch.start
        if line != bar_line:
            number += max(1, (line - bar_line) // bar) if bar and bar_line is not None else 1
        if previous is None or (stretch.opens and stretch is not previous):
            openings.add(number + (3 * place >= bar > 0))
        numbers.append(number)
        bar_line, previous = line, stretch
    bounds = sorted(openings | {number + 1})
    roles = dict.fromkeys(numbers, 0)
    for number in roles:
        if 0 < (section := bisect_right(bounds, number)) < len(bounds):
            roles[number] = _role_in_section(bounds[section - 1], bounds[section], number)
    return [roles[number] for number in numbers]


def _role_in_section(first: int, end: int, number: int) -> int:
    if end - first > _LONGEST_STRAIN:
        first = number - (number - first) % _STRAIN
        end = min(first + _STRAIN, end)
    return role_of(number - first, end - first)
