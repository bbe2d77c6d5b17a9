import random

import pytest

from corpora.errors import CorpusError
from corpora.melody.notes import parse_note, timed_notes
from corpora.melody.reading import is_melody, read_tunes
from tests.corpora.melody.helpers import read_notes

BOOK = """\
% Two tunes
L:1/4

X:1
T:Bourrée
T:Another name
K:G
"G"G F | "D7"A2 |]

A fine dance, and a good air | 1850.

X:2
K:F
B c |

d2 |]
"""
TUNES = [("Bourrée", ["G4:1", "F#4:1", "A4:2"]), ("book", ["Bb4:1", "C5:1", "D5:2"])]


def read(body, header="M:4/4\nL:1/4\nK:C"):
    [(_, tokens)], remarks = read_notes(
        "a.abc", f"X:1\n{header}\n{body}\n".encode(), transpose=False
    )
    return " ".join(tokens), remarks


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \n"])
def test_every_tune_of_a_book_is_read(encoding, line_end):
    data = BOOK.replace("\n", line_end).encode(encoding)
    assert is_melody("book.txt", data)
    assert read_notes("book.txt", data, transpose=False) == (TUNES, {})


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("C, C c c'", "C3:1 C4:1 C5:1 C6:1"),
        ("C2 C/ C// C3/2 C/4", "C4:2 C4:1/2 C4:1/4 C4:3/2 C4:1/4"),
        ("^F F f =F | _B ^^C | B", "F#4:1 F#4:1 F#5:1 F4:1 Bb4:1 D4:1 B4:1"),
        ("C>D C<D C>>D", "C4:3/2 D4:1/2 C4:1/2 D4:3/2 C4:7/4 D4:1/4"),
        ("(3CDE F (3:2:2G2A B", "C4:2/3 D4:2/3 E4:2/3 F4:1 G4:4/3 A4:2/3 B4:1"),
        ("^F2- | F F C-D", "F#4:3 F4:1 C4:1 D4:1"),
        ("z C z x | Z2 | D z", "C4:1 rest:10 D4:1"),
        ('"Am"!trill!~(C .D) +fermata+uE % F\nw: a be ced', "C4:1 D4:1 E4:1"),
        ("C [K:D] C [L:1/8] C\nK:clef=bass\nC", "C4:1 C#4:1 C#4:1/2 C#4:1/2"),
    ],
)
def test_notation(body, expected):
    assert read(body) == (expected, {})


@pytest.mark.parametrize(
    ("body", "played"),
    [
        ("C D :| E", "CDCDE"),
        ("C |: D :: E :|: F :||: G :|", "CDDEEFFGG"),
        ("C || D :| E :|", "CDDEE"),
        ("|: C || D :|", "CDCD"),
        ("|: C |1 D :|2 E || F :|", "CDCEFF"),
        ("C ||1 D :|\n[2 E |: F [1 G :| [2 A |]", "CDCEFGFA"),
        ("|: C [1-2,4 D :| [3 E :| F", "CDCDCECDF"),
        ("|: C [1 D :| E", "CDCE"),
        ("|:: C ::| D |::: E :::|", "CCCDEEEE"),
        ("|: C |1 D :|2 E | F | G :|", "CDCEFGFG"),
        ("|: C |1 D :|2 E :|", "CDCE"),
        ("C |]\n%%begintext\nlearned at a dance\n%%endtext\nD", "CD"),
        ("C |]\n\nSome play the end as |G G| instead\n\nD |]", "CD"),
    ],
)
def test_repeats_are_played_out(body, played):
    assert read(body)[0] == " ".join(f"{letter}4:1" for letter in played)


@pytest.mark.parametrize(
    ("key", "scale"),
    [
        ("Eb", "C D Eb F G Ab Bb"),
        ("F#m", "C# D E F# Ab A B"),
        ("A Dorian", "C D E F# G A B"),
        ("Gmix", "C D E F G A B"),
        ("D =c _b", "C D E F# G A Bb"),
        ("D=c", "C D E F# G A B"),
        ("Ddor^c", "C# D E F G A B"),
        ("D exp _e", "C D Eb F G A B"),
        ("HP", "C# D E F# G A B"),
        ("none", "C D E F G A B"),
    ],
)
def test_key_signatures(key, scale):
    assert read("CDEFGAB", f"L:1/4\nK:{key}")[0] == " ".join(f"{name}4:1" for name in scale.split())


@pytest.mark.parametrize(
    ("order", "played"),
    [("ABA", "GCCDCC"), ("(AB)2.A0", "GCCDCCD"), ("B3Z", "GDDD"), ("Play twice", "GCCD")],
)
def test_parts_are_played_in_the_headers_order(order, played):
    found, _ = read("G |\nP:A\n|: C :| [P:B] D |]", f"L:1/4\nP:{order}\nK:C")
    assert found == " ".join(f"{letter}4:1" for letter in played)


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("%%propagate-accidentals octave", "C#4 C5 C#4"),
        ("I:propagate-accidentals not", "C#4 C5 C4"),
        ("%%propagate-accidentals pitch", "C#4 C#5 C#4"),
    ],
)
def test_accidentals_reach_as_far_as_the_directive_says(line, names):
    assert read("^C c C", f"{line}\nL:1/4\nK:C")[0] == " ".join(f"{n}:1" for n in names.split())


def test_clefs_and_settings_move_the_sound():
    header = "L:1/4\nV:S\nV:T clef=treble-8\nK:C"
    assert read("[V:S] E F |\n[V:T] c d |", header)[0] == "E4:1 F4:1"
    assert read("C [K:bass+8] C [K:treble] C [K:transpose=-2] C")[0] == "C4:1 C5:1 C4:1 Bb3:1"


def test_tunes_without_numbers_are_parted_by_blank_lines():
    data = b"T:a\nM:4/4\nL:1/4\nK:G\nF G|]\n\nT:b\nM:2/4\nK:Bb\nB c|]\n\nM:6/8\nK:C\nB|]"
    assert is_melody("tunes.txt", data)
    assert read_notes("c.abc", data, transpose=False)[0] == [
        ("a", ["F#4:1", "G4:1"]),
        ("b", ["Bb4:1/4", "C5:1/4"]),
        ("c", ["B4:1/2"]),
    ]


def test_the_meter_sets_the_default_length():
    assert [read("C", f"M:{meter}\nK:C")[0] for meter in ("2/4", "6/8", "C|", "none")] == [
        "C4:1/4",
        *["C4:1/2"] * 3,
    ]


def test_what_is_left_out_is_counted():
    assert read("{AB}[CEG]2- [CEG] [c/e/] # & A B |") == (
        "G4:3 E5:1/2",
        {
            "grace notes left out": 2,
            "notes dropped below the top line": 3,
            "ABC symbols not understood": 1,
            "ABC voice overlays left out": 1,
        },
    )


def test_voices_sound_together_and_drums_are_left_out():
    header = "L:1/4\nV:low\nV:high\nV:kit clef=perc\nK:G"
    body = "[V:low] G,3 |\n[V:high] g z f |\nV:kit\nb b b |\nV:low\nD |\nV:high\ng |"
    assert read(body, header) == (
        "G5:1 rest:1 F#5:1 G5:1",
        {"notes dropped below the top line": 2, "drum notes left out": 3},
    )


def test_a_tune_without_notes_is_skipped_and_a_file_without_any_refused():
    empty = b'X:3\nK:C\n"C"z4|\n'
    tunes, remarks = read_notes("book.abc", BOOK.encode() + empty, transpose=False)
    assert (tunes, remarks) == (TUNES, {"tunes with no notes skipped": 1})
    for data in (empty, b"", b"a bad cafe"):
        with pytest.raises(CorpusError, match=r"book\.abc has no notes"):
            read_tunes("book.abc", data)


def test_prose_is_not_a_melody():
    assert not is_melody("play.txt", b"X: Who is there?\nK: A friend.\n")
    with pytest.raises(CorpusError, match="not MIDI, ABC or MusicXML"):
        read_tunes("play.txt", b"words")


def test_random_tunes_agree_with_abc2midi():
    from symusic import Score

    rng = random.Random(0)
    cells = ["{}2", "{}{}", "{}>{}", "{}<{}", "(3{}{}{}", "{}/{}/{}", "{}3/2{}/", "{}z"]

    def bar():
        notes = [
            rng.choice(["", "", "", "^", "_", "="]) + rng.choice("CDEFGABcd") for _ in range(6)
        ]
        return " ".join(rng.choices(cells, k=2)).format(*notes)

    for key in ["C", "A", "Bb", "Em", "Ddor", "Amix", "C#m", "Flyd"]:
        body = "|: {} | {} :: {} |1 {} :|2 {} |]".format(*(bar() for _ in range(5)))
        text = f"X:1\nM:2/4\nL:1/8\nK:{key}\n%%MIDI ratio 3 1\n{body}\n"
        (tune,), _ = read_tunes("a.abc", text.encode(), transpose=False)
        score = Score.from_abc(text)
        assert [
            (note["pitch"], round(note["start"] * 24)) for note in timed_notes(tune.tokens)
        ] == [(note.pitch, round(note.time * 24 / score.tpq)) for note in score.tracks[0].notes]


def test_any_jumble_gives_notes_or_a_clear_error():
    rng = random.Random(0)
    symbols = [*"CDcz|:[]()0139/<>-,'^_\"{}&!Z \n", "\nK:", "\nL:", "\nM:", "\nV:", "[K:", "999"]
    refused = 0
    for _ in range(3000):
        try:
            tokens, _ = read("".join(rng.choices(symbols, k=30)))
        except CorpusError:
            refused += 1
        else:
            assert all(parse_note(token).beats > 0 for token in tokens.split())
    assert 0 < refused < 3000
    assert read("C" + " >" * 5000 + "D")[0] == "C4:3/2 D4:1/2"
