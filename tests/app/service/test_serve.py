"""`phrasewright serve`, as a process."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

TEXT = {"text": "Red föx runs home. Old föx runs away.", "ngram": 2, "length": 4, "max_copy": 3}


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_the_rows_are_the_command_lines_and_ctrl_c_is_quiet(serve, run, book, tmp_path):
    printed = run("generate", book, "--seed", 0, "-n", 200, "--format", "jsonl").stdout
    assert len(printed.splitlines()) == 200
    with serve(tmp_path, book) as client:
        assert client.get("/health").json() == {"status": "ok"}
        address, body = "/v1/models/default/phrases", {"seed": 0, "n": 200}
        rows = client.post(address, json=body).json()["phrases"]
        assert rows == [json.loads(line) for line in printed.splitlines()]
        assert client.post(address, json=body | {"format": "jsonl"}).text == printed
        assert str(book.parent) not in client.get("/v1/models").text
        with client.stream("POST", address, json={"n": 10**6, "format": "jsonl"}) as abandoned:
            assert json.loads(next(abandoned.iter_lines()))["text"]
        client.post("/v1/models", json={"sample": "sotu"})
        os.killpg(client.process.pid, signal.SIGINT)
        assert client.process.communicate() == ("", "")
        assert client.process.returncode == 130


def test_killing_the_server_in_mid_build_loses_and_breaks_nothing(
    serve, connect, foxes, finished, until, refusal, tmp_path
):
    with serve(tmp_path, foxes) as client:  # whose own model allows no phrase
        refusal(client.post("/v1/models/default/phrases"), 422, "no_phrase")
        kept = finished(client, client.post("/v1/models", json=TEXT))
        address = f"/v1/models/{kept['id']}/phrases"
        before = client.post(address, json={"seed": 1}).json()
        assert before["phrases"][0]["text"] in ("Red föx runs away.", "Old föx runs home.")
        running, queued = (
            client.post("/v1/models", json={"sample": "sotu-all"}).headers["location"]
            for _ in range(2)
        )
        until(lambda: len(client.get(running).json()["progress"]) > 1)
        [builder] = psutil.Process(client.process.pid).children()
        client.process.kill()
        until(lambda: has_ended(builder))
    restarted = connect()
    assert restarted.get(f"/v1/models/{kept['id']}").json() == kept
    assert restarted.post(address, json={"seed": 1}).json() == before
    for lost in running, queued:
        record = restarted.get(lost).json()
        assert (record["status"], record["error"]["code"]) == ("cancelled", "interrupted")
        refusal(restarted.post(f"{lost}/phrases"), 409, "not_ready")
    assert [file.parent.name for file in tmp_path.glob("models/v1/*/model")] == [kept["id"]]
    assert not list(tmp_path.glob("cache/*.partial"))


def test_workers_answer_are_replaced_and_end_with_their_parent(serve, foxes, until, tmp_path):
    settings = "--ngram", "2", "--length", "4", "--max-copy", "3"
    with serve(tmp_path, foxes, *settings, "--workers", "2", "--api-key", "secret") as client:
        parent = psutil.Process(client.process.pid)

        def workers():
            living = (child for child in parent.children() if not has_ended(child))
            return {child for child in living if "spawn_main" in str(child.cmdline())}

        killed, spared = workers()
        killed.kill()
        until(lambda: workers() - {killed, spared})
        spared.suspend()  # so that only the replacement can answer
        try:
            assert client.get("/health").status_code == 200
        finally:
            spared.resume()
        assert client.post("/v1/models/default/count").status_code == 401
        reply = client.post("/v1/models/default/count", headers={"Authorization": "Bearer secret"})
        assert reply.json() == {"count": "2"}
        children = parent.children()
        parent.kill()
        until(lambda: all(map(has_ended, children)))


def test_a_busy_port_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("serve", "--port", port)
    assert result.returncode == 2
    assert result.stderr.startswith(f"Error: Port {port} is in use.")


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        (["--host", "0.0.0.0"], "--no-auth"),
        (["--api-key", ""], "not empty"),
        (["--cors", "friend.test"], "https://"),
    ],
)
def test_unsafe_or_mistaken_flags_are_refused(run, monkeypatch, flags, cure):
    monkeypatch.delenv("PHRASEWRIGHT_API_KEY", raising=False)
    result = run("serve", "no-such-file", "--port", 0, *flags)
    assert result.returncode == 2
    assert cure in result.stderr


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "phrasewright", "serve", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"fastapi", "uvicorn", "numba", "numpy"}
