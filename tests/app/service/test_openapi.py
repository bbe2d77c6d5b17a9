"""The OpenAPI document, and the service against it."""

import importlib
import io
import json
import subprocess
import sys

import mido
from filelock import FileLock

from phrasewright import Model, Sequences
from phrasewright.request import Request
from phrasewright.service.guard import Access

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
CONFIG = """
[[operations]]
include-path-regex = "/[{]id[}]/"
parameters = { "path.id" = "default" }
"""


def test_every_body_has_examples_and_every_failure_one_shape(connect):
    document = connect(access=Access("secret")).get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    assert set(schemas["PhrasesRequest"]["properties"]) == {*Request.model_fields, "format"}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            assert ("security" in operation) == path.startswith("/v1")
            if method == "post":
                assert operation["requestBody"]["content"]["application/json"]["examples"]
            for status, response in operation["responses"].items():
                if int(status) >= 400:
                    shape = response["content"]["application/json"]["schema"]["$ref"]
                    assert shape.endswith("/ErrorReply")


def test_a_generated_client_works(connect, tmp_path, monkeypatch):
    tunes = Sequences("tunes", [["C4:1", "E4:1", "G4:1", "C5:2"], ["D4:1", "E4:1", "G4:1", "B4:2"]])
    service = connect(Model.build(tunes, kind="melody", ngram=2, length=4, max_copy=3))
    (tmp_path / "openapi.json").write_bytes(service.get("/openapi.json").content)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    flags = "--path openapi.json --config config.json --meta none --output-path made"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *flags.split()]
    subprocess.run([*command, "--fail-on-warning"], cwd=tmp_path, check=True)
    monkeypatch.syspath_prepend(tmp_path)
    types, client = (
        importlib.import_module("made.models"),
        importlib.import_module("made").Client(""),
    )
    client.set_httpx_client(service)

    def call(operation, *path, **given):
        return importlib.import_module(f"made.api.{operation}").sync(*path, client=client, **given)

    body = types.PhrasesRequest(start="C4")
    [melody] = call("phrases.phrases", "default", body=body, pieces=True).phrases
    assert [note.pitch for note in melody.notes] == [60, 64, 67, 71]
    assert "".join(map("".join, melody.pieces)) == melody.text
    body = types.Request(start="C4", n=2)
    lines = call("phrases.stream", "default", body=body).splitlines()
    assert [json.loads(line)["text"] for line in lines] == [melody.text] * 2
    file = call("phrases.draw_midi", "default", body=body).payload.read()
    assert (
        sum(e.type == "note_on" and e.velocity > 0 for e in mido.MidiFile(file=io.BytesIO(file)))
        == 8
    )
    tunes = [types.GivenTune(melody.tokens)]
    body = types.ExportRequest(tunes=tunes, format_=types.ExportRequestFormat.MIDI)
    assert call("tunes.export", body=body).payload.read(4) == b"MThd"
    assert call("questions.count", "default", body=types.Steering(length=1)).error.field == "length"
    upload = importlib.import_module("made.types").File(io.BytesIO(b"Red fox."), "fox.txt")
    added = call("models.create_model", body=types.NewModelUpload(files=[upload], ngram=2))
    assert (added.name, added.status) == ("fox.txt", "queued")


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(serve, book, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    # Holding the turn keeps the builds that it asks for in the queue.
    with FileLock(tmp_path / "models" / "v1" / "turn.lock"), serve(tmp_path, book) as client:
        paths = client.get("/openapi.json").json()["paths"]
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{client.base_url}/openapi.json"),
            *("--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "20"),
            *("--seed", "1", "--generation-database", "none", "--no-color"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
        ]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"Tested: {sum(map(len, paths.values()))}" in result.stdout
