"""No melody copies the corpus in any key, and `check` has one verdict for all keys."""

from collections import Counter
from random import Random

import pytest

from corpora.melody.notes import transposed
from phrasewright import NoPhrase
from tests.app.oracle import Oracle, build, runs

NOTES = ["C4:1", "D4:1", "E4:1", "F#4:1", "rest:1"]
ROWS = [Random(seed).choices(NOTES, k=22) for seed in range(3)]
COPIES = runs([transposed(row, shift) for row in ROWS for shift in range(-6, 7)], 4)


def is_new(phrase):
    return not any(run in COPIES for run in runs([phrase], 4))


@pytest.fixture(scope="module")
def model():
    return build(ROWS, kind="melody", length=5, ngram=2, max_copy=3, form="folded")


@pytest.mark.parametrize("how", ["unique", "best"])
def test_exactly_the_melodies_that_are_new_in_every_key_are_given(model, how):
    every = [*Oracle(ROWS, 2, 3).phrases(4), *Oracle(ROWS, 2, 3).phrases(5)]
    found = model.generate(10**5, length="4-5", seed=0, **{how: True})
    assert {tuple(melody.tokens) for melody in found} == set(filter(is_new, every)) != set(every)


def test_the_rest_keep_their_shares(model):
    weights = Oracle(ROWS, 2, 3).phrases(5)
    kept = {phrase: weight for phrase, weight in weights.items() if is_new(phrase)}
    melodies = model.generate(10_000, seed=1)
    assert all(tuple(melody.tokens) in kept for melody in melodies)
    assert model.generate(5, seed=1) == melodies[:5]
    firsts = Counter(melody.tokens[0] for melody in melodies)
    for note in NOTES:
        share = sum(w for phrase, w in kept.items() if phrase[0] == note) / sum(kept.values())
        assert firsts[note] / 10_000 == pytest.approx(float(share), abs=0.015)


def test_check_gives_one_verdict_in_every_key(model):
    for phrase in Random(0).sample(sorted(Oracle(ROWS, 2, 3).phrases(5)), 60):
        for shift in (0, 2, -13):
            assert model.check(" ".join(transposed(phrase, shift))).passes == is_new(phrase)
    assert not model.check(" ".join(["C-1:1", "G9:1", *transposed(ROWS[0][:4], 5)])).passes


def test_a_corpus_that_only_allows_transposed_copies_says_so():
    rows = [["C4:1", "D4:1"], ["D4:1", "E4:1"], ["F4:1", "G4:1", "A4:1"]]
    with pytest.raises(NoPhrase, match="in another key"):
        build(rows, kind="melody", length=3, ngram=2, max_copy=2).generate()
