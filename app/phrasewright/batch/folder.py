"""The output folder. A shard is whole on disk before its manifest lists it, and only a listed
shard with the right checksum counts as done, so a run may stop at any moment."""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from corpora.sources.gathering import is_hidden
from phrasewright.batch.manifest import Manifest, Record
from phrasewright.batch.shards import Encoded
from phrasewright.drawing.output import SUFFIXES
from phrasewright.errors import BadInput
from phrasewright.storage.files import PARTIAL, replacing

MANIFEST = "manifest.json"
_SCRATCH = f".phrasewright{PARTIAL}"
_ELSEWHERE = "Choose another output folder or job name, or move that folder away."
# A long manifest is rewritten less often than once a shard, to keep to this share of the time.
_SAVING_SHARE = 0.02
_LONG = 200  # shards


@contextmanager
def claiming(output: Path) -> Iterator[Path]:
    """Keep other runs out of `output`, and give a scratch folder within it.

    What a killed run leaves there is cleared by the next, as it would not be elsewhere.
    """
    is_new = not output.exists()
    if not is_new and not output.is_dir():
        raise BadInput(f"{output} is not a folder. Choose another output folder.", "output")
    output.mkdir(parents=True, exist_ok=True)
    try:
        lock = _lock(output)
    except (BlockingIOError, FileExistsError):
        raise BadInput(
            f"Another run is writing to {output}. Wait for it, or choose another folder.", "output"
        ) from None
    scratch = output / _SCRATCH
    try:
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir(exist_ok=True)
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new:
            with suppress(OSError):  # unless it is empty
                output.rmdir()
        os.close(lock)


def _lock(folder: Path) -> int:
    """A descriptor whose lock the system lifts when the process ends, however it ends."""
    if sys.platform == "win32":
        return os.open(folder / ".lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


class JobFolder:
    """One job's shards and manifest. Opening it verifies what is there, and changes nothing."""

    def __init__(self, path: Path, wanted: Manifest) -> None:
        self.path, self._manifest = path, self._adopt(path, wanted)
        listed = self._manifest.shards
        self._records = {record.first: record for record in listed if self._is_intact(record)}
        self.damaged = [record.file for record in listed if record.first not in self._records]
        self.rows = sum(record.rows for record in self._records.values())
        self.complete = self._manifest.complete and self.rows == self._manifest.rows
        self._save_at = 0.0
        if not self.complete and self._manifest.phrasewright != wanted.phrasewright:
            raise BadInput(
                f"{path} was begun by Phrasewright {self._manifest.phrasewright}, whose draws may "
                f"differ from those of {wanted.phrasewright}. Finish it with that version, or "
                "choose another output folder."
            )

    @property
    def notes(self) -> list[str]:
        return self._manifest.notes

    def has(self, first: int) -> bool:
        return first in self._records

    def begin(self) -> None:
        self.path.mkdir(exist_ok=True)
        for partial in self.path.glob(f".*{PARTIAL}"):
            partial.unlink()
        self._save()

    def note(self, notes: Iterable[str]) -> None:
        self._manifest.notes = sorted({*self.notes, *notes})

    def add(self, shard: Encoded) -> None:
        name = self._name(shard.first)
        with replacing(self.path / name) as file:
            file.write(shard.data)
        self._records[shard.first] = Record(
            file=name,
            first=shard.first,
            rows=shard.rows,
            bytes=len(shard.data),
            sha256=shard.sha256,
        )
        self.rows += shard.rows
        if len(self._records) < _LONG or time.monotonic() >= self._save_at:
            self._save()

    def finish(self) -> None:
        self.complete = True
        self._save()

    def _save(self) -> None:
        began, manifest = time.monotonic(), self._manifest
        manifest.complete, manifest.rows = self.complete, self.rows
        manifest.shards = [self._records[first] for first in sorted(self._records)]
        with replacing(self.path / MANIFEST) as file:
            file.write(f"{manifest.model_dump_json(indent=2)}\n".encode())
        self._save_at = began + (time.monotonic() - began) / _SAVING_SHARE

    def _name(self, first: int) -> str:
        return f"part-{first // self._manifest.shard_size:05}{SUFFIXES[self._manifest.format]}"

    def _is_intact(self, record: Record) -> bool:
        try:
            with (self.path / self._name(record.first)).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == record.sha256
        except FileNotFoundError:
            return False

    @staticmethod
    def _adopt(path: Path, wanted: Manifest) -> Manifest:
        """The manifest that is there, if it is this job's, or `wanted` if the place is free."""
        if (path / MANIFEST).is_file():
            found = Manifest.read(path / MANIFEST)
            if difference := found.difference(wanted):
                raise BadInput(f"{path} holds another run's results: {difference}. {_ELSEWHERE}")
            return found
        if os.path.lexists(path) and not (
            path.is_dir() and all(is_hidden(entry.name) for entry in path.iterdir())
        ):
            raise BadInput(f"{path} is in use, and has no {MANIFEST} of a run. {_ELSEWHERE}")
        return wanted
