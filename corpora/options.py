"""The choices that reading a corpus offers. Light enough for `--help` to import."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "chars", "tokens", "melody"]

_SOTU_CREDIT = "from The American Presidency Project (Gerhard Peters and John T. Woolley)"

SAMPLES: dict[str, str] = {
    "sotu": f"The spoken State of the Union addresses of 1953 to 2000, {_SOTU_CREDIT}",
    "sotu-all": f"Every State of the Union message since 1790, {_SOTU_CREDIT}",
    "folk": "Fiddle tunes from Ryan's Mammoth Collection (1883), as music21 ships them",
}
DEFAULT_SOURCE = "sample:sotu"
SCHEMES = ("sample:", "nltk:")  # how a source begins that is no path
TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".jsonl", ".ndjson")

Progress = Callable[[str], None]


@dataclass(frozen=True)
class ReadOptions:
    """The flags that decide how sources are read. Whatever is None is detected."""

    kind: Kind | None = None
    encoding: str | None = None
    column: str | None = None
    track: str | None = None
    speaker: tuple[str, ...] = ()
    keep_mentions: bool = False
