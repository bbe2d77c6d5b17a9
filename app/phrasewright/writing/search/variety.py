"""Luck: what a seed adds to the cost of each word, so that seeds give different phrases.

Left alone, the search finds the same bland phrases from every seed. Which words it wears out, and
how much luck it takes to stop that, is found by rehearsing on the trellis.
"""

from typing import NamedTuple

import numpy as np

from mddcore.layer import Ints
from phrasewright.drawing.distribution import Distribution
from phrasewright.writing.critic.judging import Critic
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.critic.terrain import Terrain
from phrasewright.writing.search.hashing import Hashes, mix
from phrasewright.writing.search.trellis import Trellis

_USUAL_SPREAD = 0.17
_PAGE = 720  # words; a token is fresh if so many are likely to lack it
_PRICE = 0.5  # off for a fresh token, in spreads
_WHIM = 0.38  # the mean that a run of words takes off, in spreads
_FADING, _FADED = 10, 0.25  # the phrases that halve the spread, and the least share of it left
_REHEARSALS, _PHRASES, _LANES = 4, 96, 32  # the last is how many phrases are solved at once
_WEAR = 0.7  # the nats of freshness that a token loses for each use in a rehearsal
_OWED = 0.84  # of the different words that as many plain draws have
# Measured on nine corpora. The critic turns down the lucky words that read badly, so the search has
# fewer words than a rehearsal, the more so the higher the hazard of the phrases rehearsed. And
# its words grow as about the fourth root of the spread.
_LOSS_BY_HAZARD, _SPREAD_BY_WORDS = 0.13, 4.0
_LEAST_SPREAD, _MOST_SPREAD = 0.13, 0.42


class Fortune(NamedTuple):
    """One search's luck: a cost for each token, and a salt for those of runs of words."""

    by_token: Reals
    salt: np.uint64
    whim: float

    def by_run(self, runs: Hashes) -> Reals:
        chances = mix(runs ^ self.salt) >> np.uint64(40)
        costs: Reals = np.float32(self.whim) * np.log((chances + 1).astype(np.float32) / 2**24)
        return costs


class Luck(NamedTuple):
    """The higher a token's `freshness`, from 0 to 1, the cheaper it is and the more that varies.

    `spread` is the standard deviation at 1.
    """

    spread: float
    freshness: Reals

    def by_token(self, random: np.random.Generator, lanes: int) -> Reals:
        """[tokens, lanes]."""
        fresh = self.freshness[:, np.newaxis]
        noise = random.standard_normal((len(fresh), lanes), np.float32)
        costs: Reals = np.float32(self.spread) * (np.sqrt(fresh) * noise - _PRICE * fresh)
        return costs

    def draw(self, random: np.random.Generator, written: int) -> Fortune:
        """After `written` phrases a request needs less, as it shuns what those have used."""
        faded = self._replace(spread=self.spread * max(_FADING / (_FADING + written), _FADED))
        salt = random.integers(2**63, dtype=np.uint64)
        return Fortune(faded.by_token(random, 1)[:, 0], salt, _WHIM * faded.spread)


def unrehearsed(terrain: Terrain, spread: float) -> Luck:
    return Luck(spread, np.exp(-_PAGE * np.exp(-terrain.rarities)))


def rehearse(trellis: Trellis, terrain: Terrain) -> tuple[Luck, Ints]:
    """Luck that passes over the words which most seeds would use, and its last paths."""
    tokens, numbered = np.unique(trellis.tokens, return_inverse=True)
    trellis = trellis._replace(tokens=numbered.astype(np.int32))
    luck, random = unrehearsed(terrain, _USUAL_SPREAD), np.random.default_rng(0)
    unworn, uses = luck.freshness[tokens], np.zeros(len(tokens), np.float32)
    for done in range(1, _REHEARSALS + 1):
        ours = luck._replace(freshness=luck.freshness[tokens])
        paths = np.concatenate(
            [trellis.best_paths(ours.by_token(random, _LANES)) for _ in range(_PHRASES // _LANES)]
        )
        uses += np.bincount(trellis.tokens[paths].ravel(), minlength=len(tokens))
        luck.freshness[tokens] = unworn * np.exp(-_WEAR * uses / done)
    return luck, paths


def spread_owed(rows: Ints, distribution: Distribution, critic: Critic) -> float:
    """The spread that gives seeds nearly the vocabulary of plain draws, from a rehearsal's rows."""
    numbers = np.arange(len(rows), dtype=np.uint64)
    drawn = distribution.draw(np.zeros_like(numbers), numbers).paths
    plain = distribution.selection.grams.spell(drawn[drawn >= 0][:, np.newaxis])
    hazard = critic.judge(rows[: 2 * _LANES]).sum(axis=1).mean()
    share = len(np.unique(critic.terrain.words[rows])) / len(np.unique(plain))
    lack = _OWED * (1 + _LOSS_BY_HAZARD * hazard) / share
    return float(np.clip(_USUAL_SPREAD * lack**_SPREAD_BY_WORDS, _LEAST_SPREAD, _MOST_SPREAD))
