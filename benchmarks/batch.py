"""Time `phrasewright batch` with one worker and with two, and watch its memory as jobs grow.

Each row is one run of the whole command, start-up included, with the model cached and the
kernels compiled. A quarter of the phrases is written by one worker and then by two, which gives
the speed-up; the two folders must match byte for byte. Two workers then write all the phrases,
which shows whether memory grows with the job; its first shards must match the earlier ones.

Memory is the peak, sampled five times a second, of the resident sizes of the command and all its
descendants added up, so pages that they share count once for each. The output is deleted.
"""

import argparse
import filecmp
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, get_args

import psutil

from benchmarks.common import print_table
from corpora.options import DEFAULT_SOURCE
from phrasewright.drawing.output import Format

SAMPLE_SECONDS = 0.2


class Run(NamedTuple):
    folder: Path
    phrases: int
    workers: int
    seconds: float
    megabytes: float

    @property
    def rate(self) -> float:
        return self.phrases / self.seconds

    def shards(self) -> list[Path]:
        return sorted(self.folder.glob("part-*"))


def resident_bytes(root: psutil.Process) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        for process in root, *root.children(recursive=True):
            total += process.memory_info().rss
    return total


def measure(scratch: Path, source: str, format: str, phrases: int, workers: int) -> Run:
    keys = {"name": "job", "sources": source, "n": phrases, "seed": 1, "format": format}
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items())
    jobs, output = scratch / "jobs.toml", Path(tempfile.mkdtemp(dir=scratch))
    jobs.write_text("\n".join(["[[job]]", *lines]), "utf-8")
    flags = "-o", str(output), "--workers", str(workers), "--quiet"
    command = [sys.executable, "-m", "phrasewright", "batch", str(jobs), *flags]
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(command) as process:
        root = psutil.Process(process.pid)
        while process.returncode is None:
            peak = max(peak, resident_bytes(root))
            with suppress(subprocess.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Run(output / "job", phrases, workers, time.perf_counter() - began, peak / 1e6)


def require_same(files: list[Path], folder: Path) -> None:
    for file in files:
        if not filecmp.cmp(file, folder / file.name, shallow=False):
            raise SystemExit(f"{file.name} differs between two runs.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus")
    parser.add_argument("-n", type=int, default=10_000_000, help="phrases in the largest run")
    parser.add_argument(
        "--format",
        choices=get_args(Format),
        default="text",
        help="by default text, 130 bytes a phrase or so; jsonl and csv take nine times that",
    )
    parser.add_argument("--scratch", help="where to write; by default the temporary folder")
    args = parser.parse_args()
    source = str(Path(args.source).absolute()) if Path(args.source).exists() else args.source
    with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
        quarter = max(args.n // 4, 1)
        _, one, two, full = (
            measure(Path(scratch), source, args.format, phrases, workers)
            for phrases, workers in [(1, 1), (quarter, 1), (quarter, 2), (args.n, 2)]
        )
        require_same(list(one.folder.iterdir()), two.folder)
        require_same(one.shards()[:-1], full.folder)
        print_table(
            [
                *("phrases", "workers", "seconds", "phrases a second", "times one worker"),
                *("peak MB, all processes", f"MB of {args.format}"),
            ],
            [
                (
                    *(f"{run.phrases:,}", run.workers, f"{run.seconds:.1f}", f"{run.rate:,.0f}"),
                    *(f"{run.rate / one.rate:.2f}", f"{run.megabytes:,.0f}"),
                    f"{sum(shard.stat().st_size for shard in run.shards()) / 1e6:,.0f}",
                )
                for run in (one, two, full)
            ],
        )
    print("The runs' bytes are identical.")


if __name__ == "__main__":
    main()
