"""`phrasewright generate`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, get_args

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, given, model_flags, open_model
from phrasewright.cli.spans import span_lines
from phrasewright.drawing.output import SUFFIXES, Format, check_format, encode
from phrasewright.errors import BadInput
from phrasewright.request import Request
from phrasewright.results import Phrase
from phrasewright.storage.files import refuse_to_overwrite, replacing


@click.command(epilog=SOURCES_HELP)
@model_flags(Request)
@click.option(
    "--format",
    type=click.Choice(get_args(Format)),
    help="[default: text, or as the output's name suggests]",
)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write to this file.")
@click.option("--show-sources", is_flag=True, help="In text, list the runs behind each phrase.")
def generate(format: Format | None, output: Path | None, show_sources: bool, **flags: Any) -> None:
    """Write phrases.

    \b
    Examples:
      phrasewright generate -n 5 --seed 1
      phrasewright generate books/ --length 12-30 --start "it was" --contains sea
      phrasewright generate --rhyme nation --syllables 30 --show-sources
      phrasewright generate sample:folk --beats 16 --end tonic -o tune.mid
    """
    request = given(Request, flags)
    output = None if output == Path("-") else output
    format = format or _format_of(output)
    if output:
        refuse_to_overwrite(output, flags["sources"])
    elif format == "midi" and sys.stdout.isatty():
        raise BadInput("MIDI cannot be shown in a terminal. Add -o tune.mid.", "format")
    model = open_model(flags, steered=True)
    check_format(format, model.kind, request.get("n", 1))
    stream = model.stream(**request)
    if "seed" not in request and not request.get("best"):
        console.note(f"Seed: {stream.seed}")
    annotated = show_sources and format == "text"
    chunks = (
        _with_sources(stream) if annotated else encode(stream.distribution, stream.draws(), format)
    )
    if output:
        with replacing(output) as file:
            file.writelines(chunks)
    else:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    for note in stream.notes:
        console.note(note)


def _format_of(output: Path | None) -> Format:
    suffix = output.suffix.lower() if output else ""
    names = (name for name, usual in SUFFIXES.items() if suffix in (usual, f".{name}"))
    return next(names, "text")


def _with_sources(phrases: Iterable[Phrase]) -> Iterator[bytes]:
    for phrase in phrases:
        yield "\n".join([phrase.text, *span_lines(phrase.tokens, phrase.sources), "\n"]).encode()
