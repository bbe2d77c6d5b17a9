"""A request for tunes, settled: its key, its range, and the rules of each leg."""

from typing import NamedTuple

import numpy as np

from corpora.melody.notation.instruments import compass_of
from corpora.melody.notes import parse_pitch
from corpora.melody.signatures import Key
from mddcore.layer import Longs
from phrasewright.drawing.bars.selection import sounding_rules
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.request import Steering
from phrasewright.steering.bars.planes import Automaton, automaton_of
from phrasewright.steering.bars.repertoire import Manner, Repertoire
from phrasewright.steering.rules import Mask, Rule, as_trackers
from phrasewright.storage.built_model import BuiltModel

SPAN = 21
"""The most semitones from a tune's lowest note to its highest: an octave and a sixth."""


class Register(NamedTuple):
    """A way of playing, and the range that suits it, in the corpus's common key."""

    manner: Manner
    low: int
    high: int


def register_of(repertoire: Repertoire, steering: Steering) -> Register:
    """The style's commonest key, unless one is asked for, in the octave that loses fewest notes."""
    manner = repertoire.manner(steering)
    positions = repertoire.positions(manner.style)
    pitches = repertoire.lexicon.pitches[repertoire.corpus.tokens[positions]]
    moved = repertoire.barring["moved"][positions].astype(np.int64)
    key = manner.key
    if not steering.key:
        firsts = np.unique(repertoire.documents[positions], return_index=True)[1]
        key = Key.on(int(np.bincount(-moved[firsts] % 12).argmax()), key.mode)
    if not (sounds := pitches >= 0).any():
        return Register(manner, 0, 0)
    played = (pitches - moved)[sounds]
    lowest, highest = _compass(played, steering, manner.program)
    under = np.append(0, np.bincount(pitches[sounds], minlength=128).cumsum())
    offset = float(played.mean() - pitches[sounds].mean())

    def merit(choice: tuple[int, int, int]) -> tuple[int, float]:
        shift, low, high = choice
        return under[np.clip(high + 1, 0, 128)] - under[np.clip(low, 0, 128)], -abs(shift - offset)

    choices = (
        (shift, low - shift, min(low + SPAN, highest) - shift)
        for shift in range(key.tonic - 60, 72, 12)
        for low in range(lowest, max(highest - SPAN, lowest) + 1)
    )
    shift, low, high = max(choices, key=merit)
    return Register(manner._replace(key=key, shift=shift), low, high)


def _compass(played: Longs, steering: Steering, program: int | None) -> tuple[int, int]:
    """The instrument's, or else that of the corpus's own players, within what is asked for."""
    usual = np.percentile(played, [1, 99])
    low, high = np.clip(usual + np.array([-2, 2]), played.min(), played.max()).round().tolist()
    narrow = max(SPAN - (high - low), 0)
    low, high = int(low - narrow // 2), int(high + narrow - narrow // 2)
    low, high = (None if program is None else compass_of(program)) or (low, high)
    with as_bad_input("lowest"):
        lowest = None if steering.lowest is None else parse_pitch(str(steering.lowest))
    with as_bad_input("highest"):
        highest = None if steering.highest is None else parse_pitch(str(steering.highest))
    if lowest is not None and highest is not None and lowest > highest:
        raise BadInput("--lowest is above --highest. Swap them.", "lowest")
    if lowest is None:
        lowest = low if highest is None or highest >= low + 12 else highest - SPAN
    if highest is None:
        highest = high if lowest <= high - 12 else lowest + SPAN
    return lowest, highest


class Brief:
    """A tune's rules. `whole` judges it as played; the others guide one leg at a time."""

    def __init__(
        self, built: BuiltModel, steering: Steering, register: Register, in_range: bool
    ) -> None:
        self.constraints, rules = sounding_rules(built, steering, register.manner)
        pitches = built.lexicon.pitches
        if in_range:
            playable = (pitches >= register.low) & (pitches <= register.high)
            rules.append(Mask(None, playable | (pitches < 0)))
        self._tokens = len(pitches)
        self.whole = automaton_of(rules, self._tokens)
        self.wanted = [c.rules[0] for c in self.constraints if c.option == "contains"]
        pins = [rule for rule in rules if isinstance(rule, Mask) and rule.position is not None]
        self._always = [r for r in rules if not any(r is own for own in (*pins, *self.wanted))]
        self.ending = as_trackers([pin for pin in pins if (pin.position or 0) < 0])
        # A leg may stop before it reaches all the pinned notes.
        self.opening = [
            tracker._replace(accepting=np.ones(len(tracker.table), np.bool_))
            for tracker in as_trackers([pin for pin in pins if (pin.position or 0) >= 0])
        ]
        self._automata: dict[tuple[int, ...], Automaton] = {}

    def automaton(self, rules: list[Rule]) -> Automaton:
        """That of the rules which hold everywhere, and of these, which are the brief's own."""
        key = tuple(map(id, rules))
        if key not in self._automata:
            self._automata[key] = automaton_of([*self._always, *rules], self._tokens)
        return self._automata[key]
