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
_PLAIN = 6.0  # the rarity up to which a word has no substance: one in 400
# Each runs from a narrow diagram to a wide one.
_ENTROPY, _OPENINGS = (9.0, 11.0, 16.0), (3, 8, 32)
_ENTROPY_OF_A_WORD, _SUBSTANCE_OWED = (0.75, 0.95), (1.05, 0.8)


class Variety(NamedTuple):
    """How many `openings` a seed may choose among, and the mean `substance` that its words owe."""

    openings: int
    substance: float


def substance(terrain: Terrain, words: Ints) -> Floats:
    return np.maximum(terrain.rarities[words].astype(np.float64) - _PLAIN, 0)


def variety_for(distribution: Distribution, terrain: Terrain) -> Variety:
    selection, entropy = distribution.selection, distribution.entropy()
    numbers = np.arange(_DRAWS, dtype=np.uint64)
    labels = distribution.draw(np.zeros_like(numbers), numbers).paths
    usual = substance(terrain, selection.grams.last_words[labels[labels >= 0]]).mean()
    owed = np.interp(entropy / selection.shape.lengths[-1], _ENTROPY_OF_A_WORD, _SUBSTANCE_OWED)
    return Variety(round(np.interp(entropy, _ENTROPY, _OPENINGS)), float(owed * usual))
