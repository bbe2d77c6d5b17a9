"""The process that builds one model: `python -m phrasewright.service.builder MODEL_FILE`.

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
from phrasewright.errors import BadInput, PhrasewrightError
from phrasewright.results import Info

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
        tell(_build(job, Path(sys.argv[1]), tell))
    except (PhrasewrightError, MemoryError) as failure:
        tell(failure)
    except Exception:
        traceback.print_exc()
        tell(RuntimeError("the builder failed"))


def _end_with_server() -> None:
    os.read(0, 1)
    os._exit(1)


def _build(job: Job, path: Path, progress: Callable[[str], None]) -> Info | OSError:
    from phrasewright.model import Model

    # Only samples are cached: what a user sends must be gone once the model is deleted.
    is_sample = isinstance(job.sources[0], str)
    model = Model.build(job.sources, cache=is_sample, progress=progress, **job.settings)
    progress("Counting the phrases")
    info = model.info()
    progress("Saving")
    try:
        model.save(path)
    except BadInput as failure:
        # Its message names the path; the cause does not have to.
        cause = failure.__context__
        return cause if isinstance(cause, OSError) else OSError(0, "the write failed")
    return info


if __name__ == "__main__":
    main()
