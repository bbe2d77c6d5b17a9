"""How like the corpus's own tunes a tune moves."""

import numpy as np

from mddcore.layer import Floats, Ints
from phrasewright.steering.bars.repertoire import Repertoire, Style

_MOST_TUNES = 200
_LEAP = 7  # semitones
_LEAST_SPREADS = np.array([0.3, 0.03, 0.01, 0.03, 2.0, 0.15])


def _traits(pitches: Ints) -> Floats:
    """The mean interval; the shares of repeated notes, leaps and returns; range and variety."""
    pitches = pitches[pitches >= 0]
    if len(pitches) < 3:
        return np.zeros(len(_LEAST_SPREADS))
    intervals, uses = np.abs(np.diff(pitches)), np.unique(pitches, return_counts=True)[1]
    shares = intervals == 0, intervals > _LEAP, pitches[2:] == pitches[:-2]
    entropy = -(uses / len(pitches) * np.log(uses / len(pitches))).sum()
    return np.array([intervals.mean(), *map(np.mean, shares), np.ptp(pitches), entropy])


class Likeness:
    def __init__(self, repertoire: Repertoire, style: Style) -> None:
        self._pitches, positions = repertoire.lexicon.pitches, repertoire.positions(style)
        bounds = np.flatnonzero(np.diff(repertoire.documents[positions])) + 1
        tunes = np.split(self._pitches[repertoire.corpus.tokens[positions]], bounds)
        traits = np.array([_traits(tune) for tune in tunes[:: len(tunes) // _MOST_TUNES + 1]])
        self._usual = np.median(traits, axis=0)
        self._spreads = np.maximum(traits.std(axis=0), _LEAST_SPREADS)

    def __call__(self, tokens: list[int]) -> float:
        """From 1, for a tune with the usual value of every trait, down to 0."""
        deviations = (_traits(self._pitches[tokens]) - self._usual) / self._spreads
        return round(float(np.exp(-np.mean(deviations**2) / 2)), 3)
