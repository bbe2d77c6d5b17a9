"""No ordinary way of laying out a passage hides a copy of it, in the corpus or in a draft."""

import textwrap
from random import Random

import pytest

from phrasewright import Model, NoPhrase, Upload

SENTENCE = (
    "The old keeper climbed the narrow stairs every evening and lit the great lamp before the "
    "boats came home."
)
WORDS = ["harbour", "keeper", "lantern", "narrow", "window", "evening", "quaybound", "morning"]
CLUTTER = ["[1]", " [sic]", " (Applause.)", " http://x.org/a", " @ana_k", " :)", " :wave:", "¹"]


def build(*texts, **settings):
    files = [Upload(f"{number}.txt", text.encode()) for number, text in enumerate(texts)]
    return Model.build(files, cache=False, **settings)


def cluttered(words, chance):
    return [word + (chance.choice(CLUTTER) if chance.random() < 0.2 else "") for word in words]


def bracketed(words, chance):
    first, last = sorted(chance.sample(range(len(words)), 2))
    return [*words[:first], *f"[{' '.join(words[first:last])}]".split(), *words[last:]]


def lines_of(words, chance, width=None):
    text = " ".join(words)
    return textwrap.wrap(text, width or chance.randint(30, 70), break_long_words=False)


def wrapped(words, chance):
    return chance.choice(["\n", "\r\n", "\n    ", "\n> ", "\n\n"]).join(lines_of(words, chance))


def typeset(words, chance):
    text = ""
    for number, word in enumerate(words, 1):
        page = f"\n\n{number}\n\n" if number % 12 == 0 else "\n"
        cut = chance.randint(2, 4)
        if number % 6:
            text += word + " "
        elif word.isalpha():
            text += word[:cut] + chance.choice("--\u00ad") + page + word[cut:] + " "
        else:
            text += word + page
    return text


def shouted(words, chance):
    lines = lines_of(words, chance, 60)
    at = chance.randrange(len(lines))
    return "\n".join([*lines[:at], "", lines[at].upper(), "", *lines[at + 1 :]])


def subtitled(words, chance):
    cues = enumerate(lines_of(words, chance), 1)
    return "".join(f"{n}\n00:00:{n:02},000 --> 00:00:{n:02},900\n{cue}\n\n" for n, cue in cues)


def listed(words, chance):
    cuts = [0, *sorted(chance.sample(range(1, len(words)), 5)), None]
    return "\n".join(" ".join(words[cuts[at] : cuts[at + 1]]) for at in range(6))


def laid_out(words, chance):
    words = [*words[:-1], words[-1] + "."]
    for change in bracketed, cluttered:
        if chance.random() < 0.5:
            words = change(words, chance)
    return chance.choice([wrapped, typeset, shouted, subtitled, listed])(words, chance)


@pytest.mark.parametrize("seed", range(150))
def test_check_finds_a_passage_however_it_is_laid_out(seed):
    chance = Random(seed)
    passage = chance.choices(WORDS, k=30)
    source, draft = laid_out(passage, chance), laid_out(passage, chance)
    checked = build(f"It was late, and nobody came.\n\n{source}", form="folded").check(draft)
    assert not checked.passes
    assert checked.longest_copy >= len(passage), (source, draft)


@pytest.mark.parametrize("seed", range(25))
def test_nothing_generated_has_eight_words_of_a_passage(seed):
    chance = Random(seed)
    passage = chance.choices(WORDS, k=30)
    # These give a phrase every chance to follow the passage.
    stones = [" ".join(passage[at : at + 5]) + "." for at in range(26)]
    model = build(laid_out(passage, chance), *stones, form="folded")
    options = {"length": 9, "fragment": True, "allow_repeats": True, "seed": seed}
    try:
        phrases = model.generate(300, **options)
    except NoPhrase:
        phrases = []
    copies = {tuple(passage[at : at + 8]) for at in range(23)}
    runs = {tuple(phrase.tokens[at : at + 8]) for phrase in phrases for at in (0, 1)}
    assert not runs & copies
    assert model.generate(length=7, fragment=True, allow_repeats=True)


@pytest.mark.parametrize(
    ("source", "draft", "longest"),
    [
        (SENTENCE, f"My own opening line is here. [{SENTENCE}]", 19),
        (SENTENCE, f"My own line.\n\n{SENTENCE[:77].upper()}\n\nMy own line.", 14),
        (SENTENCE.replace("rs ", "rs[1] "), SENTENCE.replace("rs ", "rs[1] "), 20),
        (SENTENCE.replace("narrow", "nar-\nrow"), SENTENCE, 19),
        (SENTENCE.replace("narrow", "nar-\nrow"), SENTENCE.replace("narrow", "nar row"), 20),
        (SENTENCE, SENTENCE.replace("narrow", "nar-row").replace("lamp", "lamp2"), 19),
        (SENTENCE.replace("great lamp", "#great_lamp"), SENTENCE, 19),
        (SENTENCE, SENTENCE.replace("great lamp", "#great_lamp"), 19),
        (SENTENCE, SENTENCE.replace("every", "each").replace("before", "as"), 7),
    ],
)
def test_the_length_of_a_copy(source, draft, longest):
    model = build(source, form="folded")
    checked = model.check(draft)
    assert (checked.longest_copy, checked.passes) == (longest, longest <= 7)
    assert checked.tokens == model._built.indexed.corpus.split(draft)
    assert max(span.end - span.start for span in checked.sources) >= longest - 1
    assert {span.document for span in checked.sources} == {"0.txt"}


@pytest.mark.parametrize("middle", ["nar-\nrow", "[narrow]"])
def test_a_sentence_is_not_rebuilt_from_its_parts(middle):
    others = (
        "Our old keeper climbed the steep narrow path.\n\nWe took the steep narrow stairs at dawn."
        "\n\nHe left the narrow stairs at dusk.\n\nThe old keeper climbed up."
    )
    options = {"length": 10, "start": "the old", "end": "dusk"}
    assert build(others).generate(**options)[0].tokens[5] == "steep"
    model = build(f"The old keeper climbed the steep, {middle} Stairs at dusk.", others)
    for way in {}, {"best": True}, {"unique": True}:
        with pytest.raises(NoPhrase):
            model.generate(**options, **way)
