"""`phrasewright build`."""

from pathlib import Path
from typing import Any

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, model_flags, open_model
from phrasewright.storage.files import refuse_to_overwrite


@click.command(epilog=SOURCES_HELP)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), required=True, help="The model file."
)
@model_flags()
def build(output: Path, **flags: Any) -> None:
    """Save a model as one self-contained file.

    A model that allows no phrase is still saved, since a request can ask for other sizes.
    A saved model among the sources grows by the others, and needs none of its own files.

    \b
    Examples:
      phrasewright build austen/ -o austen.model
      phrasewright generate austen.model -n 5
      phrasewright build austen.model letters.txt -o more.model
    """
    from phrasewright.storage.building import saved_model

    sources = flags["sources"]
    # A model that grows loses nothing by being replaced.
    grows = len(sources) > 1
    refuse_to_overwrite(output, [one for one in sources if not (grows and saved_model([one]))])
    model = open_model(flags)
    model.save(output)
    console.note(f"Saved {output}")
    model.stream(fragment=True, allow_repeats=True)  # raises NoPhrase, with what would work
