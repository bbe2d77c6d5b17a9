"""New phrases in the style of a corpus, guaranteed not to copy it.

The names here are the public interface. They load on first use, so that `--help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from phrasewright.errors import BadInput, NoPhrase, OverLimit, PhrasewrightError, Suggestion
from phrasewright.storage.files import place_kernels as _place_kernels

_place_kernels()  # before anything imports numba

__all__ = [
    "BadInput",
    "Check",
    "Info",
    "Melody",
    "Model",
    "NoPhrase",
    "Option",
    "OverLimit",
    "Phrase",
    "Phrases",
    "PhrasewrightError",
    "Sequences",
    "Span",
    "Suggestion",
    "Tune",
    "Upload",
    "Written",
    "create_app",
]

if TYPE_CHECKING:
    from corpora.sources.gathering import Sequences, Upload
    from phrasewright.model import Model
    from phrasewright.results import (
        Check,
        Info,
        Melody,
        Option,
        Phrase,
        Phrases,
        Span,
        Tune,
        Written,
    )
    from phrasewright.service.app import create_app
else:
    _HOMES = {
        "Model": "phrasewright.model",
        "create_app": "phrasewright.service.app",
        **dict.fromkeys(["Sequences", "Upload"], "corpora.sources.gathering"),
    }

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "phrasewright.results")), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
