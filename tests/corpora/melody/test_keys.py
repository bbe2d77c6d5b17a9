import random
from fractions import Fraction

import pytest

from corpora.melody.notes import Note, matches, note_token, transposed
from corpora.melody.reading import read_tunes
from corpora.melody.signatures import MODES
from corpora.sources.folk_sample import sample_files
from tests.corpora.melody.helpers import plain_midi


def in_common_key(melodies):
    tunes, _ = read_tunes("tunes.mid", plain_midi(list(melodies)))
    return [tune.tokens for tune in tunes]


@pytest.mark.parametrize(
    "pitches",
    [range(55, 80), [60, 66], [60, 64, 68], [60], [5, 6, 7, 120]],
    ids=["any", "tritone", "augmented", "one pitch", "wide"],
)
def test_every_transposition_gives_the_same_tokens(pitches):
    rng = random.Random(0)
    for length in (1, 2, 3, 4, 6, 12):
        melody = [note_token(Note(rng.choice(pitches), Fraction(1))) for _ in range(length)]
        shifts = range(-min(pitches), 128 - max(pitches))
        first, *others = in_common_key(transposed(melody, shift) for shift in shifts)
        assert others and all(other == first for other in others)


@pytest.mark.parametrize(
    ("key", "body", "expected"),
    [
        ("A", "A c e d c B A", "C4 E4 G4 F4 E4 D4 C4"),
        ("Em", "E G B A G F E", "C4 Eb4 G4 F4 Eb4 D4 C4"),
        ("G", "D G B d c A G B", "G3 C4 E4 G4 F4 D4 C4 E4"),
    ],
)
def test_the_key_note_lands_on_c(key, body, expected):
    (tune,), _ = read_tunes("a.abc", f"X:1\nL:1/4\nK:{key}\n{body}".encode())
    assert tune.tokens == [f"{pitch}:1" for pitch in expected.split()]


@pytest.mark.parametrize(
    ("key", "body", "first", "mode"),
    [
        ("Ador", "G B d g | d B G B | c A F A | G B A2", "Bb3", "dorian"),
        ("Dmix", "G B d c | B G A F | G A B G | A F D2", "F4", "mixolydian"),
        ("G", "E G B e | B G E F | G E D F | E2 E2", "C4", "minor"),
        ("C", "D ^F A d | ^c B A ^F | G E ^C E | D4", "C4", "major"),
    ],
)
def test_a_stated_key_is_used_if_the_notes_bear_it_out(key, body, first, mode):
    (tune,), _ = read_tunes("a.abc", f"X:1\nM:4/4\nL:1/4\nK:{key}\n{body}".encode())
    assert (tune.tokens[0], list(MODES)[tune.barring[4] - 1]) == (f"{first}:1", mode)


def test_notes_moved_out_of_range_come_back_by_octaves():
    tunes, remarks = read_tunes("a.mid", plain_midi([["C-1:1", "C-1:1", "C9:1"]]))
    assert tunes[0].tokens == ["C4:1", "C4:1", "C9:1"]
    assert remarks["notes moved by octaves to stay in MIDI's range"] == 1


def test_the_sample_gives_a_thousand_tunes_that_mostly_end_on_the_tonic():
    pytest.importorskip("music21")
    tunes = [tune for file in sample_files() for tune in read_tunes(*file)[0]]
    assert len(tunes) > 1000
    assert sum(matches("tonic", tune.tokens[-1]) for tune in tunes) > 0.7 * len(tunes)
