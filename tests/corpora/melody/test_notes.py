import re
from fractions import Fraction

import pytest

from corpora.errors import CorpusError
from corpora.melody.notes import (
    TICKS_PER_BEAT,
    Note,
    matches,
    note_token,
    parse_note,
    parse_pitch,
    shifts_onto,
    split_notes,
    timed_notes,
)


def test_every_note_has_one_safe_token_that_reads_back():
    for pitch in [None, *range(128)]:
        for ticks in [*range(1, 50), 64 * TICKS_PER_BEAT]:
            note = Note(pitch, Fraction(ticks, TICKS_PER_BEAT))
            token = note_token(note)
            assert parse_note(token) == note
            assert re.fullmatch(r"[A-Za-z][A-Za-z0-9#:/-]+", token)


def test_names_agree_with_music21():
    pitch = pytest.importorskip("music21.pitch")
    for name in ["C4", "F#4", "B#3", "A0", "G9", "C##5"]:
        assert parse_pitch(name) == pitch.Pitch(name).midi
    assert parse_pitch("Cb4") == pitch.Pitch("C-4").midi


@pytest.mark.parametrize(
    ("typed", "token"),
    [
        ("c4:1", "C4:1"),
        ("Gb4:0.5", "F#4:1/2"),
        ("a♯3:1.5", "Bb3:3/2"),
        ("bb3:6/4", "Bb3:3/2"),
        ("b3:.25", "B3:1/4"),
        ("60:0.33", "C4:1/3"),
        ("E#4:0.6666666666666666", "F4:2/3"),
        ("REST:2.0", "rest:2"),
    ],
)
def test_typed_notes_are_read_leniently(typed, token):
    assert split_notes(typed) == [token]


def test_notes_are_parted_by_spaces_commas_and_bar_lines():
    assert split_notes(" c4:1, d4:1|\n e4:2 |") == ["C4:1", "D4:1", "E4:2"]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("C4", "a colon and the beats"),
        ("H4:1", "not a pitch"),
        ("C:1", "not a pitch"),
        ("A9:1", "out of range"),
        ("C4:1/0", "not a duration"),
        ("C4:-1", "not a duration"),
        ("C4:1e999999999", "not a duration"),
        ("C4:0", "multiple of 1/24"),
        ("C4:1/5", "multiple of 1/24"),
        ("C4:65", "up to 64"),
    ],
)
def test_a_bad_note_is_explained(typed, message):
    with pytest.raises(CorpusError, match=message):
        parse_note(typed)


@pytest.mark.parametrize(
    ("pattern", "fitting"),
    [
        ("c4:1.0", "C4:1"),
        ("C4", "C4:1 C4:2"),
        ("60", "C4:1 C4:2"),
        ("C", "C4:1 C4:2 C5:1"),
        ("Tonic", "C4:1 C4:2 C5:1"),
        ("tonic:2", "C4:2"),
        ("A#", "Bb3:1"),
        ("b", "B3:1"),
        ("rest", "rest:1"),
        ("rest:2", ""),
    ],
)
def test_patterns(pattern, fitting):
    tokens = ["C4:1", "C4:2", "C5:1", "Bb3:1", "B3:1", "rest:1"]
    assert [token for token in tokens if matches(pattern, token)] == fitting.split()


def test_a_bad_pattern_lists_the_forms():
    with pytest.raises(CorpusError, match="rest or tonic"):
        matches("fox", "C4:1")


def test_rests_leave_gaps_between_timed_notes():
    assert timed_notes(["rest:1/3", "rest:2/3", "C4:1/2", "rest:1", "D4:2", "rest:1"]) == [
        {"pitch": 60, "start": 1, "duration": 0.5},
        {"pitch": 62, "start": 2.5, "duration": 2},
    ]


def test_a_melody_is_shifted_onto_each_pitch_of_a_vocabulary():
    melody = ["C4:1", "rest:1/3", "G4:2"]
    assert list(shifts_onto(melody, ["A4:1", "rest:1"])) == [
        (0, melody),
        (2, ["D4:1", "rest:1/3", "A4:2"]),
        (9, ["A4:1", "rest:1/3", "E5:2"]),
    ]
    assert list(shifts_onto(["rest:1"], ["A4:1"])) == [(0, ["rest:1"])]
