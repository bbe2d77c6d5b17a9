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

_PAGE = 720  # words; a token is fresh if so many are likely to lack it
_PRICE = 0.5  # off for a fresh token, in spreads
_FADING, _FADED = 10, 0.25  # the phrases that halve the luck, and the least share of it left
_REHEARSALS, _PHRASES, _LANES = 4, 96, 32  # the last is how many phrases are solved at once
_WEAR = 0.7  # the nats of freshness that a token loses for each use in a rehearsal
_SPREAD, _WHIM = 0.17, 0.06  # of a rehearsal, and wherever no vocabulary is owed
_OWED = 0.85  # of the different words that as many plain draws have, with a margin

# The rest are measured. The critic turns down lucky words that read badly, so the search has fewer
# words than a rehearsal, the more so the higher the hazard of the phrases rehearsed. And its words
# grow as the fourth root of the spread.
_LOSS_BY_HAZARD, _SPREAD_BY_WORDS = 0.11, 4.0
_LEAST_SPREAD, _MOST_SPREAD = 0.13, 0.42
_WHIM_BY_ENTROPY = (0.333, 0.48), (0.17, _WHIM)  # nats a word; seeds meet where there are few
# Where each seed maps its own trellis, that gives variety too, and more on a larger corpus.
_OWN_SPREAD_BY_WORDS, _OWN_WHIM = ((300e3, 560e3, 730e3, 2e6), (0.16, 0.11, 0.092, 0.06)), 0.02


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

    `spread` is the standard deviation at 1, and `whim` the mean that a run of words takes off.
    """

    spread: float
    whim: float
    freshness: Reals

    def by_token(self, random: np.random.Generator, lanes: int) -> Reals:
        """[tokens, lanes]."""
        fresh = self.freshness[:, np.newaxis]
        noise = random.standard_normal((len(fresh), lanes), np.float32)
        costs: Reals = np.float32(self.spread) * (np.sqrt(fresh) * noise - _PRICE * fresh)
        return costs

    def draw(self, random: np.random.Generator, written: int) -> Fortune:
        """After `written` phrases a request needs less, as it shuns what those have used."""
        share = max(_FADING / (_FADING + written), _FADED)
        salt = random.integers(2**63, dtype=np.uint64)
        return Fortune(np.float32(share) * self.by_token(random, 1)[:, 0], salt, share * self.whim)


def unrehearsed(terrain: Terrain, spread: float, whim: float) -> Luck:
    return Luck(spread, whim, np.exp(-_PAGE * np.exp(-terrain.rarities)))


def own_luck(terrain: Terrain) -> Luck:
    """For searches that share no trellis."""
    spread = float(np.interp(len(terrain.words), *_OWN_SPREAD_BY_WORDS))
    return unrehearsed(terrain, spread, _OWN_WHIM)


def rehearse(trellis: Trellis, terrain: Terrain) -> tuple[Luck, Ints]:
    """Luck that passes over the words which most seeds would use, and its last paths."""
    tokens, numbered = np.unique(trellis.tokens, return_inverse=True)
    trellis = trellis._replace(tokens=numbered.astype(np.int32))
    luck, random = unrehearsed(terrain, _SPREAD, _WHIM), np.random.default_rng(0)
    unworn, uses = luck.freshness[tokens], np.zeros(len(tokens), np.float32)
    for done in range(1, _REHEARSALS + 1):
        ours = luck._replace(freshness=luck.freshness[tokens])
        paths = np.concatenate(
            [trellis.best_paths(ours.by_token(random, _LANES)) for _ in range(_PHRASES // _LANES)]
        )
        uses += np.bincount(trellis.tokens[paths].ravel(), minlength=len(tokens))
        luck.freshness[tokens] = unworn * np.exp(-_WEAR * uses / done)
    return luck, paths


def luck_owed(luck: Luck, rows: Ints, distribution: Distribution, critic: Critic) -> Luck:
    """As much as gives seeds nearly the variety of plain draws, told from a rehearsal's rows."""
    numbers = np.arange(len(rows), dtype=np.uint64)
    drawn = distribution.draw(np.zeros_like(numbers), numbers).paths
    plain = distribution.selection.grams.spell(drawn[drawn >= 0][:, np.newaxis])
    hazard = critic.judge(rows).sum(axis=1).mean()
    share = len(np.unique(critic.terrain.words[rows])) / len(np.unique(plain))
    lack = _OWED * (1 + _LOSS_BY_HAZARD * hazard) / share
    return luck._replace(
        spread=float(np.clip(_SPREAD * lack**_SPREAD_BY_WORDS, _LEAST_SPREAD, _MOST_SPREAD)),
        whim=float(np.interp(distribution.entropy() / rows.shape[1], *_WHIM_BY_ENTROPY)),
    )
