"""Reading a file that is written in a test."""

import io
import zipfile
from itertools import pairwise

from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import Upload, gather


def read(name, data, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_corpus(gather([Upload(name, data)]), ReadOptions(**options))


def documents(corpus):
    starts = corpus.starts.tolist()
    return ["".join(corpus.passage(*span, 0)) for span in pairwise(starts)]


def package(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()
