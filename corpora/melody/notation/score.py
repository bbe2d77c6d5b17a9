"""A melody with all that a file of music says of it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from corpora.errors import CorpusError
from corpora.melody.notes import TICKS_PER_BEAT, Step, steps_of
from corpora.melody.signatures import COMMON_TIME, Key, Meter

DEFAULT_TEMPO = 120


class Strain(NamedTuple):
    """`first` is the number of steps played before it."""

    part: str
    steps: list[Step]
    repeated: bool
    first: int


class Score(NamedTuple):
    """`tokens` are the notes as played, which `parts` divides into strains of equal length.

    Each strain begins `pickup` ticks before a bar line. `tempo` is in quarter notes a minute, and
    `program` is a General MIDI instrument, from 0.
    """

    tokens: Sequence[str]
    meter: Meter = COMMON_TIME
    key: Key | None = None
    pickup: int = 0
    parts: str = "A"
    tempo: int = DEFAULT_TEMPO
    program: int | None = None
    title: str = ""

    def strains(self) -> list[Strain]:
        """The strains as they are written: one that is played twice running stands once."""
        played, written, first = dict(zip(self.parts, self._played(), strict=True)), [], 0
        for part, run in groupby(self.parts):
            times = len(list(run))
            for repeated in [True] * (times // 2) + [False] * (times % 2):
                written.append(Strain(part, played[part], repeated, first))
                first += len(played[part]) * (1 + repeated)
        return written

    def written_key(self) -> Key:
        """Its own, or else C major or minor, whichever its notes suit."""
        if self.key:
            return self.key
        pitches = [pitch % 12 for pitch, _ in steps_of(self.tokens) if pitch is not None]
        return Key(0, "minor" if pitches.count(3) > pitches.count(4) else "major")

    def _played(self) -> list[list[Step]]:
        steps = steps_of(self.tokens)
        if self.pickup % 3 or not 0 <= self.pickup < self.meter.ticks:
            raise CorpusError(
                f"A pickup of {self.pickup / TICKS_PER_BEAT:g} beats cannot be written in "
                f"{self.meter}. Give whole 32nd notes, and less than a bar."
            )
        if len(self.parts) == 1:
            return [steps]
        length, over = divmod(sum(ticks for _, ticks in steps), len(self.parts))
        strains = list(_split(steps, length))
        named = dict(zip(self.parts, strains, strict=False))
        if over or length % self.meter.ticks or [*map(named.get, self.parts)] != strains:
            raise CorpusError(
                f"These notes are not the parts {self.parts}, in whole bars of {self.meter}. "
                "Give the tune as it was written, or leave its parts out."
            )
        return strains


def _split(steps: list[Step], length: int) -> Iterator[list[Step]]:
    first = ticks = 0
    for end, step in enumerate(steps, 1):
        ticks += step[1]
        if ticks == length:
            yield steps[first:end]
            first, ticks = end, 0
