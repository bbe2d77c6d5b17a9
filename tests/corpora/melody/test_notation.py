"""What is written reads back to the same notes, in our reader and in other people's."""

import io
import os
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import mido
import pytest

from corpora.errors import CorpusError
from corpora.melody.notation.abc import to_abc
from corpora.melody.notation.instruments import INSTRUMENTS, program_of
from corpora.melody.notation.midi import to_midi
from corpora.melody.notation.musicxml import to_musicxml
from corpora.melody.notation.score import Score
from corpora.melody.notation.svg import played_ids, to_svg
from corpora.melody.notes import steps_of, tick_token
from corpora.melody.reading import read_tunes
from corpora.melody.signatures import Key, Meter
from tests.corpora.melody.readers import abc2midi_notes, music21_notes, onsets

CELLS = [[24], [12, 12], [18, 6], [8, 8, 8], [16, 8], [4, 4, 4, 12], [6] * 4, [36, 12], [16] * 3]
CELLS += [[12, 24, 12], [60, 12], [3, 3, 18], [120]]
KEYS = ["C", "D", "Bb", "F#m", "Ador", "Gmix", "Ebm", "C#"]


def strain(rng, ticks, cells):
    lengths = []
    while left := ticks - sum(lengths):
        cell = rng.choice(cells)
        lengths += cell if sum(cell) <= left else [left]
    pitches = [rng.randrange(55, 86) for _ in lengths]
    pitches[rng.randrange(1, len(pitches) - 1)] = None
    return list(map(tick_token, pitches, lengths))


def random_score(seed, cells=CELLS):
    rng = random.Random(seed)
    meter = Meter.parse(["4/4", "6/8", "3/4", "2/2", "9/8", "2/4"][seed % 6])
    parts = ["AABB", "A", "ABA", "AAAB", "ABB"][seed % 5]
    strains = {part: strain(rng, 5 * meter.ticks, cells) for part in sorted(set(parts))}
    tokens = [token for part in parts for token in strains[part]]
    return Score(tokens, meter, Key.parse(KEYS[seed % 8]), rng.choice([0, 24]), parts, 96, 40)


SCORES = [random_score(seed) for seed in range(12)]


@pytest.mark.parametrize("write", [to_abc, to_midi])
def test_any_rhythm_reads_back_in_our_reader(write):
    odd = [[ticks] for ticks in (1, 2, 3, 5, 7, 8, 9, 13, 21, 32, 40)]
    scores = SCORES + [random_score(seed, odd) for seed in range(60)]
    tunes, _ = read_tunes("tunes.abc", write(scores), transpose=False)
    assert [tune.tokens for tune in tunes] == [score.tokens for score in scores]
    for tune, score in zip(tunes, scores, strict=True):
        place, meter = int.from_bytes(tune.barring[:2], "little"), Meter(*tune.barring[2:4])
        assert (meter, -place % meter.ticks) == (score.meter, score.pickup)


@pytest.mark.skipif(not shutil.which("abc2midi") and not os.getenv("CI"), reason="needs abcmidi")
def test_abc2midi_plays_the_same_notes():
    for score in SCORES:
        assert abc2midi_notes(to_abc([score])) == onsets(score.tokens)


@pytest.mark.parametrize(("write", "format"), [(to_abc, "abc"), (to_musicxml, "musicxml")])
def test_music21_reads_the_same_notes(write, format):
    pytest.importorskip("music21")
    for score in SCORES[:6]:
        assert music21_notes(write([score]), format) == onsets(score.tokens)


def test_abc_has_beams_repeats_and_the_spelling_of_its_key():
    notes = "A4:1/2 F#5:1/2 F5:1/2 F#5:1/2 Eb5:1/2 E5:1/2 C5:1/2 B4:1/3 C#5:1/3 B4:1/3 A4:1/2 D5:1"
    score = Score(notes.split() * 2, Meter(6, 8), Key.parse("D"), 12, "AA", 150, 110, "Jig")
    assert to_abc([score]).decode().splitlines()[2:] == [
        *["X:1", "T:Jig", "M:6/8", "L:1/8", "Q:1/4=150", "K:D", "%%MIDI program 110"],
        "|: A | f^ef ^d=e=c | (3BcBA d2 :|",
    ]


def test_musicxml_shows_an_accidental_once_in_a_bar_and_beams_by_the_beat():
    notes = "C#5:3/4 D5:1/4 C#5:1/2 D5:1/2 C5:1/2 Bb4:3/2 C#5:4"
    root = ElementTree.fromstring(to_musicxml([Score(notes.split(), key=Key.parse("Dm"))]))
    found = [
        (note.findtext("accidental"), *(beam.text for beam in note.iter("beam")))
        for note in root.iter("note")
    ]
    assert found == [
        ("sharp", "begin"),
        (None, "end", "backward hook"),
        (None, "begin"),
        (None, "end"),
        ("natural",),
        (None,),
        ("sharp",),
    ]
    assert [root.findtext(f".//{tag}") for tag in ("fifths", "mode")] == ["-1", "minor"]


def test_midi_has_meter_key_tempo_and_instrument():
    score = Score(["E4:1/2", "A4:5/2"], Meter(6, 8), Key.parse("Ador"), 12, "A", 100, 73)
    (track,) = mido.MidiFile(file=io.BytesIO(to_midi([score]))).tracks
    found = {message.type: message for message in track}
    assert (found["time_signature"].numerator, found["time_signature"].denominator) == (6, 8)
    assert (found["key_signature"].key, found["set_tempo"].tempo) == ("Em", 600_000)
    assert found["program_change"].program == program_of("Flute") == 73


def test_instruments_have_their_general_midi_programs():
    assert len(set(INSTRUMENTS)) == 128
    assert [*map(program_of, ["violin", "accordion", "fiddle", "7"])] == [40, 21, 110, 7]
    with pytest.raises(CorpusError, match="Did you mean fiddle"):
        program_of("fidle")


def test_parts_that_the_notes_do_not_have_are_refused():
    with pytest.raises(CorpusError, match="not the parts AA"):
        to_abc([Score(["C4:4", "D4:4"], parts="AA")])


def test_the_picture_has_an_id_for_each_bar_and_note_in_any_thread():
    pytest.importorskip("verovio")
    score = SCORES[0]
    for width in (800, 320):
        with ThreadPoolExecutor() as pool:
            picture = ElementTree.fromstring(pool.submit(to_svg, score, width).result())
        ids = {element.get("id") for element in picture.iter()}
        assert {f"bar-{number}" for number in range(1, 11)} | set(played_ids(score)) <= ids
    assert len(played_ids(score)) == sum(pitch is not None for pitch, _ in steps_of(score.tokens))
