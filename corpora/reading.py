"""From gathered sources to a corpus: unpack, decide the kind, then read a file at a time."""

import posixpath
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import get_args

from corpora.builders import TextBuilder, TokenBuilder
from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.formats.choosing import read_text
from corpora.limits import Allowance
from corpora.melody.notes import split_notes
from corpora.melody.reading import is_melody, read_tunes, typed_barring
from corpora.options import Kind, Progress, ReadOptions
from corpora.report import Report
from corpora.sources.archives import Unpacker
from corpora.sources.encodings import check_encoding
from corpora.sources.gathering import File, Gathered
from corpora.text.cleaning import clean
from corpora.text.layout import Layout, Text
from corpora.text.words import UNSPACED, unspaced_share

_ABOUT = re.compile(r"(^|/)(readme|licen[cs]e|copying|notice)[^/]*$", re.IGNORECASE)
_HOLDS: dict[Kind, str] = {"text": "text", "tokens": "tokens", "melody": "melodies"}


def read_corpus(
    gathered: Gathered, options: ReadOptions, progress: Progress = lambda _: None
) -> Corpus:
    """Read the sources. A bad file in a folder or archive is skipped and named in the notes."""
    if options.kind not in (None, *get_args(Kind)):
        raise CorpusError(
            f"There is no kind {options.kind!r}. Give --kind one of {', '.join(get_args(Kind))}."
        )
    if options.encoding is not None:
        check_encoding(options.encoding)
    report = Report()
    kind, files = _choose_kind(_unpack(gathered, report), options.kind, report)
    if options.track is not None and kind != "melody":
        report.remark("{} has no effect: no source is music.", "--track")
    if kind in ("tokens", "melody"):
        return _read_rows(files, kind, options, report, progress)
    return _read_texts(files, options, report, progress)


@contextmanager
def _skippable(file: File, report: Report) -> Iterator[None]:
    try:
        yield
    except CorpusError as error:
        if not file.found:
            raise
        report.failures.append(str(error))


def _nothing_read(report: Report) -> CorpusError:
    others = len(report.failures) - 1
    more = f" ({others:,} more failed too.)" if others else ""
    return CorpusError(f"No file could be read. {report.failures[0]}{more}")


def _unpack(gathered: Gathered, report: Report) -> list[File]:
    """The readable files, archives opened, each under a name of its own."""
    allowance = Allowance()
    unpacked = []
    for file in gathered.files:
        with _skippable(file, report):
            unpacked += [file] if file.suffix else Unpacker(file, allowance).files()
        if allowance.spent:
            raise CorpusError(report.failures[-1])
    files = []
    seen: Counter[str] = Counter()
    for file in unpacked:
        seen[file.name] += 1
        if file.failure:
            report.failures.append(file.failure)
        elif seen[file.name] > 1:
            stem, suffix = posixpath.splitext(file.name)
            files.append(file._replace(name=f"{stem} ({seen[file.name]}){suffix}"))
        else:
            files.append(file)
    if not files:
        raise _nothing_read(report)
    return files


def _natural_kind(file: File) -> Kind:
    if file.format == ".tokens":
        return "tokens"
    return "melody" if _is_music(file) else "text"


def _is_music(file: File) -> bool:
    return file.format != ".tokens" and is_melody(file.name, file.data)


def _choose_kind(files: list[File], asked: Kind | None, report: Report) -> tuple[Kind, list[File]]:
    """The corpus's kind and the files that have it. Those named outvote those merely found."""
    natural = [_natural_kind(file) for file in files]
    voters = (
        [kind for kind, file in zip(natural, files, strict=True) if not file.found]
        or [kind for kind, file in zip(natural, files, strict=True) if not _ABOUT.search(file.name)]
        or natural
    )
    kind = asked or Counter(voters).most_common(1)[0][0]
    kept = []
    for file, own in zip(files, natural, strict=True):
        if kind == "melody":
            # Notes may be typed, but a text that lies among tunes is only about them.
            typed = asked is not None and not (file.found and "melody" in natural)
            fits = own == "melody" or typed or (own == "tokens" and not file.found)
        else:
            fits = own == kind or (asked is not None and own != "melody")
        if fits:
            kept.append(file)
            continue
        with _skippable(file, report):
            cure = "" if file.found else " Give sources of one kind, or choose with --kind."
            raise CorpusError(
                f"{file.name} holds {_HOLDS[own]}, but the corpus is of kind {kind}.{cure}"
            )
    return kind, kept


def _announced(files: list[File], progress: Progress) -> Iterator[File]:
    step = len(files) // 20 + 1
    for number, file in enumerate(files):
        if number % step == 0:
            place = f" ({number + 1:,} of {len(files):,})" if len(files) > 1 else ""
            progress(f"Reading {file.name}{place}")
        yield file


def _read_rows(
    files: list[File], kind: Kind, options: ReadOptions, report: Report, progress: Progress
) -> Corpus:
    builder = TokenBuilder(kind)
    for file in _announced(files, progress):
        with _skippable(file, report):
            if kind == "melody" and _is_music(file):
                tunes, counts = read_tunes(file.name, file.data, track=options.track)
                titles, tokens, barrings = zip(*tunes, strict=True)
                builder.add(file.name, tokens, titles, barrings)
                report.counts += counts
                continue
            text = read_text(file, options, report)
            lines = text.body.splitlines() if text.layout is Layout.PLAIN else text.body.split("\n")
            if kind == "melody":
                rows = list(_typed_notes(file.name, lines))
                builder.add(file.name, rows, (), [typed_barring(r, report.counts) for r in rows])
            else:
                builder.add(file.name, map(str.split, lines))
    if not builder.sources:
        raise _nothing_read(report)
    return builder.finish(report.notes())


def _typed_notes(name: str, lines: list[str]) -> Iterator[list[str]]:
    for number, line in enumerate(lines, 1):
        try:
            yield split_notes(line)
        except CorpusError as error:
            raise CorpusError(f"{name}, line {number:,}: {error}") from None


def _read_texts(
    files: list[File], options: ReadOptions, report: Report, progress: Progress
) -> Corpus:
    # The script decides what a token is, so every file is opened before any is cut.
    texts: deque[tuple[File, Text, float]] = deque()
    for file in _announced(files, progress):
        with _skippable(file, report):
            text = read_text(file, options, report)
            texts.append((file, text, unspaced_share(text.body)))
    size = sum(len(text.body) for _, text, _ in texts)
    unspaced = sum(len(text.body) * share for _, text, share in texts) > UNSPACED * size
    chars = options.kind == "chars" or (unspaced and options.kind is None)
    if chars and options.kind is None:
        report.remark("{} is written without spaces, so a token is a character.", "The text")
    if options.column is not None and all(text.layout is not Layout.ROWS for _, text, _ in texts):
        report.remark("{} has no effect: no source is CSV or JSON.", "--column")

    progress("Finding words and sentences")
    builder = TextBuilder(chars, chars and unspaced)
    while texts:
        file, text, share = texts.popleft()
        if share > UNSPACED and not chars:
            report.remark("--kind chars would suit {}, written without spaces.", file.name)
        with _skippable(file, report):
            builder.add(file.name, clean(file.name, text, chars, report))
    if not builder.sources:
        raise _nothing_read(report)
    return builder.finish(report.notes())
