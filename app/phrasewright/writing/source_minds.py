"""The critic's best sign. At a seam, does the reader expect of the phrase what it expected of the
source that the phrase now follows? If so, the source's next words will suit the phrase too.
"""

from collections.abc import Callable

import numpy as np

from mddcore.layer import Ints
from phrasewright.writing.readers import Reader
from phrasewright.writing.seams import Reals

_CONTEXT = 6  # words of the source; more tell no more
_REMEMBERED = 20_000


class SourceMinds:
    """The reader's output before each place of the corpus, made on demand. It serves one thread."""

    def __init__(self, reader: Reader, vectors_at: Callable[[Ints], Reals], places: int) -> None:
        self._reader, self._vectors_at = reader, vectors_at
        self._rows = np.zeros(places, np.int32)  # 0 where not yet read
        self._outputs, self._used = reader.blank(_REMEMBERED).outputs, 1

    def compare(
        self, places: Ints, outputs: Reals, far: Reals, cells: Reals
    ) -> tuple[Reals, Reals]:
        """Three measures of how our `outputs` and `far` differ from the sources', and by how much
        each output does. `cells` are those at `places`.
        """
        theirs = self._read(places)
        their_far = self._reader.expect_far(theirs)
        gain = np.einsum("ij,ij->i", far - their_far, cells)
        measures = gain, _distance(outputs, theirs), _distance(far, their_far)
        return np.stack(measures, axis=1), np.abs(outputs - theirs)

    def _read(self, places: Ints) -> Reals:
        if self._used + len(places) > len(self._outputs):
            self._rows[:], self._used = 0, 1
            self._outputs = self._reader.blank(max(_REMEMBERED, 2 * len(places))).outputs
        new = np.unique(places[self._rows[places] == 0])
        if len(new):
            minds = self._reader.blank(len(new))
            before = np.arange(-_CONTEXT, 0, dtype=np.int32)[:, np.newaxis] + new
            for cells in self._vectors_at(np.maximum(before, -1)):
                minds = self._reader.step(minds, cells)
            self._rows[new] = rows = self._used + np.arange(len(new))
            self._outputs[rows], self._used = minds.outputs, self._used + len(new)
        return self._outputs[self._rows[places]]


def _distance(left: Reals, right: Reals) -> Reals:
    ours, theirs, both = (
        np.einsum("ij,ij->i", *pair) for pair in [(left, left), (right, right), (left, right)]
    )
    distance: Reals = 5 * (1 - both / np.sqrt(ours * theirs))
    return distance
