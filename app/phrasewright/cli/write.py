"""`phrasewright write`."""

from typing import Any

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, given, model_flags, open_model
from phrasewright.cli.printing import destination_of, output_flags, with_sources
from phrasewright.drawing.output import encode_written
from phrasewright.request import WriteRequest, parse


@click.command(epilog=SOURCES_HELP)
@model_flags(WriteRequest, chosen=("length", "ngram"))
@output_flags
def write(**flags: Any) -> None:
    """Search for a few phrases that read well, at sizes that suit the corpus.

    \b
    Examples:
      phrasewright write -n 5
      phrasewright write my-poems/ --contains sea
      phrasewright write tweets.js --max-chars 280 --about "rain again today"
      phrasewright write sample:folk -o tune.abc
    """
    request = parse(WriteRequest, given(WriteRequest, flags))
    destination = destination_of(flags)
    # The request carries the sizes, so that one cached model serves them all.
    model = open_model(flags | dict.fromkeys(["length", "ngram", "max_copy"]))
    destination = destination.suited_to(model.kind, request.n)
    phrases, _, seed, notes, _ = model._writing(request, progress=console.progress)
    for note in [f"Seed: {seed}", *notes] if request.seed is None else notes:
        console.note(note)
    console.clear()
    annotated = destination.annotated
    destination.send(
        with_sources(phrases) if annotated else [encode_written(phrases, destination.format)]
    )
