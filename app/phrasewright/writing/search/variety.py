"""How hard the search must be held to variety, judged from plain draws.

Left alone it finds the same bland phrases from every seed, and the more so where the diagram is
narrow. A wide one gives variety unasked, and there the effort goes to quality.
"""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Floats, Ints
from phrasewright.drawing.distribution import Distribution
from phrasewright.writing.critic.terrain import Terrain

_DRAWS = 64
_PAGE = 2400  # words, as in a hundred phrases
_PRICE = 0.1  # the worth of a unit of freshness
# Each is a ramp from a narrow diagram to a wide one: entropies in nats, and the values at them.
_OPENINGS_BY_PHRASE = (8.0, 10.0, 15.0, 20.0), (10, 14, 16, 64)
_OPENINGS_BY_WORD = (0.36, 0.45, 0.55, 0.75), (2, 4, 10, 64)
_OWED_BY_WORD = (0.4, 0.55, 0.75), (1.5, 1.35, 0.9)  # times the freshness of plain draws
_PENALTY_BY_WORD = (0.35, 0.5), (1.2, 0.35)  # for each unit that is owed and lacking


class Variety(NamedTuple):
    """How many `openings` a seed may choose among, and the mean freshness that its words owe.

    A token's `freshness` is the chance that a page of the corpus lacks it. So a word that occurs
    once, which the critic can hardly judge, is worth little more than one that is merely uncommon.
    """

    openings: int
    freshness: Floats
    owed: float
    penalty: float

    def blandness(self, tokens: Ints) -> Floats:
        """The cost of each row, which falls steeply until it has the freshness that it owes."""
        held = self.freshness[tokens].sum(axis=1)
        lack = np.maximum(self.owed * tokens.shape[1] - held, 0)
        costs: Floats = self.penalty * lack - _PRICE * held
        return costs


def variety_for(distribution: Distribution, terrain: Terrain) -> Variety:
    selection, entropy = distribution.selection, distribution.entropy()
    freshness = np.exp(-_PAGE * np.exp(-terrain.rarities.astype(np.float64)))
    numbers = np.arange(_DRAWS, dtype=np.uint64)
    labels = distribution.draw(np.zeros_like(numbers), numbers).paths
    usual = freshness[selection.grams.last_words[labels[labels >= 0]]].mean()
    by_word = entropy / selection.shape.lengths[-1]
    openings = min(np.interp(entropy, *_OPENINGS_BY_PHRASE), np.interp(by_word, *_OPENINGS_BY_WORD))
    owed = np.interp(by_word, *_OWED_BY_WORD)
    penalty = float(np.interp(by_word, *_PENALTY_BY_WORD))
    return Variety(round(openings), freshness, float(owed * usual), penalty)
