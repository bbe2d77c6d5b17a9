"""Seeds differ, as much as they owe and no more."""

from functools import partial

import numpy as np
import pytest

from phrasewright.drawing.distribution import distribution_of
from phrasewright.request import Steering
from phrasewright.writing import seeking
from phrasewright.writing.equipment import critic_of, occurrences_of
from phrasewright.writing.search.scouting import Scout
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.search.variety import luck_owed, rehearse, unrehearsed


@pytest.fixture(scope="module")
def mapped(sample):
    built = sample._built
    distribution, (critic, _) = distribution_of(built, Steering()), critic_of(built)
    scout = Scout(distribution, critic, occurrences_of(built, distribution.selection.grams))
    random = np.random.default_rng(0)
    trellis = scout.map(distribution.roots[0], Taste(critic.terrain), 100_000, random)
    return trellis, distribution, critic


@pytest.mark.parametrize("shared", [True, False])
def test_seeds_give_different_phrases_with_the_vocabulary_of_plain_draws(
    sample, shared, monkeypatch
):
    if not shared:
        monkeypatch.setattr(seeking, "_VAST", 0)
    written, drawn = (
        {tuple(verb(seed=seed, length=14)[0].tokens) for seed in range(100)}
        for verb in (partial(sample.write, effort=1), sample.generate)
    )
    assert len(written) >= 95
    assert len(set().union(*written)) >= 0.8 * len(set().union(*drawn))


def test_rehearsed_luck_brings_more_words_at_the_same_spread(mapped):
    trellis, _, critic = mapped
    luck, _ = rehearse(trellis, critic.terrain)
    rehearsed, plain = (
        set(trellis.tokens[trellis.best_paths(each.by_token(np.random.default_rng(1), 100))].flat)
        for each in (luck, unrehearsed(critic.terrain, luck.spread, 0))
    )
    assert len(rehearsed) > 1.03 * len(plain)


def test_a_rehearsal_with_fewer_words_owes_more_luck(mapped):
    trellis, distribution, critic = mapped
    luck, paths = rehearse(trellis, critic.terrain)
    rows = trellis.places[paths]
    varied, repeated = (
        luck_owed(luck, each, distribution, critic).spread
        for each in (rows, np.tile(rows[: len(rows) // 4], (4, 1)))
    )
    assert repeated > varied


def test_luck_fades_as_a_request_goes_on(mapped):
    luck = unrehearsed(mapped[2].terrain, 0.2, 0)
    first, later, last = (
        luck.draw(np.random.default_rng(0), written).by_token.std() for written in (0, 10, 5000)
    )
    assert first > later > last > first / 5


def test_the_latest_phrases_are_shunned_more_than_earlier_ones(mapped):
    taste = Taste(mapped[2].terrain)
    rows = np.arange(1000, 1210, dtype=np.int32).reshape(21, 10)
    for row in rows[:20]:
        taste.remember(row)
    early, late, unused = taste.echo_costs(taste.last_runs(rows[[0, 19, 20]]))
    assert late > early > unused == 0
