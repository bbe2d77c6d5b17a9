"""The command line, as users and their scripts meet it."""

import csv
import io
import json
import os
import signal
import subprocess
import sys

import mido
import pytest
from click.testing import CliRunner

from phrasewright import Model
from phrasewright.cli import phrasewright

P, Q = "red fox runs away", "old fox runs home"
SIZES = ["--ngram", 2, "--length", 4, "--max-copy", 3]


def cli(*args, **options):
    return CliRunner().invoke(phrasewright, list(map(str, args)), catch_exceptions=False, **options)


@pytest.fixture
def generate(foxes):
    return lambda *args: cli("generate", foxes, *SIZES, *args)


def lines(result):
    assert result.exit_code == 0, result.stderr
    return result.stdout.splitlines()


def refusal(result, status):
    assert (result.exit_code, result.stdout) == (status, "")
    return result.stderr


def test_no_phrase_names_a_setting_that_works(generate, foxes):
    assert "--max-copy 3 gives 2 phrases" in refusal(generate("--max-copy", 2), 1)
    assert lines(cli("count", foxes, *SIZES, "--max-copy", 2)) == ["0"]


def test_a_corpus_far_too_small_still_gets_a_setting_that_works(foxes):
    assert "--ngram 2 --length 4 --max-copy 3 gives 2 phrases" in refusal(cli("generate", foxes), 1)
    assert "no run of 5" in refusal(cli("generate", foxes, "--ngram", 5), 1)


def test_n_is_met_in_full_unless_unique_runs_out(generate):
    many = lines(generate("-n", 50, "--seed", 1))
    assert (len(many), set(many)) == (50, {P, Q})
    unique = generate("-n", 50, "--unique")
    assert sorted(lines(unique)) == [Q, P]
    assert "no more exist" in unique.stderr


def test_a_short_phrase_says_that_the_limit_has_no_effect(generate):
    result = generate("--length", 2, "-n", 50, "--unique")
    assert len(lines(result)) == 5
    assert "no effect" in result.stderr


def test_an_unknown_word_gets_a_near_spelling(generate):
    assert "'wolf' is not in the corpus" in refusal(generate("--start", "wolf"), 1)
    assert "--start red gives 1 phrase" in refusal(generate("--start", "rde"), 1)


def test_a_start_in_mid_sentence_names_fragment(tmp_path):
    book = tmp_path / "book.txt"
    book.write_text("Red fox runs home now. Old dog runs away now.")
    args = "generate", book, *SIZES, "--start", "fox"
    message = refusal(cli(*args), 1)
    assert "'fox' never opens a sentence" in message
    assert "--fragment gives" in message
    assert lines(cli(*args, "--fragment")) == ["fox runs away now"]


def test_a_start_shorter_than_the_ngram(generate):
    for seed in range(20):
        assert lines(generate("--ngram", 3, "--start", "red", "--seed", seed)) == [P]


def test_end_at_and_contains(generate):
    assert lines(generate("--end", "home", "-n", 3)) == [Q] * 3
    assert lines(generate("--at", "1=red|wolf", "--at", "-2=runs", "-n", 3)) == [P] * 3
    assert lines(generate("--contains", "old", "-n", 3)) == [Q] * 3
    both = refusal(generate("--contains", "old", "--contains", "away"), 1)
    assert "--contains old and --contains away together" in both
    assert "'run' is not in the corpus" in refusal(generate("--contains", "run"), 1)


def test_a_saved_model_needs_neither_its_file_nor_its_options(foxes, tmp_path):
    saved = tmp_path / "foxes.model"
    assert lines(cli("build", foxes, *SIZES, "-o", saved)) == []
    foxes.unlink()
    assert set(lines(cli("generate", saved, "-n", 60, "--seed", 0))) == {P, Q}
    assert lines(cli("count", saved, "--length", "2-4")) == [str(5 + 4 + 2)]
    assert json.loads(cli("info", saved, "--length", 3, "--json").stdout)["phrases"] == "4"
    assert "read already" in refusal(cli("generate", saved, "--kind", "chars"), 2)
    assert json.loads(cli("info", saved, saved, "--json").stdout)["documents"] == 4


def test_a_seed_gives_the_same_rows_in_any_process(run, foxes):
    model = Model.build(foxes, ngram=2, length=4, max_copy=3)
    expected = [phrase.text for phrase in model.generate(200, seed=0)]
    for hash_seed in "12":
        env = os.environ | {"PYTHONHASHSEED": hash_seed}
        result = run("generate", foxes, *SIZES, "--seed", 0, "-n", 200, "--no-cache", env=env)
        assert result.stdout.splitlines() == expected


def test_the_reported_seed_repeats_the_result(generate):
    first = generate("-n", 40)
    seed = first.stderr.split("Seed: ")[1].split()[0]
    assert lines(generate("-n", 40, "--seed", seed)) == lines(first)


def test_json_lines_carry_sources(generate):
    [row] = map(json.loads, lines(generate("--start", "red", "--format", "jsonl")))
    assert row == {
        "text": P,
        "tokens": P.split(),
        "log_prob": 0.0,
        "longest_copy": 3,
        "sources": [
            {
                "start": 0,
                "end": 3,
                "document": "foxes.tokens",
                "line": 1,
                "place": 0,
                "position": 0,
            },
            {
                "start": 1,
                "end": 4,
                "document": "foxes.tokens",
                "line": 2,
                "place": 1,
                "position": 5,
            },
        ],
    }
    assert (
        "fox runs away  (foxes.tokens, line 2)"
        in generate("--start", "red", "--show-sources").stdout
    )


def test_csv_keeps_a_formula_as_text(tmp_path):
    output = tmp_path / "out.csv"
    args = "generate", "-", "--kind", "tokens", "--ngram", 2, "--length", 2, "-o", output
    assert lines(cli(*args, input='=SUM(A1) "x,y"\n')) == []
    [row] = csv.DictReader(io.StringIO(output.read_text()))
    assert row["text"] == row["tokens"] == '\'=SUM(A1) "x,y"'


def test_midi_output_holds_the_melody(tmp_path):
    output = tmp_path / "tune.mid"
    args = "generate", "-", "--kind", "melody", *SIZES, "--start", "C4", "-o", output
    assert lines(cli(*args, input="C4:1 E4:1 G4:1 A4:1\nD4:1 E4:1 G4:1 C5:2\n")) == []
    played = [m.note for m in mido.MidiFile(output) if m.type == "note_on" and m.velocity]
    assert played == [60, 64, 67, 72]


def test_info_lists_the_chain(foxes):
    found = json.loads(cli("info", foxes, *SIZES, "--max-copy", 2, "--json").stdout)
    assert (found["form"], found["phrases"], found["intersections"]) == ("explicit", "0", 1)
    assert [s["name"] for s in found["stages"]] == ["markov", "copies", "allowed", "intersection 1"]
    found = json.loads(cli("info", foxes, *SIZES, "--json").stdout)
    assert (found["phrases"], found["nodes"], found["arcs"]) == ("2", 6, 6)
    assert "2 before steering" in cli("info", foxes, *SIZES).stdout


def test_options_and_check(foxes, tmp_path):
    assert lines(cli("options", foxes, *SIZES, "--position", -1, "--start", "red")) == ["1\taway"]
    assert lines(cli("check", foxes, *SIZES, "--text", P))[0].startswith("Passes")
    copied = cli("check", foxes, *SIZES, "--text", "a red fox runs home", "--json")
    assert (copied.exit_code, json.loads(copied.stdout)["longest_copy"]) == (1, 4)
    assert cli("check", foxes, *SIZES, "--file", foxes).exit_code == 1
    assert "--text or --file" in refusal(cli("check", foxes), 2)


@pytest.mark.parametrize(
    ("content", "args", "words"),
    [
        (None, [], "no file or folder"),
        (b"", [], "empty"),
        (bytes(range(256)) * 9, [], "binary"),
        (b"a b c", ["--length", 3], "shorter than --ngram 4"),
        (b"a b c", ["--ngram", 8], "--max-copy 7 forbids"),
        (b"a b c", ["--ngram", 1], "--ngram should be"),
        (b"a b c", ["-n", "many"], "-n should be"),
        (b"a b c", ["--format", "midi"], "needs a corpus of melodies"),
        (b"a b c", ["-o", "no/such/file"], "no folder"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(tmp_path, content, args, words):
    source = tmp_path / "book.txt"
    if content is not None:
        source.write_bytes(content)
    message = refusal(cli("generate", source, "-q", *args), 2)
    assert words in message
    assert len(message.splitlines()) == 1


@pytest.mark.parametrize("command", ["generate", "build"])
def test_output_never_replaces_a_source(command, foxes):
    before = foxes.read_bytes()
    assert "would be lost" in refusal(cli(command, foxes, *SIZES, "-o", foxes), 2)
    assert foxes.read_bytes() == before


@pytest.mark.parametrize(("stop", "status"), [("close", 0), ("interrupt", 130)])
def test_a_closed_pipe_and_ctrl_c_end_quietly(foxes, stop, status):
    command = [sys.executable, "-m", "phrasewright", "generate", foxes, *SIZES, "-q", "-n", 10**9]
    with subprocess.Popen(
        map(str, command), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().decode().strip() in (P, Q)
        if stop == "close":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.stderr.read(), process.wait()) == (b"", status)


def test_help_has_examples_and_loads_nothing_heavy():
    script = (
        "import sys, click\n"
        "from phrasewright.cli import phrasewright as group\n"
        "context = click.Context(group)\n"
        "for name in group.list_commands(context):\n"
        "    assert 'Example' in group.get_command(context, name).get_help(context), name\n"
        "print(sorted({'numpy', 'numba', 'nltk', 'fastapi', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_completion_offers_flags(run):
    assert "_PHRASEWRIGHT_COMPLETE" in cli("completion", "bash").stdout
    asked = {"COMP_WORDS": "phrasewright generate --acr", "COMP_CWORD": "2"}
    env = os.environ | asked | {"_PHRASEWRIGHT_COMPLETE": "bash_complete"}
    assert run(env=env).stdout == "plain,--acrostic\n"
