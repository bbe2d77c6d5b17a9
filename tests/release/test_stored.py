"""What a release stored still opens, and answers as it did then."""

import json
import pickle
import shutil

import pytest

from mddcore import MDD
from phrasewright import Model
from tests.release import probes


@pytest.fixture
def answers(release):
    return probes.read(release / "answers.json")


def assert_kept(recorded, found, where="answers"):
    """Equal, but for rounding and for fields added since."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert key in found, where
            assert_kept(value, found[key], f"{where}.{key}")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for place, value in enumerate(recorded):
            assert_kept(value, found[place], f"{where}[{place}]")
    else:
        assert found == (pytest.approx(recorded) if type(recorded) is float else recorded), where


@pytest.mark.parametrize("name", probes.MODELS)
def test_a_model_answers_as_it_did(release, answers, name):
    assert_kept(answers[name], probes.model_answers(Model.load(release / f"{name}.model")))


def test_a_service_serves_its_stored_model(call, answers):
    id = answers["service"]["record"]["id"]
    assert id in [model["id"] for model in call("GET", "/v1/models")["models"]]
    assert_kept(answers["service"], probes.service_answers(call, id))


def test_a_pickled_mdd_has_its_tuples(release, answers):
    mdd, recorded = pickle.loads((release / "mdd.pickle").read_bytes()), answers["mdd"]
    assert probes.mdd_answers(mdd) == recorded
    fresh = MDD.from_tuples(recorded["tuples"], recorded["domain_sizes"])
    assert mdd == fresh.at(recorded["variables"][0])


@pytest.mark.parametrize("begun_by", [None, "0.0.1"], ids=["as stored", "by another version"])
def test_a_finished_batch_is_not_drawn_again(release, tmp_path, begun_by):
    batch = shutil.copytree(release / "batch", tmp_path / "batch")
    manifests = list(batch.glob("out/*/manifest.json"))
    if begun_by:
        for path in manifests:
            path.write_text(json.dumps(probes.read(path) | {"phrasewright": begun_by}))

    def files():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in batch.glob("*/*/*")}

    before = files()
    said = probes.command("batch", "jobs.toml", "-o", "out", "--workers", 1, cwd=batch).stderr
    assert said.count("already complete") == len(manifests) > 0
    assert files() == before
