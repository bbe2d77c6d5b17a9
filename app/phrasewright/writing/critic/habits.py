"""How a corpus uses each word beside punctuation, which tells its part of speech in any language.

A sentence that opens with "after" seldom ends before its first comma, and none ends with "the".
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mddcore.layer import Flags, Ints

_PRIOR = 4  # uses of an average word that each word is credited with


class Habit(IntEnum):
    OPENS_SENTENCE = 0
    OPENS_CLAUSE = 1
    CLOSES_CLAUSE = 2
    LEADS_ALONE = 3  # a sentence that it opens has one clause
    LEADS_LAST = 4  # a clause that it opens is its sentence's last


def learn_habits(
    tokens: Ints, opens_sentence: Flags, opens_clause: Flags, in_last_clause: Flags
) -> NDArray[np.float32]:
    """[tokens, habits]: the logarithm of how much more each has the habit than words at large."""
    uses = np.bincount(tokens)

    def lift(cases: NDArray[np.intp], found: Flags) -> NDArray[np.float64]:
        times = np.bincount(tokens[found], minlength=len(uses))
        usual = (times.sum() + 1) / (cases.sum() + 2)
        lifts: NDArray[np.float64] = np.log((times / usual + _PRIOR) / (cases + _PRIOR))
        return lifts

    opening = opens_sentence, opens_clause
    anywhere = [lift(uses, found) / 2 for found in (*opening, np.roll(opens_clause, -1))]
    leading = [
        lift(np.bincount(tokens[opens], minlength=len(uses)), opens & in_last_clause)
        for opens in opening
    ]
    return np.stack(anywhere + leading, axis=1).astype(np.float32)
