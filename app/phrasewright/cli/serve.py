"""`phrasewright serve`."""

import click


@click.command()
def serve() -> None:
    """Not yet."""
