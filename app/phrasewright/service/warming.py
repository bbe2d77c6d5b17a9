"""Does before the first request what would make it slow."""

from contextlib import suppress

from corpora.sources.gathering import Sequences
from phrasewright.errors import PhrasewrightError
from phrasewright.model import Model
from phrasewright.request import Steering
from phrasewright.writing.swapping.swapper import Swapper

_ROWS = [["red", "fox", "runs", "home"], ["old", "fox", "runs", "away"]]


def warm(model: Model) -> None:
    """Load or compile the kernels of every route, and make the tables that requests share."""
    # A corpus of its own reaches them all cheaply, even when the model allows no phrase.
    small = Model.build(
        Sequences("foxes", _ROWS), cache=False, length=4, ngram=2, max_copy=3, form="folded"
    )
    [phrase] = small.generate(best=True)
    small.generate(contains="fox")
    small.count()
    small.options(2)
    small.options(4, contains="fox")
    small.options(3, start="red", end="away")
    small.trace(phrase.tokens)
    small.check(phrase.text)
    Swapper(small._built, Steering(), phrase.tokens).swaps(1, 1)
    with suppress(PhrasewrightError):
        small.generate(start="red", end="home")
    with suppress(PhrasewrightError):
        model.stream().distribution.selection.prepare()
        [phrase] = model.generate(seed=0)
        model.trace(phrase.tokens)
        model.write(effort=1, seed=0)
