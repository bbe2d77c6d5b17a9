import io
import random
import struct
import subprocess
import sys
from fractions import Fraction
from itertools import accumulate

import mido
import pytest

from corpora.errors import CorpusError
from corpora.melody.notes import Note, note_token, timed_notes
from corpora.melody.reading import is_melody, read_tunes
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
from tests.corpora.melody.helpers import plain_midi, read_notes

BEAT = 480
DROPPED = "notes dropped below the top line"
CDE = ["C4:1", "D4:1", "E4:1"]


def track(notes, channel=0, before=b"", velocities=None, off=0x80):
    """A track's events, from notes given as (pitch, start, ticks)."""
    events = []
    for pitch, start, ticks in notes:
        events.append((start, 1, [0x90 | channel, pitch, (velocities or {}).get(pitch, 64)]))
        events.append((start + ticks, 0, [off | channel, pitch, 0]))
    data, now = before, 0
    for time, _, message in sorted(events):
        data += bytes(mido.midifiles.meta.encode_variable_int(time - now) + message)
        now = time
    return data


def midi(*tracks, kind=1, division=BEAT):
    chunks = [events + b"\x00\xff\x2f\x00" for events in tracks]
    header = b"MThd" + struct.pack(">IHHH", 6, kind, len(tracks), division)
    return header + b"".join(b"MTrk" + struct.pack(">I", len(chunk)) + chunk for chunk in chunks)


def run(pitches, ticks=BEAT, start=0):
    return [(pitch, start + index * ticks, ticks) for index, pitch in enumerate(pitches)]


def read(data, transpose=False):
    [(_, tokens)], remarks = read_notes("tune.mid", data, transpose=transpose)
    return tokens, remarks


def test_a_key_signature_of_twelve_flats():
    data = midi(track(run([60, 62, 64]), before=b"\x00\xff\x59\x02\xf4\x00"))
    assert read(data) == read(data, transpose=True) == (CDE, {})


def test_a_velocity_of_200_gives_a_warning():
    data = midi(track(run([60, 62, 64]), velocities={62: 200}))
    assert read(data) == (CDE, {"velocities above 127 clamped": 1})


def test_a_folder_reports_its_warnings_and_names_its_unreadable_file(tmp_path):
    data = midi(track(run([60, 62, 64]), velocities={62: 200}))
    (tmp_path / "loud.mid").write_bytes(data)
    (tmp_path / "cut.mid").write_bytes(data[:30])
    notes = " ".join(read_corpus(gather([str(tmp_path)]), ReadOptions()).notes)
    assert "cut.mid is not a whole MIDI file" in notes
    assert "above 127 clamped: 1" in notes


def test_notes_ended_by_velocity_zero():
    assert read(midi(track(run([60, 60, 62]), off=0x90))) == (["C4:1", "C4:1", "D4:1"], {})


def test_sixty_tick_notes_keep_their_length_also_after_export():
    tokens, _ = read(midi(track(run([60, 62, 64, 65], ticks=60))))
    assert tokens == ["C4:1/8", "D4:1/8", "E4:1/8", "F4:1/8"]
    assert read(plain_midi([tokens])) == (tokens, {})


@pytest.mark.parametrize(
    "first_two", [[(60, 0, 485), (62, 480, 480)], [(60, 0, 480), (62, 475, 485)]]
)
def test_an_overlap_and_a_chord_give_the_top_line(first_two):
    data = midi(track([*first_two, (64, 960, 480), (67, 960, 480)]))
    assert read(data) == read(data, transpose=True) == (["C4:1", "D4:1", "G4:1"], {DROPPED: 1})


def test_falling_legato_and_a_rolled_chord():
    notes = [(67, 0, 540), (65, 480, 540), (60, 960, 480), (64, 975, 465), (72, 990, 450)]
    assert read(midi(track(notes))) == (["G4:1", "F4:1", "C5:1"], {DROPPED: 2})


@pytest.mark.parametrize("same_track", [True, False])
def test_chords_stay_out_of_rests_and_long_notes(same_track):
    melody = [(72, 0, 1440), (74, 1920, 480), (76, 2400, 480)]
    chords = [note for pitch in (48, 52, 55) for note in run([pitch] * 7)]
    data = midi(track(melody + chords)) if same_track else midi(track(chords), track(melody))
    assert read(data) == (["C5:3", "rest:1", "D5:1", "E5:1"], {DROPPED: 21})


def test_a_stray_high_part_is_not_the_melody():
    data = midi(track(run([60, 62, 64] * 3)), track([(96, 480, 480)], channel=1))
    assert read(data) == (CDE * 3, {DROPPED: 1})


def named(name):
    return b"\x00\xff\x03" + bytes([len(name)]) + name.encode()


def test_the_track_named_as_the_melody_is_taken_unless_another_is_asked_for():
    data = midi(
        track(run([84, 86, 88]), before=named("Counter melody")),
        track(run([60, 62, 64]), before=named("MELODY")),
        track(run([48, 50, 52]), before=named("Left hand")),
    )
    for asked, first, shown in [
        (None, "C4:1", '2 "MELODY"'),
        ("1", "C6:1", '1 "Counter melody"'),
        ("melody", "C4:1", '2 "MELODY"'),
        ("left", "C3:1", '3 "Left hand"'),
    ]:
        (tune,), remarks = read_tunes("a.mid", data, transpose=False, track=asked)
        assert (tune.tokens[0], remarks[f"melodies taken from track {shown}"]) == (first, 1)
    with pytest.raises(CorpusError, match=r"no track '4' .* one of 1 .Counter melody., 2 "):
        read_tunes("a.mid", data, track="4")


@pytest.mark.parametrize("late", [37, -55, 80, 157, 211])
def test_a_constant_offset_from_the_beat_leaves_even_rhythms_even(late):
    lengths = [120] * 4 + [240, 240, 480] + [160] * 3 + [360, 120, 480]
    starts = accumulate(lengths * 2, initial=BEAT + late)
    notes = [(60, start, ticks - 7) for start, ticks in zip(starts, lengths * 2, strict=False)]
    assert read(midi(track(notes))) == (
        [f"C4:{Fraction(ticks, BEAT)}" for ticks in lengths * 2],
        {"tunes moved onto the beat, from a constant offset": 1},
    )


def test_a_triplet_that_is_cut_short_has_no_rests():
    notes = [*run([60, 62, 64, 65]), *((67, 4 * BEAT + 80 * n, 60) for n in range(3))]
    notes.append((60, 4 * BEAT + 240, 240))
    assert read(midi(track(notes)))[0][4:] == [*["G4:1/6"] * 3, "C4:1/2"]


def test_written_rests_are_not_taken_for_articulation():
    notes = [(60, start * BEAT, BEAT // 2) for start in range(4)]
    assert read(midi(track(notes)))[0] == (["C4:1/2", "rest:1/2"] * 4)[:-1]


def test_a_melody_may_pass_between_parts():
    assert read(midi(track(run([60, 62])), track(run([64], start=960), channel=1))) == (CDE, {})


def test_drums_are_left_out():
    drums = track(run([81, 81]), channel=9)
    assert read(midi(drums, track(run([60, 62, 64])))) == (CDE, {"drum notes left out": 2})
    with pytest.raises(CorpusError, match="no notes, only drums"):
        read(midi(drums))
    with pytest.raises(CorpusError, match=r"tune\.mid has no notes\."):
        read(midi(b""))


@pytest.mark.parametrize(
    ("jitter", "gate"), [(0, 0.75), (0, 0.8), (0, 0.9), (0, 0.95), (12, 0.85), (12, 1.05)]
)
def test_a_performance_reads_as_it_was_written(jitter, gate):
    rng = random.Random(0)
    cells = [[480], [960], [240, 240], [360, 120], [160] * 3, [120] * 4, [720, 240]]
    notes, expected, now = [], [], BEAT
    for _ in range(100):
        for ticks in rng.choice(cells):
            pitch = 60 + len(notes) * 5 % 12
            notes.append((pitch, now + rng.randint(-jitter, jitter), int(ticks * gate)))
            expected.append(note_token(Note(pitch, Fraction(ticks, BEAT))))
            now += ticks
    notes += [(72, now, int(BEAT * gate)), (72, now + 2 * BEAT, int(BEAT * gate))]
    assert read(midi(track(notes))) == ([*expected, "C5:1", "rest:1", "C5:1"], {})


def test_notes_shorter_than_a_tick_are_not_lost():
    tokens, _ = read(midi(track(run([60, 62, 64, 65], ticks=3))))
    assert [note["pitch"] for note in timed_notes(tokens)] == [60, 62, 64, 65]


def test_padding_is_dropped_and_a_long_silence_shortened():
    tokens, remarks = read(midi(track([(60, 960, 480), (62, 480_000, 480)])))
    assert tokens == ["C4:1", "rest:64", "D4:1"]
    assert remarks == {"notes and rests shortened to 64 beats": 1}


def test_running_status_survives_system_and_meta_events():
    events = "00903c40 603c00 00f0037e7ff7 003e40 603e00 00ff010141 004040 604000"
    assert read(midi(bytes.fromhex(events), division=96)) == (CDE, {})


def test_notes_end_at_all_notes_off_and_at_the_end_of_the_track():
    events = "00903c40 60b07b00 00903e40 60ff0100"
    assert read(midi(bytes.fromhex(events), division=96)) == (["C4:1", "D4:1"], {})


def test_containers_and_timings():
    events = track(run([60, 62, 64]))
    data = midi(events)
    for variant in [
        data[:14] + b"Junk\x00\x00\x00\x02ab" + data[14:],
        data + b"\x1a" * 9,
        b"RIFF\x00\x00\x00\x00RMIDdata" + struct.pack("<I", len(data)) + data,
        midi(events, division=0xE828),  # 24 frames a second, of 40 ticks
    ]:
        assert is_melody("-", variant)
        assert read(variant) == (CDE, {})


def test_independent_tracks_are_separate_tunes():
    data = midi(track(run([60, 62, 64])), track(run([67])), kind=2)
    tunes, _ = read_notes("songs/two.mid", data, transpose=False)
    assert tunes == [("two", CDE), ("two", ["G4:1"])]


def test_every_cut_file_is_refused_by_name():
    data = midi(track(run([60, 62, 64])), track(run([48])))
    for size in range(len(data)):
        with pytest.raises(CorpusError, match=r"tune\.mid is not a whole MIDI file"):
            read(data[:size])


def test_a_mutated_file_gives_notes_or_a_clear_error():
    rng = random.Random(0)
    originals = [midi(track(run([60, 62, 64])), track(run([48, 50]))), plain_midi([CDE, CDE])]
    refused = 0
    for _ in range(3000):
        data = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.choice([0, 128, 255, rng.randrange(256)])
        try:
            tunes, _ = read_tunes("tune.mid", bytes(data))
        except CorpusError:
            refused += 1
        else:
            assert all(timed_notes(tune.tokens) for tune in tunes)
    assert 0 < refused < 3000


def random_melody(rng, pitches):
    tokens = []
    for _ in range(rng.randint(1, 24)):
        for pitch in [None] * (rng.random() < 0.3) + [rng.choice(pitches)]:
            ticks = rng.choice([1, 2, 3, 5, 8, 12, 24, 36, 1536])
            tokens.append(note_token(Note(pitch, Fraction(ticks, 24))))
    return tokens + ["rest:1/3"] * rng.randint(0, 1)


def test_exported_phrases_read_back_with_their_rests():
    rng = random.Random(0)
    phrases = [random_melody(rng, [0, 60, 60, 61, 127]) for _ in range(200)]
    tunes, remarks = read_notes("out.mid", plain_midi(phrases), transpose=False)
    assert [tokens for _, tokens in tunes] == phrases
    assert not remarks


def test_consecutive_rests_read_back_as_one():
    assert read(plain_midi([["C4:1", "rest:1", "rest:1/2", "C4:1"]]))[0] == [
        "C4:1",
        "rest:3/2",
        "C4:1",
    ]


def test_mido_reads_the_export_with_each_phrase_on_a_bar_line():
    rng = random.Random(1)
    phrases = [random_melody(rng, [60, 60, 62]) for _ in range(20)]
    expected, bar_line = [], 0
    for phrase in phrases:
        *notes, end = timed_notes([*phrase, "C4:1"])
        for note in notes:
            start = bar_line + round(note["start"] * BEAT)
            expected.append((start, True, note["pitch"]))
            expected.append((start + round(note["duration"] * BEAT), False, note["pitch"]))
        bar_line += -(-end["start"] // 4) * 4 * BEAT
    data = plain_midi(phrases)
    file = mido.MidiFile(file=io.BytesIO(data))
    found, now = [], 0
    for message in mido.merge_tracks(file.tracks):
        now += message.time
        if message.type in ("note_on", "note_off"):
            found.append((now, message.type == "note_on" and message.velocity > 0, message.note))
    assert (file.ticks_per_beat, found) == (BEAT, expected)
    assert data == plain_midi(phrases)


def test_an_export_of_no_phrases_is_a_valid_file():
    (messages,) = mido.MidiFile(file=io.BytesIO(plain_midi([]))).tracks
    assert "note_on" not in [message.type for message in messages]


def test_heavy_libraries_stay_out_of_reading_and_the_sample():
    pytest.importorskip("music21")
    script = (
        "import sys; from corpora.melody import reading; import corpora.melody.notation.midi;"
        "from corpora.sources import folk_sample;"
        "reading.read_tunes(*folk_sample.sample_files()[0]);"
        "print({'music21', 'mido', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
