"""Bringing a corpus: files, pasted text, samples, other scripts; adding to it."""

import random
import re

import pytest
from playwright.sync_api import expect

from phrasewright import Model

CORPUS = {"view": "corpus"}


def build_with(page, **settings):
    page.get_by_text("Build settings").click()
    for label, value in settings.items():
        control = page.locator("#build").get_by_label(label.replace("_", " "))
        (control.select_option if label == "Diagram" else control.fill)(str(value))


def choose_file(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("Drop files here").set_input_files(file)


def on_screen(page, api, **request):
    """The phrases that the service gives for the page's model and seed."""
    expect(page.locator("#write")).to_be_visible()
    page.get_by_label("Plain draws").dispatch_event("click")
    expect(page.locator("#phrases")).to_have_attribute("aria-busy", "false")
    model, seed = (re.search(rf"{name}=(\w+)", page.url)[1] for name in ("model", "seed"))
    assert model != "default"
    request = {"n": 3, "unique": True, "seed": int(seed)} | request
    return api("phrases", model, **request)["phrases"]


def sentences(slots, joint):
    choose = random.Random(3).choice
    return "\n".join(joint.join(choose(slot.split()) for slot in slots) for _ in range(300))


def test_dropped_files_are_built_and_shown_only_as_text(visit, api, fables, drop):
    name = "<img src=x onerror=alert(1)>"
    tokens = fables["north.txt"].replace("fox", "<i>fox</i>").replace("The", "<img/src=x>")
    page = visit()
    expect(page.locator(".phrase")).to_have_count(3)
    drop(page, f"{name}.tokens", tokens.replace("\n", " "))
    expect(page.get_by_role("list", name="Stages")).to_be_visible()
    expect(page.locator("#corpus-name")).to_have_text(f"{name}.tokens")
    phrases = on_screen(page, api)
    expect(page.locator(".words")).to_have_text([phrase["text"] for phrase in phrases])

    page.locator(".thread").first.click()
    expect(page.locator("cite").first).to_contain_text(name)
    page.locator(".token").nth(phrases[0]["tokens"].index("<img/src=x>") + 1).click()
    expect(page.locator(".swap", has_text="<img/src=x>").first).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Diagram").click()
    expect(page.locator(".path")).to_contain_text("<img/src=x>")
    page.get_by_role("tab", name="Corpus").click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()
    expect(page.locator("main img, main i, #alternatives img, #alternatives i")).to_have_count(0)

    expect(page.get_by_role("button", name=f"Continue {name}")).to_be_visible()
    page.get_by_role("button", name=f"Delete {name}").click()
    page.get_by_role("button", name="Really delete").click()
    expect(page.get_by_role("heading", name=name)).to_have_count(0)
    expect(page.locator("#corpus-name")).to_contain_text("north.txt")


def test_a_sample_can_be_cancelled(visit):
    page = visit(CORPUS)
    title = "State of the Union since 1790"
    page.get_by_role("button", name=f"Build {title}").click()
    expect(page.locator(".stages")).to_contain_text(re.compile("Starting|Reading"))
    page.get_by_role("button", name=f"Cancel {title}").click()
    expect(page.get_by_role("button", name=f"Build {title}")).to_be_visible()
    names = [model["name"] for model in page.request.get("v1/models").json()["models"]]
    assert "sample:sotu-all" not in names


def test_a_failed_build_says_why_and_can_be_tried_again(visit, api, fables):
    page = visit(CORPUS)
    build_with(page, Column="story", Length=20)
    choose_file(page, "fables.csv", "fable\n" + fables["north.txt"].replace("\n", " "))
    expect(page.locator(".failed")).to_contain_text("has no column “story”. Give Column one of")
    page.get_by_label("Column").fill("fable")
    page.get_by_role("button", name="Try again").click()
    assert len(on_screen(page, api)[0]["tokens"]) == 20
    expect(page.locator(".failed")).to_have_count(0)


@pytest.mark.parametrize(
    ("slots", "joint", "direction"),
    [
        (["يرى يحب يسمع", "الملك الشاعر البحر", "المدينة النجوم الريح", "ليلا. فجرا."], " ", "rtl"),
        (
            ["老人 孩子 漁夫", "看見 喜歡 等待", "明月 大江 高山", "如畫。 依舊。 無言。 歸來。"],
            "",
            "ltr",
        ),
    ],
    ids=["Arabic", "Chinese"],
)
def test_a_pasted_text_in_another_script(visit, api, threads_fit, slots, joint, direction):
    page = visit(CORPUS)
    page.set_viewport_size({"width": 375, "height": 700})
    build_with(page, Name="Pasted", Overlap=2, Copy_limit=17, Diagram="folded")
    page.get_by_label("Or paste a text").fill(sentences(slots, joint))
    page.get_by_role("button", name="Build from this text").click()
    phrase = on_screen(page, api)[0]
    assert page.locator(".words").first.inner_text() == phrase["text"]
    expect(page.locator(".words").first).to_have_css("direction", direction)
    threads = threads_fit(page.locator(".phrase").first, phrase["sources"])
    assert any(len(bars) > 1 for bars in threads)

    page.get_by_role("tab", name="Diagram").click()
    expect(page.locator(".taken text")).to_have_text(phrase["tokens"])
    first, second = (page.locator(".taken text").nth(at).bounding_box()["x"] for at in (0, 1))
    assert (first > second) == (direction == "rtl")
    expect(page.locator("#sizes figure").first.locator("tbody tr")).to_have_count(3)


def test_a_short_text_gives_new_phrases_at_once_and_is_remembered(visit):
    text = Model.build().passage(0, 2000, 0).text
    page = visit(CORPUS, locale="en")
    page.get_by_label("Or paste a text").fill(text)
    page.get_by_role("button", name="Build from this text").click()
    expect(page.locator("#notes")).to_contain_text("Chose")
    words = " ".join(re.findall(r"\w+", text.lower()))
    texts = page.locator(".words").all_inner_texts()
    assert len(set(texts)) == 3
    assert not any(" ".join(re.findall(r"\w+", text.lower())) in words for text in texts)

    name = page.locator("#corpus-name").inner_text()
    page.goto(page.url.partition("#")[0])
    expect(page.locator("#corpus-name")).to_have_text(name)
    page.request.delete(f"v1/models/{re.search(r'model=([^&]+)', page.url)[1]}")
    page.goto(page.url.partition("#")[0])
    expect(page.locator("#corpus-name")).to_contain_text("north.txt")


def test_a_chat_is_read_for_one_speaker_added_to_and_renamed(visit, fables):
    lines = fables["north.txt"].splitlines()
    said = (f"1/2/24, 10:{n:02} - {'Ann' if n % 2 else 'Bob'}: {lines[n]}" for n in range(60))
    page = visit(CORPUS)
    build_with(page, Name="Chat", Speakers="Ann")
    choose_file(page, "chat.txt", "\n".join(said))
    expect(page.locator("#reading")).to_contain_text("on reading this corpus")
    page.get_by_role("tab", name="Corpus").click()
    card = page.locator(".current")
    expect(card).to_contain_text("300 words")
    expect(card.locator(".notes")).to_be_visible()

    page.get_by_role("button", name="Rename Chat").click()
    page.get_by_label("New name").fill("Ann's words")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Rename Ann's words")).to_be_focused()
    page.get_by_role("button", name="Add text to Ann's words").click()
    page.get_by_label("Or paste a text").fill(" ".join(lines[100:120]))
    page.get_by_role("button", name="Add this text").click()
    expect(page.get_by_role("button", name="Ann's words", exact=True)).to_be_visible()
    page.get_by_role("tab", name="Corpus").click()
    expect(card).to_contain_text("Ann's words")
    expect(card).to_contain_text("500 words")


def test_adding_to_the_default_makes_a_model_that_a_bad_file_leaves_whole(visit, fables):
    page = visit(CORPUS)
    page.get_by_role("button", name="Add text to north.txt").last.click()
    choose_file(page, "east.txt", "The owl sleeps in the rain.")
    expect(page.locator("#corpus-name")).to_contain_text(", with more")
    page.get_by_role("tab", name="Corpus").click()
    card = page.locator(".current")
    card.get_by_role("button", name="Add text").click()
    choose_file(page, "empty.txt", "...")
    expect(card).to_contain_text("Nothing was added.")
    expect(card).to_contain_text("5,006 words")
