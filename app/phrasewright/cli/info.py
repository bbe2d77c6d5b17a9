"""`phrasewright info`."""

from collections.abc import Iterator
from typing import Any

import click
import orjson

from phrasewright.cli.flags import SOURCES_HELP, model_flags, open_model
from phrasewright.results import Info


@click.command(epilog=SOURCES_HELP)
@model_flags()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def info(as_json: bool, **flags: Any) -> None:
    """Describe a model and the stages of its build.

    \b
    Example:
      phrasewright info alice.txt --form explicit --json
    """
    found = open_model(flags).info()
    click.echo(orjson.dumps(found) if as_json else "\n".join(_lines(found)))


def _lines(found: Info) -> Iterator[str]:
    yield (
        f"Corpus    {found.kind}: {found.tokens:,} tokens, {found.vocabulary:,} distinct, "
        f"in {found.documents:,} document{'s' * (found.documents != 1)}"
    )
    yield f"Settings  --length {found.length} --ngram {found.ngram} --max-copy {found.max_copy}"
    yield f"Phrases   {int(found.phrases):,} before steering"
    yield f"Diagram   {found.form}: {found.nodes:,} nodes, {found.arcs:,} arcs"
    yield f"\n{'Stage':<18}{'Seconds':>8}{'Nodes':>14}{'Arcs':>14}"
    for stage in found.stages:
        yield f"{stage.name:<18}{stage.seconds:>8.3f}{stage.nodes:>14,}{stage.arcs:>14,}"
