"""Advice leads with variety, keeps the guarantee, and is true on a corpus of any size."""

import itertools
import math
from random import Random

import numpy as np
import pytest

from corpora.index.growing import Wanted, grow
from mddcore.phrases.backward import BackwardPass
from phrasewright import Model, NoPhrase, Upload
from phrasewright.drawing import shortcuts
from tests.app.oracle import Oracle, build, normalised, random_rows


def story(words=600):
    """Sentences over a skewed vocabulary, too few for runs of 4 to meet."""
    random = Random(1)
    vocabulary, skew = (
        [f"w{'abcdefghij'[n % 10]}{'klmnopqrst'[n // 10]}" for n in range(100)],
        [1 / (n + 3) for n in range(100)],
    )
    sentences = [random.choices(vocabulary, skew, k=10) for _ in range(words // 10)]
    text = " ".join(" ".join(sentence).capitalize() + "." for sentence in sentences)
    return Model.build(Upload("story.txt", text.encode()), cache=False, form="folded")


def refusal(model, **options):
    with pytest.raises(NoPhrase) as raised:
        model.generate(**options)
    return raised.value


def test_a_small_text_is_led_to_new_and_varied_phrases():
    model = story()
    error = refusal(model)
    assert "phrasewright write" in error.message
    lead = error.suggestions[0].changes
    phrases = model.generate(50, seed=0, **lead)
    assert len({phrase.text for phrase in phrases}) == 50
    assert all(phrase.longest_copy <= 7 < len(phrase.tokens) for phrase in phrases)


def test_suggestions_come_by_true_entropy_and_none_allows_a_whole_copy():
    compared = 0
    for seed in range(90):
        rows = random_rows(Random(seed), "abcdefgh", 18)
        if Oracle(rows, 4, 5).phrases(9):
            continue
        model, entropies = build(rows, length=9, ngram=4, max_copy=5, form="folded"), []
        for suggestion in refusal(model).suggestions:
            sizes = {"length": 9, "ngram": 4, "max_copy": 5} | suggestion.changes
            assert sizes["length"] > sizes["max_copy"]
            assert int(suggestion.count) == model.count(**sizes)
            if sizes["max_copy"] > 5:
                entropies.append(-math.inf)
            elif int(suggestion.count) < 5000:
                phrases = Oracle(rows, sizes["ngram"], sizes["max_copy"]).phrases(sizes["length"])
                entropies.append(-sum(p * math.log(p) for p in normalised(phrases).values()))
        assert all(a > b - 0.5 for a, b in itertools.pairwise(entropies))
        compared += len(entropies) > 1
    assert compared > 10


def test_grown_phrases_are_among_those_of_brute_force():
    grown = 0
    for seed in range(40):
        random = Random(seed)
        rows, ngram = random_rows(random, longest=20), random.randint(2, 3)
        max_copy, length = ngram + random.randint(0, 3), ngram + random.randint(0, 5)
        indexed = build(rows, length=2, ngram=2, max_copy=2, form="folded")._built.indexed
        vocabulary, at = indexed.corpus.vocabulary, random.randrange(length)
        allowed = np.ones((length, len(vocabulary)), np.bool_)
        allowed[at, 1:] = False
        anywhere = np.ones(len(indexed.index.text), np.bool_)
        wanted = Wanted(ngram, max_copy, allowed, anywhere, anywhere)
        found = grow(indexed.index, wanted, at, indexed.matcher.places(allowed[at]), 30, 3000)
        expected = {
            p for p in Oracle(rows, ngram, max_copy).phrases(length) if p[at] == vocabulary[0]
        }
        assert {tuple(vocabulary[token] for token in row) for row in found} <= expected
        assert bool(len(found)) == bool(expected)
        grown += bool(expected)
    assert grown > 20


@pytest.mark.parametrize(
    "steering",
    [
        {"at": ["5=wjt", "6=wit"]},
        {"contains": "wakk"},
        {"contains": "wak wjt wjt"},
        {"end": "wak wjt"},
    ],
    ids=str,
)
def test_on_a_large_corpus_advice_is_true_and_takes_no_pass(steering, monkeypatch):
    monkeypatch.setattr(shortcuts, "LARGE_CORPUS", 0)
    model, sizes = story(3000), {"length": 12, "ngram": 3, "max_copy": 3}
    model.stream(**sizes).distribution.selection.prepare()
    with monkeypatch.context() as patch:
        patch.setattr(BackwardPass, "run", None)
        suggestions = refusal(model, **sizes, **steering).suggestions
    assert suggestions
    for suggestion in suggestions:
        changed = sizes | steering | suggestion.changes
        assert suggestion.message.endswith("gives phrases.")
        assert model.count(**changed) >= int(suggestion.count) > 0
        assert model.generate(**changed)
