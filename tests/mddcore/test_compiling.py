"""The cache of compiled kernels, in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mddcore

CALLEE = """
from mddcore.compiling import inlined

@inlined
def answer():
    return {}
"""
CALLER = """
from mddcore.callee import answer
from mddcore.compiling import kernel

@kernel
def ask():
    return answer()
"""
ASK = "from mddcore.solver.caller import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(mddcore.__file__).parent, tmp_path / "mddcore", ignore=ignored)


def python(package, script, **variables):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", script]
    return subprocess.check_output(command, cwd=package.parent, env=env | variables, text=True)


def test_a_change_to_a_callee_in_another_file_retires_the_cached_kernel(package):
    (package / "solver" / "caller.py").write_text(CALLER)
    (package / "callee.py").write_text(CALLEE.format(16))
    assert [python(package, ASK).split() for _ in range(2)] == [["16", "0"], ["16", "1"]]
    (package / "callee.py").write_text(CALLEE.format(12))
    assert python(package, ASK).split() == ["12", "0"]


def test_the_library_works_where_no_cache_folder_can_be_made(package):
    for folder in [package, *filter(Path.is_dir, package.iterdir())]:
        (folder / "__pycache__").touch()  # a file in its way stops root too
    nowhere = str(package / "__pycache__")
    script = "from mddcore import MDD; print(MDD.from_tuples([(0, 1), (1, 1)], [2, 2]).nodes)"
    assert python(package, script, HOME=nowhere, XDG_CACHE_HOME=nowhere).split() == ["3"]
    assert not list(package.parent.rglob("*.nbi"))
