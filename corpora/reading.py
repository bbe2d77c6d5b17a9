"""From gathered sources to a corpus: unpack, decide the kind, then read a file at a time."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import get_args

from corpora.builders.text import TextBuilder
from corpora.builders.tokens import TokenBuilder
from corpora.corpus import Corpus
from corpora.errors import CorpusError, NothingSaid
from corpora.formats.choosing import read_text
from corpora.formats.context import Context
from corpora.melody.notes import split_notes
from corpora.melody.reading import read_tunes, typed_barring
from corpora.options import Kind, Progress, ReadOptions
from corpora.sources.encodings import check_encoding
from corpora.sources.gathering import NOT_TEXT, File, Gathered, Source, gather
from corpora.text.asides import CLOSE, OPEN, without_asides
from corpora.text.cleaning import clean
from corpora.text.layout import Layout, Text
from corpora.text.words import UNSPACED, has_words, unspaced_share
from corpora.unpacking import choose_kind, is_music, nothing_read, skippable, unpack

_SHOWN = str.maketrans({OPEN: "[", CLOSE: "]", "\u2028": "\n", "\u2029": "\n\n"})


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
    context = Context(options)
    report = context.report
    files = unpack(gathered, [name for corpus in earlier for name in corpus.sources], context)
    kind, files = choose_kind(files, options.kind, earlier, report)
    if options.track is not None and kind != "melody":
        report.remark("{} has no effect: no source is music.", "--track")
    if options.speaker and kind == "melody":
        report.remark("{} has no effect on music; --track chooses a part.", "--speaker")
    if kind in ("tokens", "melody"):
        return _read_rows(files, kind, earlier, context, progress)
    return _read_texts(files, earlier, context, progress)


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
    earlier: Sequence[Corpus],
    context: Context,
    progress: Progress,
) -> Corpus:
    builder, options, report = TokenBuilder(kind), context.options, context.report
    for corpus in earlier:
        builder.add_corpus(corpus)
    before = len(builder.sources)
    for file in _announced(files, progress):
        with skippable(file, report):
            if kind == "melody" and is_music(file):
                tunes, counts = read_tunes(file.name, file.data, track=options.track)
                titles, tokens, barrings = zip(*tunes, strict=True)
                builder.add(file.name, tokens, titles, barrings)
                report.counts += counts
                continue
            body, layout = read_text(file, context)
            body = without_asides(body)
            lines = body.splitlines() if layout is Layout.PLAIN else body.split("\n")
            if kind == "melody":
                rows = list(_typed_notes(file.name, lines))
                builder.add(file.name, rows, (), [typed_barring(r, report.counts) for r in rows])
            else:
                builder.add(file.name, map(str.split, lines))
    if kind == "tokens":
        context.speakers.check(every=not earlier)
    if files and len(builder.sources) == before:
        raise nothing_read(report, files[0].found)
    return builder.finish(report.notes())


def _typed_notes(name: str, lines: list[str]) -> Iterator[list[str]]:
    for number, line in enumerate(lines, 1):
        try:
            yield split_notes(line)
        except CorpusError as error:
            raise CorpusError(f"{name}, line {number:,}: {error}") from None


def _read_texts(
    files: list[File], earlier: Sequence[Corpus], context: Context, progress: Progress
) -> Corpus:
    options, report, speakers = context.options, context.report, context.speakers
    # The script decides what a token is, so every file is opened before any is cut.
    texts: deque[tuple[File, Text, float]] = deque()
    for file in _announced(files, progress):
        speakers.file = file.name
        with skippable(file, report):
            text = read_text(file, context)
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
    before = len(builder.sources)
    while texts:
        file, text, share = texts.popleft()
        if share > UNSPACED and not chars:
            report.remark("--kind chars would suit {}, written without spaces.", file.name)
        speakers.file = file.name
        with skippable(file, report):
            cleaned = clean(file.name, text, chars, options.keep_mentions, speakers, report)
            builder.add(file.name, cleaned)
            del cleaned
    if speakers.heard or len(builder.sources) > before:
        speakers.check(every=not earlier)
    if files and len(builder.sources) == before:
        raise nothing_read(report, files[0].found)
    for name in builder.sources[before:] if speakers.wanted else ():
        if name not in speakers.files:
            report.remark("No speakers are named in {}, so all of that was kept.", name)
    return builder.finish(report.notes())


def read_draft(source: Source, kind: Kind, encoding: str | None = None) -> str:
    """All that a file says, for `check` against a corpus of some kind.

    What its format sets apart from the running text, such as a heading, is in square brackets.
    """
    gathered, options = gather([source]), ReadOptions(kind, encoding)
    if kind in ("tokens", "melody"):
        corpus = read_corpus(gathered, options)
        words = list(map(corpus.vocabulary.__getitem__, corpus.tokens.tolist()))
        # Tunes are judged one by one. Typed lines have no titles, and may be those of one melody.
        bounds = corpus.starts.tolist() if any(corpus.titles) else [0, len(words)]
        return "\n\n".join(" ".join(words[first:end]) for first, end in pairwise(bounds))
    if encoding is not None:
        check_encoding(encoding)
    context, bodies = Context(options, draft=True), []
    report = context.report
    for file in choose_kind(unpack(gathered, [], context), kind, (), report)[1]:
        with suppress(NothingSaid):
            body, layout = read_text(file, context)
            bodies.append(body if layout is Layout.PLAIN else body.replace("\n", "\n\n"))
    # A part that cannot be read might be the copy.
    if unread := [failure for failure in report.failures if not failure.endswith(NOT_TEXT)]:
        raise CorpusError(unread[0])
    text = "\n\n".join(bodies).translate(_SHOWN)
    if not has_words(text):
        raise CorpusError(
            f"{gathered.files[0].name} has no words. Give a file with some text in it."
        )
    return text
