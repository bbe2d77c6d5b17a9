"""`phrasewright batch`."""

from contextlib import AbstractContextManager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from phrasewright.cli.console import console
from phrasewright.cli.flags import no_cache_flag, quiet_flag
from phrasewright.errors import BadInput

if TYPE_CHECKING:
    from phrasewright.batch.shards import Workers

MAX_WORKERS = 256


@click.command(epilog="Exit status: 0 done, 1 no phrase fits a job, 2 bad input or a failure.")
@click.argument("jobs", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    required=True,
    help="Each job is written to FOLDER/<name>/.",
)
@click.option(
    "--workers",
    type=click.IntRange(1, MAX_WORKERS),
    metavar="N",
    help="How many local processes. [default: one a core]",
)
@click.option("--cluster", metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
@no_cache_flag
@quiet_flag
def batch(
    jobs: Path, output: Path, workers: int | None, cluster: str | None, no_cache: bool, quiet: bool
) -> None:
    """Run a TOML file of jobs, writing numbered shards.

    The bytes depend on the jobs alone. After an interruption, the same command resumes.

    \b
    A job takes the options of `generate`, in snake case:
      [[job]]
      name = "sea"
      sources = ["books/"]    # relative to the jobs file
      n = 1_000_000
      seed = 1
      format = "jsonl"        # or csv, midi, text
      contains = ["sea"]
      max_copy = 6

    With command = "write", a job takes the options of `write` instead.

    \b
    Examples:
      phrasewright batch jobs.toml -o out
      phrasewright batch jobs.toml -o out --workers 4
      phrasewright batch jobs.toml -o out --cluster tcp://127.0.0.1:8786
    """
    console.start(quiet)
    from phrasewright.batch.jobs import read_jobs
    from phrasewright.batch.running import run

    checked = read_jobs(jobs)
    with _hire(workers, cluster) as hired:
        run(checked, output, hired, console, cache=not no_cache)


def _hire(workers: int | None, cluster: str | None) -> AbstractContextManager["Workers"]:
    if cluster is None:
        from mddcore.machine import cores
        from phrasewright.batch.local import local_workers

        return local_workers(workers or cores())
    if not cluster.strip():
        raise BadInput("--cluster is empty. Give the address of a Dask scheduler.", "cluster")
    if not find_spec("distributed"):
        raise BadInput(
            '--cluster needs Dask distributed. In the project folder, run pip install ".[cluster]"',
            "cluster",
        )
    if workers:
        console.note("--workers has no effect with --cluster, which uses all of its own.")
    from phrasewright.batch.cluster import cluster_workers

    return cluster_workers(cluster, console.note)
