"""ACE, the constraint solver whose jar is in the package pycsp3, as a peer on XCSP3 files."""

import re
import shutil
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from benchmarks.common import run_process


def command() -> list[str]:
    # Importing pycsp3 would make it take over the process's arguments and exit.
    package, java = find_spec("pycsp3"), shutil.which("java")
    if not (package and package.origin and java):
        raise SystemExit("ACE needs Java and `make bench-setup`; or leave it out with --peers")
    return [java, "-jar", str(max(Path(package.origin).parent.glob("solvers/ace/ACE-*.jar")))]


def count(path: Path, seconds: float) -> tuple[float, int]:
    """The better of a run at its defaults and one without restarts, which may suit a count."""
    runs = []
    for options in [], ["-r_c=2000000000"]:
        with suppress(TimeoutError):
            runs.append(_run(path, seconds, options))
            seconds = min(seconds, runs[-1][0] + 1)
    if not runs:
        raise TimeoutError
    return min(runs)


def _run(path: Path, seconds: float, options: list[str]) -> tuple[float, int]:
    """The seconds by ACE's own clock, which starts after Java has, and the solutions it found."""
    options = ["-s=all", f"-t={seconds * 1000:.0f}", "-npc", "-v=0", *options]
    output = run_process([*command(), str(path), *options]).output
    if "d INCOMPLETE EXPLORATION" in output:
        raise TimeoutError
    spent = re.search(r"^ *global$.*?wck:([\d.]+)", output, re.M | re.S)
    found = re.search(r"^d FOUND SOLUTIONS +([\d,]+)", output, re.M)
    if not (spent and found and "d COMPLETE EXPLORATION" in output):
        raise SystemExit(f"ACE gave no count for {path}:\n{output}")
    return float(spent[1]), int(found[1].replace(",", ""))
