"""The routes that ask a model something, against the same questions put in Python."""

import io
import itertools
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from types import SimpleNamespace

import mido
import pytest

from phrasewright import Model, Sequences
from phrasewright.service import lanes

DEFAULT = "/v1/models/default"
PHRASES = f"{DEFAULT}/phrases"
TUNES = [["C4:1", "E4:1", "G4:1", "C5:2"], ["D4:1", "E4:1", "G4:1", "B4:2"]]


def lines(reply):
    return [json.loads(line) for line in reply.text.splitlines()]


def as_json(results):
    return [asdict(result) for result in results]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"n": 5, "start": "we must", "contains": ["peace"], "exclude": "fair"},
        {"at": {"2": ["keep", "build"], "-1": "now"}, "length": "8-12", "temperature": 0.5},
        {"n": 20, "unique": True, "ngram": 3, "max_copy": 5, "acrostic": "wm", "uniform": True},
        {"n": 3, "best": True, "length": 10, "fragment": True},
        {"length": 5},
    ],
)
def test_phrases_are_those_of_the_model(client, model, options):
    expected = model.generate(seed=2**64 - 1, **options)
    body = options | {"seed": 2**64 - 1}
    reply = client.post(PHRASES, json=body).json()
    assert reply == {"phrases": as_json(expected), "seed": expected.seed, "notes": expected.notes}
    assert lines(client.post(PHRASES, json=body | {"format": "jsonl"})) == reply["phrases"]
    assert lines(client.post(f"{DEFAULT}/stream", json=body)) == reply["phrases"]


def test_each_reply_among_many_is_what_its_seed_gives_alone(client, model):
    steerings = [{}, {"length": "8-20"}, {"end": "peace"}]
    asked = [(steerings[i % 3], {"seed": i} if i % 4 == 0 else {}) for i in range(60)]
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda a: client.post(PHRASES, json=a[0] | a[1]).json(), asked))
    assert len({reply["seed"] for reply in replies}) == len(asked)
    for (steering, seeded), reply in zip(asked, replies, strict=True):
        assert reply["seed"] == seeded.get("seed", reply["seed"])
        assert reply["phrases"] == as_json(model.generate(seed=reply["seed"], **steering))


@pytest.mark.parametrize("n", [1, 4])
def test_pieces_join_into_the_text(client, n):
    plain = client.post(PHRASES, json={"n": n, "seed": 1}).json()["phrases"]
    for phrase in client.post(f"{PHRASES}?pieces=true", json={"n": n, "seed": 1}).json()["phrases"]:
        pieces = phrase.pop("pieces")
        assert "".join(map("".join, pieces)) == phrase["text"]
        assert phrase == plain.pop(0)
    assert not plain


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("*/*", "application/json"),
        ("application/json, text/plain, */*", "application/json"),
        ("application/x-ndjson", "application/x-ndjson"),
        ("application/json;q=0.5, application/jsonl", "application/x-ndjson"),
        ("application/x-ndjson;q=0", "application/json"),
    ],
)
def test_accept_chooses_the_format(client, accept, expected):
    assert client.post(PHRASES, headers={"Accept": accept}).headers["content-type"] == expected


def test_a_stream_passes_the_limit_of_json_and_reports_its_seed(connect, model, refusal):
    client = connect(n=100, streamed_n=5000)
    assert refusal(client.post(PHRASES, json={"n": 101}), 422, "over_limit")["field"] == "n"
    refusal(client.post(PHRASES, json={"n": 5001, "format": "jsonl"}), 422, "over_limit")
    reply = client.post(PHRASES, json={"n": 5000, "format": "jsonl", "length": 8})
    expected = model.generate(5000, length=8, seed=int(reply.headers["phrasewright-seed"]))
    assert [row["text"] for row in lines(reply)] == [phrase.text for phrase in expected]


def test_a_short_stream_says_why(connect, foxes):
    """Even if its first draws are all alike, so that it comes in several batches."""
    model = Model.build(foxes, ngram=2, length=4, max_copy=3)
    seed = next(s for s in range(5000) if len(set(map(str, model.generate(8, seed=s)))) == 1)
    asked = {"n": 9, "unique": True, "format": "jsonl", "seed": seed}
    reply = connect(model).post(PHRASES, json=asked)
    assert {row["text"] for row in lines(reply)} == {"red fox runs away", "old fox runs home"}
    assert "Only 2 phrases fit" in json.loads(reply.headers["phrasewright-notes"])[0]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("phrases", {"n": 500, "unique": True}),
        ("phrases", {"n": 500, "best": True}),
        ("count", {}),
        ("options", {"position": 9}),
    ],
)
def test_work_is_stopped_at_its_time_limit(connect, refusal, route, body):
    reply = connect(request_seconds=0).post(f"/v1/models/default/{route}", json=body)
    assert "seconds" in refusal(reply, 422, "over_limit")["message"]


def test_a_stream_that_runs_out_of_time_ends_with_the_error(connect, monkeypatch):
    clock = SimpleNamespace(monotonic=itertools.count().__next__, thread_time=lambda: 0)
    monkeypatch.setattr(lanes, "time", clock)
    client, body = connect(request_seconds=40), {"n": 20_000, "length": 8, "format": "jsonl"}
    assert len(lines(client.post(PHRASES, json=body))) == 20_000
    *phrases, last = lines(client.post(PHRASES, json=body | {"unique": True}))
    assert 0 < len({phrase["text"] for phrase in phrases}) == len(phrases) < 20_000
    assert last["error"]["code"] == "over_limit"


@pytest.mark.parametrize("body", [{}, {"n": 2}, {"format": "jsonl"}])
def test_a_suggestion_laid_over_the_request_works(client, refusal, body):
    body |= {"contains": "peece"}
    error = refusal(client.post(PHRASES, json=body), 422, "no_phrase")
    assert error["field"] == "contains"
    assert error["suggestions"]
    for suggestion in error["suggestions"]:
        assert client.post(PHRASES, json=body | suggestion["changes"]).status_code == 200


def test_write_gives_the_models_phrases_and_sizes_that_know_them(client, model, refusal):
    body = {"n": 2, "seed": 3, "effort": 1, "start": "we must"}
    reply = client.post(f"{DEFAULT}/write?pieces=true", json=body).json()
    for phrase in reply["phrases"]:
        assert "".join(map("".join, phrase.pop("pieces"))) == phrase["text"]
        traced = reply["sizes"] | {"tokens": phrase["tokens"]}
        assert client.post(f"{DEFAULT}/trace", json=traced).status_code == 200
    assert (reply["phrases"], reply["seed"]) == (as_json(model.write(**body)), 3)
    for much in {"n": 61}, {"n": 7, "effort": 5}:
        assert (
            refusal(client.post(f"{DEFAULT}/write", json=much), 422, "over_limit")["field"] == "n"
        )


def test_count_options_and_trace(client, model):
    steering = {"start": "we must", "length": 12}
    assert client.post(f"{DEFAULT}/count").json() == {"count": str(model.count())}
    assert client.post(f"{DEFAULT}/count", json={"start": "nothing"}).json() == {"count": "0"}
    words = as_json(model.options(3, **steering))
    reply = client.post(f"{DEFAULT}/options", json=steering | {"position": 3, "limit": 2})
    assert reply.json() == {"position": 3, "total": len(words), "options": words[:2]}
    [phrase] = model.generate(seed=0, **steering)
    reply = client.post(f"{DEFAULT}/trace", json=steering | {"tokens": phrase.tokens})
    assert reply.json() == {"forks": as_json(model.trace(phrase.tokens, **steering))}


def test_check_finds_a_copy_and_passage_shows_it(client, book):
    copied = " ".join(book.read_text().split()[20:32])
    check = client.post(f"{DEFAULT}/check", json={"text": copied}).json()
    assert (check["passes"], check["longest_copy"]) == (False, 12)
    assert client.post(f"{DEFAULT}/check", json={"text": copied, "max_copy": 12}).json()["passes"]
    place = {"position": check["sources"][0]["position"], "length": 12}
    passage = client.get(f"{DEFAULT}/passage", params=place).json()
    assert (passage["document"], passage["text"]) == ("book.txt", copied.rstrip("."))


def test_a_file_is_checked_whole(connect, book, refusal):
    client, copied = connect(body_bytes=500), " ".join(book.read_text().split()[20:32])
    file = "files", ("draft.html", f"<h1>{copied}</h1><p>Zebra.</p>".encode("utf-16"))
    check = client.post(f"{DEFAULT}/check", files=[file], data={"max_copy": 11}).json()
    assert (check["passes"], check["longest_copy"], check["max_copy"]) == (False, 12, 11)
    for files in [file, file], [file, ("text", (None, "a"))], [("files", ("a.txt", b""))]:
        refusal(client.post(f"{DEFAULT}/check", files=files), 422, "bad_input")
    refusal(client.post(f"{DEFAULT}/check", files={"files": b"we " * 200}), 422, "over_limit")


def test_melodies_come_as_notes_and_as_midi(connect):
    settings = {"kind": "melody", "ngram": 2, "length": 4, "max_copy": 3}
    client = connect(Model.build(Sequences("tunes", TUNES), **settings))
    melodies = client.post(PHRASES, json={"n": 3, "seed": 5}).json()["phrases"]
    file = client.post(PHRASES, json={"n": 3, "seed": 5}, headers={"Accept": "audio/midi"})
    assert (file.headers["content-type"], file.headers["phrasewright-seed"]) == ("audio/midi", "5")
    events = mido.MidiFile(file=io.BytesIO(file.content))
    played = [event.note for event in events if event.type == "note_on" and event.velocity]
    assert played == [note["pitch"] for melody in melodies for note in melody["notes"]]
    again = client.post("/v1/midi", json={"phrases": [melody["tokens"] for melody in melodies]})
    assert again.content == file.content
    abc = client.post(PHRASES, json={"n": 3, "seed": 5, "format": "abc"})
    assert (abc.headers["phrasewright-seed"], abc.text.count("X:")) == ("5", 3)
    xml = client.post(PHRASES, headers={"Accept": "application/vnd.recordare.musicxml+xml"})
    assert "<score-partwise" in xml.text
    for type in "audio/midi", "application/octet-stream":
        drawn = client.post(f"{DEFAULT}/midi", json={"n": 3, "seed": 5}, headers={"Accept": type})
        assert (drawn.headers["content-type"], drawn.content) == (type, file.content)
