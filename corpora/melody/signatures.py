"""Meters and keys: what stands at the head of a staff."""

import re
from typing import NamedTuple, Self

from corpora.errors import CorpusError
from corpora.melody.notes import TICKS_PER_BEAT

FIFTHS = "FCGDAEB"
"""The letters along the line of fifths, on which C is 0, G is 1 and F is -1."""

# Each mode's sharps, beyond those of the major key on the same note. Models store this order.
MODES = {
    "major": 0,
    "minor": -3,
    "dorian": -2,
    "mixolydian": -1,
    "phrygian": -4,
    "lydian": 1,
    "locrian": -5,
}
_SHORT_MODES = {name[:3]: name for name in MODES} | {
    "": "major",
    "ion": "major",
    "m": "minor",
    "aeo": "minor",
}
_MAX_COUNT = 32
_UNITS = (1, 2, 4, 8, 16, 32)


class Meter(NamedTuple):
    """A bar of `pulses` notes, each one `unit`th of a whole note."""

    pulses: int
    unit: int

    def __str__(self) -> str:
        return f"{self.pulses}/{self.unit}"

    @classmethod
    def of(cls, pulses: int, unit: int) -> Self | None:
        """The meter, if it is one that a bar can have."""
        return cls(pulses, unit) if 0 < pulses <= _MAX_COUNT and unit in _UNITS else None

    @classmethod
    def parse(cls, text: str) -> Self:
        named = {"C": "4/4", "C|": "2/2"}.get(text.strip().upper(), text)
        numbers = re.fullmatch(r"\s*([0-9]{1,2})\s*/\s*([0-9]{1,2})\s*", named)
        if meter := numbers and cls.of(int(numbers[1]), int(numbers[2])):
            return meter
        raise CorpusError(f"{text!r} is not a meter. Write one such as 4/4, 3/4 or 6/8.")

    @property
    def ticks(self) -> int:
        """The length of a bar."""
        return 4 * TICKS_PER_BEAT * self.pulses // self.unit

    @property
    def compound(self) -> bool:
        """Whether its pulses go in threes, as in a jig."""
        return self.pulses % 3 == 0 and (self.pulses > 3 or self.unit > 4)

    @property
    def step(self) -> int:
        """The ticks from one tap of the foot to the next."""
        return self.ticks // self.pulses * (3 if self.compound else 1)


COMMON_TIME = Meter(4, 4)


class Key(NamedTuple):
    """A key note, by its place on the line of fifths, and a mode."""

    fifths: int = 0
    mode: str = "major"

    def __str__(self) -> str:
        """As ABC writes it: `D`, `Em`, `Ador`."""
        letter, sharps = spell(self.fifths)
        ending = {"major": "", "minor": "m"}.get(self.mode, self.mode[:3])
        return f"{letter}{'#' * sharps}{'b' * -sharps}{ending}"

    @classmethod
    def named(cls, letter: str, sign: str, mode: str) -> Self | None:
        """The key, if `mode` names one."""
        full = _SHORT_MODES.get(mode.lower()[:3])
        sharps = 0 if not sign else 1 if sign in "#♯" else -1
        return cls(FIFTHS.index(letter.upper()) - 1 + 7 * sharps, full) if full else None

    @classmethod
    def parse(cls, text: str) -> Self:
        parts = re.fullmatch(r"\s*([A-Ga-g])([#b♯♭]?)[\s-]*([A-Za-z]*)\s*", text)
        key = parts and cls.named(parts[1], parts[2], "" if parts[3] == "M" else parts[3])
        if not key:
            raise CorpusError(f"{text!r} is not a key. Write one such as D, Bb, Em, Ador or Gmix.")
        if abs(key.sharps) > 7:
            raise CorpusError(
                f"{key} would need {abs(key.sharps)} accidentals in its signature. "
                f"Write {cls.on(key.tonic, key.mode)}, which sounds the same."
            )
        return key

    @classmethod
    def signed(cls, sharps: int, mode: str) -> Self:
        """The key of a mode that has this signature."""
        return cls(sharps - MODES[mode], mode)

    @classmethod
    def on(cls, tonic: int, mode: str) -> Self:
        """The key on a pitch class, spelt with the fewest sharps or flats."""
        return cls.signed((7 * tonic + MODES[mode] + 5) % 12 - 5, mode)

    @property
    def tonic(self) -> int:
        """The key note's pitch class."""
        return 7 * self.fifths % 12

    @property
    def sharps(self) -> int:
        """Those of its signature. Flats count below zero."""
        return self.fifths + MODES[self.mode]

    @property
    def scale(self) -> frozenset[int]:
        """The pitch classes of its signature."""
        return frozenset(7 * (self.sharps + step) % 12 for step in range(-1, 6))

    @property
    def has_minor_third(self) -> bool:
        return MODES[self.mode] < -1


def spell(fifths: int) -> tuple[str, int]:
    """The letter at a place on the line of fifths, and its sharps."""
    sharps, letter = divmod(fifths + 1, 7)
    return FIFTHS[letter], sharps


def signature(sharps: int) -> dict[str, int]:
    """The semitones that a signature adds to each letter."""
    return dict(map(spell, range(sharps - 1, sharps + 6)))
