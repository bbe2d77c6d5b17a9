"""Books, plays and posts lose what is not their author's words, and keep what is."""

import textwrap

import numpy as np
import pytest

from corpora.errors import CorpusError
from corpora.rendering.renderer import Renderer
from tests.corpora.helpers import documents, read

BEFORE = "The old keeper climbed the stairs, as he\ndid on every evening of the year."
AFTER = "He lit the lamp and sat down, and then\nthe boats came home."
STORY = " ".join(f"{BEFORE} {AFTER}".split())


def text_of(text, **options):
    return " ".join(documents(read("a.txt", text, **options)))


@pytest.mark.parametrize(
    "furniture",
    [
        "       5\n",
        "- 12 -\n\n",
        "XIV\n",
        "0009m \n\nOriginal\n\n",
        "p012.jpg (41K)\n\nFull Size\n\n",
        "Fig. 3. The lamp, seen from below.\n\n",
        "Erstes Kapitel.\n\n",
        "3. Kapitel.\n\n",
        "Deuxième partie.\n\n",
        "Capítulo primero. Que trata de la condición del famoso hidalgo.\n\n",
        "Глава вторая.\n\n",
        "Am 4. Mai 1771.\n\n",
        "Le 1er août.\n\n",
        "12 de mayo de 1850.\n",
        "Monday, June 3rd.\n\n",
        "_3 May. Bistritz._--",
    ],
)
def test_furniture_is_dropped_with_a_note(furniture):
    corpus = read("a.txt", f"{BEFORE}\n\n{furniture}{AFTER}")
    assert documents(corpus) == [STORY]
    assert corpus.notes[0].startswith("Dropped")


@pytest.mark.parametrize(
    "line",
    ["On 4 May he left.", "May 5 was a day of rain.", "It was 1818.", "Part of it was gone."],
)
def test_a_sentence_with_a_number_is_kept(line):
    assert not read("a.txt", f"{BEFORE}\n\n{line}\n\n{AFTER}").notes


def test_numbers_of_sections_and_verses():
    assert text_of(f"§ 1. {BEFORE}\n\n§ 2. {AFTER}") == STORY
    assert text_of(f"1:1 {BEFORE}      10\n\n1:2 {AFTER}") == STORY


def test_running_heads_in_plain_text():
    heads = ["", *(f"\n\n{page}   THE KEEPER.\n\n" for page in (12, 14, 16))]
    lines = f"{BEFORE}\n{AFTER}".split("\n")
    assert text_of("".join(head + line for head, line in zip(heads, lines, strict=True))) == STORY


def test_what_follows_the_end():
    book = f"{BEFORE}\n\n{AFTER}\n\n" * 3 + "THE END\n\n"
    assert text_of(book + "New books for boys, in cloth. Price $1.25 each.") == " ".join(
        [STORY] * 3
    )
    assert text_of(f"<html><p>{STORY}<h2>The End</h2><p>New books, in cloth. Price $1.") == STORY
    assert text_of(book + "EPILOGUE\n\nThey slept.").endswith("They slept.")
    assert text_of(book + book[:-9]) == " ".join([STORY] * 6)


@pytest.mark.parametrize(
    ("broken", "whole"),
    [
        ("a win-\ndow", "a window"),
        ("a “Win-\n  dow’s” sill", "a “Window’s” sill"),
        ("a win\u00ad\ndow", "a window"),
        ("a win-\n\n12\n\ndow", "a window"),
        ("a win- dow", "a window"),
        ("ein Leucht-\nturm", "ein Leuchtturm"),
        ("a well-\nknown one", "a well-known one"),
        ("an Anglo-\nSaxon", "an Anglo-Saxon"),
        ("to-day and to-\nday", "to-day and to-day"),
        ("pre- and post-war", "pre- and post-war"),
    ],
)
def test_a_word_broken_by_a_hyphen(broken, whole):
    assert text_of(f"We saw {broken} there.") == f"We saw {whole} there."


SPEECHES = [
    ("Lady Vane", "Did you hear the boats, Bo?"),
    ("Bo", "I did not think it polite to listen."),
    ("Lady Vane", "They came home late."),
    ("Bo", "Yes."),
    ("Mr. Oz", "Good evening to you both."),
]


@pytest.mark.parametrize(
    "layout",
    [
        "{name}.  {speech}\n\n",
        "{NAME}: {speech}\n",
        "{name}: {speech}\n\n",
        "{NAME}.\n{speech}\n\n",
        "  _{name}._ [Aside.] {speech}\n",
        "{NAME} (rising). {speech}\n\n",
        "        {NAME}\n    (softly)\n    {speech}\n\n",
    ],
)
def test_a_play_is_its_speech(layout):
    parts = [layout.format(name=name, NAME=name.upper(), speech=said) for name, said in SPEECHES]
    play = "ACT I\n\nA room by the sea. It is late.\n\n" + "".join(parts) + "\nExit Bo.\n"
    assert text_of(play) == " ".join(said for _, said in SPEECHES)
    assert documents(read("a.txt", play, speaker=("lady vane",))) == [
        "Did you hear the boats, Bo?",
        "They came home late.",
    ]
    with pytest.raises(CorpusError, match=r"(?i)one of: Lady Vane, Bo, Mr\. Oz"):
        read("a.txt", play, speaker=("Jack",))


def test_a_name_that_ends_a_wrapped_sentence_is_no_speaker():
    story = "They all looked at\nAna. She looked at\nBo. He looked at\nAna. She left with\nBo. So."
    assert text_of(story) == story.replace("\n", " ")


PIECES = ["@ana_k", "@ana@example.org", "@ana.bsky.social", "<@!1001>", "<a:cat_1:1002>"]
PIECES += [":thumbs_up:", ":+1::skin-tone-2:", "<3", ":)", ":-(", ";P", ":D", "^_^", "o_O", "\\o/"]
PIECES += ["¯\\_(ツ)_/¯", "ana@example.org", "+1 555 010 0100", "www.example.org/a"]


@pytest.mark.parametrize("piece", PIECES)
def test_a_piece_of_a_post_is_dropped_whole(piece):
    corpus = read("a.csv", f"text\n{piece} see you {piece} soon {piece}\n")
    assert documents(corpus) == ["see you soon"]


@pytest.mark.parametrize("post", ["at 10:30:00 (or so)", "a 3:1 win", "me @ home", "x<3y", "in C#"])
def test_what_only_looks_like_one_is_kept(post):
    assert len(read("a.csv", f"text\n{post}\n").notes) == 1


@pytest.mark.parametrize("piece", ["@ana_k", "@ana@example.org", "#book_club", "#भारत_माता"])
def test_a_handle_or_hashtag_is_one_word_and_keeps_its_case(piece):
    corpus = read("a.csv", f"text\n{piece} see you\n", keep_mentions=True)
    assert corpus.split(f"{piece} see") == [piece[1:], "see"]
    assert Renderer(corpus).render(np.arange(3)[np.newaxis], True) == [f"{piece} see you"]


POSTS = ["see you at the quay tonight.", "Good Morning", "lol ok", "OMG YES", "See you soon"]
POSTS += ["I know right. That was fun.", "No way"]


@pytest.mark.parametrize("separator", ["\n", "\n\n"])
def test_each_of_a_list_of_posts_is_a_document(separator):
    assert documents(read("a.txt", separator.join([*POSTS, "RT @bo: not mine"]))) == POSTS


@pytest.mark.parametrize(
    "text",
    [
        "row your boat along\ndown the quiet stream\nsing a merry song\nlife is but a dream\n" * 3,
        "oh\nrow your little boat along\ndown the stream\n\n" * 4,
        textwrap.fill(STORY.lower().replace(".", "") * 4, 50),
    ],
)
def test_lyrics_and_wrapped_text_are_one_document(text):
    assert len(documents(read("a.txt", text))) == 1


def test_among_well_written_posts_a_short_one_is_no_heading():
    posts = [STORY, "See you soon", STORY, "No way", "It rained.", "It stopped."]
    assert text_of("\n\n".join(["The Lighthouse", *posts])).count("No way") == 1
    assert text_of("\n".join(["The Lighthouse", *posts])).startswith(f"{STORY} See you soon")


def test_a_log_has_speakers_in_lower_case_and_a_manual_has_not():
    assert (
        text_of("ana: Are you in?\n<bo> Yes, I am.\nana: Good.") == "Are you in? Yes, I am. Good."
    )
    entry = "name: what it is called (in full).\nsize: how large it is.\n" + f"{BEFORE}\n" * 2
    assert not read("a.txt", entry * 3).notes


@pytest.mark.parametrize(
    "lines", ["نام الولد. ثم قام.\nكتب الدرس. ثم نام.\n", "Red Fox.\nOld Fox.\n"]
)
def test_short_sentences_that_repeat_are_no_speakers(lines):
    assert text_of(lines * 5) == " ".join(lines.split() * 5)
