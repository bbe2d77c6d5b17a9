"""Each steering option as rules over tokens."""

import re
import shlex
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from corpora.melody.notation.instruments import program_of
from corpora.melody.notes import TICKS_PER_BEAT, parse_pitch
from phrasewright.errors import BadInput, as_bad_input
from phrasewright.limits import FINE_GRID_NOTES, MAX_LENGTH
from phrasewright.request import Steering, flag
from phrasewright.steering.lexicon import Lexicon, Word, initial
from phrasewright.steering.rules import Mask, Rule, never_occurs, occurs, total


@dataclass(eq=False)
class Constraint:
    """One value of one option. `unknown` has its words that the corpus lacks."""

    option: str
    value: Any
    lexicon: Lexicon
    steering: Steering
    longest: int
    rules: list[Rule] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    note: str = ""

    def __str__(self) -> str:
        return as_flag(self.option, self.value)

    def refuse(self, why: str) -> BadInput:
        return BadInput(f"{self!s:.100} {why}", self.option)

    def words(self) -> list[Word]:
        """The value as a run of words."""
        words = self.lexicon.run(self.value)
        if not 0 < len(words) <= MAX_LENGTH:
            raise self.refuse(f"has {len(words):,} words. Give from 1 to {MAX_LENGTH}.")
        self.unknown = [word.typed for word in words if not word.tokens.any()]
        return words


def as_flag(option: str, value: object) -> str:
    """An option as it would be typed."""
    if value is True:
        return flag(option)
    return f"{flag(option)} {f'{value:g}' if isinstance(value, float) else shlex.quote(str(value))}"


def wrong_kind(typed: str, option: str, kinds: tuple[str, ...], kind: str) -> BadInput:
    return BadInput(
        f"{typed} needs a corpus of {' or '.join(kinds)}, and this one is {kind}. Leave it out.",
        option,
    )


def program_asked(steering: Steering) -> int | None:
    with as_bad_input("instrument"):
        return program_of(steering.instrument) if steering.instrument else None


def read_constraints(steering: Steering, lexicon: Lexicon, longest: int) -> list[Constraint]:
    """The constraints of a request for phrases of at most `longest` tokens."""
    for option in ("tempo", "instrument"):
        if getattr(steering, option) and lexicon.corpus.kind != "melody":
            raise wrong_kind(flag(option), option, _NOTES, lexicon.corpus.kind)
    program_asked(steering)
    constraints = []
    for option, value in _given(steering):
        constraint = Constraint(option, value, lexicon, steering, longest)
        reader, kinds = _READERS[option]
        if lexicon.corpus.kind not in kinds:
            raise wrong_kind(f"{constraint!s:.100}", option, kinds, lexicon.corpus.kind)
        with as_bad_input(option):
            constraint.rules = reader(constraint)
        positions = [rule.position for rule in constraint.rules if isinstance(rule, Mask)]
        needed = max((p + 1 if p >= 0 else -p for p in positions if p is not None), default=0)
        if needed > longest:
            raise constraint.refuse(
                f"needs a length of at least {needed}, and the length is {longest}. "
                "Change one of them."
            )
        constraints.append(constraint)
    return constraints


def _given(steering: Steering) -> Iterator[tuple[str, Any]]:
    for option in _READERS:
        values = getattr(steering, option)
        for value in dict.fromkeys(values) if isinstance(values, tuple) else [values]:
            if value is not None:
                yield option, value


def _start(constraint: Constraint) -> list[Rule]:
    return [Mask(position, word.tokens) for position, word in enumerate(constraint.words())]


def _end(constraint: Constraint) -> list[Rule]:
    words = constraint.words()
    return [Mask(position, word.tokens) for position, word in enumerate(words, -len(words))]


def _at(constraint: Constraint) -> list[Rule]:
    parts = re.fullmatch(r"\s*(-?[1-9][0-9]{0,8})\s*=(.+)", constraint.value, re.DOTALL)
    choices = constraint.lexicon.choices(parts[2].strip()) if parts else []
    if not parts or any(len(choice) != 1 for choice in choices):
        raise constraint.refuse(
            "is not a position (from 1, or from -1 at the end) and one word or a choice of them. "
            "Write 3=sea or 3=sea|sky."
        )
    words = [choice[0] for choice in choices]
    allowed = np.logical_or.reduce([word.tokens for word in words])
    unknown = [word.typed for word in words if not word.tokens.any()]
    if not allowed.any():
        constraint.unknown = unknown
    elif unknown:
        constraint.note = f"In {constraint}, the corpus has no {' or '.join(map(repr, unknown))}."
    position = int(parts[1])
    return [Mask(position - (position > 0), allowed)]


def _contains(constraint: Constraint) -> list[Rule]:
    return [occurs([word.tokens for word in constraint.words()])]


def _exclude(constraint: Constraint) -> list[Rule]:
    run = [word.tokens for word in constraint.words()]
    if constraint.unknown:
        constraint.unknown = []
        return []
    return [never_occurs(run)]


def _acrostic(constraint: Constraint) -> list[Rule]:
    letters = [letter for letter in map(initial, constraint.value) if letter]
    if not 0 < len(letters) <= MAX_LENGTH:
        raise constraint.refuse(f"has {len(letters):,} letters. Give from 1 to {MAX_LENGTH}.")
    initials = constraint.lexicon.initials
    return [Mask(position, initials == letter) for position, letter in enumerate(letters)]


def _rhyme(constraint: Constraint) -> list[Rule]:
    words = constraint.lexicon.run(constraint.value)
    if len(words) != 1:
        raise constraint.refuse("is not one word. Give the word to rhyme with.")
    rhyming = constraint.lexicon.prosody.rhyming_with(words[0].typed)
    if not rhyming.any():
        constraint.note = "No other word of the corpus rhymes with it."
    return [Mask(-1, rhyming)]


def _syllables(constraint: Constraint) -> list[Rule]:
    syllables = constraint.lexicon.syllables
    if unknown := int((syllables < 0).sum()):
        constraint.note = (
            f"--syllables leaves out the {unknown:,} of {len(syllables):,} distinct words that "
            "the pronouncing dictionary lacks."
        )
    return [total(syllables, constraint.value)]


def _beats(constraint: Constraint) -> list[Rule]:
    wanted = round(constraint.value * TICKS_PER_BEAT)
    if not wanted or abs(wanted / TICKS_PER_BEAT - constraint.value) > 0.005:
        raise constraint.refuse(
            f"is not a multiple of 1/{TICKS_PER_BEAT} of a beat. Use a total such as 16 or 7.5."
        )
    ticks, sixteenth = constraint.lexicon.ticks, TICKS_PER_BEAT // 4
    large = len(constraint.lexicon.corpus.tokens) > FINE_GRID_NOTES
    if large and not constraint.steering.grid and not wanted % sixteenth and any(ticks % sixteenth):
        # Every total that a phrase can pass through costs a pass, and triplets make many more.
        ticks = np.where(ticks % sixteenth, -1, ticks)
        constraint.note = (
            "On a corpus this large, --beats leaves out triplets and other notes that are no "
            f"multiple of a sixteenth. --grid {TICKS_PER_BEAT} allows them, at six times the work."
        )
    usual = float(constraint.lexicon.ticks[constraint.lexicon.corpus.tokens].mean())
    if not constraint.steering.length and not 0.5 < wanted / usual / constraint.longest < 1.5:
        constraint.note += " " * bool(constraint.note) + (
            f"The corpus has about {wanted / usual:,.0f} notes in {constraint.value:g} beats, so "
            f"few melodies have {constraint.longest}. --bars leaves the number of notes free."
        )
    return [total(ticks, wanted)]


def _grid(constraint: Constraint) -> list[Rule]:
    return [Mask(None, constraint.lexicon.ticks * constraint.value % TICKS_PER_BEAT == 0)]


def _lowest(constraint: Constraint) -> list[Rule]:
    pitches = constraint.lexicon.pitches
    return [Mask(None, (pitches >= parse_pitch(str(constraint.value))) | (pitches < 0))]


def _highest(constraint: Constraint) -> list[Rule]:
    return [Mask(None, constraint.lexicon.pitches <= parse_pitch(str(constraint.value)))]


_WORDS, _NOTES = ("text", "tokens"), ("melody",)
_ANY = (*_WORDS, "chars", *_NOTES)
_READERS: dict[str, tuple[Callable[[Constraint], list[Rule]], tuple[str, ...]]] = {
    "start": (_start, _ANY),
    "end": (_end, _ANY),
    "at": (_at, _ANY),
    "contains": (_contains, _ANY),
    "exclude": (_exclude, _ANY),
    "acrostic": (_acrostic, (*_WORDS, "chars")),
    "rhyme": (_rhyme, _WORDS),
    "syllables": (_syllables, _WORDS),
    "beats": (_beats, _NOTES),
    "grid": (_grid, _NOTES),
    "lowest": (_lowest, _NOTES),
    "highest": (_highest, _NOTES),
}
