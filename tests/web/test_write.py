"""Drawing, steering, and keeping the result."""

import json
import re

from playwright.sync_api import expect

from phrasewright.request import Request, Settings, WriteRequest
from phrasewright.service.failures import worded


def enter(page, label, value):
    control = page.locator("#steering").get_by_label(label, exact=True)
    control.fill(str(value))
    control.press("Enter")


def open_groups(page):
    for summary in page.locator("#steering summary").all():
        summary.click()


def test_phrases_and_their_count_come_without_a_click(page, api, shows):
    first = shows(page)
    expect(page.locator(".words").first).to_be_in_viewport(ratio=1)
    expect(page.locator("#count")).to_have_text(f"{int(api('count')['count']):,} phrases fit.")
    page.get_by_role("button", name="Write again").click()
    expect(page.locator(".words").first).not_to_have_text(first[0]["text"])


def test_the_page_writes_unless_plain_draws_are_chosen(visit, api, shows):
    page = visit({"plain": "false", "effort": 1, "n": 2})
    expect(page.locator(".phrase")).to_have_count(2)
    enter(page, "About", "Is the moon up?")
    enter(page, "Most characters", 110)
    written = api("write", n=2, seed=1, effort=1, about="Is the moon up?", max_chars=110)
    expect(page.locator(".words")).to_have_text([phrase["text"] for phrase in written["phrases"]])
    expect(page.locator("#notes li")).to_have_count(len(written["notes"]))
    count = api("count", **written["sizes"])["count"]
    expect(page.locator("#count strong")).to_have_text(f"{int(count):,}")
    expect(page.locator("#option-length")).to_have_value("")

    page.get_by_label("Plain draws").check()
    shows(page, n=2)
    expect(page.get_by_label("Effort")).to_be_hidden()


def test_phrases_come_before_a_count_that_is_given_up(page, shows):
    held = []
    for what in "phrases?*", "count":
        page.route(f"**/default/{what}", lambda route: held.append(route))
    with page.expect_request("**/phrases?*"):
        enter(page, "Includes", "wolf")
    expect(page.locator("#working")).to_contain_text("Drawing 3 phrases…")
    with page.expect_request("**/count"):
        [drawing] = held
        drawing.continue_()
    shows(page, contains="wolf")
    expect(page.locator("#working")).to_be_empty()
    expect(page.locator("#count")).to_have_attribute("aria-busy", "true")
    held[-1].fulfill(json={"error": {"code": "over_limit", "message": "It took too long."}})
    expect(page.locator("#count")).to_contain_text("The count was given up")
    shows(page, contains="wolf")


def test_every_option_of_the_service_has_a_control(page):
    names = "import('./page/shared/options.js').then(m => Object.keys(m.%s))"
    assert set(page.evaluate(names % "STEERING")) == {
        "plain",
        *Request.model_fields,
        *WriteRequest.model_fields,
    }
    assert set(page.evaluate(names % "SETTINGS")) == {"name", *Settings.model_fields}
    expect(page.get_by_label("Total beats")).to_have_count(0)


def test_each_control_steers(page, shows):
    open_groups(page)
    request = {}
    for label, typed, change in [
        ("Begins with", "The old", {"start": "The old"}),
        ("Includes", "moon, wolf", {"contains": ["moon", "wolf"]}),
        ("Leaves out", "river", {"exclude": ["river"]}),
        ("Rhymes with", "bright", {"rhyme": "bright"}),
        ("Ends with", "night", {"end": "night"}),
        ("Acrostic", "tof", {"acrostic": "tof"}),
        ("Syllables", 26, {"syllables": 26}),
        ("Length", "10 - 20", {"length": "10-20"}),
        ("Overlap", 3, {"ngram": 3}),
        ("Copy limit", 6, {"max_copy": 6}),
        ("How many", 2, {"n": 2}),
        ("Seed", 99, {"seed": 99}),
    ]:
        enter(page, label, typed)
        request |= change
    page.get_by_label("Surprise").fill("1")
    page.get_by_label("Favour a file").select_option("south.txt")
    page.get_by_label("Times").press("Enter")
    page.get_by_label("Give each file equal weight").check()
    request |= {"temperature": 2, "weight": ["south.txt=5"], "balance": True}
    shows(page, **request)

    page.get_by_role("button", name="Reset").click()
    request = {"seed": 99}
    for label, change in [
        ("Allow fragments", {"fragment": True}),
        ("Allow repetition", {"allow_repeats": True}),
        ("No two the same", {"unique": False}),
        ("Likeliest first", {"best": True}),
    ]:
        page.get_by_label(label).click()
        request |= change
        shows(page, **request)
    page.get_by_label("Likeliest first").uncheck()
    page.get_by_label("All equally likely").check()
    shows(page, **request | {"best": False, "uniform": True})


def test_a_vast_count_has_every_digit(visit, api):
    page = visit({"length": 250, "ngram": 2, "n": 1, "allow_repeats": "true"})
    count = api("count", length=250, ngram=2)["count"]
    assert len(count) > 100
    expect(page.locator("#count sup")).to_have_text(str(len(count) - 1))
    page.locator("#count summary").click()
    assert re.sub(r"\D", "", page.locator(".digits").inner_text()) == count


def test_each_suggestion_is_one_click_away(page, api, shows):
    suggestions = api("phrases", end="golden")["error"]["suggestions"]
    assert len(suggestions) > 1
    enter(page, "Ends with", "golden")
    for number, suggestion in enumerate(suggestions):
        problem = page.locator("#problem")
        expect(problem).to_contain_text("No phrase fits Ends with “golden”")
        expect(problem).not_to_contain_text("--")
        expect(page.get_by_label("Ends with")).to_have_attribute("aria-invalid", "true")
        expect(page.locator(".phrase")).to_have_count(0)
        remedy = problem.get_by_role("button").nth(number + 1)
        expect(remedy).to_have_text(
            re.compile(rf"(Use|Drop) .+\S {int(suggestion['count']):,} phrase")
        )
        remedy.click()
        shows(page, **{"end": "golden"} | suggestion["changes"])
        page.get_by_role("button", name="Undo").click()
    expect(problem.get_by_role("button").first).to_contain_text("Switch to Best of many")


def test_bad_input_names_the_control_and_can_be_reset(page, shows):
    enter(page, "Length", 3)
    expect(page.locator("#problem")).to_contain_text("Length 3 is shorter than Overlap 4.")
    page.get_by_role("button", name="Reset Length").click()
    shows(page)


def test_flags_become_the_names_of_controls(page):
    plainly = """async message => {
        const [{ el }, { plainly }] = await Promise.all(
            ['dom', 'wording'].map(name => import(`./page/shared/${name}.js`)));
        return el('p', {}, plainly(message)).textContent;
    }"""
    for message, shown in {
        "Use --max-copy 3, or --fragment too.": "Use Copy limit 3, or Allow fragments too.",
        "--start 'don'\"'\"'t go', --at 3=sea.": "Begins with “don't go”, the pin “sea” at 3.",
        "--contains may be given 8 times.": "Includes may be given 8 times.",
        "Use --kind chars or -n 5.": "Use Read as Characters or How many 5.",
        "Give --column one of: a--end, --force.": "Give Column one of: a--end, --force.",
    }.items():
        assert page.evaluate(plainly, worded(message)) == shown


def test_a_slow_reply_never_overwrites_a_newer_one(page, shows):
    # The first reply arrives whole, as if too late to abort, and only after the second.
    page.evaluate("""() => {
        const real = fetch;
        const gate = new Promise(open => window.release = open);
        window.held = [];
        window.fetch = (url, options) => {
            if (!options.body?.includes('wolf')) return real(url, options);
            const answer = real(url, { ...options, signal: null }).then(reply => reply.json());
            held.push(answer);
            const headers = new Headers({ 'Content-Type': 'application/json' });
            return gate.then(() => ({ ok: true, headers, json: () => answer }));
        };
    }""")
    enter(page, "Includes", "wolf")
    enter(page, "Includes", "heron")
    shows(page, contains="heron")
    expect(page.locator("#count")).to_have_attribute("aria-busy", "false")
    before = page.locator(".desk").inner_text()
    settle = "Promise.all(held).then(release).then(() => new Promise(requestAnimationFrame))"
    page.evaluate(settle)
    assert page.evaluate("held.length") == 1
    assert page.locator(".desk").inner_text() == before


def test_threads_lie_under_their_words_when_lines_wrap(page, shows, threads_fit):
    phrases = shows(page)
    for width in 1280, 375:
        page.set_viewport_size({"width": width, "height": 800})
        drawn = []
        for item, phrase in zip(page.locator(".phrase").all(), phrases, strict=True):
            drawn += threads_fit(item, phrase["sources"])
        assert any(len(bars) > 1 for bars in drawn)


def test_a_thread_opens_its_passage(page, shows, fables):
    phrase = shows(page)[0]
    passage = page.locator(".passage").first
    page.locator(".thread").nth(1).click()
    for span in phrase["sources"][1:3]:
        expect(passage.locator("cite")).to_have_text(f"{span['document']}, line {span['line']}")
        marked = passage.locator("mark").inner_text()
        assert re.findall(r"\w+", marked.lower()) == phrase["tokens"][span["start"] : span["end"]]
        quoted = passage.locator("blockquote").inner_text().strip("…")
        assert " ".join(quoted.split()) in " ".join(fables[span["document"]].split())
        passage.get_by_role("button", name="Next passage").click()
    page.keyboard.press("Escape")
    expect(passage).to_be_hidden()
    expect(page.locator(".thread").nth(1)).to_be_focused()


def test_copy_and_download(page, shows, download):
    phrases = shows(page)
    texts = [phrase["text"] for phrase in phrases]
    page.get_by_role("button", name="Copy", exact=True).nth(1).click()
    assert page.evaluate("navigator.clipboard.readText()") == texts[1]
    page.get_by_role("button", name="Copy all").click()
    assert page.evaluate("navigator.clipboard.readText()").splitlines() == texts
    assert download(page, "Download text").read_text().splitlines() == texts
    records = download(page, "Download JSON").read_text().splitlines()
    assert list(map(json.loads, records)) == phrases


def test_favourites_are_kept_and_exported(visit, shows, download):
    page = visit(locale="en")
    texts = [phrase["text"] for phrase in shows(page)]
    stars = page.get_by_role("button", name="Favourite")
    for number in 0, 1, 2, 1:
        stars.nth(number).click()
    page.reload()
    expect(stars.nth(2)).to_have_attribute("aria-pressed", "true")
    expect(stars.nth(1)).to_have_attribute("aria-pressed", "false")
    page.get_by_role("tab", name="Favourites").click()
    expect(page.locator(".kept")).to_have_text([texts[2], texts[0]])
    assert download(page, "Download text").read_text().splitlines() == [texts[2], texts[0]]
    stars.first.click()
    record = json.loads(download(page, "Download JSON").read_text())
    assert record["text"] == texts[0] and "north.txt" in record["corpus"]


def test_a_damaged_link_still_gives_phrases(visit):
    page = visit("model=gone&view=nowhere&seed=many&colour=red&changes=[")
    expect(page.locator("#toast")).to_contain_text("not on this server")
    expect(page.locator(".phrase")).to_have_count(3)
