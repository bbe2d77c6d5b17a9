"""The coordinator: it checks every job against its model and folder, then has the shards made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Protocol

from phrasewright.batch.folder import JobFolder, claiming
from phrasewright.batch.jobs import Job, blaming
from phrasewright.batch.manifest import Manifest
from phrasewright.batch.progress import Progress
from phrasewright.batch.shards import Shard, Workers, make_shard, regroup
from phrasewright.drawing.distribution import Draws
from phrasewright.drawing.output import check_format
from phrasewright.drawing.stream import SEARCHED
from phrasewright.errors import BadInput, PhrasewrightError
from phrasewright.model import Model
from phrasewright.request import WriteRequest
from phrasewright.respelling import as_keys
from phrasewright.results import Phrase
from phrasewright.storage import building, model_file


class Reporter(Protocol):
    def progress(self, message: str) -> None: ...

    def note(self, message: str) -> None: ...


@dataclass
class _Work:
    """An unfinished job. It is done once it is `dealt` out and no shard of it is `awaited`."""

    job: Job
    folder: JobFolder
    independent: bool
    awaited: int = 0
    dealt: bool = False


def run(
    jobs: Sequence[Job], output: Path, workers: Workers, reporter: Reporter, cache: bool = True
) -> None:
    sharing: dict[object, list[Job]] = {}
    for job in jobs:
        with blaming(job.name):
            _refuse_to_feed_back(job, output)
        sharing.setdefault(job.model_key, []).append(job)
    try:
        with claiming(output) as scratch:
            # Models wait on disk, so that memory holds one at a time.
            models = {scratch / f"{n}.model": group for n, group in enumerate(sharing.values())}
            todo = {
                model: _prepare(group, model, output, reporter, cache)
                for model, group in models.items()
            }
            unfinished = list(chain.from_iterable(todo.values()))
            done = sum(work.folder.rows for work in unfinished)
            total = sum(work.job.request.n for work in unfinished)
            writer = _Writer(workers, reporter, Progress(done, total, reporter.progress))
            for model, works in todo.items():
                if works:
                    writer.write(model, works)
    except OSError as error:
        raise PhrasewrightError(
            f"{output} cannot be written: {error.strerror or error}. Check its space and "
            "permissions, then run the same command: what is written is kept."
        ) from None


def _refuse_to_feed_back(job: Job, output: Path) -> None:
    for source in job.sources:
        if isinstance(source, Path) and output.resolve().is_relative_to(source.resolve()):
            raise BadInput(
                f"The output {output} is within the source {source}, so results would be read as "
                "part of the corpus. Choose a folder outside it."
            )


def _prepare(
    jobs: list[Job], path: Path, output: Path, reporter: Reporter, cache: bool
) -> list[_Work]:
    """Build the model that `jobs` share and try each on it. Save it if any has work left."""
    sources = jobs[0].sources
    with blaming(jobs[0].name):
        built = building.build(sources, jobs[0].settings, cache, reporter.progress)
    model, works = Model(built), []
    if building.has_own_files(sources):
        for note in model.notes:
            reporter.note(f"{jobs[0].name}: {as_keys(note)}")
    for job in jobs:
        reporter.progress(f"{job.name}: checking")
        with blaming(job.name):
            folder = JobFolder(output / job.name, Manifest.of(job, built))
            if folder.complete:
                reporter.note(f"{job.name}: already complete, {_summary(folder)}")
                continue
            check_format(job.format, model.kind, 1)
            if isinstance(job.request, WriteRequest):
                model._writing(job.request.but(n=1))
                works.append(_Work(job, folder, independent=False))
                continue
            stream = model.stream(**job.request.model_dump(exclude_unset=True))
        # A trial row, which also compiles the kernels here instead of in every worker.
        make_shard(model, Shard(job.name, job.request, job.format, 0, 1))
        folder.note(map(as_keys, stream.notes))
        works.append(_Work(job, folder, stream.independent))
    if works:
        model_file.save(built, path, durable=False)
    return works


def _summary(folder: JobFolder) -> str:
    return f"{folder.rows:,} phrase{'s' * (folder.rows != 1)} in {folder.path}"


class _Writer:
    def __init__(self, workers: Workers, reporter: Reporter, progress: Progress) -> None:
        self._workers, self._reporter, self._progress = workers, reporter, progress

    def write(self, model: Path, works: list[_Work]) -> None:
        """The shards of all the jobs of one model form one queue, so small jobs run together."""
        named = {work.job.name: work for work in works}
        shards = chain.from_iterable(self._deal(work, model) for work in works)
        for encoded in self._workers.make(model, shards):
            work = named[encoded.job]
            if encoded.searched:
                work.folder.note([SEARCHED])
            work.folder.add(encoded)
            work.awaited -= 1
            self._progress.advance(encoded.rows)
            self._finish_if_done(work)

    def _deal(self, work: _Work, model: Path) -> Iterator[Shard]:
        """The shards that the folder lacks."""
        job, folder, first = work.job, work.folder, 0
        for name in folder.damaged:
            self._reporter.note(f"{job.name}: {name} is missing or altered, and is written again")
        if folder.rows:
            self._reporter.note(f"{job.name}: resuming after {_summary(folder)}")
        folder.begin()
        for rows, drawn in _cut(work, model, self._reporter.progress):
            if not folder.has(first):
                work.awaited += 1
                yield Shard(job.name, job.request, job.format, first, rows, drawn)
            first += rows
        self._progress.total -= job.request.n - first
        work.dealt = True
        self._finish_if_done(work)

    def _finish_if_done(self, work: _Work) -> None:
        if work.dealt and not work.awaited:
            work.folder.finish()
            for line in *work.folder.notes, _summary(work.folder):
                self._reporter.note(f"{work.job.name}: {line}")


def _cut(
    work: _Work, model: Path, report: Callable[[str], None]
) -> Iterator[tuple[int, Draws | list[Phrase] | None]]:
    """Each shard's size, with its rows if they can only be drawn in order, from the first."""
    job, wanted = work.job, work.job.request.n
    if work.independent:
        for first in range(0, wanted, job.shard_size):
            yield min(job.shard_size, wanted - first), None
        return
    if work.folder.rows:
        report(f"{job.name}: drawing the earlier phrases again, to go on from them")
    with blaming(job.name):
        if isinstance(job.request, WriteRequest):
            phrases, _, _, notes, _ = Model.load(model)._writing(
                job.request, progress=lambda line: report(f"{job.name}: {line}")
            )
            for first in range(0, len(phrases), job.shard_size):
                yield len(shard := phrases[first : first + job.shard_size]), shard
        else:
            stream = Model.load(model).stream(**job.request.model_dump(exclude_unset=True))
            for drawn in regroup(stream.draws(), job.shard_size):
                yield len(drawn.paths), drawn
            notes = stream.notes
    work.folder.note(map(as_keys, notes))
