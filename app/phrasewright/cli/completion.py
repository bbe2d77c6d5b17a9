"""`phrasewright completion`."""

import click
from click.shell_completion import get_completion_class


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def completion(shell: str) -> None:
    """Print a script that completes commands and flags.

    \b
    Examples:
      eval "$(phrasewright completion bash)"     # in ~/.bashrc; likewise zsh
      phrasewright completion fish | source      # in config.fish
    """
    root = click.get_current_context().find_root().command
    script = get_completion_class(shell)
    assert script is not None
    click.echo(script(root, {}, "phrasewright", "_PHRASEWRIGHT_COMPLETE").source())
