"""A real scheduler and two worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from distributed import Client

from phrasewright import BadInput, PhrasewrightError
from phrasewright.batch import cluster
from phrasewright.batch.jobs import read_jobs
from phrasewright.batch.running import run
from phrasewright.cli import phrasewright

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(bench):
    """Each process has a folder of its own, and its log there."""
    started = []

    def start(name, program, *flags):
        folder = bench.folder / name
        folder.mkdir()
        own = {"PHRASEWRIGHT_HOME": str(folder), "DASK_TEMPORARY_DIRECTORY": str(folder)}
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *flags]
        with (folder / "log").open("w") as log:
            started.append(subprocess.Popen(command, cwd=folder, env=os.environ | own, stderr=log))
        return started[-1]

    contact = bench.folder / "scheduler.json"
    try:
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", contact)
        flags = "--scheduler-file", contact, "--no-nanny", "--nthreads", "1"
        workers = [start(name, "worker", *flags) for name in ("one", "two")]
        bench.wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)
    finally:
        for process in started:
            process.kill()
            process.wait()


class Watched:
    """A cluster that counts the shards under way, and calls `event` with the count of results."""

    def __init__(self, workers, event):
        self.workers, self.event = workers, event
        self.taken = self.given = self.most_under_way = 0

    def take(self, shard):
        self.taken += 1
        self.most_under_way = max(self.most_under_way, self.taken - self.given)
        return shard

    def make(self, model, shards):
        for encoded in self.workers.make(model, map(self.take, shards)):
            self.given += 1
            self.event(self.given)
            yield encoded


def test_a_cluster_gives_the_same_bytes_though_its_parts_die(bench, dask, monkeypatch):
    def log(name):
        return (bench.folder / name / "log").read_text()

    def models(name):
        return list((bench.folder / name).rglob("*.model"))

    def run_on_cluster(out, event):
        with cluster.cluster_workers(dask.address, bench.note) as workers:
            watched = Watched(workers, event)
            run(read_jobs(bench.jobs), out, watched, bench)
        return watched

    def kill_a_worker(given):
        if given == 10:
            bench.wait_until(lambda: models("one") and models("two"))
            dask.workers[0].kill()

    many = {"n": 3000, "shard_size": 100}
    bench.write(many, many | {"name": "b", "unique": True}, {"name": "c", "length": 6})
    whole = bench.run(bench.folder / "whole")
    watched = run_on_cluster(bench.folder / "clustered", kill_a_worker)
    assert bench.files(bench.folder / "clustered") == whole
    assert watched.most_under_way == 4
    assert log("two").count("Starting Worker plugin phrasewright") == 2  # there are two models
    assert not models("two")

    bench.write(many | {"n": 10**6})
    killed = bench.start("--cluster", dask.address)
    bench.wait_for_shards(3, killed)
    assert models("two")
    killed.kill()
    bench.wait_until(lambda: not models("two"))

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(PhrasewrightError, match=r"stopped answering.*what is written is kept"):
        run_on_cluster(bench.out, lambda _: dask.scheduler.kill())


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
def test_an_address_that_does_not_answer(monkeypatch, scheme):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with (
            pytest.raises(BadInput, match=f"No Dask scheduler answers at {address}"),
            cluster.cluster_workers(address, print),
        ):
            pass


def test_the_missing_extra_is_named(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    bench.write({})
    command = ["batch", str(bench.jobs), "-o", str(bench.out), "--cluster", "unused://"]
    result = CliRunner().invoke(phrasewright, command)
    assert result.exit_code == 2
    assert 'pip install ".[cluster]"' in result.stderr
