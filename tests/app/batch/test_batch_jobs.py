"""Whatever is wrong with a jobs file is found before anything is written."""

import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

from phrasewright import BadInput
from phrasewright.batch.jobs import read_jobs
from phrasewright.batch.progress import Progress
from phrasewright.cli import phrasewright


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"max_cpy": 3}, "Job 'b': There is no option called max_cpy. Did you mean max_copy"),
        ({"source": "x"}, "Did you mean sources"),
        ({"name": None}, "Job 2: The option name is missing"),
        ({"name": "A"}, "Job 'A': An earlier job has this name"),
        *(({"name": name}, "suit a folder") for name in ["", "..", "../x", "a/b", ".x", "x" * 300]),
        ({"name": "NUL.txt"}, "device"),
        ({"sources": ["gone.txt"]}, "Job 'b': The source 'gone.txt' cannot be read"),
        ({"sources": []}, "sources is empty"),
        ({"sources": "-"}, "Standard input"),
        ({"sources": "."}, "is within the source"),
        ({"sources": "sample:none"}, "Job 'b': .*sample"),
        ({"ngram": 9}, "Job 'b': length = 8 is shorter than ngram = 9"),
        ({"n": 0}, "Job 'b': n should be"),
        ({"n": 10**7}, "at most 100,000 shards"),
        ({"format": "xml"}, "format should be"),
        ({"format": "midi"}, "Job 'b': MIDI needs a corpus of melodies"),
        ({"format": "midi", "n": 20_000, "shard_size": 20_000}, "Lower shard_size"),
        ({"weight": "nothing=2"}, "Job 'b': No source is called nothing"),
    ],
)
def test_a_fault_in_a_later_job_stops_everything(bench, job, message):
    bench.write({}, {"name": "b"} | job)
    with pytest.raises(BadInput, match=message):
        bench.run()
    assert not bench.out.exists()


def test_the_faults_of_all_jobs_are_listed(bench):
    bench.write({"sed": 1}, {"name": "b"}, {"name": "c", "n": -1})
    with pytest.raises(BadInput, match=r"2 jobs .*\n  Job 'a'.*\n  Job 'c'"):
        read_jobs(bench.jobs)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "has no jobs"),
        (b"job = [1]", "has no jobs"),
        (b"[job]\nname = 'a'", "double brackets"),
        (b"[[jobs]]\nname = 'a'", r"Did you mean \[\[job\]\]"),
        (b"seed = 1\n[[job]]\nname = 'a'", "'seed' outside any job"),
        (b"[[job]]\nname = a", "not valid TOML.*line 2"),
        ("[[job]]".encode("utf-16"), "Save it as UTF-8"),
    ],
)
def test_a_malformed_file(bench, content, message):
    bench.jobs.write_bytes(content)
    with pytest.raises(BadInput, match=message):
        read_jobs(bench.jobs)


def test_a_file_from_windows_with_an_inline_table(bench):
    bench.jobs.write_text("[[job]]\r\nname = 'été 1'\r\nat = {3 = ['a', 'b']}", "utf-8-sig")
    [job] = read_jobs(bench.jobs)
    assert (job.name, job.request.at, job.sources) == ("été 1", ("3=a|b",), ("sample:sotu",))


def test_no_phrase_names_the_job_and_what_would_work(bench, foxes):
    bench.write({}, {"name": "b", "sources": foxes.name, "length": 4, "max_copy": 2})
    result = CliRunner().invoke(phrasewright, ["batch", str(bench.jobs), "-o", str(bench.out)])
    assert result.exit_code == 1
    assert re.search(r"Job 'b': .*\n  .*max_copy = 3", result.stderr)
    assert not bench.out.exists()


def test_time_left_ignores_start_up_and_earlier_runs():
    lines, times = [], iter([100, 100.5, 102])
    progress = Progress(5000, 10_000, lines.append, lambda: next(times))
    for _ in range(3):
        progress.advance(10)
    assert lines == [
        "All jobs: 5,010 of 10,000 phrases (50%)",
        "All jobs: 5,030 of 10,000 phrases (50%), 10 a second, 8 min 17 s left",
    ]


def test_help_has_examples_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "phrasewright", "batch", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "[[job]]" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "distributed"}
