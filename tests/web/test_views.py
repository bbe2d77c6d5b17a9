"""The diagram, the check, and what all views share: themes, small screens and the key."""

from playwright.sync_api import expect

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True}


def sizes(figure):
    rows = figure.locator("tbody tr").all_inner_texts()
    return [[int(cell.replace(",", "")) for cell in row.split()[-2:]] for row in rows]


def test_the_diagram_has_the_path_and_the_sizes(page, api, shows):
    phrase = shows(page)[1]
    page.get_by_role("button", name="Path").nth(1).click()
    taken = page.locator(".taken text")
    expect(taken).to_have_text(phrase["tokens"], ignore_case=True)
    forks = api("trace", tokens=phrase["tokens"])["forks"]
    others = [other["word"] for fork in forks for other in fork["others"][:4]]
    assert others
    expect(page.locator(".branch:not(.unseen-branches) text")).to_have_text(others)

    info = page.request.get("v1/models/default").json()["info"]
    for figure, part in zip(page.locator("#sizes figure").all(), ["layers", "stages"], strict=True):
        assert sizes(figure) == [[each["nodes"], each["arcs"]] for each in info[part]]

    page.get_by_role("button", name="Phrase 3").click()
    expect(taken).to_have_text(shows(page)[2]["tokens"], ignore_case=True)


def test_check_marks_the_copy_as_it_was_typed(page, fables):
    copied = fables["south.txt"].splitlines()[6].upper().replace(" A ", ", “A” ").rstrip(".")
    typed = f"Straße <b>nonsense</b>: {copied}! Nothing more."
    page.get_by_role("tab", name="Check").click()
    page.get_by_label("Text to check").fill(typed)
    page.get_by_role("button", name="Check", exact=True).click()
    expect(page.locator("#verdict")).to_contain_text("It copies. The longest run")
    expect(page.locator("#verdict")).to_contain_text("is 10 words")
    expect(page.locator(".marked")).to_have_text(typed)
    expect(page.locator("mark.copied")).to_have_text([copied])
    page.locator("mark.copied").click()
    expect(page.locator("#checked cite")).to_have_text("south.txt, line 7")

    page.get_by_role("button", name="Try the first phrase").click()
    expect(page.locator("#verdict")).to_contain_text("No copying.")
    expect(page.locator("mark.copied")).to_have_count(0)


def test_a_dropped_draft_is_checked_and_its_source_covers_nothing(page, fables, drop):
    page.set_viewport_size({"width": 1366, "height": 768})
    models = page.request.get("v1/models").json()
    page.get_by_role("tab", name="Check").click()
    drop(page, "draft.txt", " Mine alone. ".join(fables["south.txt"].splitlines()[:30]))
    expect(page.locator("mark.copied")).to_have_count(30)
    assert page.request.get("v1/models").json() == models

    page.locator("mark.copied").nth(6).click()
    expect(page.locator("#checked cite")).to_have_text("south.txt, line 7")
    passage = page.locator("#checked .passage")
    expect(passage).to_be_in_viewport(ratio=0.99)
    expect(page.locator("mark.copied").nth(6)).to_be_in_viewport(ratio=1)
    covered = """panel => [...document.querySelectorAll('.marked > mark')]
        .flatMap(mark => [...mark.getClientRects()])
        .filter(line => line.bottom > panel.y && line.top < panel.y + panel.height).length"""
    assert page.evaluate(covered, passage.bounding_box()) == 0


def test_the_theme_follows_the_system_until_it_is_toggled(visit):
    page = visit(color_scheme="dark")
    root, toggle = page.locator("html"), page.get_by_role("button", name="Dark theme")
    expect(root).to_have_css("color-scheme", "dark")
    expect(toggle).to_have_attribute("aria-pressed", "true")
    toggle.click()
    page.reload()
    expect(root).to_have_css("color-scheme", "light")


def test_every_view_fits_a_phone(visit, shows):
    page = visit({"at": "3=fox"}, **PHONE)
    shows(page, at=["3=fox"])
    expect(page.get_by_role("button", name="Redraw the rest")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Steer").tap()
    page.get_by_label("Ends with").fill("snow")
    page.get_by_role("button", name="Steer").tap()
    shows(page, at=["3=fox"], end="snow")
    page.locator(".token").nth(5).tap()
    expect(page.locator(".swap").first).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Close", exact=True).tap()

    for tab, drawn in {
        "Favourites": "#favourites-summary",
        "Diagram": ".path",
        "Check": "#check-form",
        "Corpus": "#models li",
        "Write": ".phrase",
    }.items():
        page.get_by_role("tab", name=tab).tap()
        expect(page.locator(drawn).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_server_with_a_key_asks_for_it(serve, visit):
    with serve("--api-key", "open-sesame") as address:
        page = visit(address=address)
        page.get_by_label("API key").fill("barley")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text("That key was refused.")
        page.get_by_label("API key").fill("open-sesame")
        page.keyboard.press("Enter")
        expect(page.locator(".phrase")).to_have_count(3)
        expect(page.locator("#count")).to_contain_text("fit")
        assert "sesame" not in page.url
        page.close()
