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


def swaps_of(api, phrase, position, **steering):
    return api("swap", tokens=phrase["tokens"], position=position, **steering)["swaps"]


def test_a_swap_changes_little_of_one_phrase_and_survives_a_link(visit, page, api, shows):
    first, second, third = shows(page)
    swaps = swaps_of(api, second, 3)
    page.locator(".phrase").nth(1).locator(".token").nth(2).click()
    expect(page.locator(".swap b")).to_have_text([swap["word"] for swap in swaps])
    expect(page.locator(".swap .hint").first).to_have_text("1 word")
    page.locator(".swap").first.click()
    swapped = second["text"].replace(second["tokens"][2], swaps[0]["word"], 1)
    texts = [first["text"], swapped, third["text"]]
    expect(page.locator(".words")).to_have_text(texts)
    expect(visit(urlsplit(page.url).fragment).locator(".words")).to_have_text(texts)

    page.get_by_role("button", name="Path").nth(1).click()
    expect(page.locator(".taken text")).to_have_text(swaps[0]["tokens"], ignore_case=True)


def test_a_swap_can_be_asked_to_take_shorter_runs(page, api, shows):
    phrase = shows(page)[0]
    page.locator(".token").nth(2).click()
    page.get_by_role("button", name="Try runs of 3").click()
    expect(page.locator("#alternatives")).to_contain_text("in runs of 3:")
    page.locator(".swap").last.click()
    tokens = page.locator(".phrase").first.locator(".token")
    expect(tokens).to_have_text(swaps_of(api, phrase, 3, ngram=3)[-1]["tokens"], ignore_case=True)
    expect(page.locator("#promise")).to_contain_text("Every run of 3 words")


def test_any_word_that_heeds_the_pins_can_be_swapped_in(page, api, shows):
    phrase = shows(page)[0]
    words = phrase["tokens"]
    page.locator(".token").nth(1).click(modifiers=["Shift"])
    page.locator(".token").nth(2).click()
    page.get_by_role("button", name="Every word that can stand here").click()
    pin = f"2={words[1]}"
    options = api("options", position=3, at=[pin])["options"]
    assert options != api("options", position=3)["options"]
    expect(page.locator(".option bdi")).to_have_text([option["word"] for option in options])
    expect(page.locator(".option .hint").first).to_have_text(f"{options[0]['probability']:.0%}")

    last = swaps_of(api, phrase, 3, at=[pin])[-1]
    page.locator(".option", has_text=last["word"]).click()
    tokens = page.locator(".phrase").first.locator(".token")
    expect(tokens).to_have_text(last["tokens"], ignore_case=True)
    assert last["tokens"][1] == words[1]


def test_back_and_forward_walk_through_phrases_and_views(page, shows):
    page.get_by_role("button", name="Write again").click()
    seed = seed_of(page)
    page.get_by_role("tab", name="Check").click()
    page.go_back()
    expect(page.get_by_role("tabpanel")).to_have_accessible_name("Write")
    shows(page, seed=seed)
    page.go_back()
    shows(page)
    page.go_forward()
    shows(page, seed=seed)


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
    expect(page.locator(".swap").first).to_be_visible()
    press("Escape")
    third = page.locator(".token").nth(2)
    expect(third).to_be_focused()

    phrase = shows(page)[0]
    press("Enter")
    expect(page.locator(".swap").first).to_be_visible()
    press("ArrowDown", "ArrowDown", "Enter")
    expect(third).to_have_text(swaps_of(api, phrase, 3)[1]["word"])
    expect(third).to_be_focused()
    press("Control+z")
    expect(third).to_have_text(phrase["tokens"][2])
    expect(third).to_be_focused()

    press("Tab", "ArrowRight", "Enter")
    expect(page.locator(".passage").first).to_contain_text("2 of")

    page.get_by_role("tab", name="Write").focus()
    press("ArrowRight")
    expect(page.get_by_role("tabpanel")).to_have_accessible_name("Favourites")
