"""Places, passages and the stored form of a corpus."""

import json

import numpy as np
import pytest

from corpora.corpus import Corpus
from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.rendering.renderer import Renderer
from corpora.sources.gathering import Upload, gather


def read(kind):
    files = [Upload("a", "“Run,” said Zoë.\n\nWe RAN\nhome!".encode()), Upload("b", b"(We ran.)")]
    return read_corpus(gather(files), ReadOptions(kind=kind))


def test_locate():
    assert read("text").locate(np.array([7, 0, 3, 5])) == (list("baaa"), [1, 1, 3, 4], [1, 0, 3, 5])
    assert read("tokens").locate(np.array([4, 5])) == (["a", "a"], [3, 4], [1, 0])


def test_a_passage_keeps_its_punctuation_and_stays_in_its_document():
    corpus = read("text")
    assert corpus.passage(1, 3, 99) == ("“Run,” ", "said Zoë", ". We RAN home!")
    assert corpus.passage(6, 7, 99) == ("(", "We", " ran.)")
    assert corpus.passage(3, 4, 1) == ("Zoë. ", "We", " RAN")
    assert read("tokens").passage(1, 2, 5) == ("“Run,” ", "said", " Zoë.")
    with pytest.raises(CorpusError, match="no passage"):
        corpus.passage(7, 9, 0)


@pytest.mark.parametrize("kind", ["text", "chars", "tokens"])
def test_a_stored_corpus_reads_back_from_read_only_arrays(kind):
    corpus = read(kind)
    meta, arrays = corpus.to_arrays()
    frozen = {name: np.frombuffer(array.tobytes(), array.dtype) for name, array in arrays.items()}
    loaded = Corpus.from_arrays(json.loads(json.dumps(meta)), frozen)
    places = np.arange(3, dtype=np.int32)[np.newaxis]
    assert loaded.vocabulary == corpus.vocabulary
    assert loaded.locate(places) == corpus.locate(places)
    assert Renderer(loaded).render(places, True) == Renderer(corpus).render(places, True)


@pytest.mark.parametrize("name", read("text").to_arrays()[1])
def test_damage_is_refused_or_harmless(name):
    meta, arrays = read("text").to_arrays()
    with pytest.raises(CorpusError, match="damaged"):
        Corpus.from_arrays(meta, {**arrays, name: arrays[name].astype(float)})
    with pytest.raises(CorpusError, match="damaged"):
        Corpus.from_arrays(meta, {key: array for key, array in arrays.items() if key != name})
    damaged = [arrays[name][:-1], arrays[name][:0]]
    for at in range(arrays[name].nbytes):
        for byte in 0, 3, 10, 255:
            damaged.append(arrays[name].copy())
            damaged[-1].view(np.uint8)[at] = byte
    for array in damaged:
        try:
            corpus = Corpus.from_arrays(meta, {**arrays, name: array})
        except CorpusError:
            continue
        places = np.arange(len(corpus.tokens), dtype=np.int32)
        assert len(corpus.locate(places)[0]) == len(places)
        assert Renderer(corpus).render(places[np.newaxis], True)[0]
        assert corpus.passage(0, 2, 9)[1]
