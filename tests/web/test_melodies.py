"""Tunes on a staff and melodies on a piano roll: steered, played, redrawn and downloaded."""

import json
import time

import mido
import pytest
from playwright.sync_api import expect

LISTEN = """() => {
    const { start } = OscillatorNode.prototype;
    window.heard = [];
    OscillatorNode.prototype.start = function (when) {
        heard.push(this.frequency.value);
        start.call(this, when);
    };
}"""


@pytest.fixture(scope="module")
def folk(profile):
    """The id of a model of the sample's tunes."""
    model = profile.request.post("v1/models", data={"sample": "folk", "form": "folded"}).json()
    while model["status"] in ("queued", "building"):
        time.sleep(0.2)
        model = profile.request.get(f"v1/models/{model['id']}").json()
    return model["id"]


def steer(page, request):
    for label, value in request.items():
        page.locator("#steering").get_by_label(label, exact=True).fill(str(value))
        page.keyboard.press("Enter")
    expect(page.locator("#phrases")).to_have_attribute("aria-busy", "false")


def assert_plays(page, melody):
    page.evaluate(LISTEN)
    page.get_by_role("button", name="Play").first.click()
    expect(page.locator(".sounding")).to_have_count(1)
    hertz = [440 * 2 ** ((note["pitch"] - 69) / 12) for note in melody["notes"]]
    assert page.evaluate("heard") == pytest.approx(hertz)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".sounding")).to_have_count(0)


def pitches_in(path):
    events = mido.MidiFile(path)
    return [event.note for event in events if event.type == "note_on" and event.velocity]


def bars_of(tune):
    """The notes that begin in each bar of 6/8, as played. The pickup is bar 0."""
    bars = {}
    for note in tune["notes"]:
        bars.setdefault(int((note["start"] - tune["pickup"] + 0.01) // 3) + 1, []).append(note)
    return bars


def test_a_tune_is_engraved_played_redrawn_in_one_bar_and_downloaded(visit, api, folk, download):
    page = visit({"model": folk, "plain": "false", "effort": 1, "n": 1})
    expect(page.locator(".bar").first).to_be_visible()
    request = {"meter": "6/8", "key": "G", "bars": 4, "parts": "AB", "tempo": 150}
    request |= {"instrument": "flute"}
    steer(page, {name.capitalize(): value for name, value in request.items()})
    [tune] = api("write", folk, seed=1, effort=1, **request)["phrases"]
    expect(page.locator(".bar")).to_have_count(8)
    assert page.locator(".score .notehead").count() >= len(tune["notes"])
    assert_plays(page, tune)

    page.get_by_role("button", name="Redraw bar 3").click()
    expect(page.locator(".bar.fresh")).to_be_focused()
    redrawn = json.loads(download(page, "Download JSON").read_text())
    before, after = bars_of(tune), bars_of(redrawn)
    assert [bar for bar in before if before[bar] != after.get(bar)] == [3]

    assert pitches_in(download(page, "Download MIDI")) == [n["pitch"] for n in redrawn["notes"]]
    assert {"M:6/8", "K:G"} <= set(download(page, "Download ABC").read_text().split())
    assert "<beat-type>8</beat-type>" in download(page, "Download MusicXML").read_text()
    page.get_by_role("button", name="Undo").click()
    assert json.loads(download(page, "Download JSON").read_text()) == tune


def test_plain_melodies_are_steered_on_a_piano_roll(visit, api, folk, threads_fit, download):
    page = visit({"model": folk, "length": 12})
    expect(page.locator(".roll")).to_have_count(2)
    expect(page.get_by_label("Rhymes with")).to_have_count(0)
    page.locator("#steering summary", has_text="Notes").click()
    request = {"end": "tonic", "beats": 8, "grid": 2, "lowest": "G3", "highest": "A5"}
    labels = ["Ends with", "Total beats", "Steps per beat", "Lowest note", "Highest note"]
    steer(page, dict(zip(labels, request.values(), strict=True)))
    melodies = api("phrases", folk, n=2, seed=1, unique=True, length=12, **request)["phrases"]
    first, notes = page.locator(".phrase").first, melodies[0]["notes"]
    threads_fit(first, melodies[0]["sources"])

    bars = [bar.bounding_box() for bar in first.locator(".note").all()]
    beat = first.locator(".roll").bounding_box()["width"] / 8
    for bar, note in zip(bars, notes, strict=True):
        assert bar["x"] - bars[0]["x"] == pytest.approx(
            beat * (note["start"] - notes[0]["start"]), abs=2
        )
        assert bar["width"] == pytest.approx(beat * note["duration"], abs=3)
        assert bars[0]["y"] - bar["y"] == pytest.approx(7 * (note["pitch"] - notes[0]["pitch"]))

    assert_plays(page, melodies[0])
    pitches = [note["pitch"] for melody in melodies for note in melody["notes"]]
    assert pitches_in(download(page, "Download MIDI")) == pitches
