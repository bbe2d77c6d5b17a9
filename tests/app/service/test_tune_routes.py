"""A tune from one reply goes back whole, to be engraved, exported or redrawn."""

import pytest

from corpora.melody.reading import read_tunes
from phrasewright import Model, Upload
from tests.app.cli.test_tune_files import JIGS


@pytest.fixture
def jigs(connect):
    client = connect(Model.build(Upload("jigs.abc", JIGS.encode()), form="folded"))
    reply = client.post("/v1/models/default/write?pieces=true", json={"seed": 1, "effort": 1})
    return client, reply.json()["phrases"][0]


def test_a_tune_is_exported_and_redrawn(jigs):
    client, tune = jigs
    exported = client.post("/v1/export", json={"tunes": [tune], "format": "abc"})
    assert exported.headers["content-type"].startswith("text/vnd.abc")
    assert read_tunes("a.abc", exported.content, transpose=False)[0][0].tokens == tune["tokens"]
    redrawn = client.post("/v1/models/default/redraw", json={"tune": tune, "bar": 3, "seed": 0})
    assert redrawn.json()["tokens"] != tune["tokens"]
    assert redrawn.json()["tokens"][:5] == tune["tokens"][:5]


def test_a_tune_is_engraved(jigs):
    pytest.importorskip("verovio")
    client, tune = jigs
    staff = client.post("/v1/staff", json={"tune": tune}).json()
    assert len(staff["ids"]) == len(tune["notes"])
    assert all(f'id="{id}"' in staff["svg"] for id in ["bar-1", "bar-16", *staff["ids"]])


@pytest.mark.parametrize(
    "tune",
    [
        {"tokens": ["sea"]},
        {"tokens": ["C4:1"], "meter": "0/0"},
        {"tokens": ["C4:1"], "pickup": 9},
        {"tokens": ["C4:1"], "parts": "AB"},
        {"tokens": ["C4:64"] * 300},
    ],
)
def test_a_bad_tune_is_refused(client, tune):
    reply = client.post("/v1/export", json={"tunes": [tune], "format": "musicxml"})
    assert 400 <= reply.status_code < 500 and reply.json()["error"]["field"] == "tune"
