"""What a reader sees: text that reads well, true sources, and the copy check."""

import re
import tracemalloc
from itertools import accumulate
from random import Random

import pytest

from corpora.melody.notes import transposed
from phrasewright import Model, NoPhrase, Upload
from tests.app.oracle import build, random_rows, runs


@pytest.fixture(scope="module")
def sample():
    return Model.build()


@pytest.fixture(scope="module")
def phrases(sample):
    return sample.generate(1000, seed=0)


def test_the_sample_is_built_by_the_papers_chain(sample):
    info = sample.info()
    assert (info.form, info.intersections) == ("explicit", 16)
    assert 200_000 <= info.tokens <= 400_000
    assert (info.nodes, info.arcs) == (info.stages[-1].nodes, info.stages[-1].arcs)
    assert Model.build(form="folded").info().phrases == info.phrases


def test_the_samples_phrases_keep_the_guarantee(sample, phrases):
    corpus = sample._built.indexed.corpus
    words = [corpus.vocabulary[token] for token in corpus.tokens.tolist()]
    rows = [words[a:b] for a, b in zip(corpus.starts, corpus.starts[1:], strict=False)]
    tokens = [phrase.tokens for phrase in phrases]
    assert set(map(len, tokens)) == {24}
    assert set(runs(tokens, 4)) <= set(runs(rows, 4))
    assert not set(runs(tokens, 8)) & set(runs(rows, 8))


def test_the_samples_phrases_read_well(sample, phrases):
    for phrase in phrases:
        text = phrase.text
        assert len(set(runs([phrase.tokens], 4))) == 21, text
        assert re.fullmatch(r"""["'“(]*[^a-z].*[.!?]["'”)]*""", text), text
        assert not re.search(r"([a-z]{4}\.|[!?]) [a-z]|_|\[|Applause\]", text), text
        assert (text.count("("), text.count("“"), text.count('"') % 2) == (
            text.count(")"),
            text.count("”"),
            0,
        ), text
        checked = sample.check(text)
        assert (checked.tokens, checked.passes) == (phrase.tokens, True)
        assert checked.longest_copy == phrase.longest_copy


def test_sources_cover_the_phrase_and_quote_the_corpus(sample, phrases):
    for phrase in phrases[:100]:
        spans = phrase.sources
        assert (spans[0].start, spans[-1].end) == (0, 24)
        assert all(a.end - b.start >= 3 for a, b in runs([spans], 2))
        for span in spans:
            passage = sample.passage(span.position, span.end - span.start)
            assert sample.check(passage.text).tokens == phrase.tokens[span.start : span.end]
            assert (passage.document, passage.line) == (span.document, span.line)


def test_a_sample_can_be_weighted_by_its_name(sample):
    assert sample.generate(3, seed=1, weight="sample:sotu=4") == sample.generate(3, seed=1)


def test_options_come_with_their_usual_spelling(sample):
    written = {option.word: option.written for option in sample.options(5)}
    assert [written[word] for word in ("i", "america", "the")] == ["I", "America", "the"]


def test_a_respelling_is_offered_even_if_only_a_fragment_has_it(sample):
    with pytest.raises(NoPhrase) as raised:
        sample.generate(start="of the ecconomy")
    assert raised.value.suggestions[0].changes == {"start": "of the economy", "fragment": True}


def test_a_gap_and_the_next_capital_come_from_one_place():
    text = b"Peace is in the world. We must act now. All over the world we must hope again."
    model = Model.build(Upload("a.txt", text), length=9, ngram=4, max_copy=7)
    [first] = model.generate(start="peace", end="again")
    assert re.fullmatch(r"Peace is in the world(\. We| we) must hope again\.", first.text)


def test_check_finds_every_maximal_run():
    for seed in range(200):
        random = Random(seed)
        rows = random_rows(random, longest=25)
        text = random.choices("abcx", [4, 3, 2, 1], k=random.randint(1, 12)) + rows[0][seed % 3 :]
        found = build(rows, length=2, ngram=2, max_copy=4, form="folded").check(" ".join(text))
        inside = {
            (start, end)
            for end in range(len(text) + 1)
            for start in range(end)
            if tuple(text[start:end]) in runs(rows, end - start)
        }
        maximal = sorted(s for s in inside if not {(s[0] - 1, s[1]), (s[0], s[1] + 1)} & inside)
        assert [(s.start, s.end) for s in found.sources] == [s for s in maximal if s[1] - s[0] > 1]
        assert found.longest_copy == max((end - start for start, end in maximal), default=0)
        assert found.passes == (found.longest_copy <= 4)
        for span in found.sources:
            quoted = rows[span.line - 1][span.place : span.place + span.end - span.start]
            assert quoted == text[span.start : span.end]


def test_check_measures_a_copy_of_any_length():
    book = Random(1).choices("ab", k=5000)
    model = build([book[:4000], book, book[500:]], form="folded")
    assert model.check(" ".join(["x", *book[100:], "x"])).longest_copy == 4900


def test_a_transposed_tune_is_a_copy_but_the_models_own_are_not():
    model = Model.build("sample:folk")
    for melody in model.generate(100, seed=0):
        assert model.check(melody.text).passes
    moved = transposed(model.passage(0, 20).text.split(), -2)
    found = model.check(" ".join(moved))
    assert (found.passes, found.longest_copy, abs(found.transposed)) == (False, 20, 2)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["猫が寝る。犬が走る。"], {"猫が走る。", "犬が寝る。"}),
        (["red fox runs home\nold fox runs away"], {"Red fox runs away", "Old fox runs home"}),
        (
            ["(Red fox runs home.)\nOld fox runs away."],
            {"Red fox runs away.", "Old fox runs home."},
        ),
        (
            ["red fox just won't.\nold fox just can't."],
            {"Red fox just can't.", "Old fox just won't."},
        ),
        (
            ["Red fox runs home.", "Old fox runs away."],
            {"Red fox runs away.", "Old fox runs home."},
        ),
    ],
)
def test_small_texts_give_just_their_two_phrases(files, expected):
    sources = [Upload(f"{number}.txt", text.encode()) for number, text in enumerate(files)]
    model = Model.build(sources, ngram=2, length=4, max_copy=3)
    assert {phrase.text for phrase in model.generate(9, unique=True)} == expected


def test_a_million_words_of_short_lines_build_in_modest_memory(tmp_path):
    random, words = Random(0), [f"w{number}" for number in range(5000)]
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))
    lines = (" ".join(random.choices(words, cum_weights=weights, k=12)) for _ in range(85_000))
    (tmp_path / "chat.txt").write_text("\n".join(lines))
    tracemalloc.start()
    try:
        [phrase] = Model.build(tmp_path / "chat.txt", cache=False).generate()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert phrase.longest_copy <= 7
    assert peak < 500e6
