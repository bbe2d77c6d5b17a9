"""`phrasewright count`."""

from typing import Any

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, given, model_flags, open_model
from phrasewright.request import Steering


@click.command(epilog=SOURCES_HELP)
@model_flags(Steering)
def count(**flags: Any) -> None:
    """Print the exact number of phrases that fit.

    The count is taken before the rule against loops, so it includes phrases that repeat an
    n-gram.

    \b
    Examples:
      phrasewright count
      phrasewright count alice.txt --contains "the queen" --fragment
    """
    steering = given(Steering, flags)
    selection = open_model(flags, steered=True)._selection(steering)
    click.echo(selection.count())
    for note in selection.notes():
        console.note(note)
