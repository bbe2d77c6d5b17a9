"""From a sheet to labels, and from those back to the phrases that were shown."""

import sys
from itertools import islice

import numpy as np
import pytest

from phrasewright.writing.critic.weights import load_weights
from training import gathering
from training.labels import lessons, read_labels


def test_a_labelled_sheet_becomes_lessons(tmp_path, monkeypatch):
    def run(*arguments):
        labels = "--labels", tmp_path / "labels.xz"
        monkeypatch.setattr(sys, "argv", list(map(str, ["gathering", *arguments, *labels])))
        gathering.main()

    folder = tmp_path / "first"
    run("sheet", folder, "sample:sotu", "--phrases", 12)
    lines = (folder / "part-1.txt").read_text("utf-8").splitlines()
    (folder / "labels-1.txt").write_text("".join(f"{n} {n % 3} nowhere\n" for n in range(12)))
    run("collect", folder)
    run("collect", folder)

    def letters(text):
        return "".join(filter(str.isalnum, text.lower()))

    labels = read_labels(tmp_path / "labels.xz")
    shown = [line.split(" ", 1) for line in lines]
    assert sorted((letters(p.words), p.label, p.sheet) for p in labels) == sorted(
        (letters(text), int(number) % 3, "first") for number, text in shown
    )
    traced = lessons(labels, {"sample:sotu": "sample:sotu"}, *load_weights())
    assert sorted(phrase for lesson in traced for phrase in lesson.phrases) == labels


def test_an_unread_sheet_has_words_that_the_reader_finds_less_likely():
    def likelihood(unread):
        found = gathering.favourites("sample:sotu", unread, np.random.default_rng(0))
        phrases = [phrase for phrase, _ in islice(found, 30)]
        traced = lessons(phrases, {"sample:sotu": "sample:sotu"}, *load_weights())
        return sum(lesson.evidence["guesses"][..., 0].sum() for lesson in traced)

    assert likelihood(False) > likelihood(True)


@pytest.mark.parametrize(
    ("where", "fault"), [("the door,", 6), ("Don’t", 1), ("shut it", 5), ("the", -1), ("", -1)]
)
def test_a_fault_is_placed_only_where_its_words_are_unambiguous(where, fault):
    assert gathering.find_fault("i don't let the wind shut the door", where) == fault
