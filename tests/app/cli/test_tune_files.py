"""Tunes on the command line: the file that each name asks for."""

import json

import pytest
from click.testing import CliRunner

from corpora.melody.reading import read_tunes
from phrasewright.cli import phrasewright

JIGS = """\
X:1\nM:6/8\nK:G\nD|G2A B2d|edB A2G|B2d g2e|dBG A2D|G2A BAG|B2d e2d|BAG AGF|G3 G2:|
X:2\nM:6/8\nK:G\nD|GAB d2B|A2G AGE|G2B dBG|BAG A2B|d2e g2d|edB G2A|BdB A2F|G3 G2:|
"""


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jigs.abc").write_text(JIGS)
    return lambda line: CliRunner().invoke(phrasewright, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    "line",
    [
        "write jigs.abc --effort 1 --form folded",
        "generate jigs.abc --ngram 2 --form folded --bars 2",
    ],
)
def test_each_extension_gives_its_format(cli, tmp_path, line):
    pytest.importorskip("music21")
    line += " --key A --tempo 100 --seed 1"
    tune = json.loads(cli(f"{line} --format jsonl").stdout)
    assert (tune["meter"], tune["key"], tune["tempo"]) == ("6/8", "A", 100)
    for name, opening in [("a.abc", b"%abc"), ("a.mid", b"MThd"), ("a.xml", b"<?xml")]:
        assert cli(f"{line} -o {name}").exit_code == 0
        data = (tmp_path / name).read_bytes()
        assert data.startswith(opening)
        assert read_tunes(name, data, transpose=False)[0][0].tokens == tune["tokens"]
    assert cli("check jigs.abc --form folded --file a.abc").exit_code == 0
    assert ",meter,key,pickup," in cli(f"{line} --format csv").stdout.splitlines()[0]


def test_an_unknown_extension_is_refused_unless_the_format_is_given(cli, tmp_path):
    line = "generate jigs.abc --ngram 2 --length 8 --form folded -o tune.mp3"
    refused = cli(line)
    assert refused.exit_code == 2 and ".mp3 names no format" in refused.stderr
    assert not (tmp_path / "tune.mp3").exists()
    assert cli(f"{line} --format abc --instrument flute").exit_code == 0
    assert "%%MIDI program 73" in (tmp_path / "tune.mp3").read_text()


def test_the_tunes_of_a_file_are_checked_one_by_one(cli, tmp_path):
    halves = ["G2A B2d|ed", "B A2G|B2d g"]
    for between, status in [("", 1), ("\n\nX:2\nM:6/8\nK:G\n", 0)]:
        (tmp_path / "mine.abc").write_text(f"X:1\nM:6/8\nK:G\n{between.join(halves)}\n")
        assert cli("check jigs.abc --form folded --file mine.abc").exit_code == status
