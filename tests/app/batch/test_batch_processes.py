"""The command itself, with real workers and real signals."""

import os
import signal
from contextlib import suppress

import psutil
import pytest

from phrasewright import BadInput, PhrasewrightError
from phrasewright.batch import local
from phrasewright.batch.jobs import read_jobs
from phrasewright.batch.running import run


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_interruptions_and_the_number_of_workers_change_no_byte(bench):
    job = {"n": 40_000, "shard_size": 250}
    bench.write(job | {"unique": True}, {"name": "b"}, {"name": "c", "length": 6, "format": "csv"})
    whole = bench.run(bench.folder / "whole")

    killed = bench.start("--workers", "2")
    bench.wait_for_shards(3, killed)
    killed.send_signal(signal.SIGSTOP)
    with pytest.raises(BadInput, match="Another run is writing"):
        bench.run()
    children = psutil.Process(killed.pid).children()
    assert len(workers_of(killed)) == 2
    killed.kill()
    bench.wait_until(lambda: all(map(has_ended, children)))
    assert not bench.manifest()["complete"]

    interrupted = bench.start("--workers", "1", "--quiet")
    bench.wait_for_shards(3, interrupted)
    os.killpg(interrupted.pid, signal.SIGINT)
    assert (interrupted.stderr.read(), interrupted.wait()) == ("", 130)

    bereaved = bench.start("--workers", "2")
    bench.wait_for_shards(3, bereaved)
    workers_of(bereaved)[0].kill()
    said = bereaved.stderr.read()
    assert bereaved.wait() == 0, said
    assert "a: resuming after" in said
    assert bench.files() == whole
    rows = [row for shard in bench.shards() for row in shard.read_text().splitlines()]
    assert len(rows) == len(set(rows)) == 40_000


def test_workers_that_keep_dying_are_reported(bench, monkeypatch):
    started, start = [], local._Worker._start

    def start_and_kill(worker):
        start(worker)
        worker._process.kill()
        started.append(worker)

    monkeypatch.setattr(local._Worker, "_start", start_and_kill)
    bench.write({})
    with local.local_workers(1) as workers, pytest.raises(PhrasewrightError, match="'a': 3 work"):
        run(read_jobs(bench.jobs), bench.out, workers, bench)
    assert len(started) == 3
    assert list(bench.files()) == ["a/manifest.json"]
