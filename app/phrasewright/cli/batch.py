"""`phrasewright batch`."""

import click


@click.command()
def batch() -> None:
    """Not yet."""
