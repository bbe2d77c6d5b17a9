import subprocess
import sys

import pytest


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keeps every test, and every process that one starts, out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PHRASEWRIGHT_HOME", str(folder))
        patch.delenv("PHRASEWRIGHT_MEMORY_MB", raising=False)
        yield folder


@pytest.fixture
def foxes(tmp_path):
    """A token file whose only phrases, at `--ngram 2 --length 4 --max-copy 3`, are
    "red fox runs away" and "old fox runs home"."""
    path = tmp_path / "foxes.tokens"
    path.write_text("red fox runs home\nold fox runs away\n")
    return path


@pytest.fixture(scope="session")
def run():
    """Runs the command line as a process."""

    def run(*args, **options):
        command = [sys.executable, "-m", "phrasewright", *map(str, args)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", **options)

    return run
