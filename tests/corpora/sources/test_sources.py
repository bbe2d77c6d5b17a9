"""Files, folders, archives, streams, samples and their limits."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from corpora import limits
from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import Sequences, Upload, gather

TUNE = "X:1\nT:Scale\nL:1/4\nK:C\nCDEF|GABc|\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def read(*sources, **options):
    return read_corpus(gather(sources), ReadOptions(**options))


def words(corpus):
    return " ".join(corpus.vocabulary[token] for token in corpus.tokens)


def test_a_folder_is_read_in_order_and_its_bad_files_are_named():
    bad = {"f/c.bin": bytes(range(256)), "f/d.jpg": "x", "f/e.txt": "", "f/g.gz": b"\x1f\x8bx"}
    bad["f/h.txt"] = "Lost words. " * 20_000 + "x" * 2000
    make({"f/b.txt": "Two.", "f/a/z.txt": "One.", "f/.git/x": "No.", **bad})
    os.mkfifo("f/pipe")
    Path("f/link").symlink_to("nowhere")
    corpus = read(Path("f").absolute())
    assert (corpus.sources, corpus.vocabulary) == (["f/a/z.txt", "f/b.txt"], ["one", "two"])
    for name in *bad, "f/pipe", "f/link":
        assert any(note.startswith("Skipped") and name in note for note in corpus.notes)


def test_files_of_one_name_are_told_apart():
    make({"a/x.md": "*One*.", "b/x.md": "# No\nTwo."})
    corpus = read("a/x.md", "b/x.md")
    assert (corpus.sources, words(corpus)) == (["x.md", "x (2).md"], "one two")


def test_an_upload_is_not_looked_for_on_disk():
    make({"a.txt": "On disk."})
    corpus = read(Upload(str(Path("a.txt").absolute()), b"In memory."))
    assert (corpus.sources, words(corpus)) == (["a.txt"], "in memory")


def test_standard_input_is_read_once_and_kept(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"The fox."))))
    gathered = gather(["-"])
    assert gathered.fingerprint(ReadOptions()) == gathered.fingerprint(ReadOptions())
    assert words(read_corpus(gathered, ReadOptions())) == "the fox"


def test_tokens_are_compared_exactly():
    make({"a.tokens": "Red red,\n\n[x] red\n"})
    rows = Sequences("rows", [["Red", "red,"], [], ["[x]", "red"]])
    for corpus in read("a.tokens"), read(rows):
        assert (corpus.kind, words(corpus)) == ("tokens", "Red red, [x] red")
        assert corpus.starts.tolist() == [0, 2, 4]
        assert corpus.opens.all() and corpus.closes.all()


def test_the_fingerprint_follows_content_names_and_options():
    def fingerprint(*files, **options):
        return gather([Upload(*file) for file in files]).fingerprint(ReadOptions(**options))

    prints = [
        fingerprint(("a", b"x y")),
        fingerprint(("a", b"x z")),
        fingerprint(("b", b"x y")),
        fingerprint(("a", b"x"), ("a", b" y")),
        fingerprint(("a", b"x y"), kind="chars"),
        fingerprint(("a", b"x y"), column="1"),
    ]
    assert len(set(prints)) == len(prints)
    assert fingerprint(("a", b"x y")) == prints[0]


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_file_keeps_its_format(suffix, module):
    assert words(read(Upload(f"a.csv.{suffix}", module.compress(b"id,text\n1,Fox.")))) == "fox"


@pytest.mark.parametrize("form", ["zip", "tar", "gztar"])
def test_an_archive_is_a_folder(form):
    make({"f/b.gz": gzip.compress(b"Two."), "f/a.txt": "One.", "f/__MACOSX/a": "No.", "f/c": ""})
    corpus = read(shutil.make_archive("books", form, "f"))
    assert words(corpus) == "one two"
    assert corpus.sources[0] in ("books.zip/a.txt", "books.tar/a.txt")
    assert sum("/c is empty" in note for note in corpus.notes) == 1


def test_limits_on_archives(monkeypatch):
    monkeypatch.setattr("corpora.sources.archives.FREE_EXPANSION", 10_000)
    make({"f/a.txt": "a " * 200_000})
    for source in (
        Upload("a.gz", gzip.compress(b"a " * 200_000)),
        shutil.make_archive("a", "zip", "f"),
    ):
        with pytest.raises(CorpusError, match="more than 100 times"):
            read(source)
    data = b"Deep."
    for _ in range(4):
        data = gzip.compress(data)
    with pytest.raises(CorpusError, match="3 archives deep"):
        read(Upload("a.gz", data))


def test_limits_on_size_and_files(monkeypatch):
    with Path("huge.txt").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(CorpusError, match="500 MB"):
        read("huge.txt")
    monkeypatch.setattr(limits, "MAX_FILES", 2)
    make({f"f/{name}": "Word." for name in "abc"})
    with pytest.raises(CorpusError, match="limit of 2 files"):
        read("f")


def test_tunes_outvote_a_readme():
    make({"f/README.md": "About these.", "f/a.abc": TUNE})
    for corpus in read("f"), read("f", kind="melody"):
        assert (corpus.kind, len(corpus.tokens)) == ("melody", 8)
        assert corpus.locate([0])[0] == ["f/a.abc: Scale"]
        assert "README.md" in corpus.notes[0]
    assert words(read("f", kind="text")) == "about these"


def test_typed_notes_are_normalised():
    corpus = read(Sequences("tune", [["c4:1", "D4:0.5"]]), kind="melody")
    assert words(corpus).split() == corpus.split("C4:1 D4:1/2") == ["C4:1", "D4:1/2"]


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ([], "No source"),
        ([""], "not a source"),
        (["missing.txt"], "no file or folder called missing.txt"),
        (["empty"], "has no files"),
        (["bad"], "No file could be read. bad/a.txt is empty"),
        (["sample:nope"], "sample:sotu"),
        (["nltk:nope"], "no corpus called"),
        ([Upload("a.txt", b"Fox."), Upload("a.abc", TUNE.encode())], "one kind"),
        ([Upload("a.txt", b"Fox."), Upload("a.tokens", b"fox")], "--kind"),
        ([Sequences("rows", [["a"], ["b c"]])], "Row 2"),
        ([Sequences("rows", ["abc"])], "Row 1"),
        ([Sequences("rows", [[1]])], "Row 1"),
        ([Sequences("rows", [[]])], "no tokens"),
    ],
)
def test_bad_sources(sources, message):
    make({"bad/a.txt": ""})
    Path("empty").mkdir()
    with pytest.raises(CorpusError, match=message):
        read(*sources)


def test_nltk_corpora():
    make(
        {
            "data/corpora/gutenberg/a.txt": "Café one.".encode("latin-1"),
            "data/corpora/gutenberg/b.txt": "Two.",
            "data/corpora/brown/ca01": "The/at fox/nn ran/vbd ./.\n",
            "data/corpora/brown/cats.txt": "ca01 news\n",
        }
    )
    program = """
import nltk, pytest
from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
del nltk.data.path[1:]
def words(source):
    return read_corpus(gather([source]), ReadOptions()).vocabulary
assert words("nltk:gutenberg") == ["café", "one", "two"]
assert words("nltk:gutenberg/b.txt") == ["two"]
assert words("nltk:brown") == ["the", "fox", "ran"]
with pytest.raises(CorpusError, match="It has a.txt, b.txt"):
    words("nltk:gutenberg/c.txt")
with pytest.raises(CorpusError, match="python -m nltk.downloader webtext"):
    words("nltk:webtext")
"""
    environment = {**os.environ, "NLTK_DATA": str(Path("data").absolute())}
    subprocess.run([sys.executable, "-c", program], check=True, env=environment)
