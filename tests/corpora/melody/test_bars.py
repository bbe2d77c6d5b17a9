"""Each note's place in its bar, and each bar's in its strain."""

import io

import mido
import numpy as np
import pytest

from corpora.melody.barring import FIELDS
from corpora.melody.notes import timed_notes
from corpora.melody.reading import read_tunes

JIG = "G | c2c ede | f2d B2G | c2c ege | d3 d2G | c2c ede | f2a g2f | e2c d2B | c3 c2 :|"
WALTZ = "G2 | c4 e2 | g4 e2 | f2 e2 d2 | d4 G2 | c4 e2 | g4 e2 | f2 d2 B2 | c4 :|"
MARCH = "G2 | c4 e2c2 | g4 e2c2 | f2e2 d2c2 | d6 G2 | c4 e2c2 | g4 e2c2 | f2d2 B2d2 | c6 :|"


def read(name, data):
    (tune,), remarks = read_tunes(name, data, transpose=False)
    return np.frombuffer(tune.barring, FIELDS), remarks


def abc(meter, body):
    return f"X:1\nM:{meter}\nL:1/8\nK:C\n{body}\n".encode()


def as_midi(data, lead=0, meter=None):
    track, now = mido.MidiTrack(), 0
    if meter:
        pulses, unit = map(int, meter.split("/"))
        track.append(mido.MetaMessage("time_signature", numerator=pulses, denominator=unit))
    for note in timed_notes(read_tunes("a.abc", data)[0][0].tokens):
        start, ticks = round((note["start"] + lead) * 480), round(note["duration"] * 480)
        track.append(mido.Message("note_on", note=note["pitch"], time=start - now))
        track.append(mido.Message("note_off", note=note["pitch"], time=ticks))
        now = start + ticks
    file = io.BytesIO()
    mido.MidiFile(tracks=[track]).save(file=file)
    return file.getvalue()


def test_a_pickup_and_a_short_last_bar_add_up():
    barring, remarks = read("a.abc", abc("6/8", JIG))
    once = barring[: len(barring) // 2]
    assert once["place"][:7].tolist() == [60, 0, 24, 36, 48, 60, 0]
    assert barring["place"].tolist() == 2 * once["place"].tolist()
    assert barring["role"][barring["place"] == 0].tolist() == [1, 2, 3, 4, 5, 6, 7, 8] * 2
    assert (set(barring[["pulses", "unit", "mode"]].tolist()), remarks) == ({(6, 8, 1)}, {})


def test_changes_of_meter_and_key_and_a_bar_that_does_not_add_up():
    body = "C4 | E2 | G4 | [M:3/4] c4 G2 | [K:G] d6 | [K:C] C6"
    barring, remarks = read("a.abc", abc("2/4", body))
    assert barring["pulses"].tolist() == [2, 0, 2, 3, 3, 3, 3]
    assert barring["mode"].tolist() == [1, 1, 1, 1, 1, 0, 1]
    assert remarks == {"bars that do not add up, which are left out of melodies in bars": 1}


def test_a_missing_meter_is_taken_from_the_bar_lines():
    barring, remarks = read("a.abc", abc("none", WALTZ))
    assert barring.tolist() == read("a.abc", abc("3/4", WALTZ))[0].tolist()
    assert remarks == {"tunes with no meter, taken from their bars to be in 3/4": 1}


@pytest.mark.parametrize(
    ("meter", "body", "lead"),
    [("6/8", JIG, 2.5), ("3/4", WALTZ, 2), ("4/4", MARCH, 3)],
    ids=range(3),
)
def test_a_midi_file_gets_the_bars_of_the_score(meter, body, lead):
    written = read("a.abc", abc(meter, body))[0].tolist()
    for data, remark in [
        (as_midi(abc(meter, body), lead, meter), None),
        (as_midi(abc(meter, body), 0, meter), "bar lines were inferred"),
        (as_midi(abc(meter, body)), f"inferred to be in {meter}"),
    ]:
        barring, remarks = read("a.mid", data)
        assert barring.tolist() == written
        assert remark in " ".join(remarks) if remark else not remarks
