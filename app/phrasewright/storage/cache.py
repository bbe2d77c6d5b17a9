"""Keeps recent builds, by the content of their sources and their settings."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from corpora.sources.gathering import READER_VERSION
from phrasewright.errors import BadInput
from phrasewright.request import Settings
from phrasewright.storage import model_file
from phrasewright.storage.built_model import BuiltModel
from phrasewright.storage.container import VERSION
from phrasewright.storage.files import PARTIAL, home

MAX_CACHE_BYTES = 4 * 10**9
_ABANDONED_SECONDS = 3600


def entry(fingerprint: str, settings: Settings) -> Path:
    key = f"{VERSION} {READER_VERSION} {fingerprint} {settings.model_dump_json()}"
    return home() / "cache" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.model"


def fetch(path: Path) -> BuiltModel | None:
    """A cached build, or None if it is absent or damaged."""
    try:
        built = model_file.load(path)
    except BadInput:
        return None
    with suppress(OSError):
        path.touch()
    return built


def keep(built: BuiltModel, path: Path) -> None:
    """Add a build, and drop the least recently used ones that take the cache past its limit."""
    path.parent.mkdir(parents=True, exist_ok=True)
    model_file.save(built, path, durable=False)
    with suppress(OSError):  # another process may be tidying too
        files = [(file.stat(), file) for file in path.parent.iterdir()]
        total = 0
        for status, file in sorted(files, key=lambda pair: -pair[0].st_mtime):
            if file.suffix == PARTIAL and time.time() - status.st_mtime > _ABANDONED_SECONDS:
                file.unlink()
            elif file.suffix == path.suffix:
                total += status.st_size
                if total > MAX_CACHE_BYTES and file != path:
                    file.unlink()
