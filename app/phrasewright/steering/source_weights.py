"""How much each source file counts."""

import math
from pathlib import PurePath

import numpy as np

from corpora.corpus import Corpus
from mddcore.layer import Floats
from phrasewright.errors import BadInput
from phrasewright.request import Steering

_LEAST, _MOST = 1e-6, 1e6


def source_weights(steering: Steering, corpus: Corpus) -> Floats:
    """A weight for each of `corpus.sources`. `--weight` multiplies what `--balance` gives."""
    weights = np.ones(len(corpus.sources))
    if steering.balance:
        sizes = np.bincount(corpus.source_of, np.diff(corpus.starts), len(weights))
        weights = sizes.mean() / np.maximum(sizes, 1)
    given = np.ones(len(weights))
    for pair in steering.weight:
        name, _, number = pair.rpartition("=")
        try:
            weight = float(number)
        except ValueError:
            weight = math.nan
        if not name or not _LEAST <= weight <= _MOST:
            raise BadInput(
                f"--weight {pair:.100} is not a source and a number from {_LEAST:f} to "
                f"{_MOST:,.0f}. Write it as alice.txt=3.",
                "weight",
            )
        given[_named(name, corpus)] = weight
    return weights * given


def _named(name: str, corpus: Corpus) -> list[int]:
    """The sources that a name means: a whole name, else a file's or a folder's."""
    if name in corpus.sources:
        return [number for number, source in enumerate(corpus.sources) if source == name]
    last = PurePath(name.removeprefix("sample:").removeprefix("nltk:")).name
    paths = map(PurePath, corpus.sources)
    found = [number for number, path in enumerate(paths) if last in (*path.parts, path.stem)]
    if not found:
        shown = ", ".join(corpus.sources[:5]) + (", ..." if len(corpus.sources) > 5 else "")
        raise BadInput(f"No source is called {name:.100}. Use one of: {shown}", "weight")
    return found
