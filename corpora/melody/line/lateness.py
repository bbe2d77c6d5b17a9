"""Take out a constant offset between a performance and its file's beat."""

from collections import Counter
from statistics import median

from corpora.melody.piece import Sound

_BINS = 96  # in a beat
# Where in a beat notes begin, and what it costs to suppose that one begins there, in beats.
_PLACES = {0: 0, 1 / 2: 0.004, 1 / 4: 0.012, 3 / 4: 0.012, 1 / 3: 0.02, 2 / 3: 0.02, 1: 0}
_FAR = 0.06  # beats; a note no nearer to any of them says nothing of the offset
_GAIN = 0.012  # by which moving the notes must lower the cost of each
_FEWEST_NOTES = 6


def _nearest(time: float) -> tuple[float, float]:
    """The cost of a time within a beat, and how late it is."""
    return min((min(abs(time - at) + cost, _FAR), time - at) for at, cost in _PLACES.items())


_COSTS = [_nearest(number / _BINS)[0] for number in range(_BINS)]


def on_the_beat(line: list[Sound], remarks: Counter[str]) -> list[Sound]:
    """The line, moved by up to half a beat if that clearly makes its rhythm simpler."""
    bins = Counter(round(start * _BINS) % _BINS for start, _, _ in line)

    def cost(late: int) -> float:
        return sum(count * _COSTS[(at - late) % _BINS] for at, count in bins.items()) / len(line)

    if len(line) < _FEWEST_NOTES or cost(0) <= _GAIN:
        return line
    late = min(range(-_BINS // 2, _BINS // 2), key=lambda late: cost(late) + 1e-5 * abs(late))
    if cost(late) > cost(0) - _GAIN:
        return line
    fits = [_nearest((start - late / _BINS) % 1) for start, _, _ in line]
    offset = late / _BINS + median([error for misfit, error in fits if misfit < _FAR] or [0])
    remarks["tunes moved onto the beat, from a constant offset"] += 1
    return [(round(start - offset, 9), round(end - offset, 9), pitch) for start, end, pitch in line]
