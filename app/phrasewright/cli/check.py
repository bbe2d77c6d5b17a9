"""`phrasewright check`."""

from typing import Any

import click
import orjson

from corpora.options import Kind
from phrasewright.cli.flags import SOURCES_HELP, model_flags, open_model
from phrasewright.cli.spans import span_lines
from phrasewright.errors import BadInput, as_bad_input


@click.command(epilog=SOURCES_HELP)
@click.option("--text", help="The words, or notes, to check.")
@click.option("--file", metavar="PATH", help="Check a file of any format, or - for standard input.")
@model_flags()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def check(text: str | None, file: str | None, as_json: bool, **flags: Any) -> None:
    """Find what a text copies from the corpus.

    \b
    Examples:
      phrasewright check --text "the state of the union is strong"
      phrasewright check books/ --file draft.docx --max-copy 10
    """
    if (text is None) == (file is None):
        raise BadInput("Give what is to be checked with either --text or --file.", "text")
    model = open_model(flags)
    result = model.check(_read(file, model.kind) if file else text or "")
    if as_json:
        click.echo(orjson.dumps(result))
    else:
        verdict = "Passes" if result.passes else "Copies"
        moved = f", transposed by {result.transposed:+d} semitones" if result.transposed else ""
        heading = (
            f"{verdict}: the longest run from the corpus is {result.longest_copy:,}{moved}, "
            f"and the limit is {result.max_copy:,}."
        )
        click.echo("\n".join([heading, *span_lines(result.tokens, result.sources)]).encode())
    click.get_current_context().exit(0 if result.passes else 1)


def _read(path: str, kind: Kind) -> str:
    from corpora.reading import read_draft

    with as_bad_input("file"):
        return read_draft(path, kind)
