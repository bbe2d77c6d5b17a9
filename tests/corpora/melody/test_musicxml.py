import io
import sys
import zipfile

import numpy as np
import pytest

from corpora.errors import CorpusError
from corpora.melody.barring import FIELDS
from corpora.melody.reading import MAX_FILE_BYTES, is_melody, read_tunes
from corpora.sources.folk_sample import sample_files
from tests.corpora.melody.helpers import read_notes

pytest.importorskip("music21")


def note(step, thirds=3, before="", after="", octave=4):
    pitch = f"<pitch><step>{step}</step><octave>{octave}</octave></pitch>" if step else "<rest/>"
    return f"<note>{before}{pitch}<duration>{thirds}</duration>{after}</note>"


def repeat(direction, times=""):
    side = "left" if direction == "forward" else "right"
    return f'<barline location="{side}"><repeat direction="{direction}" {times}/></barline>'


def score(*parts, attributes=""):
    """MusicXML in 2/4 with three divisions to a beat. A part is a list of bars."""
    time = "<time><beats>2</beats><beat-type>4</beat-type></time>"
    opening = f"<attributes><divisions>3</divisions>{time}{attributes}</attributes>"
    names = body = ""
    for index, bars in enumerate(parts):
        names += f'<score-part id="P{index}"><part-name>Part</part-name></score-part>'
        measures = "".join(
            f'<measure number="{number}">{opening * (number == 1)}{bar}</measure>'
            for number, bar in enumerate(bars, 1)
        )
        body += f'<part id="P{index}">{measures}</part>'
    return (
        '<?xml version="1.0"?>\n<score-partwise version="4.0">'
        f"<work><work-title>Étude</work-title></work><part-list>{names}</part-list>{body}"
        "</score-partwise>"
    )


def compressed(text):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        container = '<container><rootfiles><rootfile full-path="s.xml"/></rootfiles></container>'
        archive.writestr("META-INF/container.xml", container)
        archive.writestr("s.xml", text)
    return data.getvalue()


def read(text):
    [(_, tokens)], remarks = read_notes("a.musicxml", text.encode(), transpose=False)
    return " ".join(tokens), remarks


SIMPLE = score([[note("C") + note("D")]])


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.xml", SIMPLE.encode()),
        ("a.xml", SIMPLE.encode("utf-16")),
        ("a.musicxml", ("\n" + SIMPLE).encode("utf-8-sig")),
        ("a.xml", SIMPLE.replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1")),
        ("a.xml", SIMPLE.replace("?>", ' encoding="UTF-8"?>').encode("utf-16")),
        ("a.xml", SIMPLE.encode("cp1252")),
        ("A.MXL", compressed(SIMPLE)),
    ],
    ids=range(7),
)
def test_containers_and_encodings(name, data):
    assert is_melody(name, data)
    assert read_notes(name, data, transpose=False) == ([("Étude", ["C4:1", "D4:1"])], {})


def test_other_xml_is_not_a_melody():
    assert not is_melody("page.xml", b'<?xml version="1.0"?><html>words</html>')


def test_ties_triplets_chords_symbols_and_grace_notes():
    symbol = "<harmony><root><root-step>G</root-step></root><kind>major</kind></harmony>"
    grace = "<note><grace/><pitch><step>B</step><octave>5</octave></pitch></note>"
    melody = [
        grace + note("C", 1) + note("D", 1) + note("E", 1) + note("F", after='<tie type="start"/>'),
        note("F", after='<tie type="stop"/>') + symbol + note(""),
        note("E", 6) + note("G", 6, before="<chord/>"),
    ]
    assert read(score([note("C", 6, octave=3)] * 3, melody)) == (
        "C4:1/3 D4:1/3 E4:1/3 F4:2 rest:1 G4:2",
        {"grace notes left out": 1, "notes dropped below the top line": 4},
    )


def test_a_piano_score_gives_its_right_hand():
    right = note("E", after="<staff>1</staff>") + note("G", after="<staff>1</staff>")
    left = "<backup><duration>6</duration></backup>" + note("C", 6, after="<staff>2</staff>")
    assert read(score([right + left], attributes="<staves>2</staves>")) == (
        "E4:1 G4:1",
        {"notes dropped below the top line": 1},
    )


def test_a_transposing_instrument_is_read_at_concert_pitch():
    clarinet = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    assert read(score([note("D", 6)], attributes=clarinet)) == ("C4:2", {})


def test_repeats_are_played_out_within_a_limit():
    def repeated(times):
        return score([repeat("forward") + note("C", 6) + repeat("backward", times), note("D", 6)])

    assert read(repeated("")) == ("C4:2 C4:2 D4:2", {})
    tokens, remarks = read(repeated('times="999999999"'))
    assert tokens == "C4:2 D4:2"
    assert remarks == {"parts with unmatched or endless repeats played straight through": 1}


def test_a_strain_without_a_forward_repeat_begins_after_the_last():
    def ending(number, kind):
        side = "left" if kind == "start" else "right"
        sign = '<repeat direction="backward"/>' * (kind == "stop")
        return (
            f'<barline location="{side}"><ending number="{number}" type="{kind}"/>{sign}</barline>'
        )

    bars = [
        note("C", 6) + repeat("backward"),
        note("D", 6),
        ending(1, "start") + note("E", 6) + ending(1, "stop"),
        ending(2, "start") + note("F", 6) + ending(2, "discontinue"),
        note("G", 6) + repeat("backward"),
    ]
    assert read(score(bars)) == (" ".join(f"{step}4:2" for step in "CCDEDFGG"), {})
    barring = np.frombuffer(read_tunes("a.xml", score(bars).encode())[0][0].barring, FIELDS)
    assert barring["role"].tolist() == [8, 8, 1, 8, 1, 8, 8, 8]
    assert set(barring[["place", "pulses", "unit"]].tolist()) == {(0, 2, 4)}


def test_cue_notes_are_silent():
    cue = note("A", 6, before="<cue/>") + note("B", 6, before="<cue/><chord/>")
    assert read(score([note("C", 6), cue, note("D", 6)])) == (
        "C4:2 rest:2 D4:2",
        {"cue notes left out": 2},
    )


def test_only_drums():
    place = "<display-step>E</display-step><display-octave>4</display-octave>"
    with pytest.raises(CorpusError, match="only drums"):
        read(score([f"<note><unpitched>{place}</unpitched><duration>6</duration></note>"]))


@pytest.mark.parametrize(
    "data",
    [b"", b"<html/>", SIMPLE[:-30].encode(), SIMPLE.replace(">C<", ">Q<").encode(), b"PK\x03\x04"],
    ids=range(5),
)
def test_a_damaged_file_is_named(data):
    with pytest.raises(CorpusError, match=r"a\.mxl is not readable MusicXML"):
        read_tunes("a.mxl", data)


def test_limits_on_size_and_expansion():
    large = b" " * (MAX_FILE_BYTES + 1)
    for data in (large, compressed(large)):
        with pytest.raises(CorpusError, match="32 MB"):
            read_tunes("a.mxl", data)
    with pytest.raises(CorpusError, match="<beats> counts past"):
        read(SIMPLE.replace("<beats>2", "<beats>99999999"))
    with pytest.raises(CorpusError, match="entities"):
        read(SIMPLE.replace("\n", '<!DOCTYPE score-partwise [<!ENTITY word "la">]>'))


def test_without_music21_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "music21", None)
    monkeypatch.setitem(sys.modules, "music21.musicxml.xmlToM21", None)
    for work in (lambda: read(SIMPLE), sample_files):
        with pytest.raises(CorpusError, match=r'pip install "\.\[music\]"'):
            work()
