"""Phrases as text. The phrases are found here by brute force, with no diagram."""

import random
import re
from collections import defaultdict

import numpy as np
import pytest

from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.rendering.renderer import Renderer
from corpora.sources.gathering import Sequences, Upload, gather


def read(*texts, **options):
    uploads = [Upload(f"{number}.txt", text.encode()) for number, text in enumerate(texts)]
    return read_corpus(gather(uploads), ReadOptions(**options))


def write(corpus, places, whole=True):
    return Renderer(corpus).render(np.array([places], np.int32), whole)[0]


def followers(corpus):
    places = defaultdict(list)
    for place in set(range(len(corpus.tokens))) - set(corpus.starts.tolist()):
        places[corpus.tokens[place - 1]].append(place)
    return places


def new_sentences(corpus):
    """Every whole phrase of four tokens whose pairs are in the corpus, and which itself is not."""
    after, tokens = followers(corpus), corpus.tokens.tolist()
    rows = [[place] for place in np.flatnonzero(corpus.opens)]
    for _ in range(3):
        rows = [[*row, place] for row in rows for place in after[tokens[row[-1]]]]
    copies = [tokens[at : at + 4] for at in range(len(tokens))]
    rows = [r for r in rows if corpus.closes[r[-1]] and [tokens[p] for p in r] not in copies]
    return {write(corpus, row) for row in rows}


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["猫が寝る。犬が走る。"], {"猫が走る。", "犬が寝る。"}),
        (["red fox runs home\nold fox runs away"], {"Red fox runs away", "Old fox runs home"}),
        (["red fox runs home", "old fox runs away"], {"Red fox runs away", "Old fox runs home"}),
        (["(red fox runs home)\nold fox runs away"], {"Red fox runs away", "Old fox runs home"}),
        (
            ["red fox just won't.\nold fox just can't."],
            {"Red fox just can't.", "Old fox just won't."},
        ),
    ],
)
def test_new_sentences(texts, expected):
    assert new_sentences(read(*texts)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "“Stop!” said Mr. Lee (who ran). “Why?”",
        "\"She said 'go' twice,\" he wrote.",
        "‘’Tis the sailors’ way,’ she said, ‘isn’t it?’",
        "'Tis the sailors' way of goin' home.",
        "„Halt!“ rief er. »Warum?« fragte sie.",
        "Il dit : « Viens ici ! » et partit.",
        "¿Dónde está? ¡Aquí!",
        "他说：「好。」她问：“为什么？”",
        "$5 is 2.5% of a well-known U.S. fund—or less…",
    ],
)
def test_a_whole_text_comes_back_unchanged(text):
    corpus = read(text)
    assert write(corpus, range(len(corpus.tokens))) == text


@pytest.mark.parametrize(
    ("text", "places", "expected"),
    [
        ("“Run. Oh dear!” said Ann.", range(1, 5), "Oh dear, said Ann."),
        ("Oh! how odd!--and yet.", range(5), "Oh, how odd—and yet."),
        ("He said, “The end is the start. Go.”", range(7), "He said, the end is the start."),
        ("Il dit : « Viens ici. Vite ! »", range(4), "Il dit : Viens ici."),
        ("‘Wait. It is the boys’ turn,’ I said.", range(1, 8), "It is the boys’ turn, I said."),
        ("rain fell. we ran.", range(4), "Rain fell. We ran."),
        ("It is _very_ **odd**.--She\nleft.", range(6), "It is very odd. She left."),
        ("We sing the song,\n  The song we know.", range(8), "We sing the song, the song we know."),
        ("a daisy-\nchain.", range(3), "A daisy-chain."),
        ("we sing\nyou dance\n", range(4), "We sing / You dance"),
        ("Peace in the world. We act. So the world we know ends.", [0, 1, 2, 3, 9, 5], None),
    ],
)
def test_mending(text, places, expected):
    assert write(read(text), list(places)) == (expected or "Peace in the world we act.")


def test_a_fragment_gains_no_capital_and_no_stop():
    assert (
        write(read("He paid (only) $5, or 2%. Then"), range(1, 6), False) == "paid (only) $5, or 2%"
    )


def test_names_keep_their_own_spaces():
    corpus = read("anna\nMary Jo\nmark", kind="chars")
    assert [write(corpus, row) for row in (range(4), range(4, 10))] == ["Anna", "Mary Jo"]


def test_tokens_are_written_as_they_are():
    corpus = read_corpus(gather([Sequences("rows", [["(a", "B!", "_c"]])]), ReadOptions())
    assert write(corpus, range(3)) == "(a B! _c"
    assert Renderer(corpus).pieces(np.arange(2), True) == [("", "(a", " "), ("", "B!", "")]


def walks(corpus, chance, whole):
    after = followers(corpus)
    for _ in range(300):
        row = [chance.choice(np.flatnonzero(corpus.opens | (not whole)))]
        while len(row) < 7 and after[corpus.tokens[row[-1]]]:
            row.append(chance.choice(after[corpus.tokens[row[-1]]]))
        if len(row) == 7 and (corpus.closes[row[-1]] or not whole):
            yield row


@pytest.mark.parametrize("kind", ["text", "chars"])
@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_any_punctuation_gives_a_clean_phrase(seed, whole, kind):
    chance = random.Random(seed)
    vocabulary = ["fox", "Fox", "ran", "tis", "dogs", "don't", "12", "3", "ßx", "Éva", "ıx"]
    marks = [*"...,,;!?\"'‘’“”«»(){}_*—-$%\n\u0301🙂", "\n\n", *" " * 14]
    texts = [
        "".join(
            chance.choice(vocabulary) + "".join(chance.choices(marks, k=chance.randint(1, 4)))
            for _ in range(300)
        )
        for _ in range(2)
    ]
    corpus = read(*texts, kind=kind)
    renderer = Renderer(corpus)
    places = np.array(list(walks(corpus, chance, whole)), np.int32)
    assert len(places) > 5
    for row, text in zip(places, renderer.render(places, whole), strict=True):
        assert corpus.split(text) == [corpus.vocabulary[token] for token in corpus.tokens[row]]
        assert "".join(map("".join, renderer.pieces(row, whole))) == text
        assert not re.search(r"[_*\0-\x1f]|  |^ | $", text)
        assert not re.search(r"[!?] [a-z]", text)
        assert not (whole and re.match(r"\W*[a-z]", text))
        left = re.sub(r"[^(){}]", "", text)
        for _ in range(9):
            left = left.replace("()", "").replace("{}", "")
        assert not left
        assert text.count('"') % 2 == len(re.findall("[“”]", text)) % 2 == 0
        assert len(re.findall("[«»]", text)) % 2 == 0
