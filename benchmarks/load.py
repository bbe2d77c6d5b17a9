"""The REST API under a mix of requests, no two of them alike, on loopback.

It starts `phrasewright serve` with a folder of its own. Each client holds one
connection and sends its next request as soon as it has the last reply. The clients are plain
sockets in one thread, so that they take little of a core. Constraints are cut from phrases drawn
beforehand, so each request has an answer; any other reply is a failure.

The mix runs alone, then beside clients that ask for totals of syllables, which are heavy,
and then during a build of `sample:sotu-all`. Memory is the resident sets of the server's
processes, summed.
"""

import argparse
import itertools
import json
import os
import random
import selectors
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import psutil

from benchmarks.common import print_table

HOST = "127.0.0.1"
MODEL = "/v1/models/default"
PATIENCE_SECONDS = 90
HEAVY_CLIENTS = 4
# Requests in a hundred. All but `write` are light.
MIX = {"start": 15, "end": 15, "at": 20, "contains": 15, "two": 4, "count": 15, "check": 15}
MIX |= {"write": 1}
HEAVY = ("write", "syllables")


class Asked(NamedTuple):
    kind: str
    message: bytes
    expected: bytes


def asked(kind: str, body: dict[str, Any]) -> Asked:
    route = kind if kind in ("count", "check", "write") else "phrases"
    content = json.dumps(body).encode()
    head = f"POST {MODEL}/{route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(content)}"
    expected = {"count": b'{"count":"', "check": b'{"passes":'}.get(kind, b'{"phrases":[{"text":')
    return Asked(kind, b"%b\r\n\r\n%b" % (head.encode(), content), expected)


def mix(phrases: list[list[str]]) -> Iterator[Asked]:
    chance, seen = random.Random(0), set()

    def body(kind: str, words: list[str]) -> dict[str, Any]:
        some, place = chance.randint(1, 4), chance.randrange(len(words) - 1)
        start, end = {"start": " ".join(words[:some])}, {"end": " ".join(words[-some:])}
        at = {"at": {place + 1: words[place]}}
        return {
            "start": start,
            "end": end,
            "at": at,
            "contains": {"contains": " ".join(words[place : place + 1 + some // 4])},
            "two": start | end,
            "count": chance.choice([start, end, at]),
            "check": {"text": " ".join(words + chance.choice(phrases) + chance.choice(phrases))},
            "write": {"n": 1, "contains": words[place]},
        }[kind]

    while True:
        [kind] = chance.choices(list(MIX), list(MIX.values()))
        bodies = (body(kind, chance.choice(phrases)) for _ in range(1000))
        if not (new := next((each for each in bodies if str(each) not in seen), None)):
            sys.exit(f"This corpus has no more distinct requests for {kind}. Use fewer --seconds.")
        seen.add(str(new))
        yield asked(kind, new)


@dataclass
class Measured:
    latencies: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    failures: Counter[str] = field(default_factory=Counter)
    memory: list[float] = field(default_factory=list)
    seconds: float = 0.0
    cores: float = 0.0

    def row(self, name: str, *kinds: str) -> list[str]:
        times = [each for kind in kinds for each in self.latencies[kind]]
        median, slow = np.percentile(times or [np.nan], [50, 99]) * 1e3
        counts = f"{len(times):,}", f"{sum(self.failures[kind] for kind in kinds):,}"
        return [
            name,
            *counts,
            f"{len(times) / self.seconds:,.1f}",
            f"{median:,.0f}",
            f"{slow:,.0f}",
        ]


def is_whole(reply: bytes) -> bool:
    head, gap, body = reply.partition(b"\r\n\r\n")
    return bool(gap) and len(body) >= int(head.partition(b"content-length:")[2].split(b"\r")[0])


def measure(
    port: int, clients: list[Iterator[Asked]], seconds: float, watched: psutil.Process
) -> Measured:
    """Each client asks for `seconds`. Every reply is awaited, and that time counts too."""
    found, selector, began = Measured(), selectors.DefaultSelector(), time.perf_counter()
    awaited: dict[Any, tuple[Asked, float, bytes]] = {}

    family = [
        watched,
        *(child for child in watched.children() if "builder" not in str(child.cmdline())),
    ]

    def processor_seconds() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in family if process.is_running())

    used = processor_seconds()

    def send(client: Any, requests: Iterator[Asked]) -> None:
        awaited[client] = next(requests), time.perf_counter(), b""
        client.sendall(awaited[client][0].message)

    for requests in clients:
        client: Any = socket.create_connection((HOST, port))
        selector.register(client, selectors.EVENT_READ, requests)
        send(client, requests)
    while awaited:
        if not (ready := selector.select(PATIENCE_SECONDS)):
            sys.exit(f"The server gave no reply for {PATIENCE_SECONDS} seconds.")
        for key, _ in ready:
            client = key.fileobj
            if not (received := client.recv(1 << 16)):
                sys.exit("The server closed a connection.")
            request, sent, reply = awaited.pop(client)
            if not is_whole(reply := reply + received):
                awaited[client] = request, sent, reply
                continue
            now = time.perf_counter()
            found.latencies[request.kind].append(now - sent)
            if not (reply.startswith(b"HTTP/1.1 200") and request.expected in reply):
                found.failures[request.kind] += 1
                print(request.message[-200:], reply[-400:], file=sys.stderr)
            if request.kind in MIX:
                found.seconds = now - began
            if len(found.memory) <= now - began < seconds:
                found.memory.append(
                    sum(p.memory_info().rss for p in family if p.is_running()) / 1e6
                )
            if now < began + seconds:
                send(client, key.data)
            else:
                selector.unregister(client)
                client.close()
    found.cores = (processor_seconds() - used) / (time.perf_counter() - began)
    return found


@contextmanager
def server(sources: list[str], workers: int) -> Iterator[tuple[int, psutil.Process]]:
    """The port of a new server, and its process."""
    command = [sys.executable, "-m", "phrasewright", "serve", *sources, "--port", "0", "--quiet"]
    command += "--workers", str(workers)
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {"PHRASEWRIGHT_HOME": home, "PHRASEWRIGHT_API_KEY": ""}
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None
            try:
                address = process.stdout.readline().partition(f"{HOST}:")[2]
                if not address:
                    sys.exit("The server did not start.")
                yield int(address.split()[0]), psutil.Process(process.pid)
            finally:
                process.terminate()


def call(port: int, path: str, body: object = None) -> Any:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    data = None if body is None else json.dumps(body).encode()
    with direct.open(f"http://{HOST}:{port}{path}", data, PATIENCE_SECONDS) as reply:
        return json.load(reply)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sources", nargs="*", help="the corpus to serve (default: the sample)")
    parser.add_argument("--seconds", type=float, default=60, help="default: 60")
    parser.add_argument("--clients", type=int, default=32, help="default: 32")
    parser.add_argument("--workers", type=int, default=1, help="default: 1")
    args = parser.parse_args()
    if not (0 < args.seconds <= 3600 and 0 < args.clients <= 256):
        parser.error("use up to 3600 seconds and 1 to 256 clients")

    light = [kind for kind in MIX if kind not in HEAVY]
    totals = (
        asked("syllables", {"syllables": 30 + n % 8, "temperature": 1 + n / 1000})
        for n in itertools.count()
    )
    with server(args.sources, args.workers) as (port, watched):
        drawn = [
            call(port, f"{MODEL}/phrases", {"n": 10_000, "seed": seed, "uniform": True})
            for seed in range(3)
        ]
        clients = [
            mix([row["tokens"] for reply in drawn for row in reply["phrases"]])
        ] * args.clients
        alone = measure(port, clients, args.seconds, watched)
        header = "requests", "failures", "a second", "median ms", "p99 ms"
        rows = [alone.row("all", *MIX), alone.row("all but write", *light)]
        print_table([f"{args.clients} clients", *header], rows + [alone.row(k, k) for k in MIX])
        readings = np.array_split(alone.memory, min(len(alone.memory), 4))
        print_table(
            ["server memory", *(f"part {n + 1}" for n in range(len(readings)))],
            [["most MB", *(f"{part.max():.0f}" for part in readings)]],
        )
        beside = measure(port, clients + [totals] * HEAVY_CLIENTS, args.seconds / 4, watched)
        model = call(port, "/v1/models", {"sample": "sotu-all"})
        building = measure(port, clients, args.seconds / 4, watched)
        status = call(port, f"/v1/models/{model['id']}")["status"]

    rows = [
        beside.row(f"all but write, beside {HEAVY_CLIENTS} heavy clients", *light),
        beside.row("those clients", "syllables"),
        building.row("all but write, during a build", *light),
    ]
    print_table([f"{args.clients} clients", *header], rows)
    cores = ", ".join(f"{each.cores:.2f}" for each in (alone, beside, building))
    print(f"Cores that the server kept busy in the three runs: {cores}.")
    print(f"After {building.seconds:.0f} s under load, the build was {status}.")
    if status == "failed" or alone.failures or beside.failures or building.failures:
        sys.exit(1)


if __name__ == "__main__":
    main()
