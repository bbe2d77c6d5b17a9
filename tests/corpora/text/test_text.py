"""Words, sentences and what is dropped."""

import random
import subprocess
import sys
import textwrap
import unicodedata

import numpy as np
import pytest
import regex

from corpora.builders import text as builder
from corpora.errors import CorpusError
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import Upload, gather
from corpora.text.words import split_words


def read(text, **options):
    return read_corpus(gather([Upload("story.txt", text.encode())]), ReadOptions(**options))


def words(corpus):
    return [corpus.vocabulary[token] for token in corpus.tokens]


def sentences(corpus):
    parts = np.split(words(corpus), np.flatnonzero(corpus.opens)[1:])
    return [" ".join(part) for part in parts]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Él cantó. Ella bailó.", "él cantó|ella bailó"),
        (unicodedata.normalize("NFD", "Él cantó. Ella bailó."), "él cantó|ella bailó"),
        ("rain fell. we ran. night came.", "rain fell|we ran|night came"),
        ("really? yes! we ran. night came.", "really|yes|we ran|night came"),
        ("we ran home. " * 6, "|".join(["we ran home"] * 6)),
        ("ASK DR. LEE NOW. HE KNOWS.", "ask dr lee now|he knows"),
        ("red fox runs home\nold fox runs away", "red fox runs home|old fox runs away"),
        ("red fox just won't.\nold fox just can’t.", "red fox just won't|old fox just can't"),
        ("“Stop!” said Mr. Lee. “Why?” We ran.", "stop said mr lee|why|we ran"),
        ("I met J. Lee, e.g. at No. 5. He left.", "i met j lee e g at no 5|he left"),
        ("He lives in the U.S. We do not.", "he lives in the u s|we do not"),
        ("It cost $1,200.50. So did I. Ann paid.", "it cost 1,200.50|so did i|ann paid"),
        ("Well... perhaps... No.", "well perhaps|no"),
        ("The fox\nran home.\n\nShe said:\n\nGo on.", "the fox ran home|she said go on"),
        ("बिल्ली सोती है। कुत्ता दौड़ता है।", "बिल्ली सोती है|कुत्ता दौड़ता है"),
        ("كَتَبَ الوَلَدُ. هَلْ نَامَ؟ نَعَمْ.", "كَتَبَ الوَلَدُ|هَلْ نَامَ|نَعَمْ"),
        ("고양이가 잔다. 개가 달린다.", "고양이가 잔다|개가 달린다"),
        ("猫が寝る。犬が\n走る。", "猫 が 寝 る|犬 が 走 る"),
    ],
)
def test_sentences(text, expected):
    assert sentences(read(text)) == unicodedata.normalize("NFC", expected).split("|")


def test_punkt_learns_an_abbreviation_but_not_a_word_that_ends_sentences():
    text = "".join(
        f"We saw Lee at the gate and then we met Kpt. Lee on day {day} with a dog of hers. "
        for day in range(8)
    )
    assert read(text).opens.sum() == 8
    assert all(sentence.endswith("hers") for sentence in sentences(read(text)))


def test_words_match_a_regular_expression_on_random_text():
    part = r"[\p{L}\p{N}]\p{M}*"
    word = regex.compile(rf"{part}(?:(?:['’]|(?<=\p{{N}})[.,](?=\p{{N}}))?{part})*")
    chance = random.Random(0)
    for _ in range(2000):
        text = "".join(chance.choices("aBéя猫कि्19'’.,-_ \n“🙂", k=chance.randrange(14)))
        expected = [found.casefold().replace("’", "'") for found in word.findall(text)]
        assert split_words(text, chars=False) == expected
        assert split_words(text, chars=True) == regex.findall(part, text.casefold())


def test_no_way_of_writing_hides_a_word():
    corpus = read("The office won't open the well-worn gate.")
    assert corpus.split("[THE] ｏﬃce, wonʼt o\u00adp\u200ben *the* well worn (gate)") == words(
        corpus
    )


STORY = (
    "“I don’t know,” said the well-meaning Mr. Lee—and left. Nobody saw the half-open door, or "
    "heard the old clock strike. Was it late? It was later than anyone had thought."
)


@pytest.mark.parametrize("width", [25, 31, 40, 72, 500])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_wrapping_line_ends_and_quotes_change_nothing(width, ending):
    straight = STORY.translate(str.maketrans("“”’", '""\''))
    assert sentences(read(ending.join(textwrap.wrap(straight, width)))) == sentences(read(STORY))


@pytest.mark.parametrize("kind", ["text", "chars"])
def test_the_size_of_blocks_changes_nothing(monkeypatch, kind):
    text = "\n\n".join([textwrap.fill(STORY, 40)] * 3)
    whole = read(text, kind=kind)
    monkeypatch.setattr(builder, "_BLOCK", 7)
    split = read(text, kind=kind)
    places = np.arange(len(whole.tokens))
    assert sentences(split) == sentences(whole)
    assert split.locate(places) == whole.locate(places)
    assert split.passage(0, 1, 999) == whole.passage(0, 1, 999)


BOOK = """The Project Gutenberg EBook of Foxes

*** START OF THIS PROJECT GUTENBERG EBOOK FOXES ***

Produced by Some Volunteers.

THE FOXES

Chapter 1
Chapter 2
Chapter 3

CHAPTER 1. The Den.

The _red_ fox ran[1] home. [Illustration: A fox,
running.] It slept for [the] night. (Applause.)

II

BOOK I. (Folio), CHAPTER II. (Vixens).—Part two of the plan failed.

End of the Project Gutenberg EBook of Foxes

*** END OF THIS PROJECT GUTENBERG EBOOK FOXES ***
You may copy it under this licence.
"""


def test_a_book_loses_its_apparatus_and_says_so():
    corpus = read(BOOK)
    assert sentences(corpus) == [
        "the red fox ran home",
        "it slept for the night",
        "part two of the plan failed",
    ]
    assert corpus.locate(np.flatnonzero(corpus.opens))[1] == [15, 16, 20]
    notes = " ".join(corpus.notes)
    for told in "Gutenberg", "4 headings", "3 bracketed notes", "1 contents list":
        assert told in notes


def test_books_joined_into_one_file_all_count():
    assert words(read(BOOK * 3)) == words(read(BOOK)) * 3


@pytest.mark.parametrize(
    "text", ["The fox ran.\nCHAPTER II.\nIt hid.", "猫が寝る。\n第二回\u3000犬の話\n犬が走る。"]
)
def test_a_numbered_heading_needs_no_blank_lines(text):
    first, _, last = text.split("\n")
    assert sentences(read(text)) == sentences(read(first + "\n" + last))


def test_a_stage_direction_is_reported():
    corpus = read("[softly] red fox runs home.")
    assert sentences(corpus) == ["red fox runs home"]
    assert "[softly]" in corpus.notes[0]


@pytest.mark.parametrize("line", ["Chapter 2. It was a long one.", "“Run”", "He ran.", "NO!"])
def test_a_short_paragraph_is_not_a_heading(line):
    assert not read(f"The fox ran. It hid.\n\n{line}\n\nThe dog ran. It slept.").notes


def test_each_name_of_a_list_is_a_document():
    corpus = read("Anna\nMary Jo\n\nZoë\n", kind="chars")
    assert "".join(words(corpus)) == "annamaryjozoë"
    assert corpus.starts.tolist() == [0, 4, 10, 13]
    assert corpus.locate(np.array([0, 5, 12])) == (["story.txt"] * 3, [1, 2, 4], [0, 1, 2])


def test_text_without_spaces_is_read_as_characters_unless_told():
    assert read("猫が寝る。犬が走る。").kind == "chars"
    corpus = read("猫が寝る。犬が走る。", kind="text")
    assert words(corpus) == ["猫が寝る", "犬が走る"]
    assert "--kind chars" in corpus.notes[0]


@pytest.mark.parametrize("kind", ["text", "tokens"])
@pytest.mark.parametrize("length", [1001, 2_000_000])
def test_an_endless_token_is_refused(kind, length):
    with pytest.raises(CorpusError, match=r"line 2, .* limit is 1,000"):
        read("Fine so far.\n" + "x" * length, kind=kind)


def test_more_gaps_than_fit_keep_words_and_documents():
    faces = [chr(0x1F600 + number) for number in range(41)]
    text = " ".join(f"w {a}{b}{c}" for a in faces for b in faces for c in faces)
    corpus = read(text)
    assert len(corpus.gap_texts) == 2**16
    assert corpus.split(corpus.passage(0, 41**3, 0)[1]) == ["w"] * 41**3


def test_the_sample_is_read_without_heavy_imports():
    program = """
import sys
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
corpus = read_corpus(gather(["sample:sotu"]), ReadOptions())
assert 200_000 < len(corpus.tokens) < 400_000
assert corpus.sources[0].startswith("sotu/1953") and corpus.sources[-1].startswith("sotu/2000")
assert not {"pandas", "nltk", "music21", "numba", "chardet"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_many_short_lines_take_little_memory(tmp_path):
    rows = np.random.default_rng(0).integers(20_000, size=(85_000, 12))
    np.savetxt(tmp_path / "lines.txt", rows, fmt="w%d")
    program = """
import re
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
assert read_corpus(gather(["lines.txt"]), ReadOptions()).opens.sum() == 85_000
assert int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) < 200_000
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=tmp_path)
