"""A real server and a real Chromium. A test fails if its page logs an error or leaves home."""

import contextlib
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

# Only a failure waits this long, or a first run that has kernels to compile.
PATIENCE_MS = 90_000
QUIET = ["--disable-gpu", "--disable-quic"]
# The seeds that the page picks for itself, so that a test sees the same phrases on every run.
SEEDS = "{ let seed = 1000; crypto.getRandomValues = (array) => array.fill(seed++); }"


def fable(seed, sentences=250):
    """Sentences of ten words. Two of them make a phrase of 20."""
    choose = random.Random(seed).choice
    slots = [
        ["The"],
        ["old", "grey", "quiet", "hungry", "clever"],
        ["fox", "heron", "miller", "sailor", "widow", "wolf"],
        ["watches", "follows", "forgets", "praises"],
        ["a"],
        ["distant", "golden", "broken", "sleeping"],
        ["moon", "river", "tower", "garden", "ship"],
        ["in", "through", "before"],
        ["the"],
        ["night.", "rain.", "light.", "snow."],
    ]
    return "\n".join(" ".join(map(choose, slots)) for _ in range(sentences))


@pytest.fixture(scope="session")
def fables():
    """The files of the default model, by name."""
    return {"north.txt": fable(1), "south.txt": fable(2)}


@pytest.fixture(scope="session")
def chromium():
    path = os.environ.get("PHRASEWRIGHT_CHROMIUM") or shutil.which("chromium")
    path = path or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if "CI" in os.environ else pytest.skip)(
            "Chromium is not on PATH. Install it, or set PHRASEWRIGHT_CHROMIUM."
        )
    return path


@pytest.fixture(scope="session")
def serve(chromium, fables, tmp_path_factory):
    """Runs a server with a home of its own, and gives its address."""

    @contextlib.contextmanager
    def serve(*options):
        folder = tmp_path_factory.mktemp("page")
        for name, text in fables.items():
            (folder / name).write_text(text)
        command = [sys.executable, "-m", "phrasewright", "serve", *fables, "--port", "0"]
        command += ["--length", "20", "--form", "explicit", *options]
        environment = os.environ | {"PHRASEWRIGHT_HOME": str(folder / "home")}
        environment.pop("PHRASEWRIGHT_API_KEY", None)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
            try:
                said = ""
                while not (address := re.search(r"http://127\.0\.0\.1:\d+", said)):
                    line = process.stdout.readline()
                    assert line, f"The server stopped: {said}"
                    said += line
                yield address[0] + "/"
            finally:
                process.terminate()
                process.communicate()

    return serve


@pytest.fixture(scope="session")
def server(serve):
    with serve() as address:
        yield address


# Playwright holds this thread's event loop while it runs, so it must not outlive these modules.
@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def new_profile(browser, server):
    def new_profile(**traits):
        clipboard = ["clipboard-read", "clipboard-write"]
        context = browser.new_context(
            base_url=server, permissions=clipboard, reduced_motion="reduce", **traits
        )
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(SEEDS)
        return context

    return new_profile


@pytest.fixture(scope="module")
def profile(new_profile):
    """Shared by the tests that store nothing in it, since a profile is slow to start."""
    return new_profile()


@pytest.fixture
def visit(profile, new_profile, server):
    """Opens the page, in its own profile if given traits. `link` is a fragment, or its options.

    Draws are plain, which is quicker, unless the options say otherwise.
    """
    pages, faults = [], []

    def visit(link=None, address=server, **traits):
        page = (new_profile(**traits) if traits else profile).new_page()
        pages.append(page)
        home = (address, f"blob:{address}")
        page.on("request", lambda sent: sent.url.startswith(home) or faults.append(sent.url))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error))
        usual = {"seed": 1, "plain": "true"}
        options = link if isinstance(link, str) else urlencode(usual | (link or {}), True)
        page.goto(f"{address}#{options}")
        return page

    yield visit
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture
def page(visit):
    """The page with its first phrases on it."""
    page = visit()
    expect(page.locator(".phrase")).to_have_count(3)
    return page


@pytest.fixture
def api(profile):
    """Asks the service directly, for what the page ought to show."""

    def api(what, model="default", **body):
        return profile.request.post(f"v1/models/{model}/{what}", data=body).json()

    return api


@pytest.fixture
def shows(api):
    """Asserts that a page has the phrases that the service gives for a request, and gives them."""

    def shows(page, **request):
        phrases = api("phrases", **({"n": 3, "seed": 1, "unique": True} | request))["phrases"]
        expect(page.locator(".words")).to_have_text([phrase["text"] for phrase in phrases])
        return phrases

    return shows


@pytest.fixture
def drop():
    """Drops a file on a page."""
    make = """([name, text]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], name));
        return transfer;
    }"""

    def drop(page, name, text):
        dropped = page.evaluate_handle(make, [name, text])
        page.dispatch_event("body", "drop", {"dataTransfer": dropped})

    return drop


@pytest.fixture
def download():
    """Presses a button, and gives the file that it saves."""

    def download(page, name):
        with page.expect_download() as started:
            page.get_by_role("button", name=name).click()
        return Path(started.value.path())

    return download


@pytest.fixture
def threads_fit():
    """Asserts that each thread lies under its own tokens and no others, and hides no thread."""
    measure = """item => {
        const box = element => element.getBoundingClientRect().toJSON();
        return [
            [...item.querySelectorAll('.token')].map(box),
            [...item.querySelectorAll('.thread')].map(t => [t, ...t.children].map(box)),
        ];
    }"""

    def threads_fit(item, spans):
        item.evaluate("() => document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
        tokens, threads = item.evaluate(measure)

        def above(bar):
            line = max(token["bottom"] for token in tokens if token["bottom"] <= bar["top"])
            assert not any(token["top"] < bar["bottom"] < token["bottom"] for token in tokens)
            return [
                index
                for index, token in enumerate(tokens)
                if abs(token["bottom"] - line) < 8
                and bar["left"] < token["left"] + token["width"] / 2 < bar["right"]
            ]

        covered = [[index for bar in bars for index in above(bar)] for bars in threads]
        assert covered == [list(range(span["start"], span["end"])) for span in spans]
        bars = [bar for bars in threads for bar in bars]
        for at, one in enumerate(bars):
            for other in bars[:at]:
                shared = min(one["right"], other["right"]) - max(one["left"], other["left"])
                assert shared < 1 or abs(one["top"] - other["top"]) >= one["height"] - 0.5
        return threads

    return threads_fit
