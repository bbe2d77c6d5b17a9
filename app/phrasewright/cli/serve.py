"""`phrasewright serve`."""

import re
import socket
from pathlib import Path
from typing import Any

import click

from corpora.options import DEFAULT_SOURCE
from phrasewright.cli.console import console
from phrasewright.cli.flags import SOURCES_HELP, model_flags, open_model
from phrasewright.errors import BadInput
from phrasewright.service.listening import Listener

_PREFIX = re.compile(r"(?!/(v1|page|docs|health)(/|$))(/[\w.~-]+)*", re.ASCII)


@click.command(epilog=SOURCES_HELP)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 takes a free one.",
)
@click.option(
    "--workers", type=click.IntRange(1, 256), default=1, show_default=True, help="Processes."
)
@click.option(
    "--api-key",
    metavar="KEY",
    envvar="PHRASEWRIGHT_API_KEY",
    show_envvar=True,
    help="Require the header Authorization: Bearer KEY.",
)
@click.option("--no-auth", is_flag=True, help="Serve other machines without an API key.")
@click.option(
    "--allow-host",
    metavar="NAME",
    multiple=True,
    help="Without a key, also answer to this host name. May be repeated.",
)
@click.option(
    "--cors",
    metavar="ORIGIN",
    multiple=True,
    help="Let this web site call the API from a browser. May be repeated.",
)
@click.option(
    "--root-path", metavar="PREFIX", default="", help="The path at which a proxy shows the server."
)
@click.option("--access-log", is_flag=True, help="Log each request, with its time and duration.")
@model_flags()
def serve(
    host: str,
    port: int,
    workers: int,
    api_key: str | None,
    no_auth: bool,
    allow_host: tuple[str, ...],
    cors: tuple[str, ...],
    root_path: str,
    access_log: bool,
    **flags: Any,
) -> None:
    """Serve the web page and the REST API.

    The sources become the model called `default`. Models that clients add are kept in
    PHRASEWRIGHT_HOME.

    \b
    Examples:
      phrasewright serve
      phrasewright serve moby-dick.txt --port 8080
      PHRASEWRIGHT_API_KEY=secret phrasewright serve --host 0.0.0.0 --workers 4
    """
    from phrasewright.service.guard import Access

    names = [host, *(name.partition(":")[0] for name in allow_host)]
    names += [socket.gethostname()] if no_auth else []
    access = Access(api_key, tuple(name.lower() for name in names), cors)
    prefix = _prefix(root_path)
    listener = Listener(host, port, may_be_public=no_auth or api_key is not None)
    model = open_model(flags)
    console.progress("Warming up")
    from phrasewright.service.app import default_record
    from phrasewright.service.running import Setup, run

    default = default_record(model, [*map(_shown, flags["sources"] or [DEFAULT_SOURCE])])

    def ready() -> None:
        if default.info and default.info.phrases == "0":
            console.note("This model allows no phrase as it is. A request will say what would.")
        console.clear()
        click.echo(f"Phrasewright is at {listener.url} (Ctrl-C stops it)")

    run(model, Setup(default, access, access_log, prefix), listener, workers, ready)


def _prefix(given: str) -> str:
    prefix = f"/{given.strip('/')}".rstrip("/")
    # A proxy may or may not remove the prefix, so it must not look like a path of the server's.
    if not _PREFIX.fullmatch(prefix):
        raise BadInput(
            f"--root-path {given} cannot be used. Write a plain path such as /phrases, which does "
            "not begin with /v1, /page, /docs or /health.",
            "root_path",
        )
    return prefix


def _shown(source: str) -> str:
    """A source's name, without the folders that lead to it."""
    from corpora.sources.gathering import display_name

    return "stdin" if source == "-" else display_name(Path(source).resolve().name)
