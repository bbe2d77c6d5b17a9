"""Whatever `write` gives is a phrase of the corpus, by sets of runs that know no diagram."""

from itertools import combinations
from random import Random

import pytest

from phrasewright import Model, NoPhrase, Upload
from phrasewright.writing import seeking
from tests.app.oracle import FORMS, Oracle, build, runs


def words_of(model):
    return model.check(model.passage(0, model.info().tokens, 0).text).tokens


def assert_sound(phrases, rows, max_copy=7):
    known = {size: set(runs(rows, size)) for size in range(1, max_copy + 3)}
    for phrase in phrases:
        own = {size: set(runs([phrase.tokens], size)) for size in known}
        assert phrase.ngram == max(size for size in known if own[size] and own[size] <= known[size])
        assert phrase.longest_copy == max(size for size in known if own[size] & known[size])
        assert phrase.ngram >= 2 and phrase.longest_copy <= max_copy
    for one, other in combinations(phrases, 2):
        assert one.tokens != other.tokens
        assert set(runs([one.tokens], 8)).isdisjoint(runs([other.tokens], 8))


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_given_sizes_and_steering_are_obeyed_exactly(form, seed, shared, monkeypatch):
    if not shared:
        monkeypatch.setattr(seeking, "_VAST", 0)
    chance = Random(seed)
    rows = [chance.choices("abcde", k=30) for _ in range(3)]
    ngram, max_copy = chance.choice([(2, 3), (3, 4)])
    model = build(rows, length=7, ngram=ngram, max_copy=max_copy, form=form)
    every = Oracle(rows, ngram, max_copy).phrases(7)
    for options, accepts in [
        ({}, lambda p: True),
        ({"start": "a", "end": "b"}, lambda p: p[0] == "a" and p[-1] == "b"),
        (
            {"contains": "c d", "exclude": "e"},
            lambda p: ("c", "d") in runs([p], 2) and "e" not in p,
        ),
        ({"at": "3=a|skye", "temperature": 0.01}, lambda p: p[2] == "a"),
    ]:
        allowed = set(filter(accepts, every))
        if not allowed:
            with pytest.raises(NoPhrase):
                model.write(**options)
            continue
        phrases = model.write(4, seed=seed, effort=1, **options)
        assert {tuple(phrase.tokens) for phrase in phrases} <= allowed
        assert len(phrases) == min(4, len(allowed))
        assert_sound(phrases, rows, max_copy)


@pytest.mark.parametrize("words", [600, 3000])
def test_a_small_text_gives_ten_new_phrases_with_no_options(excerpt, words):
    model = Model.build(Upload("small.txt", excerpt(words).encode()))
    assert model.count() == 0
    phrases = model.write(10, seed=1, effort=1)
    assert len(phrases) == 10 and all(8 <= len(phrase.tokens) <= 11 for phrase in phrases)
    assert_sound(phrases, [words_of(model)])
    assert [model.check(phrase.text).tokens for phrase in phrases] == [p.tokens for p in phrases]
    assert f"corpus of {words:,}" in phrases.notes[0] and "down to 2" in phrases.notes[0]


def test_a_large_text_keeps_the_usual_sizes(sample):
    for phrase in sample.write(3, seed=2, effort=1, contains="peace"):
        assert len(phrase.tokens) == 24 and phrase.ngram >= 4 and "peace" in phrase.tokens
        assert sample.check(phrase.text).passes


def test_short_overlaps_come_only_at_the_seams_that_need_them(story):
    def short_seams(phrases):
        return sum(
            a.end - b.start < 2
            for p in phrases
            for a, b in zip(p.sources, p.sources[1:], strict=False)
        )

    drawn = story.generate(10, seed=0, length="8-11", ngram=2)
    assert short_seams(story.write(10, seed=0, effort=2)) < short_seams(drawn) / 3
