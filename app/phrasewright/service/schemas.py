"""The bodies of requests and replies. Steering and settings come from `phrasewright.request`."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from corpora.options import SAMPLES
from phrasewright.limits import MAX_LENGTH, MAX_MIDI_PHRASES
from phrasewright.option_types import CopyLimit, Words
from phrasewright.request import Options, Request, Settings, Steering
from phrasewright.results import Fork, Info, Note, Option, Phrase, Written
from phrasewright.service.failures import Error

DEFAULT = "default"

Format = Literal["json", "jsonl", "midi", "abc", "musicxml"]
Status = Literal["queued", "building", "ready", "failed", "cancelled"]
Tokens = Annotated[list[Words], Field(min_length=1, max_length=MAX_LENGTH, fail_fast=True)]
_Row = Annotated[list[str], Field(fail_fast=True)]


class Renaming(Options):
    name: str = Field(max_length=200, pattern=r"\S", description="A label for the model.")


class NewModel(Settings):
    """A corpus, as one of `text`, `sample`, `sequences` and `files`, and how to build from it."""

    name: str | None = Field(default=None, max_length=200, description="A label for the model.")
    text: str | None = Field(default=None, min_length=1, description="The corpus itself.")
    sample: str | None = Field(
        default=None, description=f"A built-in corpus: {', '.join(SAMPLES)}."
    )
    sequences: Annotated[list[_Row], Field(min_length=1, fail_fast=True)] | None = Field(
        default=None,
        description="A list of tokens for each document. "
        "With `kind` set to `melody`, they are notes such as `F#4:1/2`.",
    )


class PhrasesRequest(Request):
    """Which phrases to give, and in what form."""

    format: Format | None = Field(
        default=None, description="By default, as the Accept header says, or else JSON."
    )


class OptionsRequest(Steering):
    """Steering, and the position to list the words of."""

    position: int = Field(
        ge=-MAX_LENGTH, le=MAX_LENGTH, description="1 is the first word, -1 the last."
    )
    limit: int | None = Field(default=None, ge=1, description="List only the likeliest.")


class TraceRequest(Steering):
    """Steering, and a phrase that meets it."""

    tokens: Tokens


class CheckRequest(Options):
    """A text to compare with the corpus, or in a form, one of `files` that holds it."""

    text: str | None = None
    encoding: Words | None = Field(default=None, description="A file's, if it cannot be detected.")
    max_copy: CopyLimit | None = Field(
        default=None, description="The longest run that passes. By default, the model's."
    )


class MidiRequest(Options):
    """Melodies, each a list of notes such as `F#4:1/2`."""

    phrases: list[Tokens] = Field(min_length=1, max_length=MAX_MIDI_PHRASES, fail_fast=True)


@dataclass
class ModelRecord:
    """A model and how its last build went. `progress` lists the stages so far.

    One that is `ready` with an `error` failed to grow, and is as it was before.
    """

    id: str
    name: str
    status: Status
    created: str = field(metadata={"json_schema_extra": {"format": "date-time"}})
    progress: list[str]
    error: Error | None
    info: Info | None

    @property
    def pending(self) -> bool:
        return self.status in ("queued", "building")


@dataclass
class ModelsReply:
    models: list[ModelRecord]


@dataclass
class Health:
    status: Literal["ok"]


@dataclass
class Sample:
    name: str
    description: str


@dataclass
class SamplesReply:
    samples: list[Sample]


@dataclass
class AnyPhrase(Phrase):
    """A melody has `notes`, and one in bars `meter` and the rest. `pieces`, if asked for, has for
    each token what comes before it, the word as written and what follows."""

    notes: list[Note] = field(default_factory=list)
    pieces: list[tuple[str, str, str]] = field(default_factory=list)
    meter: str | None = None
    key: str | None = None
    pickup: float | None = None
    parts: str | None = None
    tempo: int | None = None
    instrument: int | None = None


@dataclass
class PhrasesReply:
    """`seed` repeats the result. `notes` tell, for one, why there are fewer than `n`."""

    phrases: list[AnyPhrase]
    seed: int
    notes: list[str]


@dataclass(kw_only=True)
class WrittenPhrase(AnyPhrase, Written):
    """Every run of `ngram` tokens is in the corpus."""


@dataclass
class WriteReply:
    """`sizes` is the steering under which `count`, `options` and `trace` know these phrases."""

    phrases: list[WrittenPhrase]
    seed: int
    notes: list[str]
    sizes: dict[str, Any]


@dataclass
class CountReply:
    """A decimal string, since a count can pass 2^53."""

    count: str


@dataclass
class OptionsReply:
    """`total` is the number of words possible, of which `options` has the likeliest."""

    position: int
    total: int
    options: list[Option]


@dataclass
class TraceReply:
    forks: list[Fork]
