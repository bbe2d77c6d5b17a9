"""The REST API under load, on loopback.

It starts `phrasewright serve` with one worker and a folder of its own. Each client holds one
connection and sends its next request as soon as it has the last reply. The clients are plain
sockets in one thread, so that they take much less of a core than the server does; the table gives
the share that they took. Every reply is checked for its status, and for a phrase where one is due.

The kinds of request take turns of a second, so that a change in the machine's speed touches all
alike: `/health`, a phrase with no seed, and a phrase with a new seed each time, which nothing
can have drawn ahead. After `--seconds` of that, seedless phrases are requested while the server
builds `sample:sotu-all`. Memory is the server's resident set, read after each round.
"""

import argparse
import itertools
import json
import os
import selectors
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil

from benchmarks.common import print_table

HOST = "127.0.0.1"
TURN_SECONDS = 1.0
PATIENCE_SECONDS = 30
BUILD_SECONDS = 60


@dataclass
class Load:
    """One kind of request, and what has been measured of it."""

    name: str
    requests: Iterator[bytes]
    expected: bytes
    latencies: list[float] = field(default_factory=list)
    failures: int = 0
    seconds: float = 0.0
    client_seconds: float = 0.0

    @property
    def rate(self) -> float:
        return len(self.latencies) / self.seconds


def phrase_request(body: bytes) -> bytes:
    return (
        b"POST /v1/models/default/phrases HTTP/1.1\r\nHost: localhost\r\n"
        b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body)
    )


def phrases(name: str, bodies: Iterator[bytes]) -> Load:
    return Load(name, map(phrase_request, bodies), b'{"phrases":[{"text":')


def is_whole(reply: bytes) -> bool:
    head, gap, body = reply.partition(b"\r\n\r\n")
    return bool(gap) and len(body) >= int(head.partition(b"content-length:")[2].split(b"\r")[0])


class Clients:
    def __init__(self, port: int, count: int) -> None:
        self._selector = selectors.DefaultSelector()
        self._sockets = [socket.create_connection((HOST, port)) for _ in range(count)]
        for client in self._sockets:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._selector.register(client, selectors.EVENT_READ)

    def take_turn(self, load: Load) -> None:
        began, used = time.perf_counter(), time.process_time()
        awaited: dict[Any, tuple[float, bytes]] = {}

        def send(client: Any) -> None:
            awaited[client] = time.perf_counter(), b""
            client.sendall(next(load.requests))

        for client in self._sockets:
            send(client)
        while awaited:
            ready = self._selector.select(PATIENCE_SECONDS)
            if not ready:
                sys.exit(f"The server gave no reply for {PATIENCE_SECONDS} seconds.")
            for key, _ in ready:
                client: Any = key.fileobj
                if not (received := client.recv(1 << 16)):
                    sys.exit("The server closed a connection.")
                sent, reply = awaited.pop(client)
                if not is_whole(reply := reply + received):
                    awaited[client] = sent, reply
                    continue
                now = time.perf_counter()
                load.latencies.append(now - sent)
                load.failures += not (reply.startswith(b"HTTP/1.1 200") and load.expected in reply)
                if now < began + TURN_SECONDS:
                    send(client)
        load.seconds += time.perf_counter() - began
        load.client_seconds += time.process_time() - used


@contextmanager
def server(sources: list[str]) -> Iterator[tuple[int, Callable[[], float]]]:
    """The port of a new server, and a function that gives its memory in megabytes."""
    command = [sys.executable, "-m", "phrasewright", "serve", *sources, "--port", "0", "--quiet"]
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {"PHRASEWRIGHT_HOME": home, "PHRASEWRIGHT_API_KEY": ""}
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None
            try:
                address = process.stdout.readline().partition(f"{HOST}:")[2]
                if not address:
                    sys.exit("The server did not start.")
                watched = psutil.Process(process.pid)
                yield int(address.split()[0]), lambda: watched.memory_info().rss / 1e6
            finally:
                process.terminate()


def call(port: int, path: str, body: object = None) -> Any:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    data = None if body is None else json.dumps(body).encode()
    with direct.open(f"http://{HOST}:{port}{path}", data, PATIENCE_SECONDS) as reply:
        return json.load(reply)


def during_a_build(port: int, clients: Clients) -> tuple[Load, str]:
    """Seedless phrases until a build ends or `BUILD_SECONDS` pass, and the build's status then."""
    load = phrases("one phrase, during a build", itertools.repeat(b"{}"))
    model = call(port, "/v1/models", {"sample": "sotu-all"})
    while model["status"] in ("queued", "building") and load.seconds < BUILD_SECONDS:
        clients.take_turn(load)
        model = call(port, f"/v1/models/{model['id']}")
    return load, model["status"]


def row(load: Load, health: Load) -> list[str]:
    median, slow = np.percentile(load.latencies, [50, 99]) * 1e3
    rates = f"{load.rate:,.0f}", f"{load.rate / health.rate:.2f}"
    share = f"{load.client_seconds / load.seconds:.0%}"
    counts = f"{len(load.latencies):,}", f"{load.failures:,}"
    return [load.name, *counts, *rates, f"{median:.1f}", f"{slow:.1f}", share]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sources", nargs="*", help="the corpus to serve (default: the sample)")
    parser.add_argument("--seconds", type=float, default=60, help="default: 60")
    parser.add_argument("--clients", type=int, default=32, help="default: 32")
    args = parser.parse_args()
    if not (0 < args.seconds <= 3600 and 0 < args.clients <= 256):
        parser.error("use up to 3600 seconds and 1 to 256 clients")

    probe = b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n"
    health = Load("/health", itertools.repeat(probe), b'{"status":"ok"}')
    loads = [
        health,
        phrases("one phrase", itertools.repeat(b"{}")),
        phrases("one phrase, seeded", (b'{"seed":%d}' % seed for seed in itertools.count())),
    ]
    memory = []
    with server(args.sources) as (port, megabytes):
        clients = Clients(port, args.clients)
        while sum(load.seconds for load in loads) < args.seconds:
            for load in loads:
                clients.take_turn(load)
            memory.append(megabytes())
        building, status = during_a_build(port, clients)

    loads.append(building)
    header = "requests", "failures", "per second", "of /health", "median ms", "p99 ms", "client CPU"
    print_table([f"{args.clients} clients", *header], (row(load, health) for load in loads))
    readings = memory[0], memory[len(memory) // 2], memory[-1], max(memory)
    print_table(
        ["server memory", "first round", "half way", "last round", "most"],
        [["MB", *(f"{reading:.1f}" for reading in readings)]],
    )
    print(f"After {building.seconds:.0f} s under load, the build was {status}.")
    if status == "failed" or any(load.failures for load in loads):
        sys.exit(1)


if __name__ == "__main__":
    main()
