import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import httpx2
import pytest
from fastapi.testclient import TestClient

from phrasewright import Model
from phrasewright.service.app import assemble, default_record
from phrasewright.service.guard import Access
from phrasewright.service.limits import Limits
from phrasewright.service.state import State

WORDS = "we must keep the peace and build a fair land for all our people now"


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    """Sentences of so few words that the default settings allow many phrases."""
    choose, words = random.Random(0), WORDS.split()
    sentences = (" ".join(choose.choices(words, k=choose.randint(4, 12))) for _ in range(3000))
    path = tmp_path_factory.mktemp("books") / "book.txt"
    path.write_text(" ".join(f"{sentence.capitalize()}." for sentence in sentences))
    return path


@pytest.fixture(scope="session")
def model(book):
    return Model.build(book, form="folded")


@pytest.fixture
def connect(model, tmp_path):
    """Starts a service in this process and gives its client. Those of one test share a folder."""
    with ExitStack() as stack:

        def connect(default=model, access=None, home=tmp_path, **limits):
            state = State(default, default_record(default, ["book"]), home, Limits(**limits))
            client = TestClient(assemble(state, access or Access()), "http://localhost:8000")
            client.state = state
            return stack.enter_context(client)

        yield connect


@pytest.fixture
def client(connect):
    return connect()


@pytest.fixture(scope="session")
def serve():
    """Runs `phrasewright serve` on a free port. Gives a client that has the `process`."""

    @contextmanager
    def serve(home, *args):
        command = [sys.executable, "-m", "phrasewright", "serve", "--port", "0", "-q", *args]
        process = subprocess.Popen(
            command,
            env=os.environ | {"PHRASEWRIGHT_HOME": str(home), "PHRASEWRIGHT_API_KEY": ""},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        try:
            line = process.stdout.readline()
            assert "http://127.0.0.1:" in line, process.stderr.read()
            with httpx2.Client(base_url=line.split()[3], timeout=120, trust_env=False) as client:
                client.process = process
                yield client
        finally:
            process.kill()
            process.communicate()

    return serve


@pytest.fixture(scope="session")
def program():
    """The path of a program that CI installs. Elsewhere a test may go without."""

    def program(name):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        return path or (pytest.fail if "CI" in os.environ else pytest.skip)(f"Install {name}.")

    return program


@pytest.fixture(scope="session")
def until():
    """Polls a function until it gives something true, and gives that."""

    def until(find):
        deadline = time.monotonic() + 300
        while not (found := find()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return until


@pytest.fixture(scope="session")
def finished(until):
    """The record of a model, once the build that a reply announced has ended."""

    def finished(client, reply):
        assert reply.status_code == 202, reply.text

        def final():
            record = client.get(reply.headers["location"]).json()
            return record["status"] not in ("queued", "building") and record

        return until(final)

    return finished


@pytest.fixture(scope="session")
def refusal():
    """Checks that a reply is an error in the one shape, and gives that error."""

    def refusal(reply, status, code):
        assert (reply.status_code, reply.headers["content-type"]) == (status, "application/json")
        [(key, error)] = reply.json().items()
        assert (key, set(error)) == ("error", {"code", "message", "field", "suggestions"})
        assert error["code"] == code, error
        return error

    return refusal
