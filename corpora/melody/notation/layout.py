"""A score as it stands on paper: bars of note heads, with their ties, triplets and beams."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median_low

from corpora.melody.notation.score import Score, Strain
from corpora.melody.notation.spelling import Spelt, spell_pitch
from corpora.melody.notes import TICKS_PER_BEAT, Step, steps_of
from corpora.melody.signatures import Key, Meter

WHOLE = 8 * TICKS_PER_BEAT
"""Written values count half ticks, so that one tick of a triplet is a 64th note."""

_PLAIN = [WHOLE >> halvings for halvings in range(7)]
_VALUES = sorted(_PLAIN + [value * 3 // 2 for value in _PLAIN[:-1]], reverse=True)
_QUARTER, _EIGHTH = _PLAIN[2:4]
_DUPLE = 3  # ticks; only a triplet begins or ends off a multiple of this
_BASS_BELOW = 57  # a melody centred under A3 is written in the bass clef


@dataclass
class Head:
    """A note or a rest of one written value. `step` counts the strain's, from 0."""

    pitch: Spelt | None
    place: int
    ticks: int
    value: int
    step: int
    tied_back: bool = False
    tied_on: bool = False

    @property
    def in_triplet(self) -> bool:
        return self.value != 2 * self.ticks

    @property
    def dotted(self) -> bool:
        return self.value not in _PLAIN

    @property
    def plain_value(self) -> int:
        return self.value * 2 // 3 if self.dotted else self.value

    @property
    def flags(self) -> int:
        return max(_PLAIN.index(self.plain_value) - 2, 0)


@dataclass
class Measure:
    """`number` counts the written bars from 1. A pickup has that of the bar after it."""

    strain: Strain
    number: int
    is_pickup: bool
    heads: list[Head] = field(default_factory=list)
    first: bool = False  # in its strain
    last: bool = False
    new_line: bool = False

    def triplets(self) -> Iterator[list[Head]]:
        """The heads of each bracket."""
        group = []
        for head in filter(lambda head: head.in_triplet, self.heads):
            group.append(head)
            if (head.place + head.ticks) % _DUPLE == 0:
                yield group
                group = []

    def beams(self, meter: Meter) -> Iterator[list[Head]]:
        """Every head, in runs that share a beam or alone. A beam shows the beat."""
        half = meter.ticks // 2
        halves = meter.ticks == 4 * TICKS_PER_BEAT and not meter.compound
        beat = meter.step if meter.compound else TICKS_PER_BEAT
        mixed = {head.place // half for head in self.heads if head.ticks != _EIGHTH // 2}

        def beam(head: Head) -> tuple[bool, int]:
            if head.pitch is None or head.value >= _QUARTER:
                return False, head.place
            span = half if halves and head.place // half not in mixed else beat
            return True, head.place // span * span

        return (list(run) for _, run in groupby(self.heads, beam))


def is_bass(score: Score) -> bool:
    pitches = [pitch for pitch, _ in steps_of(score.tokens) if pitch is not None]
    return bool(pitches) and median_low(pitches) < _BASS_BELOW


def lay_out(score: Score) -> list[Measure]:
    """Four bars go on a line, and each strain begins one."""
    measures: list[Measure] = []
    key = score.written_key()
    for strain in score.strains():
        number = measures[-1].number + 1 if measures else 1
        own = [Measure(strain, number, score.pickup > 0, first=True, new_line=True)]
        for head in _heads(strain.steps, score, key):
            if head.place == 0 and own[-1].heads:
                following = own[-1].number + (not own[-1].is_pickup)
                new_line = following > number and (following - number) % 4 == 0
                own.append(Measure(strain, following, False, new_line=new_line))
            own[-1].heads.append(head)
        own[-1].last = True
        measures += own
    return measures


def _heads(steps: list[Step], score: Score, key: Key) -> Iterator[Head]:
    """Rests fill out the last bar, so that it and the pickup add up."""
    bar = score.meter.ticks
    if short := -sum(ticks for _, ticks in steps) % bar:
        steps = [*steps, (None, short)]
    place = -score.pickup % bar
    for index, (pitch, ticks) in enumerate(steps):
        following = steps[index + 1][0] if index + 1 < len(steps) else None
        spelt = None if pitch is None else spell_pitch(pitch, following, key)
        left = ticks
        while left:
            length, value = _next_value(place, min(left, bar - place), score.meter)
            tied = bool(spelt) and left < ticks, bool(spelt) and length < left
            yield Head(spelt, place, length, value, index, *tied)
            place, left = (place + length) % bar, left - length


def _next_value(place: int, ticks: int, meter: Meter) -> tuple[int, int]:
    """The ticks and the written value of the first head of a note that stays in its bar."""
    to_beat = -place % meter.step
    if (place % _DUPLE or ticks % _DUPLE) and (3 * ticks not in _PLAIN or place % ticks):
        ticks = min(ticks, to_beat) if to_beat else ticks - ticks % meter.step or ticks
    if place % _DUPLE or ticks % _DUPLE:
        value = next(value for value in _VALUES if value <= 3 * ticks)
        return value // 3, value
    if to_beat and (meter.compound or 2 * ticks not in _VALUES):
        ticks = min(ticks, to_beat)
    elif meter.compound and ticks > meter.step:
        ticks = meter.step << (ticks // meter.step).bit_length() - 1
    value = next(value for value in _VALUES if value <= 2 * ticks and value % (2 * _DUPLE) == 0)
    return value // 2, value
