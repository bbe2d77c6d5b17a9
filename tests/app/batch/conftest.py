import json
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest

from phrasewright import Model
from phrasewright.batch import running
from phrasewright.batch.jobs import read_jobs
from phrasewright.batch.shards import make_shard


class Bench:
    """A folder with a small corpus and a jobs file, and ways to run it."""

    def __init__(self, folder):
        self.folder, self.jobs, self.out = folder, folder / "jobs.toml", folder / "out"
        self.said, self.made, self.started = [], [], []
        self.progress = self.note = self.said.append
        chance = random.Random(0)
        words = ["red", "old", "fox", "hen", "runs", "sits", "home", "away", "now", "=sum"]
        lines = (" ".join(chance.choices(words, k=12)) for _ in range(20))
        (folder / "words.tokens").write_text("\n".join(lines))

    def write(self, *jobs):
        """Each job is a set of changes to a small one. None removes a key."""
        usual = {"name": "a", "sources": ["words.tokens"], "n": 25, "seed": 1, "shard_size": 10}
        usual |= {"ngram": 2, "length": 8, "max_copy": 3}
        lines = []
        for job in jobs:
            keys = {key: value for key, value in (usual | job).items() if value is not None}
            lines += ["[[job]]", *(f"{key} = {json.dumps(value)}" for key, value in keys.items())]
        self.jobs.write_text("\n".join(lines))

    def run(self, out=None, cache=True):
        """Run in this process, with `make` for the workers."""
        self.made.clear()
        running.run(read_jobs(self.jobs), out or self.out, self, self, cache)
        return self.files(out)

    def make(self, model, shards):
        """Gives shards back out of order, as workers may."""
        loaded = Model.load(model)
        for shard in shards:
            for one in filter(None, [next(shards, None), shard]):
                self.made.append((one.job, one.first))
                yield make_shard(loaded, one)

    def start(self, *flags):
        command = [sys.executable, "-m", "phrasewright", "batch", self.jobs, "-o", self.out, *flags]
        process = subprocess.Popen(
            command, stderr=subprocess.PIPE, text=True, start_new_session=True
        )
        self.started.append(process)
        return process

    def files(self, out=None):
        out = out or self.out
        found = (path for path in sorted(out.rglob("*")) if path.is_file())
        return {path.relative_to(out).as_posix(): path.read_bytes() for path in found}

    def shards(self, job="a"):
        return sorted(Path(self.out, job).glob("part-*"))

    def manifest(self, job="a"):
        return json.loads((self.out / job / "manifest.json").read_text())

    def wait_for_shards(self, more, process):
        wanted = len(self.shards()) + more
        self.wait_until(lambda: len(self.shards()) >= wanted or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)


@pytest.fixture
def bench(tmp_path):
    made = Bench(tmp_path)
    yield made
    for process in made.started:
        with process:
            process.kill()
