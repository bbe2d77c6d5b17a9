"""Bringing a corpus: files, pasted text, samples, other scripts and melodies."""

import random
import re
from pathlib import Path

import mido
import pytest
from playwright.sync_api import expect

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
    expect(page.locator(".phrase")).to_have_count(3)
    model, seed = (re.search(rf"{name}=(\w+)", page.url)[1] for name in ("model", "seed"))
    assert model != "default"
    return api("phrases", model, n=3, unique=True, seed=int(seed), **request)["phrases"]


def sentences(slots, joint):
    choose = random.Random(3).choice
    return "\n".join(joint.join(choose(slot.split()) for slot in slots) for _ in range(300))


def test_dropped_files_are_built_and_shown_only_as_text(visit, api, fables):
    name = "<img src=x onerror=alert(1)>"
    tokens = fables["north.txt"].replace("fox", "<i>fox</i>").replace("The", "<img/src=x>")
    page = visit()
    expect(page.locator(".phrase")).to_have_count(3)
    dropped = page.evaluate_handle(
        """([name, text]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }""",
        [f"{name}.tokens", tokens.replace("\n", " ")],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    expect(page.get_by_role("list", name="Stages")).to_be_visible()
    expect(page.locator("#corpus-name")).to_have_text(f"{name}.tokens")
    phrases = on_screen(page, api)
    expect(page.locator(".words")).to_have_text([phrase["text"] for phrase in phrases])

    page.locator(".thread").first.click()
    expect(page.locator("cite").first).to_contain_text(name)
    page.locator(".token", has_text="<img/src=x>").first.click()
    expect(page.locator(".option", has_text="<i>fox</i>")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Diagram").click()
    expect(page.locator(".path")).to_contain_text("<img/src=x>")
    page.get_by_role("tab", name="Corpus").click()
    expect(page.get_by_role("heading", name=name)).to_be_visible()
    expect(page.locator("main img, main i, #alternatives img, #alternatives i")).to_have_count(0)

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


def test_melodies_are_steered_drawn_played_and_downloaded(visit, api, threads_fit):
    choose = random.Random(4).choice
    figures = ["CDEG", "GEDC", "C2E2", "G2z2", "cBAG", "EFG2", "C4"]
    tunes = (
        f"X:{number}\nT:Air {number}\nL:1/8\nK:C\n{'|'.join(choose(figures) for _ in range(16))}|C4"
        for number in range(1, 30)
    )
    page = visit(CORPUS)
    choose_file(page, "airs.abc", "\n\n".join(tunes))
    expect(page.locator(".roll")).to_have_count(3)
    expect(page.get_by_label("Rhymes with")).to_have_count(0)
    request = {"end": "tonic", "beats": 16, "grid": 2, "lowest": "C4", "highest": "A4"}
    labels = ["Ends with", "Total beats", "Steps per beat", "Lowest note", "Highest note"]
    for label, value in zip(labels, request.values(), strict=True):
        page.get_by_label(label).fill(str(value))
        page.keyboard.press("Enter")
    expect(page.locator("#phrases")).to_have_attribute("aria-busy", "false")
    melodies = on_screen(page, api, **request)
    first, notes = page.locator(".phrase").first, melodies[0]["notes"]
    threads_fit(first, melodies[0]["sources"])

    bars = [bar.bounding_box() for bar in first.locator(".note").all()]
    beat = first.locator(".roll").bounding_box()["width"] / 16
    for bar, note in zip(bars, notes, strict=True):
        assert bar["x"] - bars[0]["x"] == pytest.approx(
            beat * (note["start"] - notes[0]["start"]), abs=2
        )
        assert bar["width"] == pytest.approx(beat * note["duration"], abs=3)
        assert bars[0]["y"] - bar["y"] == pytest.approx(7 * (note["pitch"] - notes[0]["pitch"]))

    page.evaluate("""() => {
        const { start } = OscillatorNode.prototype;
        window.heard = [];
        OscillatorNode.prototype.start = function (when) {
            heard.push(this.frequency.value);
            start.call(this, when);
        };
    }""")
    first.get_by_role("button", name="Play").click()
    expect(first.locator(".sounding")).to_have_count(1)
    hertz = [440 * 2 ** ((note["pitch"] - 69) / 12) for note in notes]
    assert page.evaluate("heard") == pytest.approx(hertz)
    first.get_by_role("button", name="Stop").click()
    expect(first.locator(".sounding")).to_have_count(0)

    with page.expect_download() as started:
        page.get_by_role("button", name="Download MIDI").click()
    played = mido.MidiFile(Path(started.value.path()))
    pitches = [event.note for event in played if event.type == "note_on" and event.velocity]
    assert pitches == [note["pitch"] for melody in melodies for note in melody["notes"]]
