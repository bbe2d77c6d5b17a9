"""From gathered sources to a corpus."""

from collections.abc import Callable

from corpora.builders import TextBuilder, TokenBuilder
from corpora.cleaning import clean
from corpora.corpus import Corpus
from corpora.decoding import decode
from corpora.options import ReadOptions
from corpora.report import Report
from corpora.sources import Gathered
from corpora.texts import Text
from corpora.words import unspaced_share


def read_corpus(
    gathered: Gathered, options: ReadOptions, progress: Callable[[str], None] = lambda _: None
) -> Corpus:
    report = Report()
    files = gathered.files
    texts = [decode(file.name, file.data, options.encoding, report) for file in files]
    if options.kind == "tokens" or files[0].format == ".tokens":
        rows = TokenBuilder("tokens")
        for file, text in zip(files, texts, strict=True):
            rows.add(file.name, map(str.split, text.split("\n")))
        return rows.finish(report.notes())
    unspaced = unspaced_share(texts[0]) > 0.3
    chars = options.kind == "chars" or unspaced
    builder = TextBuilder(chars, unspaced)
    for file, text in zip(files, texts, strict=True):
        progress(f"Reading {file.name}")
        builder.add(file.name, clean(file.name, Text(text), chars, report))
    return builder.finish(report.notes())
