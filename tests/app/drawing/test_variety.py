"""Entropy, and the note on repeats, against the probabilities that brute force gives."""

import math

import pytest

from phrasewright import Model, Upload
from tests.app.oracle import Oracle, build, normalised, runs

ROWS = [list("abacabbcaacbcabcbbacca"), list("cabbaabc"), list("aaaab")]


def entropy(probabilities):
    return -sum(p * math.log(p) for p in probabilities.values())


def test_entropy_is_near_the_truth():
    model, oracle = build(ROWS, length=7, ngram=2, max_copy=4), Oracle(ROWS, 2, 4)
    by_length = [entropy(normalised(oracle.phrases(length))) for length in (5, 6, 7)]
    ending = normalised({p: w for p, w in oracle.phrases(7).items() if p[-2:] == ("c", "c")})
    for steering, expected in [
        ({}, by_length[-1]),
        ({"length": "5-7"}, sum(by_length) / 3 + math.log(3)),
        ({"end": "c c"}, entropy(ending)),
        ({"start": "a a b b c c a"}, 0),
    ]:
        found = model.stream(**steering).distribution.entropy()
        assert found == pytest.approx(expected, abs=0.15)


def test_entropy_leaves_out_the_phrases_that_loop():
    text = "we go on and on and on we go and we rest and go on and we go"
    model = Model.build(Upload("a.txt", text.encode()), length=9, ngram=2, max_copy=4, cache=False)
    every = Oracle([text.split()], 2, 4).phrases(9)
    loopless = {p: w for p, w in every.items() if len(set(runs([p], 2))) == 8}
    expected = entropy(normalised(loopless))
    assert entropy(normalised(every)) > expected + 1
    assert model.stream(fragment=True).distribution.entropy() == pytest.approx(expected, abs=0.4)


def test_a_note_says_when_draws_are_likely_to_repeat():
    model = build(ROWS, length=7, ngram=2, max_copy=4)
    chance = sum(p * p for p in normalised(Oracle(ROWS, 2, 4).phrases(7)).values())
    many = round(3 / math.sqrt(chance))

    def noted(n, **options):
        phrases = model.generate(n, **options)
        repeats = len({phrase.text for phrase in phrases}) < n
        said = any("likely to repeat" in note for note in phrases.notes)
        assert said or not repeats
        return said

    assert all(noted(many, seed=seed) for seed in range(100))
    assert sum(noted(2, seed=seed) for seed in range(100)) < 5
    assert not noted(many, unique=True)
