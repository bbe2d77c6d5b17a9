"""`phrasewright generate`."""

from typing import Any

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, given, model_flags, open_model
from phrasewright.cli.printing import destination_of, output_flags, with_sources
from phrasewright.drawing.output import encode
from phrasewright.request import Request


@click.command(epilog=SOURCES_HELP)
@model_flags(Request)
@output_flags
def generate(**flags: Any) -> None:
    """Draw phrases exactly by weight, as many as you like.

    \b
    Examples:
      phrasewright generate -n 5 --seed 1
      phrasewright generate books/ --length 12-30 --start "it was" --contains sea
      phrasewright generate --rhyme nation --syllables 30 --show-sources
      phrasewright generate sample:folk --bars 4 --meter 6/8 --end tonic -o tune.mid
    """
    request = given(Request, flags)
    destination = destination_of(flags)
    model = open_model(flags, steered=True)
    destination = destination.suited_to(model.kind, request.get("n", 1))
    stream = model.stream(**request)
    if "seed" not in request and not request.get("best"):
        console.note(f"Seed: {stream.seed}")
    if destination.annotated:
        destination.send(with_sources(stream))
    else:
        destination.send(encode(stream.distribution, stream.draws(), destination.format))
    for note in stream.notes:
        console.note(note)
