"""The process that builds one model and records how that goes: `python -m ... HOME ID`.

It reads a pickled `Job` from standard input, which stays open while the server lives. When that
closes, this process ends. If the model has a file already, the job adds to its corpus.
"""

import os
import pickle
import sys
import threading
import traceback
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from corpora.sources.gathering import Source
from phrasewright.errors import PhrasewrightError
from phrasewright.model import Model
from phrasewright.service.failures import notes_of, worded
from phrasewright.service.limits import Limits
from phrasewright.service.store import Store
from phrasewright.storage import model_file

_NICENESS = 5  # requests come first


@dataclass(frozen=True)
class Job:
    sources: list[Source]
    settings: dict[str, Any]


def main(home: str, id: str) -> None:
    try:
        job: Job = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        sys.exit(1)
    threading.Thread(target=_end_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    store = Store(Path(home), Limits())
    try:
        _build(job, store, id)
    except Exception as failure:
        if isinstance(failure, PhrasewrightError):  # the server's paths are no client's business
            failure.message = failure.message.replace(str(store.model_file(id)), id)
        elif not isinstance(failure, MemoryError | OSError):
            traceback.print_exc()
        store.fail(id, failure)
    os._exit(0)


def _end_with_server() -> None:
    os.read(0, 1)
    os._exit(1)


def _build(job: Job, store: Store, id: str) -> None:
    def progress(stage: str) -> None:
        store.advance(id, worded(stage))

    old = store.model_file(id)
    sources = [old, *job.sources] if old.exists() else job.sources
    # Only samples are cached: what a user sends must be gone once the model is deleted.
    model = Model.build(
        sources, cache=isinstance(sources[0], str), progress=progress, **job.settings
    )
    progress("Counting the phrases")
    info = replace(model.info(), notes=notes_of(model.notes))
    progress("Saving")
    model_file.save(model._built, store.next_file(id))  # unlike `Model.save`, it names no path
    store.finish(id, info)


if __name__ == "__main__":
    main(*sys.argv[1:])
