"""Where Phrasewright keeps things, and how it writes a file."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from phrasewright.errors import BadInput

PARTIAL = ".partial"


def home() -> Path:
    """The folder for stored and cached models."""
    if given := os.environ.get("PHRASEWRIGHT_HOME"):
        return Path(given).expanduser()
    from platformdirs import user_data_path

    return user_data_path("phrasewright", appauthor=False)


def place_kernels() -> None:
    """Give numba somewhere to keep compiled code when the install folder is read-only.

    Its own second choice is the user's cache folder, and it fails if that is read-only too.
    """
    if not os.access(Path(__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(home() / "kernels"))


def refuse_to_overwrite(output: Path, sources: Iterable[str]) -> None:
    """Check, before any work, that `output` can be a file and is none of the sources."""
    if output.is_dir() or not output.parent.is_dir():
        why = "it is a folder" if output.is_dir() else f"there is no folder {output.parent}"
        raise BadInput(f"{output} cannot be written: {why}. Choose another path.", "output")
    for source in sources:
        with suppress(OSError):
            if output.is_file() and output.samefile(source):
                raise BadInput(
                    f"{output} is a source, and would be lost. Choose another path.", "output"
                )


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole, and vanishes if writing fails.

    `durable` waits for the disk, so that a power cut cannot leave the new name without content.
    A device or pipe, such as /dev/stdout, is written directly.
    """
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    partial = path.with_name(f".{secrets.token_hex(8)}{PARTIAL}")
    try:
        with partial.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
