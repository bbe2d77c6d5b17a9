"""The kinds of value that options take, with their bounds and their other spellings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from phrasewright.limits import (
    MAX_CONSTRAINTS,
    MAX_LENGTH,
    MAX_OPTION_CHARS,
    MAX_PARTS,
)

_RANGE = r"^([0-9]{1,3})-([0-9]{1,3})$"


@dataclass(frozen=True)
class Shown:
    """What stands for an option's value in `--help`."""

    metavar: str


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _paired(value: object) -> object:
    """A mapping as the `KEY=VALUE` strings of the command line."""
    if not isinstance(value, Mapping):
        return _listed(value)
    return [
        f"{key}={'|'.join(map(str, item)) if isinstance(item, list | tuple | set) else item}"
        for key, item in value.items()
    ]


def _length_or_range(value: object) -> object:
    if isinstance(value, str) and value.isdecimal() and len(value) < 10:
        value = int(value)
    bounds = re.fullmatch(_RANGE, value) if isinstance(value, str) else None
    low, high = map(int, bounds.groups()) if bounds else (value, value)
    if value is None or (type(low) is type(high) is int and 2 <= low <= high <= MAX_LENGTH):
        return value
    raise ValueError(f"should be a number from 2 to {MAX_LENGTH}, or a range such as 12-30")


Words = Annotated[str, Field(min_length=1, max_length=MAX_OPTION_CHARS)]
Name = Annotated[
    Words,
    BeforeValidator(
        lambda value: str(value) if type(value) is int else value,
        json_schema_input_type=Words | int,
    ),
]
Several = Annotated[
    tuple[Words, ...], BeforeValidator(_listed, json_schema_input_type=list[Words] | Words)
]
_Pairs = list[Words] | dict[str, Words | list[Words] | float]
Pairs = Annotated[
    Annotated[tuple[Words, ...], Field(max_length=MAX_CONSTRAINTS)],
    BeforeValidator(_paired, json_schema_input_type=_Pairs),
]
Size = Annotated[int, Field(ge=2, le=MAX_LENGTH)]
Lengths = Annotated[
    Size | Annotated[str, Field(pattern=_RANGE)] | None, BeforeValidator(_length_or_range)
]
CopyLimit = Annotated[int, Field(ge=2, le=10**9)]
Pitch = Annotated[str, Field(max_length=20)] | Annotated[int, Field(ge=0, le=127)] | None
Signature = Annotated[str, Field(min_length=1, max_length=20)]
Tempo = Annotated[int, Field(ge=20, le=400)]
Parts = Annotated[
    str, Field(max_length=MAX_PARTS, pattern=r"^[A-Za-z]+$"), AfterValidator(str.upper)
]
Seed = Annotated[int, Field(ge=0, lt=2**64)]
