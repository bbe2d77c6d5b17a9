"""Small corpora cut from books."""

from phrasewright import Model, Upload


def open_source(source: str) -> Model:
    """The model of a source, or for FILE:N of that file's first N words."""
    name, _, words = source.rpartition(":")
    if not words.isdecimal():
        return Model.build(source)
    corpus = Model.build(name, form="folded")._built.indexed.corpus
    end = int(words) + int(corpus.bounds[int(words) :].argmax())
    return Model.build(Upload("excerpt.txt", "".join(corpus.passage(0, end, 0)).encode()))
