"""From gathered sources to a corpus: unpack, decide the kind, then read a file at a time."""

import posixpath
import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

from corpora.builders.text import TextBuilder
from corpora.builders.tokens import TokenBuilder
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
from corpora.text.speakers import Speakers
from corpora.text.words import UNSPACED, unspaced_share

_ABOUT = re.compile(r"(^|/)(readme|licen[cs]e|copying|notice)[^/]*$", re.IGNORECASE)
_HOLDS: dict[Kind, str] = {"text": "text", "tokens": "tokens", "melody": "melodies"}


def read_corpus(
    gathered: Gathered,
    options: ReadOptions,
    progress: Progress = lambda _: None,
    earlier: Sequence[Corpus] = (),
) -> Corpus:
    """Read the sources. A bad file in a folder or archive is skipped and named in the notes.

    The `earlier` corpora come first in the result, as if their files had been read again.
    """
    if options.kind not in (None, *get_args(Kind)):
        raise CorpusError(
            f"There is no kind {options.kind!r}. Give --kind one of {', '.join(get_args(Kind))}."
        )
    if options.encoding is not None:
        check_encoding(options.encoding)
    report = Report()
    files = _unpack(gathered, [name for corpus in earlier for name in corpus.sources], report)
    kind, files = _choose_kind(files, options.kind, earlier, report)
    if options.track is not None and kind != "melody":
        report.remark("{} has no effect: no source is music.", "--track")
    if kind in ("tokens", "melody"):
        return _read_rows(files, kind, options, earlier, report, progress)
    return _read_texts(files, options, earlier, report, progress)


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


def _unpack(gathered: Gathered, taken: list[str], report: Report) -> list[File]:
    """The readable files, archives opened, each under a name of its own."""
    allowance = Allowance()
    unpacked = []
    for file in gathered.files:
        with _skippable(file, report):
            unpacked += [file] if file.suffix else Unpacker(file, allowance).files()
        if allowance.spent:
            raise CorpusError(report.failures[-1])
    files = []
    seen = Counter(taken)
    for file in unpacked:
        if file.failure:
            report.failures.append(file.failure)
            continue
        name, (stem, suffix) = file.name, posixpath.splitext(file.name)
        while name in seen:
            seen[file.name] += 1
            name = f"{stem} ({seen[file.name]}){suffix}"
        seen[name] = 1
        files.append(file._replace(name=name))
    if gathered.files and not files:
        raise _nothing_read(report)
    return files


def _natural_kind(file: File) -> Kind:
    if file.format == ".tokens":
        return "tokens"
    return "melody" if _is_music(file) else "text"


def _is_music(file: File) -> bool:
    return file.format != ".tokens" and is_melody(file.name, file.data)


def _choose_kind(
    files: list[File], asked: Kind | None, earlier: Sequence[Corpus], report: Report
) -> tuple[Kind, list[File]]:
    """The corpus's kind and the files that have it. Those named outvote those merely found."""
    natural = [_natural_kind(file) for file in files]
    voters = (
        [kind for kind, file in zip(natural, files, strict=True) if not file.found]
        or [kind for kind, file in zip(natural, files, strict=True) if not _ABOUT.search(file.name)]
        or natural
    )
    kind = asked or (earlier[0].kind if earlier else Counter(voters).most_common(1)[0][0])
    if other := next((corpus.kind for corpus in earlier if corpus.kind != kind), None):
        raise CorpusError(
            f"A saved model of kind {other} cannot join a corpus of kind {kind}. Give models and "
            "files of one kind, and leave --kind out."
        )
    kept = []
    for file, own in zip(files, natural, strict=True):
        if kind == "melody":
            # Notes may be typed, but a text that lies among tunes is only about them.
            typed = asked is not None and not (file.found and "melody" in natural)
            fits = own == "melody" or typed or (own == "tokens" and not file.found)
        else:
            fits = own in (kind, kind.replace("chars", "text")) or (
                asked is not None and own != "melody"
            )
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
    files: list[File],
    kind: Kind,
    options: ReadOptions,
    earlier: Sequence[Corpus],
    report: Report,
    progress: Progress,
) -> Corpus:
    builder = TokenBuilder(kind)
    for corpus in earlier:
        builder.add_corpus(corpus)
    before = len(builder.sources)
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
    if files and len(builder.sources) == before:
        raise _nothing_read(report)
    return builder.finish(report.notes())


def _typed_notes(name: str, lines: list[str]) -> Iterator[list[str]]:
    for number, line in enumerate(lines, 1):
        try:
            yield split_notes(line)
        except CorpusError as error:
            raise CorpusError(f"{name}, line {number:,}: {error}") from None


def _read_texts(
    files: list[File],
    options: ReadOptions,
    earlier: Sequence[Corpus],
    report: Report,
    progress: Progress,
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
    if earlier:
        chars = earlier[0].kind == "chars"
        unspaced = unspaced_share("".join(earlier[0].vocabulary)) > UNSPACED
    elif chars and options.kind is None:
        report.remark("{} is written without spaces, so a token is a character.", "The text")
    if options.column is not None and all(text.layout is not Layout.ROWS for _, text, _ in texts):
        report.remark("{} has no effect: no source is CSV or JSON.", "--column")

    progress("Finding words and sentences")
    builder = TextBuilder(chars, chars and unspaced)
    for corpus in earlier:
        builder.add_corpus(corpus)
    before, speakers = len(builder.sources), Speakers(options.speaker)
    while texts:
        file, text, share = texts.popleft()
        if share > UNSPACED and not chars:
            report.remark("--kind chars would suit {}, written without spaces.", file.name)
        with _skippable(file, report):
            cleaned = clean(file.name, text, chars, options.keep_mentions, speakers, report)
            builder.add(file.name, cleaned)
    if files and len(builder.sources) == before:
        raise _nothing_read(report)
    return builder.finish(report.notes())
