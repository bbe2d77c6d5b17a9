"""Every option, defined once. The command line, the API and batch files are made from these."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from corpora.options import Kind
from phrasewright.errors import BadInput
from phrasewright.limits import (
    MAX_BARS,
    MAX_CONSTRAINTS,
    MAX_CONTAINS,
    MAX_LENGTH,
    MAX_MESSAGE_CHARS,
    MAX_WRITTEN,
)
from phrasewright.option_types import (
    CopyLimit,
    Lengths,
    Name,
    Pairs,
    Parts,
    Pitch,
    Seed,
    Several,
    Shown,
    Signature,
    Size,
    Tempo,
    Words,
)


def flag(field: str) -> str:
    """An option's name on the command line."""
    return "-n" if field == "n" else "--" + field.replace("_", "-")


DEFAULT_BARS, DEFAULT_PARTS = 8, "AABB"

_NGRAM = "Every run of this many words occurs in the corpus."
_MAX_COPY = "No longer run of words occurs in the corpus."


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        """The same options with some changed."""
        return parse(type(self), self.model_dump(exclude_unset=True) | changes)


class Settings(Options):
    """How a model is built."""

    length: Annotated[Size, Shown("N")] = Field(default=24, description="Words in a phrase.")
    ngram: Annotated[Size, Shown("N")] = Field(default=4, description=_NGRAM)
    max_copy: Annotated[CopyLimit, Shown("N")] = Field(default=7, description=_MAX_COPY)
    form: Literal["auto", "explicit", "folded"] = Field(
        default="auto",
        description="The paper's diagram, or the compact form that suits any corpus.",
    )
    kind: Kind | None = Field(default=None, description="What a token is. Detected unless given.")
    encoding: Annotated[Words | None, Shown("NAME")] = Field(
        default=None, description="The encoding of text files, where it cannot be detected."
    )
    column: Annotated[Words | None, Shown("NAME")] = Field(
        default=None, description="The column of CSV, or the path in JSON, that holds the text."
    )
    track: Annotated[Name | None, Shown("NAME|NUMBER")] = Field(
        default=None, description="The track, voice or part of each tune that has the melody."
    )
    speaker: Annotated[Several, Shown("NAME")] = Field(
        default=(),
        max_length=MAX_CONSTRAINTS,
        description="Keep only this person's words, in chats and plays.",
    )
    keep_mentions: bool = Field(
        default=False, description="Keep @mentions, which are otherwise dropped."
    )


class Steering(Options):
    """Which phrases are wanted, and how they are weighed. Sizes default to the model's."""

    length: Annotated[Lengths, Shown("N|MIN-MAX")] = Field(
        default=None, description="Words in a phrase, or a range such as 12-30."
    )
    ngram: Annotated[Size | None, Shown("N")] = Field(default=None, description=_NGRAM)
    max_copy: Annotated[CopyLimit | None, Shown("N")] = Field(default=None, description=_MAX_COPY)
    start: Annotated[Words | None, Shown("WORDS")] = Field(
        default=None, description="The first words."
    )
    end: Annotated[Words | None, Shown("WORDS")] = Field(
        default=None, description="The last words."
    )
    at: Annotated[Pairs, Shown("POS=WORD")] = Field(
        default=(),
        description="A word at a position (1 is first, -1 last), or a choice: 3=sea|sky.",
    )
    contains: Annotated[Several, Shown("WORDS")] = Field(
        default=(),
        max_length=MAX_CONTAINS,
        description="A word or a run of words that must appear.",
    )
    exclude: Annotated[Several, Shown("WORDS")] = Field(
        default=(), max_length=MAX_CONSTRAINTS, description="A word or a run that must not appear."
    )
    acrostic: Annotated[Words | None, Shown("LETTERS")] = Field(
        default=None, description="The initials of the first words."
    )
    rhyme: Annotated[Words | None, Shown("WORD")] = Field(
        default=None, description="End on another word that rhymes with this one (English)."
    )
    syllables: Annotated[int | None, Shown("N")] = Field(
        default=None, ge=1, le=8 * MAX_LENGTH, description="The total of syllables (English)."
    )
    beats: Annotated[float | None, Shown("N")] = Field(
        default=None, gt=0, le=512, description="A melody's total of quarter notes."
    )
    grid: Annotated[int | None, Shown("N")] = Field(
        default=None, ge=1, le=24, description="Use only notes that last a multiple of 1/N beat."
    )
    lowest: Annotated[Pitch, Shown("PITCH")] = Field(
        default=None, description="A melody's lowest allowed pitch, such as G3."
    )
    highest: Annotated[Pitch, Shown("PITCH")] = Field(
        default=None, description="A melody's highest allowed pitch, such as E5."
    )
    bars: Annotated[int | None, Shown("N")] = Field(
        default=None,
        ge=1,
        le=MAX_BARS,
        description="The bars of a melody, or of each strain of a tune. Any number of notes fits.",
    )
    meter: Annotated[Signature | None, Shown("6/8")] = Field(
        default=None, description="Draw on the tunes in this meter. By default, the commonest."
    )
    key: Annotated[Signature | None, Shown("D|Em|Ador")] = Field(
        default=None, description="Draw on the tunes in this key's mode, and sound in this key."
    )
    tempo: Annotated[Tempo | None, Shown("N")] = Field(
        default=None, description="A melody's quarter notes in a minute."
    )
    instrument: Annotated[Name | None, Shown("NAME|NUMBER")] = Field(
        default=None, description="What plays a melody: a name, or a MIDI program from 0."
    )
    fragment: bool = Field(
        default=False, description="Begin and end anywhere, not with a sentence."
    )
    allow_repeats: bool = Field(
        default=False, description="Let an n-gram occur twice in a phrase of text."
    )
    uniform: bool = Field(default=False, description="Make every phrase equally likely.")
    temperature: Annotated[float, Shown("T")] = Field(
        default=1.0,
        ge=0.01,
        le=1e6,
        description="Below 1 favours likely phrases, above 1 rare ones.",
    )
    weight: Annotated[Pairs, Shown("SOURCE=W")] = Field(
        default=(), description="Count a source's words this many times."
    )
    balance: bool = Field(default=False, description="Give each source file the same total weight.")

    @property
    def barred(self) -> bool:
        """Whether melodies are to fill whole bars."""
        return bool(self.bars or self.meter or self.key)


class _Seeded(Steering):
    n: Annotated[int, Shown("N")] = Field(
        default=1, ge=1, le=10**12, description="How many phrases."
    )
    seed: Annotated[Seed | None, Shown("S")] = Field(
        default=None,
        description="Repeats a result. One is chosen and reported if absent.",
    )


class Request(_Seeded):
    """Steering, and which of the phrases that fit to give."""

    unique: bool = Field(default=False, description="Never give the same phrase twice.")
    best: bool = Field(default=False, description="Give the most probable phrases, in order.")


class WriteRequest(_Seeded):
    """Steering, and how to search for good phrases. Sizes that are not given are chosen."""

    n: Annotated[int, Shown("N")] = Field(
        default=1, ge=1, le=MAX_WRITTEN, description="How many phrases."
    )
    effort: Annotated[int, Shown("1-5")] = Field(
        default=3, ge=1, le=5, description="Each step up searches about three times as long."
    )
    max_chars: Annotated[int | None, Shown("N")] = Field(
        default=None, ge=1, le=10**9, description="The most characters in a phrase's text."
    )
    about: Annotated[Annotated[str, Field(max_length=MAX_MESSAGE_CHARS)] | None, Shown("TEXT")] = (
        Field(default=None, description="Favour phrases with the telling words of this message.")
    )

    parts: Annotated[Parts | None, Shown(DEFAULT_PARTS)] = Field(
        default=None, description="The strains of a tune, in the order in which they are played."
    )

    def steering(self) -> Steering:
        return parse(
            Steering, self.model_dump(include=set(Steering.model_fields), exclude_unset=True)
        )


class GivenTune(Options):
    """A melody or a tune as a result has it. Its other fields may be left in."""

    model_config = ConfigDict(extra="ignore")

    tokens: list[Signature] = Field(min_length=1, max_length=50_000, fail_fast=True)
    meter: Signature | None = None
    key: Signature | None = None
    pickup: float = Field(default=0, ge=0, le=128)
    parts: Parts = "A"
    tempo: Tempo | None = None
    instrument: Name | None = None


class Redraw(Options):
    """Which bar of a tune to draw again, and under what guarantee."""

    bar: int = Field(ge=1, description="From 1, as the score numbers them: a repeat counts once.")
    seed: Seed | None = None
    ngram: Size | None = Field(default=None, description="By default, the largest that works.")
    max_copy: CopyLimit | None = Field(default=None, description=_MAX_COPY)


SomeOptions = TypeVar("SomeOptions", bound=BaseModel)


def parse(options: type[SomeOptions], values: Mapping[str, Any]) -> SomeOptions:
    """Validate options, turning the first fault into a `BadInput`."""
    try:
        return options.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
    field = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        near = difflib.get_close_matches(field.replace("-", "_"), options.model_fields, 1)
        cure = f"Did you mean {near[0]}?" if near else f"Use {', '.join(options.model_fields)}."
        raise BadInput(f"There is no option called {field}. {cure}", field)
    if fault["type"] == "missing":
        raise BadInput(f"The option {field} is missing. Add it.", field)
    if fault["type"] == "too_long":
        most = fault.get("ctx", {})["max_length"]
        raise BadInput(f"{flag(field)} may be given at most {most:,} times. Use fewer.", field)
    rule = re.sub(r"^(Value error,|Input|String) ", "", fault["msg"])
    raise BadInput(f"{flag(field)} {rule}, not {fault['input']!r:.60}.", field)


@dataclass(frozen=True)
class Shape:
    """The three sizes that define the set of phrases."""

    lengths: tuple[int, ...]
    ngram: int
    max_copy: int

    @classmethod
    def of(cls, settings: Settings, steering: Steering | None = None) -> Self:
        """A model's sizes with those of a request laid over them, checked against each other."""
        asked = steering or settings
        length, ngram = asked.length or settings.length, asked.ngram or settings.ngram
        max_copy = asked.max_copy or settings.max_copy
        low, high = map(int, length.split("-")) if isinstance(length, str) else (length, length)
        if low < ngram:
            raise BadInput(
                f"--length {length} is shorter than --ngram {ngram}. "
                f"Use a length of at least {ngram}, or --ngram {low}.",
                "length",
            )
        if max_copy < ngram:
            raise BadInput(
                f"--max-copy {max_copy} forbids the runs of {ngram} that --ngram {ngram} requires. "
                f"Use a limit of at least {ngram}, or --ngram {max_copy}.",
                "max_copy",
            )
        return cls(tuple(range(low, high + 1)), ngram, max_copy)

    @property
    def variables(self) -> list[int]:
        """Each length, in n-grams."""
        return [length - self.ngram + 1 for length in self.lengths]

    @property
    def window(self) -> int:
        """The shortest forbidden copy, in n-grams."""
        return min(self.max_copy, MAX_LENGTH) - self.ngram + 2
