"""The copies that a diagram cannot rule out, and that are rejected once drawn.

Rejection leaves every other phrase its exact share.
"""

from collections.abc import Callable

from corpora.copies.hidden_runs import HiddenRuns
from corpora.melody.transposed_runs import TransposedRuns
from mddcore.layer import Flags, Ints
from phrasewright.request import Shape
from phrasewright.storage.built_model import BuiltModel

Veto = Callable[[Ints], Flags]
"""Flags the rows of tokens, padded with -1, that no phrase may be or begin with."""

REDRAWS = 300
"""How often a vetoed phrase is drawn again before one is searched for."""


def veto_of(built: BuiltModel, shape: Shape) -> Veto | None:
    corpus, width = built.indexed.corpus, shape.max_copy + 1
    if shape.lengths[-1] < width:
        return None
    if corpus.kind == "melody":
        return transposed_runs(built, shape.max_copy).copied
    if not corpus.asides.texts:
        return None
    hidden = built.share(
        (HiddenRuns, shape.ngram, width),
        lambda: HiddenRuns(corpus.lattice, shape.ngram, width),
        lambda runs: runs.nbytes,
    )
    return hidden.copied if len(hidden) else None


def transposed_runs(built: BuiltModel, max_copy: int) -> TransposedRuns:
    """The runs that are too long to copy in any key."""
    corpus, lexicon = built.indexed.corpus, built.lexicon
    width = min(max_copy, int((corpus.starts[1:] - corpus.starts[:-1]).max())) + 1
    return built.share(
        (TransposedRuns, width),
        lambda: TransposedRuns(corpus.tokens, corpus.starts, lexicon.pitches, lexicon.ticks, width),
        lambda runs: runs.nbytes,
    )
