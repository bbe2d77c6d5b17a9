"""A saved model and more files give what all of the files give together."""

from pathlib import Path
from random import Random

import numpy as np
import pytest

from phrasewright import BadInput, Model, Sequences, Upload

SIZES = {"ngram": 2, "length": 5, "max_copy": 3}
PIECES = [
    "the",
    "fox",
    "Fox",
    "Mr.",
    "J.",
    "Lee",
    "ran.",
    "’tis",
    "dogs’",
    "“so",
    "on,”",
    "[a fox]",
]
PIECES += ["nar-\nrow", "the\n", "far.\n\n", "#the_fox", "why?", "_The_", "*"]


def text(name, seed):
    return Upload(name, " ".join(Random(seed).choices(PIECES, k=150)).encode())


def tunes(name, seed):
    return Upload(
        name, f"X:1\nT:{seed}\nK:C\n{''.join(Random(seed).choices('CDEG', k=40))}".encode()
    )


def tokens(name, seed):
    return Sequences(name, [Random(seed + row).choices("abcdefg", k=9) for row in range(3)])


def saved(path, *sources, **settings):
    Model.build(sources, cache=False, **settings).save(path)
    return path


@pytest.mark.parametrize("seed", range(0, 12, 3))
@pytest.mark.parametrize(
    ("make", "kind"), [(text, None), (text, "chars"), (tunes, None), (tokens, None)]
)
def test_growing_is_building_from_both(tmp_path, make, kind, seed):
    name = "a.abc" if make is tunes else "a.txt"
    files = [make(name, seed + number) for number in range(3)]
    both = Model.build(files, cache=False, kind=kind, **SIZES)
    old = saved(tmp_path / "old", files[0], kind=kind, **SIZES)
    Model.build([old, files[1]]).save(tmp_path / "twice")
    last = saved(tmp_path / "last", files[2], kind=kind)
    for grown in Model.build([old, *files[1:]]), Model.build([tmp_path / "twice", files[2]]):
        assert grown.count() == both.count() > 0
        assert grown.generate(50, seed=1) == both.generate(50, seed=1)
        assert grown.fingerprint != Model.load(old).fingerprint
        for ours, theirs in zip(asides(grown), asides(both), strict=True):
            assert np.array_equal(ours, theirs)
    assert Model.build([tmp_path / "twice", last]).count() == both.count()


def asides(model):
    return model._built.indexed.corpus.asides


def test_a_model_of_format_1_cuts_words_as_it_did_and_can_grow():
    path = Path(__file__).with_name("format-1.model")
    assert Model.load(path).check("#red_fox runs").tokens == ["red", "fox", "runs"]
    grown = Model.build([path, Upload("more.txt", b"Big fox runs far. #red_fox")])
    assert grown.info().sources == ["foxes.txt", "more.txt"]
    assert grown.check("#red_fox runs").tokens == ["red_fox", "runs"]
    assert grown.generate(start="big", end="home")[0].text == "Big fox runs home."


def test_new_files_are_read_in_their_own_encoding_and_format(tmp_path):
    table = Upload("a.csv", "a,b\nOne café.,Two cafés.\n".encode("cp1252"))
    old = saved(tmp_path / "old", table, encoding="cp1252", column="b", **SIZES)
    grown = Model.build([old, Upload("b.txt", "Trois cafés.".encode())], max_copy=4).info()
    assert (grown.vocabulary, grown.ngram, grown.max_copy) == (3, 2, 4)


@pytest.mark.parametrize(
    ("more", "settings", "message"),
    [
        (tunes("a.abc", 0), {}, "holds melodies"),
        (text("b.txt", 0), {"kind": "chars"}, "of kind text cannot join"),
        (Upload("b.txt", b"..."), {}, "has no words"),
    ],
)
def test_what_does_not_fit_is_refused(tmp_path, more, settings, message):
    with pytest.raises(BadInput, match=message):
        Model.build([saved(tmp_path / "old", text("a.txt", 0)), more], **settings)


def test_a_model_may_grow_in_place(run, foxes, tmp_path):
    old = saved(tmp_path / "old.model", foxes, **SIZES)
    assert run("build", old, foxes, "-o", old).returncode in (0, 1)
    assert Model.load(old).info().sources == ["foxes.tokens", "foxes (2).tokens"]
