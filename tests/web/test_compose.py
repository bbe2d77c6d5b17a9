"""Pins, alternatives, undo, and the link that holds them."""

from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect


def seed_of(page):
    return int(parse_qs(urlsplit(page.url).fragment)["seed"][0])


def test_pins_stay_while_the_rest_is_redrawn_and_undone(page, api, shows):
    words = shows(page)[0]["tokens"]
    page.locator(".token").nth(2).click()
    page.get_by_role("button", name="Pin up to here").click()
    page.locator(".token").nth(16).click(modifiers=["Shift"])
    pins = [f"{index + 1}={words[index]}" for index in (0, 1, 2, 16)]
    expect(page.locator("#count strong")).to_have_text(f"{int(api('count', at=pins)['count']):,}")
    shows(page)

    page.get_by_role("button", name="Redraw the rest").click()
    seed = seed_of(page)
    shows(page, at=pins, seed=seed)
    expect(page.locator(".pinned")).to_have_count(3 * 4)

    page.get_by_role("button", name="Undo").click()
    shows(page)
    page.keyboard.press("Control+z")
    expect(page.locator("#pins .chip bdi")).to_have_text([" ".join(words[:3])])
    page.keyboard.press("Control+Shift+z")
    page.get_by_role("button", name="Redo").click()
    shows(page, at=pins, seed=seed)
    expect(page.get_by_role("button", name="Redo")).to_be_disabled()

    page.get_by_role("button", name="Unpin all").click()
    expect(page.locator(".pinned")).to_have_count(0)


def test_alternatives_heed_the_pins_and_lead_to_a_phrase(page, api, shows):
    words = shows(page)[0]["tokens"]
    page.locator(".token").nth(1).click(modifiers=["Shift"])
    page.locator(".token").nth(2).click()
    pin = f"2={words[1]}"
    options = api("options", position=3, at=[pin])["options"]
    assert options != api("options", position=3)["options"]
    expect(page.locator(".option bdi")).to_have_text([option["word"] for option in options])
    expect(page.locator(".option .hint").first).to_have_text(f"{options[0]['probability']:.0%}")

    other = next(option["word"] for option in options if option["word"] != words[2])
    page.locator(".option", has_text=other).click()
    for phrase in shows(page, at=[pin, f"3={other}"]):
        assert phrase["tokens"][1:3] == [words[1], other]


def test_a_pin_can_be_typed(page, shows):
    page.get_by_text("Structure").click()
    page.get_by_label("Pin by position").fill("-1")
    page.get_by_label("The word to pin").fill("rain|snow")
    page.keyboard.press("Enter")
    shows(page, at=["-1=rain|snow"])
    expect(page.locator(".pinned")).to_have_count(3)


def test_the_link_reproduces_phrases_and_pins(visit, shows):
    request = {"contains": ["moon", "the old"], "at": ["3=fox"], "temperature": 0.5, "n": 2}
    page = visit(request)
    expect(page.locator(".phrase")).to_have_count(2)
    page.get_by_role("button", name="Redraw the rest").click()
    request["seed"] = seed_of(page)
    shows(page, **request)
    page.locator(".token").nth(9).click(modifiers=["Shift"])
    page.get_by_role("button", name="Copy link").click()

    other = visit(urlsplit(page.evaluate("navigator.clipboard.readText()")).fragment)
    shows(other, **request)
    expect(other.locator("#pins .chip")).to_have_count(2)
    assert other.locator("#pins").inner_text() == page.locator("#pins").inner_text()
    expect(other.get_by_label("Includes")).to_have_value("moon, the old")


def test_composing_needs_only_a_keyboard(page, api, shows):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    page.get_by_role("button", name="Write again").focus()
    press("Tab", "ArrowRight", "ArrowRight", "Enter")
    expect(page.locator(".option").first).to_be_visible()
    press("Escape")
    expect(page.locator(".token").nth(2)).to_be_focused()

    press("Enter")
    expect(page.locator(".option").first).to_be_visible()
    press("ArrowDown", "ArrowDown", "Enter")
    shows(page, at=[f"3={api('options', position=3)['options'][1]['word']}"])
    expect(page.locator(".token").nth(2)).to_be_focused()

    press("Tab", "ArrowRight", "Enter")
    expect(page.locator(".passage").first).to_contain_text("2 of")

    page.get_by_role("tab", name="Write").focus()
    press("ArrowRight")
    expect(page.get_by_role("tabpanel")).to_have_accessible_name("Diagram")
