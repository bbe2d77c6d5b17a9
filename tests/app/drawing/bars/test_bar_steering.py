"""Bar steering against brute force, on tunes whose places in the bar the test itself knows."""

import math
from collections import Counter
from itertools import accumulate
from pathlib import Path
from random import Random

import pytest

from corpora.melody.notes import steps_of, tick_token, transposed
from phrasewright import BadInput, Model, NoPhrase, Sequences, Upload
from tests.app.oracle import runs

BEATS = {"2/4": [[24], [12, 12], [8, 8, 8], [36, 12]], "6/8": [[36], [24, 12], [12, 12, 12]]}
BAR = {"2/4": 48, "6/8": 72}
LETTERS = {0: "C", 2: "D", 3: "E", 4: "E", 7: "G"}


def make_tune(seed, meter, mode):
    """Its steps, from a pickup of 12 ticks. Some notes cross the bar line."""
    rng = Random(seed)
    ticks = [12, *(t for _ in range(14) for t in rng.choice(BEATS[meter]))]
    ticks.append(BAR[meter] - (sum(ticks) - 12) % BAR[meter])
    scale = [60, 60, 62, 63 if mode == "minor" else 64, 67]
    return [*zip(rng.choices(scale, k=len(ticks) - 1), ticks, strict=False), (60, ticks[-1])]


def as_abc(steps, meter, mode):
    text, place = "", BAR[meter] - 12
    for pitch, ticks in steps:
        while ticks:
            piece = min(ticks, BAR[meter] - place)
            ticks, place = ticks - piece, (place + piece) % BAR[meter]
            text += f"{LETTERS[pitch - 60]}{piece}{'-' * bool(ticks)}{' ' if place else '|'}"
    return f"X:1\nM:{meter}\nL:1/96\nK:C{'m' * (mode == 'minor')}\n{text}\n".encode()


STYLES = [("2/4", "major")] * 4 + [("6/8", "major")] * 3 + [("2/4", "minor")] * 2
TUNES = [(make_tune(seed, *style), *style) for seed, style in enumerate(STYLES)]
ROWS = [[tick_token(*step) for step in steps] for steps, _, _ in TUNES]


def brute_force(bars, meter, mode, ngram, max_copy, times=None):
    """Every melody with its weight."""
    placed, totals = Counter(), Counter()
    for number, ((steps, *style), row) in enumerate(zip(TUNES, ROWS, strict=True)):
        starts = accumulate((ticks for _, ticks in steps), initial=-12)
        for start, gram in zip(starts, runs([row], ngram) * (style == [meter, mode]), strict=False):
            placed[start % BAR[meter], gram] += (times or {}).get(number, 1)
            totals[start % BAR[meter], gram[:-1]] += (times or {}).get(number, 1)
    copies, found = set(runs(ROWS, max_copy + 1)), {}
    pending = [(gram, count) for (place, gram), count in placed.items() if place == 0]
    for melody, weight in pending:
        ticks = [ticks for _, ticks in steps_of(melody)]
        if melody[-max_copy - 1 :] in copies or sum(ticks) > bars * BAR[meter]:
            continue
        if sum(ticks) == bars * BAR[meter]:
            found[melody] = weight
        context = sum(ticks[: 1 - ngram]) % BAR[meter], melody[1 - ngram :]
        pending += [
            ((*melody, gram[-1]), weight * count / totals[context])
            for (place, gram), count in placed.items()
            if (place, gram[:-1]) == context
        ]
    return found


def new_in_every_key(melodies, max_copy):
    copies = set(runs([transposed(r, shift) for r in ROWS for shift in range(-7, 8)], max_copy + 1))
    return {melody for melody in melodies if copies.isdisjoint(runs([melody], max_copy + 1))}


@pytest.fixture(scope="module")
def model():
    files = [Upload(f"{number}.abc", as_abc(*tune)) for number, tune in enumerate(TUNES)]
    model = Model.build(files, ngram=2, form="folded", cache=False)
    assert model.passage(0, len(ROWS[0])).text.split() == ROWS[0] and not model.notes
    return model


@pytest.mark.parametrize(
    ("bars", "meter", "key", "ngram", "max_copy"),
    [
        (2, "2/4", "C", 2, 3),
        (2, "2/4", "Cm", 2, 3),
        (2, "6/8", "C", 3, 4),
        (3, "2/4", "C", 3, 5),
        (1, "6/8", "C", 2, 99),
    ],
)
def test_melodies_counts_and_probabilities(model, bars, meter, key, ngram, max_copy):
    weights = brute_force(bars, meter, "minor" if "m" in key else "major", ngram, max_copy)
    asked = {"bars": bars, "meter": meter, "key": key, "ngram": ngram, "max_copy": max_copy}
    assert model.count(**asked) == len(weights) > 5
    for how in ("best", "unique"):
        found = model.generate(10**5, seed=0, **{how: True}, **asked)
        assert Counter(tuple(m.tokens) for m in found) == Counter(
            new_in_every_key(weights, max_copy)
        )
    logs = [math.log(weights[tuple(m.tokens)] / sum(weights.values())) for m in found]
    assert [melody.log_prob for melody in found] == pytest.approx(logs, abs=1e-6)
    best = [melody.log_prob for melody in model.generate(5, best=True, **asked)]
    assert best == pytest.approx(sorted(logs, reverse=True)[:5], abs=1e-6)
    assert (found[0].meter, found[0].key, found[0].pickup) == (meter, key, 0)


SIZES = {"bars": 2, "ngram": 2, "max_copy": 3}


def test_draws_follow_the_weights_of_sources(model):
    weights = brute_force(2, "2/4", "major", 2, 3, {0: 5})
    kept = {melody: weights[melody] for melody in new_in_every_key(weights, 3)}
    drawn = model.generate(1500, seed=1, weight="0.abc=5", **SIZES)
    assert model.generate(3, seed=1, weight="0.abc=5", **SIZES) == drawn[:3]
    assert all(tuple(melody.tokens) in kept for melody in drawn)
    for trait in (len, lambda melody: melody[0], lambda melody: melody[-1]):
        for value, count in Counter(trait(melody.tokens) for melody in drawn).items():
            share = sum(w for m, w in kept.items() if trait(m) == value) / sum(kept.values())
            assert count / 1500 == pytest.approx(share, abs=0.04)


@pytest.mark.parametrize(
    ("steering", "accepts"),
    [
        ({"start": "A4 tonic"}, lambda m: initials(m).startswith("AD")),
        ({"end": "A tonic"}, lambda m: m[-2][0] + m[-1][0] == "AD"),
        ({"at": ["4=E|A", "-3=D"]}, lambda m: len(m) > 3 and m[3][0] in "EA" and m[-3][0] == "D"),
        (
            {"contains": "F# D", "exclude": "D D"},
            lambda m: "FD" in initials(m) and "DD" not in initials(m),
        ),
        ({"highest": "G4", "grid": 2}, lambda m: "A" not in initials(m) and "/3" not in str(m)),
        ({"length": "4-5"}, lambda m: len(m) in (4, 5)),
    ],
)
def test_other_steering_is_exact_and_in_the_key_that_sounds(model, steering, accepts):
    every = brute_force(2, "2/4", "major", 2, 3)
    assert model.count(key="D", **SIZES, **steering) == sum(
        accepts(transposed(m, 2)) for m in every
    )
    found = model.generate(20, seed=0, key="D", **SIZES, **steering)
    assert all(
        accepts(melody.tokens) and model.check(melody.text, max_copy=3).passes for melody in found
    )


def initials(melody):
    return "".join(note[0] for note in melody)


def test_a_count_past_any_float_is_exact():
    abc = "".join(f"X:1\nM:1/4\nL:1/4\nK:C\n{body}\n" for body in ("C|C|G|C|", "G|G|C|"))
    model = Model.build(Upload("a.abc", abc.encode()), ngram=2, max_copy=99, form="folded")
    assert model.count(bars=64, end="tonic") == 2**63


def test_what_does_not_fit_says_what_would(model):
    with pytest.raises(NoPhrase, match=r"no tune in 3/4\. It has tunes in 2/4 major \(4\), 6/8"):
        model.generate(meter="3/4")
    with pytest.raises(NoPhrase, match="2 bars of 2/4 major with --start B") as refusal:
        model.generate(start="B", **SIZES)
    suggestion = refusal.value.suggestions[0]
    assert (suggestion.changes, int(suggestion.count)) == ({"start": None}, model.count(**SIZES))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"meter": "jig"}, "not a meter"),
        ({"key": "H"}, "not a key"),
        ({"key": "A#"}, "Write Bb"),
        ({"bars": 2, "beats": 4}, "one of them"),
        ({"instrument": "kazoo"}, "no instrument"),
        ({"bars": 65}, "64"),
    ],
)
def test_bad_options_name_their_cure(model, options, words):
    with pytest.raises(BadInput, match=words):
        model.generate(**options)


def test_bars_need_melodies_and_a_model_that_kept_them(model, tmp_path):
    with pytest.raises(BadInput, match="needs a corpus of melody"):
        Model.build(Sequences("a", [list("abcabc")]), length=4).count(bars=2)
    old = Model.load(Path(__file__).parents[3] / "release" / "0.1.0" / "melody.model")
    for ask in (lambda: old.generate(bars=2), old.write):
        with pytest.raises(BadInput, match="Rebuild"):
            ask()
    model.save(tmp_path / "new.model")
    assert Model.load(tmp_path / "new.model").count(**SIZES) == model.count(**SIZES)
