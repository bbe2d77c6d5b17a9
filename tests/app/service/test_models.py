"""Building, storing and deleting models. Two clients of one test are workers sharing a folder."""

import errno
import json
import tempfile
import weakref

import psutil
import pytest

from phrasewright import Model
from phrasewright.service import builder, store
from phrasewright.storage import container

SMALL = {"ngram": 2, "length": 4, "max_copy": 3}
FOXES = {"sequences": [["red", "fox", "runs", "home"], ["old", "fox", "runs", "away"]]} | SMALL
BOTH = {"red fox runs away", "old fox runs home"}
# As the first release wrote it. Every later one must open this, so never change it.
RECORD_1 = """{"id":"ID","name":"Foxes","status":"ready","created":"2026-01-02T03:04:05.678+00:00",
"progress":["Starting","Saving"],"error":null,"info":{"kind":"tokens","form":"explicit","length":4,
"ngram":2,"max_copy":3,"phrases":"2","nodes":6,"arcs":6,"intersections":0,"stages":[{"name":
"markov","seconds":0.5,"nodes":4,"arcs":5}],"layers":[{"nodes":1,"arcs":2}],"tokens":8,
"vocabulary":6,"documents":2,"sources":["foxes.tokens"],"fingerprint":"ab","notes":[]}}"""


def texts(client, id):
    reply = client.post(f"/v1/models/{id}/phrases", json={"n": 9, "unique": True})
    return {phrase["text"] for phrase in reply.json()["phrases"]}


def no_space(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def builders():
    found = []
    for child in psutil.Process().children():
        if child.status() != psutil.STATUS_ZOMBIE and builder.__name__ in child.cmdline():
            found.append(child)
    return found


@pytest.fixture
def stored(tmp_path, foxes):
    """Puts a finished model in the folder, and gives its id."""
    model = Model.build(foxes, **SMALL)

    def stored(number=0):
        id = f"{number:016x}"
        folder = tmp_path / "models" / "v1" / id
        folder.mkdir(parents=True)
        model.save(folder / "model")
        (folder / "record.json").write_text(RECORD_1.replace("ID", id))
        return id

    return stored


@pytest.fixture
def blocked(client):
    """Keeps builds in the queue, as another worker's running build does."""
    with client.state.store.turn():
        yield


def test_files_and_sequences_build_and_any_worker_serves_them(connect, finished, tmp_path):
    one, other = connect(), connect()
    files = [
        ("files", ("red.txt", "Red fox runs home.".encode("utf-16"))),
        ("files", ("../old.txt", b"Old fox runs away.")),
    ]
    tunes = [["C4:1", "E4:1", "G4:1", "C5:2"], ["D4:1", "E4:1", "G4:1", "B4:2"]]
    replies = [
        one.post("/v1/models", files=files, data=SMALL | {"kind": ""}),
        other.post(
            "/v1/models", json={"sequences": tunes, "name": "Tunes", "kind": "melody"} | SMALL
        ),
    ]
    uploaded, melodies = records = [finished(other, reply) for reply in replies]
    assert [record["name"] for record in records] == ["red.txt and 1 more", "Tunes"]
    assert texts(other, uploaded["id"]) == {"Red fox runs away.", "Old fox runs home."}
    assert "Saving" in uploaded["progress"]
    assert (
        len(other.post(f"/v1/models/{melodies['id']}/phrases").json()["phrases"][0]["notes"]) == 4
    )
    assert one.get("/v1/models").json()["models"][1:] == records
    for record in records:
        assert one.delete(f"/v1/models/{record['id']}").status_code == 204
    assert other.post(f"/v1/models/{uploaded['id']}/phrases").status_code == 404
    assert not list((tmp_path / "models" / "v1").glob("*/"))


def test_an_unreadable_upload_fails_with_the_reason(client, finished, refusal):
    record = finished(client, client.post("/v1/models", files={"files": ("a.txt", b"")}))
    assert (record["status"], record["error"]["code"]) == ("failed", "bad_input")
    assert "a.txt" in record["error"]["message"]
    refusal(client.post(f"/v1/models/{record['id']}/count"), 409, "not_ready")


def test_another_worker_cancels_a_build(connect, until, refusal):
    one, other = connect(), connect()
    address = one.post("/v1/models", json=FOXES).headers["location"]
    [process] = until(builders)
    process.suspend()
    assert other.get(address).json()["status"] == "building"
    refusal(other.post(f"{address}/phrases"), 409, "not_ready")
    assert other.delete(address).status_code == 204
    until(lambda: not process.is_running())
    refusal(one.get(address), 404, "not_found")


def test_the_service_survives_the_death_of_a_build(client, until, finished):
    doomed, next_in_line = (client.post("/v1/models", json=FOXES) for _ in range(2))
    until(builders)[0].kill()
    record = finished(client, doomed)
    assert (record["status"], record["error"]["code"]) == ("failed", "interrupted")
    assert texts(client, finished(client, next_in_line)["id"]) == BOTH


def test_a_build_is_stopped_at_its_time_limit(connect, finished):
    client = connect(build_seconds=0)
    assert finished(client, client.post("/v1/models", json=FOXES))["error"]["code"] == "over_limit"


def test_the_queue_is_limited_across_workers(connect, blocked, refusal):
    one, other = connect(queued_builds=2), connect(queued_builds=2)
    queued = [client.post("/v1/models", json=FOXES) for client in (one, other)]
    assert [reply.json()["status"] for reply in queued] == ["queued", "queued"]
    refusal(one.post("/v1/models", json=FOXES), 429, "busy")
    one.delete(queued[1].headers["location"])
    assert one.post("/v1/models", json=FOXES).status_code == 202


def test_a_full_store_drops_a_failure_but_never_a_model(connect, blocked, stored, refusal):
    id, stopped = stored(), connect()
    cancelled = stopped.post("/v1/models", json=FOXES).headers["location"]
    stopped.state.builds.close()
    client = connect(stored_models=2)
    assert client.get(cancelled).json()["status"] == "cancelled"
    assert client.post("/v1/models", json=FOXES).status_code == 202
    refusal(client.get(cancelled), 404, "not_found")
    refusal(client.post("/v1/models", json=FOXES), 422, "over_limit")
    refusal(connect(stored_bytes=1).post("/v1/models", json=FOXES), 422, "over_limit")
    assert texts(client, id) == BOTH


def test_a_model_grows_in_place_and_survives_a_failure_to(connect, stored, finished, refusal):
    one, other, id = connect(), connect(), stored()
    address, more = f"/v1/models/{id}/sources", {"sequences": [["grey", "fox", "runs", "far"]]}
    with one.state.store.turn():
        reply = one.post(address, json=more)
        assert texts(other, id) == BOTH
        refusal(other.post(address, json=more), 409, "not_ready")
    grown = finished(one, reply)
    assert (grown["id"], grown["name"], grown["info"]["tokens"]) == (id, "Foxes", 12)
    assert len(texts(other, id)) == 6
    record = finished(one, one.post(address, files={"files": ("a.txt", b"")}))
    assert (record["status"], record["error"]["code"]) == ("ready", "bad_input")
    assert record["info"] == grown["info"]
    with one.state.store.turn():
        one.post(address, json=more)
        one.state.builds.close()
    record = other.get(f"/v1/models/{id}").json()
    assert (record["status"], record["error"]["code"]) == ("ready", "interrupted")
    assert len(texts(connect(), id)) == 6


def test_adding_to_the_default_makes_a_new_model(client, model, finished):
    chat = "speaker,text\nAna,Red fox runs.\nBen,Old fox sleeps here.\nCy,No one reads this.\n"
    files, fields = {"files": ("chat.csv", chat)}, {"speaker": ["Ana", "Ben"], "form": "folded"}
    record = finished(client, client.post("/v1/models/default/sources", files=files, data=fields))
    assert record["info"]["tokens"] == model.info().tokens + 7
    assert [each["name"] for each in client.get("/v1/models").json()["models"]] == [
        "book",
        "book and chat.csv",
    ]


def test_a_model_is_renamed_even_while_it_is_built(connect, stored, finished, refusal):
    one, other, address = connect(), connect(), f"/v1/models/{stored()}"
    renamed = one.get(address).json() | {"name": "Füchse"}
    assert (
        one.patch(address, json={"name": "Füchse"}).json() == other.get(address).json() == renamed
    )
    with one.state.store.turn():
        reply = one.post("/v1/models", json=FOXES)
        other.patch(reply.headers["location"], json={"name": "Late"})
    assert finished(one, reply)["name"] == "Late"
    refusal(one.patch(address, json={"name": " "}), 422, "bad_input")
    refusal(one.patch("/v1/models/default", json={"name": "a"}), 403, "forbidden")
    refusal(one.patch("/v1/models/0123456789abcdef", json={"name": "a"}), 404, "not_found")


def test_a_disk_that_fills_up_during_a_build_is_named(client, finished, monkeypatch):
    with client.state.store.turn():
        reply = client.post("/v1/models", json=FOXES)
        monkeypatch.setattr(store, "replacing", no_space)
    record = finished(client, reply)
    assert (record["status"], record["error"]["code"]) == ("failed", "storage")


def test_a_disk_too_full_for_an_upload_is_named(client, refusal, monkeypatch):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", no_space)
    refusal(client.post("/v1/models", files={"files": b"a " * 10**6}), 507, "storage")


def test_where_a_mapped_file_cannot_be_deleted_none_is_mapped(client, stored, monkeypatch):
    monkeypatch.setattr(container, "_MAPS_FILES", False)
    assert texts(client, id := stored(7)) == BOTH
    assert not [area for area in psutil.Process().memory_maps() if id in area.path]


def test_the_first_layout_opens(client, stored):
    id = stored()
    assert client.get(f"/v1/models/{id}").json() == json.loads(RECORD_1.replace("ID", id))
    assert texts(client, id) == BOTH


def test_loaded_models_are_bounded_and_freed(connect, stored):
    client, ids = connect(loaded_models=2), [stored(number) for number in range(5)]
    engines = []
    for id in ids:
        for _ in range(3):
            reply = client.post(f"/v1/models/{id}/phrases")
        assert reply.json()["phrases"][0]["text"] in BOTH
        engines.append(
            weakref.ref(client.state.loaded.get(id).stream().distribution.selection.built)
        )
    assert [built() is not None for built in engines] == [False, False, False, True, True]
    client.delete(f"/v1/models/{ids[-1]}")
    assert engines[-1]() is None
    assert client.post(f"/v1/models/{ids[-1]}/phrases").status_code == 404
    assert texts(client, ids[0]) == BOTH


@pytest.mark.parametrize("file", ["model", "record.json"])
def test_damage_is_reported_without_a_path(client, stored, refusal, tmp_path, file):
    id = stored()
    path = tmp_path / "models" / "v1" / id / file
    path.write_bytes(path.read_bytes()[:-9])
    reply = client.post(f"/v1/models/{id}/phrases")
    assert "damaged" in refusal(reply, 409, "not_ready")["message"]
    assert tmp_path.name not in reply.text + client.get("/v1/models").text
    assert client.delete(f"/v1/models/{id}").status_code == 204


def test_a_folder_that_cannot_be_written_still_serves_the_default(connect, foxes, refusal):
    client = connect(home=foxes)
    assert [model["id"] for model in client.get("/v1/models").json()["models"]] == ["default"]
    error = refusal(client.post("/v1/models", json=FOXES), 507, "storage")
    assert foxes.name not in error["message"]
