"""Steering without a pass gives exactly what brute force does, and what the pass does."""

import copy
import dataclasses
import math
import pickle
from collections import Counter
from itertools import chain
from random import Random

import orjson
import pytest

from mddcore.phrases.backward import BackwardPass
from phrasewright import Model, NoPhrase, Phrase, Upload
from phrasewright.drawing import distribution, selection, shortcuts, sieve
from tests.app.oracle import FORMS, Oracle, assert_drawn_from, build, normalised, runs


@pytest.fixture(autouse=True)
def every_draw_may_take_one(monkeypatch):
    monkeypatch.setattr(distribution, "EARLY", 10**6)
    monkeypatch.setattr(shortcuts, "LARGE_CORPUS", 0)


@pytest.fixture
def passes(monkeypatch):
    """Has an entry for each backward pass that is run."""
    made, run = [], BackwardPass.run
    monkeypatch.setattr(BackwardPass, "run", lambda self: made.append(1) or run(self))
    return made


def warmed(model, passes):
    model.stream().distribution.selection.prepare()
    passes.clear()
    return model


def case(seed, form="folded"):
    """A corpus of repeated motifs, so that it has deep nodes and long trails."""
    random = Random(seed)
    motifs = [random.choices("abcde", [5, 4, 3, 2, 1], k=random.randint(1, 4)) for _ in range(8)]
    rows = [[*chain(*random.choices(motifs, k=random.randint(2, 9)))] for _ in range(3)]
    ngram = 2 + seed % 2
    max_copy, length = ngram + random.randint(0, 3), ngram + random.randint(3, 5)
    model = build(rows, length=length, ngram=ngram, max_copy=max_copy, form=form)
    return random, model, Oracle(rows, ngram, max_copy).phrases(length), length


@pytest.mark.parametrize("form", FORMS)
def test_pins_are_drawn_counted_and_explored_exactly_with_no_pass(form, passes):
    tried = 0
    for seed in range(24):
        random, model, weights, length = case(seed, form)
        if not weights:
            continue
        warmed(model, passes)
        like = random.choice(sorted(weights))
        pins = {
            i: {like[i], random.choice("abcde")} for i in random.sample(range(length), 1 + seed % 3)
        }
        expected = normalised(
            {p: w for p, w in weights.items() if all(p[i] in pins[i] for i in pins)}
        )
        at = {random.choice([i + 1, i - length]): sorted(pins[i]) for i in pins}
        drawn = model.generate(2000, seed=seed, at=at)
        assert_drawn_from(drawn, expected)
        for phrase in drawn[:10]:
            assert math.exp(phrase.log_prob) == pytest.approx(expected[tuple(phrase.tokens)])
        assert model.count(at=at) == len(expected)
        for index in range(length):
            marginal = Counter()
            for phrase, probability in expected.items():
                marginal[phrase[index]] += probability
            found = {each.word: each.probability for each in model.options(index + 1, at=at)}
            assert found == pytest.approx(dict(marginal))
        assert not passes
        tried += len(expected) > 5
    assert tried > 9


@pytest.mark.parametrize("common", [0, 10**9], ids=["by rejection", "from an occurrence"])
def test_a_word_anywhere_is_drawn_exactly_and_weighed_only_when_asked(common, passes, monkeypatch):
    monkeypatch.setattr(shortcuts, "_COMMON", common)
    without_a_pass = 0
    for seed in range(21):
        random, model, weights, length = case(seed)
        if not weights:
            continue
        warmed(model, passes)
        like, first = random.choice(sorted(weights)), random.randrange(length)
        run = like[first : first + 1 + seed % 2]
        steering = {"contains": " ".join(run), **({} if seed % 3 else {"end": like[-1]})}
        fits = (
            p for p in weights if run in runs([p], len(run)) and (seed % 3 or p[-1] == like[-1])
        )
        expected = normalised({p: weights[p] for p in fits})
        drawn = model.generate(1500, seed=seed, **steering)
        without_a_pass += not passes
        assert_drawn_from(drawn, expected)
        assert math.exp(drawn[0].log_prob) == pytest.approx(expected[tuple(drawn[0].tokens)])
    assert without_a_pass > 14


RICH = [list("abacabbcaacbcabcbbacca"), list("cabbaabc"), list("aaaab")]


def rich():
    return build(RICH, length=7, ngram=2, max_copy=4, form="folded")


def test_a_deferred_phrase_cannot_be_told_from_a_plain_one():
    def deferred():
        [phrase] = rich().generate(seed=1, contains="c c")
        assert type(phrase) is not Phrase
        return phrase

    plain = dataclasses.replace(deferred())
    assert type(plain) is Phrase and plain.log_prob < 0
    assert deferred() == plain and plain == deferred()
    for use in repr, vars, dataclasses.asdict, orjson.dumps, copy.copy, pickle.dumps:
        assert use(deferred()) == use(plain)


@pytest.mark.parametrize("steering", [{"end": "c"}, {"at": "4=b"}, {"contains": "c c"}])
def test_a_seed_gives_the_same_phrases_whatever_came_before(steering, monkeypatch):
    monkeypatch.setattr(distribution, "EARLY", 20)
    fresh, used = rich().generate(40, seed=5, **steering), rich()
    used.generate(length=30, at="9=a")
    used.generate(500, **steering)
    used.count(**steering)
    assert used.generate(40, seed=5, **steering) == fresh
    assert rich().generate(7, seed=5, **steering) == fresh[:7]


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(sieve, "ATTEMPTS", 1), (distribution, "EARLY", 1500), (selection, "_LEAST_EFFORT", 0)],
)
@pytest.mark.parametrize("contains", [(), ("b b",)])
def test_the_pass_takes_over_exactly(module, limit, value, contains, monkeypatch):
    monkeypatch.setattr(module, limit, value)
    oracle = Oracle(RICH, 2, 4)
    by_length = [
        normalised(
            {
                phrase: weight
                for phrase, weight in oracle.phrases(length).items()
                if (phrase[1], phrase[-1]) == ("a", "c")
                and all(tuple(c.split()) in runs([phrase], 2) for c in contains)
            },
            power=0.5,
        )
        for length in (6, 7)
    ]
    expected = {phrase: share / 2 for table in by_length for phrase, share in table.items()}
    steering = {"length": "6-7", "at": "2=a", "end": "c", "contains": contains, "temperature": 2}
    assert_drawn_from(rich().generate(3000, seed=1, **steering), expected)


def test_whole_sentences_end_on_a_closer_and_never_loop(passes):
    sentences = ["We go on and on.", "On we go and we rest.", "We rest and go on.", "And we go."]
    book = Upload("book.txt", " ".join(sentences).encode())
    model = warmed(Model.build(book, length=8, ngram=2, max_copy=4, cache=False), passes)
    rows = [sentence.lower().rstrip(".").split() for sentence in sentences]
    whole = {
        phrase: weight
        for phrase, weight in Oracle([[*chain(*rows)]], 2, 4).phrases(8).items()
        if list(phrase[:2]) in [row[:2] for row in rows]
        and list(phrase[-2:]) in [row[-2:] for row in rows]
        and len(set(runs([phrase], 2))) == 7
    }
    for steering, fits in [
        ({"end": "on"}, lambda p: p[-1] == "on"),
        ({"at": "5=we"}, lambda p: p[4] == "we"),
        ({"contains": "rest"}, lambda p: "rest" in p),
    ]:
        expected = normalised({p: w for p, w in whole.items() if fits(p)})
        assert_drawn_from(model.generate(4000, seed=2, **steering), expected)
    assert not passes


def test_a_wide_node_shares_its_weight_among_all_its_arcs():
    random, words = Random(0), [f"w{number}" for number in range(150)]
    rows = [[random.choice("xy"), "the", word, "the", random.choice(words)] for word in words]
    model = build(rows, length=4, ngram=2, max_copy=3, form="folded")
    marginal = Counter()
    for phrase, probability in normalised(Oracle(rows, 2, 3).phrases(4)).items():
        marginal[phrase[-1]] += probability
    assert {o.word: o.probability for o in model.options(-1)} == pytest.approx(dict(marginal))


def test_a_choice_works_when_one_of_its_words_does():
    model = rich()
    phrases = model.generate(20, seed=1, at="3=c|skye")
    assert phrases == model.generate(20, seed=1, at="3=c")
    assert "no 'skye'" in phrases.notes[0]
    with pytest.raises(NoPhrase, match="not in the corpus"):
        model.generate(at="3=sea|skye")


def test_a_range_leaves_out_the_lengths_that_are_too_short_for_a_pin(monkeypatch):
    monkeypatch.setattr(shortcuts, "_COMMON", 10**9)
    phrases = rich().generate(60, seed=1, length="4-7", at="6=a", contains="c")
    assert {len(phrase.tokens) for phrase in phrases} == {6, 7}
    assert all(phrase.tokens[5] == "a" and "c" in phrase.tokens for phrase in phrases)
