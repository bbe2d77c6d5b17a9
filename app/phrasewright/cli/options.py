"""`phrasewright options`."""

from typing import Any

import click
import orjson

from phrasewright.cli.flags import SOURCES_HELP, given, model_flags, open_model
from phrasewright.request import Steering


@click.command(epilog=SOURCES_HELP)
@click.option("--position", type=int, required=True, help="1 is the first word, -1 the last.")
@model_flags(Steering)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def options(position: int, as_json: bool, **flags: Any) -> None:
    """List the words that can stand at a position.

    Each comes with its probability among the phrases that fit, before the rule against loops.

    \b
    Example:
      phrasewright options --start "we must" --position 3
    """
    steering = given(Steering, flags)
    found = open_model(flags, steered=True).options(position, **steering)
    if as_json:
        click.echo(orjson.dumps({"position": position, "options": found}))
    else:
        lines = (f"{option.probability:.6g}\t{option.word}\n" for option in found)
        click.echo("".join(lines).encode(), nl=False)
