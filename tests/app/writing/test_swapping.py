"""Swapping a word, against every phrase of small corpora."""

import random

import pytest

from phrasewright import BadInput, Model, Upload
from phrasewright.request import Steering
from phrasewright.writing.swapping.swapper import Swapper
from tests.app.oracle import Oracle, build, random_rows, runs


def changed(old, new):
    differing = [at for at, pair in enumerate(zip(old, new, strict=True)) if len(set(pair)) > 1]
    return differing[0], differing[-1] + 1


def assert_least(model, phrases, choose, **steering):
    """Returns how many swaps were checked."""
    old = choose.choice(sorted(phrases))
    index = choose.randrange(len(old))
    least = {}
    for new in phrases:
        if new[index] != old[index]:
            start, end = changed(old, new)
            least[new[index]] = min(least.get(new[index], len(old)), end - start)
    swapper = Swapper(model._built, Steering(**steering), old)
    swaps = swapper.swaps(index + 1, 50)
    assert [swap.end - swap.start for swap in swaps] == sorted(least.values())
    for swap in swaps:
        assert tuple(swap.tokens) in phrases and swap.tokens[index] == swap.word
        assert changed(old, swap.tokens) == (swap.start, swap.end)
        assert swap.end - swap.start == least[swap.word]
    for word in {*choose.choice(sorted(phrases))[index::8], "unknown"}:
        alone = swapper.swaps(index - len(old), 50, word)
        assert [one.tokens for one in alone] == [s.tokens for s in swaps if s.word == word]
    assert [s.end - s.start for s in swapper.swaps(index + 1, 1)] == sorted(least.values())[:1]
    return len(swaps)


def test_no_phrase_with_that_word_changes_less():
    choose, checked = random.Random(1), 0
    steerings = [
        ({}, lambda phrase: True),
        ({"contains": ["b a"]}, lambda phrase: ("b", "a") in runs([phrase], 2)),
        (
            {"exclude": ["a a"], "end": "b"},
            lambda p: ("a", "a") not in runs([p], 2) and p[-1] == "b",
        ),
        ({"at": ["3=a"]}, lambda phrase: phrase[2] == "a"),
    ]
    for _ in range(60):
        rows = random_rows(choose, "abcdef", 18)
        ngram, length = choose.randint(2, 3), choose.randint(3, 8)
        max_copy = choose.choice([ngram, ngram + 1, ngram + 2, 50])
        steering, fits = choose.choice(steerings)
        if phrases := set(filter(fits, Oracle(rows, ngram, max_copy).phrases(length))):
            model = build(rows, length=length, ngram=ngram, max_copy=max_copy, form="folded")
            checked += assert_least(model, phrases, choose, **steering)
    assert checked > 40


def test_a_swap_is_of_whole_sentences_and_does_not_loop():
    choose, checked = random.Random(2), 0
    for _ in range(12):
        sentences = [choose.choices(["sea", "sky", "ship", "wind", "oar"], k=3) for _ in range(5)]
        words = [word for sentence in sentences for word in sentence]
        text = " ".join(f"{' '.join(sentence).capitalize()}." for sentence in sentences)
        sizes = {"length": 6, "ngram": 2, "max_copy": 4, "form": "folded"}
        model = Model.build(Upload("text.txt", text.encode()), cache=False, **sizes)
        phrases = {
            phrase
            for phrase in Oracle([words], 2, 4).phrases(6)
            if list(phrase[:2]) in [sentence[:2] for sentence in sentences]
            and list(phrase[-2:]) in [sentence[-2:] for sentence in sentences]
            and len(set(runs([phrase], 2))) == 5
        }
        checked += assert_least(model, phrases, choose) if phrases else 0
    assert checked > 10


def test_a_swapped_melody_is_no_copy_in_another_key():
    choose, names, vetoed = random.Random(3), ["C4:1", "D4:1", "E4:1", "F#4:1"], 0

    def steps(run):
        return tuple(names.index(note) - names.index(run[0]) for note in run)

    for _ in range(6):
        rows = [choose.choices(names, k=16)]
        copies = set(map(steps, runs(rows, 4)))
        paths = Oracle(rows, 2, 3).phrases(6)
        phrases = {path for path in paths if not copies & set(map(steps, runs([path], 4)))}
        vetoed += len(paths) - len(phrases)
        model = build(rows, kind="melody", length=6, ngram=2, max_copy=3, form="folded")
        assert_least(model, phrases, choose)
    assert vetoed


def test_the_words_that_stay_keep_their_punctuation(sample):
    [phrase] = sample.generate(seed=1, ngram=3)
    old = [("", word.upper(), " ~ ") for word in phrase.tokens]
    swaps = Swapper(sample._built, Steering(ngram=3), phrase.tokens, old).swaps(12, 5)
    assert 1 < len(swaps) <= 5
    for swap in swaps:
        before, after = max(swap.start - 1, 0), swap.end + 1
        assert swap.pieces[:before] == old[:before] and swap.pieces[after:] == old[after:]
        assert swap.text == "".join(map("".join, swap.pieces))
        checked = sample.check(swap.text)
        assert (checked.tokens, checked.longest_copy) == (swap.tokens, swap.longest_copy)
    most = min(len(swap.text) for swap in swaps)
    short = Swapper(sample._built, Steering(ngram=3), phrase.tokens, old, most).swaps(12, 2)
    assert short and all(len(swap.text) <= most for swap in short)


def test_the_many_detours_of_short_runs_are_not_all_searched(sample):
    [phrase] = sample.generate(seed=1)
    swapper = Swapper(sample._built, Steering(ngram=2, allow_repeats=True), phrase.tokens)
    for position in range(1, 25, 2):
        assert all(swap.end - swap.start <= 4 for swap in swapper.swaps(position, 6))
    [rare] = swapper.swaps(12, 1, "embargo")
    assert rare.tokens[11] == "embargo" and rare.end - rare.start <= 5


def test_bad_input_is_named(sample):
    words = ["of", "the", "united", "states"]
    with pytest.raises(BadInput, match="no position 5"):
        Swapper(sample._built, Steering(), words).swaps(5, 1)
    with pytest.raises(BadInput, match="Redraw its bar"):
        Swapper(sample._built, Steering(bars=2), words)
    with pytest.raises(BadInput, match="4 tokens and 1 pieces"):
        Swapper(sample._built, Steering(), words, [("", "of", "")])
