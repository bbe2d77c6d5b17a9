"""The sizes that `write` chooses, and the options for bots."""

import json
import re
from random import Random

import pytest

from phrasewright import BadInput, Model, NoPhrase, Upload


def test_a_rare_word_is_placed_by_backing_off(sample):
    with pytest.raises(NoPhrase):
        sample.generate(contains="prevailed")
    phrases = sample.write(contains="prevailed", seed=0, effort=1)
    assert "prevailed" in phrases[0].tokens and phrases[0].ngram < 4
    assert "this steering" in phrases.notes[0]
    with pytest.raises(NoPhrase):
        sample.write(contains="prevailed", ngram=4, length=24)


def test_sizes_named_when_building_are_given_too(excerpt):
    with pytest.raises(NoPhrase, match="--ngram 4"):
        Model.build(Upload("small.txt", excerpt(600).encode()), length=24, ngram=4).write()


def test_a_chosen_length_passes_the_copy_limit(story):
    phrases = story.write(3, max_copy=12, seed=0, effort=1)
    assert all(len(phrase.tokens) > 12 >= phrase.longest_copy for phrase in phrases)


def test_the_length_makes_room_for_the_steering(story):
    assert story.write(at="20=the", seed=0, effort=1)[0].tokens[19] == "the"


def test_messages_give_phrases_as_long_as_they_are(excerpt):
    words, chance = excerpt(6000).split(), Random(0)
    lines = [
        {"text": " ".join(words[at : at + chance.randint(15, 17)])} for at in range(0, 5000, 17)
    ]
    model = Model.build(Upload("posts.jsonl", "\n".join(map(json.dumps, lines)).encode()))
    phrases = model.write(4, seed=0, effort=1)
    assert len(phrases) == 4 and all(15 <= len(phrase.tokens) <= 18 for phrase in phrases)


def test_too_little_text_is_refused_with_how_much_more_it_needs():
    with pytest.raises(NoPhrase, match=r"Add roughly [1-9]00 more"):
        Model.build(Upload("tiny.txt", b"Call me early. The ferry leaves at nine.")).write()


def test_it_says_when_the_phrases_run_out(foxes):
    phrases = Model.build(foxes, length=4, ngram=2, max_copy=3).write(5)
    assert sorted(map(str, phrases)) == ["old fox runs home", "red fox runs away"]
    assert any("only 2" in note for note in phrases.notes)


@pytest.mark.parametrize(("bound", "options"), [(60, {}), (110, {"length": 24})])
def test_max_chars_bounds_the_text(sample, bound, options):
    phrases = sample.write(3, max_chars=bound, seed=0, effort=2, **options)
    assert len(phrases) == 3 and all(len(phrase.text) <= bound for phrase in phrases)


def test_a_bound_that_no_phrase_meets_names_the_cure(story):
    with pytest.raises(NoPhrase, match="Raise --max-chars"):
        story.write(max_chars=12, effort=1)


def test_about_favours_the_telling_words_that_the_corpus_has(sample):
    phrases = sample.write(
        2, about="@peace what do you think of Inflation, or zxqv? Farmers!", effort=1
    )
    assert [{"inflation", "farmers"} & set(phrase.tokens) != set() for phrase in phrases] == [
        True
    ] * 2
    assert re.fullmatch(r"--about favours \w+, \w+\.", phrases.notes[0])
    assert "no telling word" in sample.write(about="zxqv and the of", effort=1).notes[0]


def test_a_misspelt_word_is_explained(story):
    with pytest.raises(NoPhrase, match="Did you mean 'freedom'"):
        story.write(contains="freedmo")
    with pytest.raises(BadInput, match="--effort"):
        story.write(effort=6)


def test_poor_long_phrases_come_with_advice_unless_their_length_was_given(story):
    advised = story.write(at="40=the", seed=0, effort=1)
    assert advised[0].score < 0.2 and "Shorter phrases" in advised.notes[-1]
    assert "Shorter phrases" not in str(story.write(length=42, seed=0, effort=1).notes)
