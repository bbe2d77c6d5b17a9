"""Both forms hold exactly the phrases that brute force finds, with exactly their weights."""

import math
from collections import Counter
from fractions import Fraction
from itertools import chain
from random import Random

import pytest

from mddcore.phrases import filling, terms
from phrasewright import NoPhrase
from tests.app.oracle import (
    FORMS,
    Oracle,
    assert_drawn_from,
    build,
    log,
    normalised,
    random_rows,
)

RICH = [list("abacabbcaacbcabcbbacca"), list("cabbaabc"), list("aaaab")]


def random_case(seed, form):
    random = Random(seed)
    rows, ngram = random_rows(random), random.randint(2, 4)
    max_copy, length = ngram + random.randint(0, 4), ngram + random.randint(0, 6)
    model = build(rows, length=length, ngram=ngram, max_copy=max_copy, form=form)
    return model, normalised(Oracle(rows, ngram, max_copy).phrases(length)), length


@pytest.mark.parametrize("form", FORMS)
def test_the_set_and_its_probabilities_equal_brute_force(form):
    nonempty = 0
    for seed in range(150):
        model, expected, _ = random_case(seed, form)
        assert (model.info().form, model.count()) == (form, len(expected))
        if not expected:
            with pytest.raises(NoPhrase):
                model.generate()
            continue
        nonempty += 1
        for order in ({"unique": True, "seed": seed}, {"best": True}):
            phrases = model.generate(len(expected) + 1, **order)
            assert len(phrases) == len(expected)
            found = {tuple(phrase.tokens): math.exp(phrase.log_prob) for phrase in phrases}
            assert found == pytest.approx(expected)
        assert [*found.values()] == pytest.approx(sorted(expected.values(), reverse=True))
    assert nonempty > 80


@pytest.mark.parametrize("room", [0, 2, 1000], ids=["walked", "partly listed", "listed"])
@pytest.mark.parametrize("threads", [1, 3])
def test_trails_weigh_the_same_however_the_work_is_divided(room, threads, monkeypatch):
    monkeypatch.setattr(terms, "_LEAVINGS_PER_HEAD", room)
    monkeypatch.setattr(filling, "threads_for", lambda _: threads)
    for seed in range(4):
        random = Random(seed)
        motifs = [random.choices("abcd", k=random.randint(1, 4)) for _ in range(8)]
        rows = [[*chain(*random.choices(motifs, k=8))] for _ in range(3)]
        ngram, max_copy = 2 + seed % 2, 5
        model = build(rows, length=8, ngram=ngram, max_copy=max_copy, form="folded")
        phrases = Oracle(rows, ngram, max_copy).phrases(8)
        expected = normalised({p: w for p, w in phrases.items() if "b" in p and p[4] != "a"})
        steering = {"contains": "b", "at": {5: ["b", "c", "d"]}}
        assert model.count(**steering) == len(expected) > 20
        for phrase in model.generate(20, seed=seed, **steering):
            assert math.exp(phrase.log_prob) == pytest.approx(expected[tuple(phrase.tokens)])
        [best] = model.generate(best=True, **steering)
        assert expected[tuple(best.tokens)] == max(expected.values())


@pytest.mark.parametrize("form", FORMS)
def test_options_are_the_marginals(form):
    for seed in range(60):
        model, expected, length = random_case(seed, form)
        for position in range(length if expected else 0):
            marginal = Counter()
            for phrase, probability in expected.items():
                marginal[phrase[position]] += probability
            found = {option.word: option.probability for option in model.options(position + 1)}
            assert found == pytest.approx(dict(marginal))
            assert [*found.values()] == sorted(found.values(), reverse=True)


@pytest.mark.parametrize("form", FORMS)
def test_a_trace_gives_each_word_its_conditional_probability(form):
    model = build(RICH, length=7, ngram=3, max_copy=4, form=form)
    expected = normalised(Oracle(RICH, 3, 4).phrases(7))
    for phrase in model.generate(5, seed=1):
        for end, fork in enumerate(model.trace(phrase.tokens)):
            after = Counter()
            for other, probability in expected.items():
                if list(other[:end]) == phrase.tokens[:end]:
                    after[other[end]] += probability
            found = {each.word: each.probability for each in [fork, *fork.others]}
            assert found == pytest.approx({word: p / after.total() for word, p in after.items()})
            assert (fork.word, fork.choices) == (phrase.tokens[end], len(after))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("options", "power"),
    [({}, 1), ({"uniform": True}, 0), ({"temperature": 0.5}, 2), ({"temperature": 4}, 0.25)],
)
def test_draws_pass_a_chi_square_test(form, options, power):
    model = build(RICH, length=7, ngram=2, max_copy=4, form=form)
    expected = normalised(Oracle(RICH, 2, 4).phrases(7), power)
    assert_drawn_from(model.generate(30_000, seed=7, **options), expected)


@pytest.mark.parametrize("form", FORMS)
def test_a_range_picks_a_feasible_length_uniformly(form):
    rows = [list("abcabd"), list("xbcxbe"), list("cxb")]
    model, oracle = build(rows, length=5, ngram=2, max_copy=4, form=form), Oracle(rows, 2, 4)
    by_length = [
        normalised({p: w for p, w in oracle.phrases(length).items() if (p[0], p[-1]) == ("a", "e")})
        for length in range(2, 13)
    ]
    feasible = [table for table in by_length if table]
    assert 1 < len(feasible) < len(by_length)
    expected = {p: share / len(feasible) for table in feasible for p, share in table.items()}
    steering = {"length": "2-12", "start": "a", "end": "e"}
    phrases = model.generate(10_000, seed=3, **steering)
    assert_drawn_from(phrases, expected)
    assert model.count(**steering) == len(expected)
    assert math.exp(phrases[0].log_prob) == pytest.approx(expected[tuple(phrases[0].tokens)])
    assert len(model.generate(999, unique=True, **steering)) == len(expected)


def test_a_request_may_change_every_size():
    model = build(RICH, length=6, ngram=2, max_copy=3, form="explicit")
    for length, ngram, max_copy in [(9, 2, 3), (6, 3, 4), (6, 2, 5), (2, 2, 2), (7, 2, 10**6)]:
        expected = Oracle(RICH, ngram, min(max_copy, 99)).phrases(length)
        assert model.count(length=length, ngram=ngram, max_copy=max_copy) == len(expected)


@pytest.mark.parametrize("form", FORMS)
def test_counts_are_exact_far_past_a_float(form):
    model = build(RICH, length=250, ngram=2, max_copy=4, form=form)
    assert model.count() == Oracle(RICH, 2, 4).total(250, power=0) > 10**80
    for length in range(20, 70, 2):  # across the sizes where reals stop being exact
        assert model.count(length=length) == Oracle(RICH, 2, 4).total(length, power=0)


# One run holds nearly all the weight and is forbidden, so differences of masses cancel.
SKEWED = [list("a" * 20_000 + "b"), *[list("abc")] * 3000, list("cabdacdbba"), list("dadc")]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("power", [1, 4, 100])
def test_skewed_long_phrases_keep_their_exact_weights(form, power):
    length = 200 if power == 1 else 30
    model = build(SKEWED, length=length, ngram=2, max_copy=2, form=form)
    oracle = Oracle(SKEWED, 2, 2)
    total = log(oracle.total(length, power, lambda _, token: token != "c"))
    assert total < -100
    steering = {"temperature": 1 / power, "exclude": "c"}
    for phrase in model.generate(40, seed=power, **steering):
        expected = power * log(oracle.weight(phrase.tokens)) - total
        assert phrase.log_prob == pytest.approx(expected, abs=1e-6)
    for option in model.options(17, **steering):
        share = oracle.total(
            length, power, lambda i, t, w=option.word: t == w if i == 16 else t != "c"
        )
        assert math.log(option.probability) == pytest.approx(log(share) - total, abs=1e-6)


@pytest.mark.parametrize("form", FORMS)
def test_a_light_phrase_is_found_beside_a_far_heavier_one(form):
    # Beginning with x forces 200 steps of weight 1/2001, while a b a b ... weighs 1 throughout.
    rows = [list("ab"), list("ba"), list("xy"), list("yx"), *[list("xz"), list("yz")] * 2000]
    model = build(rows, length=200, ngram=2, max_copy=2, form=form)
    phrases = model.generate(3, start="x", unique=True, seed=0)
    found = {"".join(phrase.tokens): math.exp(phrase.log_prob) for phrase in phrases}
    expected = {"xy" * 100: Fraction(1, 2001), "xy" * 99 + "xz": Fraction(2000, 2001)}
    assert found == pytest.approx(expected)


def test_draws_in_logarithms_pass_a_chi_square_test():
    rows = [*RICH, list("xy"), *[list("xz")] * 100_000]  # a weight that underflows at this power
    expected = Oracle(rows, 2, 4).phrases(8)
    stream = build(rows, length=8, ngram=2, max_copy=4, form="folded").stream(
        20_000, seed=1, temperature=1 / 12
    )
    assert stream.distribution.weighing.ring < 0
    assert_drawn_from(list(stream), normalised(expected, 12))


def test_unique_is_sampling_without_replacement():
    rows = [*[list("ab")] * 2000, *[list("cd")] * 2, list("ef")]
    model = build(rows, length=2, ngram=2, max_copy=2)
    seconds = [model.generate(2, unique=True, seed=seed)[1] for seed in range(900)]
    assert_drawn_from(
        [p for p in seconds if p.text != "a b"], {("c", "d"): 2 / 3, ("e", "f"): 1 / 3}
    )


@pytest.mark.parametrize("options", [{}, {"unique": True}, {"length": "5-9"}])
def test_a_seed_gives_the_same_first_phrases_whatever_n(options):
    model = build(RICH, length=9, ngram=2, max_copy=4)
    many = model.generate(3000, **options)
    assert model.generate(25, seed=many.seed, **options) == many[:25]
    assert model.generate(25, seed=many.seed + 1, **options) != many[:25]
