"""The process that builds one model: `python -m phrasewright.service.builder OLD NEW`.

It writes the model file NEW, which begins with the corpus of OLD if that exists.

It reads a `Job` from standard input, and writes each stage, then the model's `Info` or an
exception, to standard output. Both ends are the service's own, so these are pickles.
Standard input stays open while the server lives; when it closes, this process ends.
"""

import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from corpora.sources.gathering import Source
from phrasewright.errors import PhrasewrightError
from phrasewright.model import Model
from phrasewright.results import Info
from phrasewright.storage import model_file

_NICENESS = 5  # requests come first


@dataclass(frozen=True)
class Job:
    sources: list[Source]
    settings: dict[str, Any]


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # so that nothing a library prints is taken for a message

    def tell(message: object) -> None:
        try:
            pickle.dump(message, channel)
        except OSError:
            os._exit(1)

    try:
        job: Job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return
    threading.Thread(target=_end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    try:
        tell(_build(job, Path(sys.argv[1]), Path(sys.argv[2]), tell))
    except (PhrasewrightError, MemoryError, OSError) as failure:
        tell(failure)
    except Exception:
        traceback.print_exc()
        tell(RuntimeError("the builder failed"))


def _end_with_server() -> None:
    os.read(0, 1)
    os._exit(1)


def _build(job: Job, old: Path, new: Path, progress: Callable[[str], None]) -> Info:
    sources = [old, *job.sources] if old.exists() else job.sources
    # Only samples are cached: what a user sends must be gone once the model is deleted.
    is_sample = isinstance(sources[0], str)
    try:
        model = Model.build(sources, cache=is_sample, progress=progress, **job.settings)
    except PhrasewrightError as failure:  # the server's paths are no client's business
        raise type(failure)(failure.message.replace(str(old), "stored"), failure.field) from None
    progress("Counting the phrases")
    info = model.info()
    progress("Saving")
    model_file.save(model._built, new)  # which raises the system's own error
    return info


if __name__ == "__main__":
    main()
