"""Saved and cached models: they come back whole, or are refused with a reason."""

import os
from pathlib import Path
from random import Random

import numpy as np
import pytest

from phrasewright import BadInput, Model, OverLimit, Upload
from phrasewright.storage import cache, container
from tests.app.oracle import FORMS, build

TEXT = b'"Red fox runs home," we said. Old fox runs away!\nWe said no.'
SIZES = {"ngram": 2, "length": 4, "max_copy": 3}


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "foxes.model"
    Model.build(Upload("foxes.txt", TEXT), form="explicit", **SIZES).save(path)
    return path


@pytest.mark.parametrize("form", FORMS)
def test_a_model_comes_back_as_it_was(tmp_path, form):
    model = Model.build(Upload("foxes.txt", TEXT), form=form, cache=False, **SIZES)
    model.save(tmp_path / "a")
    loaded = Model.load(tmp_path / "a")
    loaded.save(tmp_path / "a")  # over the file that it is mapped from
    for again in loaded, Model.load(tmp_path / "a"):
        assert again.info() == model.info()
        for options in {}, {"length": "3-6", "fragment": True}:
            assert again.generate(30, seed=1, **options) == model.generate(30, seed=1, **options)


def test_a_file_of_format_1_always_opens():
    """Never regenerate this file: it stands for every model that users have saved."""
    model = Model.load(Path(__file__).with_name("format-1.model"))
    info = model.info()
    assert (info.form, info.length, info.ngram, info.max_copy) == ("explicit", 4, 2, 3)
    phrases = model.generate(9, unique=True)
    assert {phrase.text for phrase in phrases} == {"Red fox runs away!", "Old fox runs home."}
    assert model.count(length=3, fragment=True) == 6
    [span] = model.check("old fox runs").sources
    assert (span.document, span.line) == ("foxes.txt", 2)
    assert model.passage(span.position, 3).after == " away!"


def test_every_cut_and_every_changed_byte_is_refused(saved):
    whole = saved.read_bytes()
    flipped = (whole[:i] + bytes([whole[i] ^ 0x10]) + whole[i + 1 :] for i in range(len(whole)))
    for data in [*(whole[:size] for size in range(0, len(whole), 7)), *flipped, whole + b"\0"]:
        saved.write_bytes(data)
        with pytest.raises(BadInput, match=r"damaged|not a Phrasewright model|newer"):
            Model.load(saved)


def test_a_newer_file_asks_for_an_upgrade(saved):
    data = bytearray(saved.read_bytes())
    data[16] = 3
    saved.write_bytes(data)
    with pytest.raises(BadInput, match=r"format 3, which is newer.*Upgrade"):
        Model.build(saved)


def test_numbers_out_of_range_are_refused_even_under_a_good_checksum(saved, tmp_path):
    meta, arrays = container.read_container(saved)
    forged = tmp_path / "forged.model"
    for name in [name for name in arrays if name.startswith(("index.", "explicit."))]:
        changed = arrays[name].copy()
        changed[-1] = np.iinfo(changed.dtype).max
        for array in changed, arrays[name][:-1], arrays[name][:0], arrays[name].astype(np.uint16):
            with forged.open("wb") as file:
                container.write_container(file, meta, {**arrays, name: array})
            with pytest.raises(BadInput, match="damaged"):
                Model.load(forged)


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(BadInput, match="No space left"):
        build([list("abc")], **SIZES).save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def is_built_afresh(source, **settings):
    stages = []
    Model.build(source, progress=stages.append, **SIZES | settings)
    return bool(stages)


def test_builds_are_cached_by_content_and_settings(foxes, tmp_path, monkeypatch):
    monkeypatch.setenv("PHRASEWRIGHT_HOME", str(tmp_path / "home"))
    assert [is_built_afresh(foxes), is_built_afresh(foxes)] == [True, False]
    [entry] = (tmp_path / "home" / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:-9])
    assert [is_built_afresh(foxes), is_built_afresh(foxes)] == [True, False]
    assert is_built_afresh(foxes, max_copy=2)
    assert is_built_afresh(foxes, cache=False)
    foxes.write_text(foxes.read_text().replace("red", "big"))
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 1)
    assert [is_built_afresh(foxes), is_built_afresh(foxes)] == [True, False]
    assert len(list(entry.parent.iterdir())) == 1


def test_a_home_that_cannot_be_written_only_costs_the_cache(foxes, monkeypatch):
    monkeypatch.setenv("PHRASEWRIGHT_HOME", str(foxes / "home"))
    stages = []
    assert Model.build(foxes, progress=stages.append, **SIZES).count() == 2
    assert "Not cached" in stages[-1]


def test_auto_folds_what_explicit_would_refuse(monkeypatch):
    rows = [Random(0).choices([f"w{i}" for i in range(150)], k=30_000)]
    monkeypatch.setenv("PHRASEWRIGHT_MEMORY_MB", "300")
    with pytest.raises(OverLimit, match=r"arcs.* MB.*--form folded"):
        build(rows, ngram=2, form="explicit")
    model = build(rows, ngram=2)
    assert model.info().form == "folded"
    monkeypatch.setenv("PHRASEWRIGHT_MEMORY_MB", "20")
    with pytest.raises(OverLimit, match="shorter length"):
        model.generate(length=250)
