"""Samples against the probabilities that enumeration gives."""

import itertools
import math
import random
from collections import Counter

import pytest

from mddcore import MDD

DRAWS = 20_000


@pytest.mark.parametrize("weighted", [False, True])
def test_frequencies(weighted):
    for seed in range(12):
        rng = random.Random(seed)
        rows = {(0, 0, 0), *rng.sample(list(itertools.product(range(4), repeat=3)), 20)}
        weights = [[1, *rng.choices([0, 0.5, 1, 3], k=3)] for _ in range(3)] if weighted else None
        masses = {r: math.prod(map(list.__getitem__, weights, r)) if weighted else 1 for r in rows}
        seen = Counter(MDD.from_tuples(rows, [4] * 3).sample(DRAWS, seed=seed, weights=weights))
        assert seen.total() == DRAWS
        assert set(seen) <= rows
        for row, mass in masses.items():
            expected = DRAWS * mass / sum(masses.values())
            assert abs(seen[row] - expected) <= 5 * math.sqrt(expected)


def test_counts_and_weights_beyond_the_range_of_floats():
    mdd = MDD.from_sum([2] * 1200, low=600, high=600)
    assert mdd.count() > 10**310
    for weights in None, [[1e-300, 1e-290]] * 1200:
        rows = mdd.sample(200, seed=0, weights=weights)
        assert {sum(row) for row in rows} == {600}
        assert 60 < sum(row[0] for row in rows) < 140


def test_a_seed_repeats_its_draws_and_extends_them():
    mdd = MDD.universal([10] * 12)
    assert mdd.sample(5, seed=1) == mdd.sample(9, seed=1)[:5] != mdd.sample(5, seed=2)
    assert mdd.sample(5) != mdd.sample(5)
    assert mdd.sample(0) == MDD.empty([2]).sample(0) == []
