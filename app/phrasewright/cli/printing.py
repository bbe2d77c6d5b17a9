"""Where phrases go, and in what format: the flags that `generate` and `write` share."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

import click

from corpora.options import Kind
from phrasewright.cli.flags import Command
from phrasewright.cli.spans import span_lines
from phrasewright.drawing.output import SUFFIXES, Format, check_format
from phrasewright.errors import BadInput
from phrasewright.results import Phrase
from phrasewright.storage.files import refuse_to_overwrite, replacing


def output_flags(command: Command) -> Command:
    for option in (
        click.option(
            "--show-sources", is_flag=True, help="In text, list the runs behind each phrase."
        ),
        click.option("-o", "--output", type=click.Path(path_type=Path), help="Write to this file."),
        click.option(
            "--format",
            type=click.Choice(get_args(Format)),
            help="[default: text, or as the output's name suggests]",
        ),
    ):
        command = option(command)
    return command


class Destination(NamedTuple):
    """A file, or standard output if `path` is None. `annotated` text lists its sources."""

    path: Path | None
    format: Format
    annotated: bool
    guessed: bool  # text, because nothing names a format

    def suited_to(self, kind: Kind, phrases: int) -> "Destination":
        """Text may go under any name. Melodies go only where the format is clear."""
        suffix = self.path.suffix.lower() if self.path and self.guessed else ""
        if kind == "melody" and suffix == ".xml":
            return self._replace(format="musicxml", annotated=False, guessed=False).suited_to(
                kind, phrases
            )
        if kind == "melody" and suffix not in ("", ".tokens"):
            raise BadInput(
                f"{suffix} names no format for melodies. End the name in one of "
                f"{', '.join(SUFFIXES.values())}, or add --format.",
                "format",
            )
        check_format(self.format, kind, phrases)
        return self

    def send(self, chunks: Iterable[bytes]) -> None:
        if self.path:
            with replacing(self.path) as file:
                file.writelines(chunks)
        else:
            sys.stdout.buffer.writelines(chunks)
            sys.stdout.buffer.flush()


def destination_of(flags: dict[str, Any]) -> Destination:
    """Checked before any work."""
    path = None if flags["output"] == Path("-") else flags["output"]
    named = flags["format"] or _format_of(path)
    format = named or "text"
    if path:
        refuse_to_overwrite(path, flags["sources"])
    elif format == "midi" and sys.stdout.isatty():
        raise BadInput("MIDI cannot be shown in a terminal. Add -o tune.mid.", "format")
    return Destination(path, format, flags["show_sources"] and format == "text", not named)


def _format_of(output: Path | None) -> Format | None:
    suffix = output.suffix.lower() if output else ""
    names = (name for name, usual in SUFFIXES.items() if suffix in (usual, f".{name}"))
    return next(names, None)


def with_sources(phrases: Iterable[Phrase]) -> Iterator[bytes]:
    for phrase in phrases:
        yield "\n".join([phrase.text, *span_lines(phrase.tokens, phrase.sources), "\n"]).encode()
