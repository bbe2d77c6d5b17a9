"""What a run writes, and what a second run makes of it."""

import csv
import errno
import hashlib
import io
import json
import os
import shutil

import mido
import pytest
from click.testing import CliRunner

from phrasewright import BadInput, Model, PhrasewrightError
from phrasewright.batch import folder
from phrasewright.cli import phrasewright
from phrasewright.request import flag
from phrasewright.storage import building


@pytest.mark.parametrize(
    "options",
    [
        {"format": "jsonl", "n": 5000, "shard_size": 2100},
        {"format": "jsonl", "unique": True, "n": 5000, "shard_size": 2100},
        {"format": "text", "length": "5-9", "contains": "fox", "temperature": 2},
        {"format": "text", "length": "5-9", "unique": True},
        {"format": "text", "form": "folded", "seed": 0},
        {"format": "jsonl", "best": True},
    ],
)
def test_a_job_gives_the_rows_of_generate(bench, options):
    options = {"n": 25, "seed": 1, "ngram": 2, "length": 8, "max_copy": 3} | options
    bench.write(options)
    bench.run()
    options.pop("shard_size", None)
    flags = [flag(key) if on is True else f"{flag(key)}={on}" for key, on in options.items()]
    command = ["generate", str(bench.folder / "words.tokens"), "-n", str(options["n"]), *flags[1:]]
    expected = CliRunner().invoke(phrasewright, command).stdout_bytes
    assert len(expected.splitlines()) == options["n"]
    assert len(bench.shards()) == 3
    assert b"".join(path.read_bytes() for path in bench.shards()) == expected


def test_a_saved_model_is_a_source(bench):
    model = Model.build(bench.folder / "words.tokens", ngram=2, length=6, max_copy=3)
    model.save(bench.folder / "saved.model")
    bench.write({"sources": "saved.model", "ngram": None, "length": None, "format": "text"})
    bench.run()
    rows = "".join(path.read_text() for path in bench.shards()).splitlines()
    assert rows == [phrase.text for phrase in model.generate(25, seed=1)]
    assert bench.manifest()["settings"]["length"] == 6


def test_the_manifest_describes_the_shards(bench):
    bench.write({"exclude": "hen", "form": "explicit"})
    files, manifest = bench.run(), bench.manifest()
    assert list(files) == ["a/manifest.json", *(f"a/part-0000{n}.jsonl" for n in range(3))]
    assert (manifest["version"], manifest["complete"], manifest["rows"]) == (1, True, 25)
    assert manifest["settings"] == {
        **{"length": 8, "ngram": 2, "max_copy": 3, "form": "explicit", "kind": "tokens"},
        **{"n": 25, "seed": 1, "exclude": ["hen"]},
    }
    fingerprint = Model.build(bench.folder / "words.tokens").fingerprint
    assert manifest["corpus"] == {"fingerprint": fingerprint, "sources": ["words.tokens"]}
    assert [(s["first"], s["rows"]) for s in manifest["shards"]] == [(0, 10), (10, 10), (20, 5)]
    for shard in manifest["shards"]:
        data = files[f"a/{shard['file']}"]
        assert (shard["bytes"], shard["sha256"]) == (len(data), hashlib.sha256(data).hexdigest())


def test_the_bytes_need_no_seed_and_hold_no_path(bench):
    bench.write({"seed": None}, {"seed": None, "name": "b"})
    first = bench.run()
    assert first["a/part-00000.jsonl"] != first["b/part-00000.jsonl"]
    moved = shutil.copy(bench.folder / "words.tokens", bench.out)
    bench.write({"seed": None, "sources": moved}, {"seed": None, "name": "b", "temperature": 1})
    assert bench.run(bench.folder / "again", cache=False) == first


def test_each_model_is_built_once(bench, monkeypatch):
    built, build = [], building.build
    monkeypatch.setattr(building, "build", lambda *a: built.append(a[1].length) or build(*a))
    same = {"name": "c", "sources": "./words.tokens", "start": "fox", "form": "auto"}
    bench.write({}, {"name": "b", "length": 6}, same)
    assert len(bench.run(cache=False)) == 12
    assert built == [8, 6]


def test_unique_says_when_no_more_exist(bench, foxes):
    job = {"sources": foxes.name, "length": 4, "unique": True, "shard_size": 1, "format": "text"}
    bench.write(job)
    files = bench.run()
    rows = sorted(path.read_text() for path in bench.shards())
    assert rows == ["old fox runs home\n", "red fox runs away\n"]
    assert bench.manifest()["notes"] == ["Only 2 phrases fit: no more exist."]
    assert "a: Only 2 phrases fit: no more exist." in bench.said
    bench.shards()[1].unlink()
    assert bench.run() == files


def test_each_csv_shard_has_a_header_and_no_formula(bench):
    bench.write({"format": "csv", "start": "=sum"})
    bench.run()
    tables = [list(csv.DictReader(io.StringIO(path.read_text()))) for path in bench.shards()]
    assert list(map(len, tables)) == [10, 10, 5]
    assert all(row["text"].startswith("'=sum") for table in tables for row in table)


def test_midi_shards_play_the_notes_of_the_rows(bench):
    tunes = "".join(f"X:1\nL:1/4\nK:C\n{notes}|\n\n" for notes in ["CDEFGEDC", "EDCDGFEC"])
    (bench.folder / "tunes.abc").write_text(tunes)
    job = {"sources": "tunes.abc", "length": 5}
    bench.write(job | {"format": "midi"}, job | {"name": "b"})
    bench.run()
    assert len(bench.shards()) == 3
    for midi, rows in zip(bench.shards(), bench.shards("b"), strict=True):
        played = [m.note for m in mido.MidiFile(midi) if m.type == "note_on" and m.velocity]
        melodies = map(json.loads, rows.read_text().splitlines())
        assert played == [note["pitch"] for melody in melodies for note in melody["notes"]]


@pytest.mark.parametrize("unique", [False, True])
def test_a_disk_that_fills_at_any_write_loses_nothing(bench, monkeypatch, unique):
    bench.write({"unique": unique})
    whole = bench.run()
    for room in range(8):  # the manifest, each shard with the manifest, the finished manifest
        shutil.rmtree(bench.out)
        writes = iter(range(room))

        def fsync(_, writes=writes):
            if next(writes, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fsync)
            with pytest.raises(PhrasewrightError, match=r"No space left.*same command"):
                bench.run()
        assert bench.files().keys() <= whole.keys()
        assert bench.run() == whole
        assert len(bench.made) == 3 - max(room - 1, 0) // 2


def test_only_missing_or_altered_shards_are_made_again(bench):
    bench.write({"n": 40})
    whole = bench.run()
    assert (bench.run(), bench.made) == (whole, [])
    _, missing, _, altered = bench.shards()
    missing.unlink()
    altered.write_bytes(altered.read_bytes().replace(b"fox", b"box"))
    (bench.out / "a" / ".0123.partial").write_text("half a shard")
    assert bench.run() == whole
    assert sorted(bench.made) == [("a", 10), ("a", 30)]
    assert "a: part-00003.jsonl is missing or altered, and is written again" in bench.said


def test_a_long_manifest_is_whole_at_the_end(bench, monkeypatch):
    bench.write({"shard_size": 1})
    whole = bench.run(bench.folder / "usual")
    monkeypatch.setattr(folder, "_LONG", 2)
    assert bench.run() == whole


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "seed was 1, and is now 2"),
        ({"n": 30}, "n was 25, and is now 30"),
        ({"format": "csv"}, "format was"),
        ({"shard_size": 5}, "shard_size was"),
        ({"start": "fox"}, "start was unset"),
        ({"form": "folded"}, "form was"),
    ],
)
def test_other_settings_never_overwrite(bench, change, message):
    bench.write({"form": "explicit"})
    whole = bench.run()
    bench.write({"name": "earlier"}, {"form": "explicit"} | change)
    with pytest.raises(BadInput, match=f"Job 'a'.*another run's results: {message}"):
        bench.run()
    assert bench.files() == whole


def test_a_changed_corpus_never_overwrites(bench):
    bench.write({})
    whole = bench.run()
    with (bench.folder / "words.tokens").open("a") as corpus:
        corpus.write(" fox")
    with pytest.raises(BadInput, match="the corpus has changed"):
        bench.run()
    assert bench.files() == whole


@pytest.mark.parametrize(
    ("path", "content", "message"),
    [
        ("a", "mine", "is in use"),
        ("a/part-00000.jsonl", "mine", "is in use"),
        ("a/manifest.json", "{", "damaged"),
        ("a/manifest.json", "3", "damaged"),
        ("a/manifest.json", '{"version": 3, "name": "a web app"}', "not a manifest"),
        ("a/manifest.json", '{"version": 2, "phrasewright": "9"}', "newer"),
    ],
)
def test_a_foreign_folder_is_left_alone(bench, path, content, message):
    bench.write({})
    (bench.out / path).parent.mkdir(parents=True)
    (bench.out / path).write_text(content)
    with pytest.raises(BadInput, match=message):
        bench.run()
    assert bench.files() == {path: content.encode()}


def test_another_version_may_verify_but_not_continue(bench):
    bench.write({})
    bench.run()
    older = json.dumps(bench.manifest() | {"phrasewright": "0.0.1"})
    (bench.out / "a" / "manifest.json").write_text(older)
    assert bench.run()["a/manifest.json"].decode() == older
    bench.shards()[0].unlink()
    with pytest.raises(BadInput, match=r"begun by Phrasewright 0\.0\.1"):
        bench.run()
