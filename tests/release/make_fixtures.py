"""Record what a release stores, answers and offers, for later releases to be tested against.

Run it once for each release, with that release installed, from the root of its source:

    python -m tests.release.make_fixtures

It writes `tests/release/VERSION/`, which is never edited afterwards.
"""

import json
import os
import pickle
import re
import shutil
import tempfile
import time
import tomllib
from importlib.metadata import version
from pathlib import Path

from mddcore import MDD
from phrasewright import Model, Upload
from tests.release import probes

FOXES = """\
The old fox runs over the hill and sleeps. A red fox runs to the river.
The grey heron waits by the river, and Zoë sleeps. A red kite flies over the wood!
"""
HERONS = """\
Zoë runs to the wood and waits. "The old heron flies to the hill," Zoë says.
Who waits by the hill? The grey fox sleeps by the café.
"""
TUNES = """\
X:1
T:Up the Hill
L:1/4
K:G
G A B d | e d B2 | A B/A/ G z | B A G2 |]

X:2
T:Down the River
L:1/4
K:D
F E D F | A B A>F | E F E D | F A D2 |]
"""
SIZES = {"length": 6, "ngram": 2, "max_copy": 4}
JOBS = """\
[[job]]
name = "plain"
sources = ["foxes.txt", "herons.txt"]
n = 5
shard_size = 3
length = 6
ngram = 2
max_copy = 4

[[job]]
name = "steered"
sources = ["foxes.txt", "herons.txt"]
n = 3
seed = 1
format = "csv"
length = "6-7"
ngram = 2
max_copy = 4
at = { 1 = "the" }
contains = ["fox"]
exclude = ["kite"]
temperature = 0.5
unique = true

[[job]]
name = "tunes"
sources = ["tunes.abc"]
n = 2
format = "midi"
length = 6
ngram = 2
max_copy = 4
"""


def make_models(folder):
    texts = [Upload("foxes.txt", FOXES.encode()), Upload("herons.txt", HERONS.encode())]
    for form in ("folded", "explicit"):
        Model.build(texts, form=form, cache=False, **SIZES).save(folder / f"{form}.model")
    tunes = Upload("tunes.abc", TUNES.encode())
    Model.build(tunes, cache=False, **SIZES).save(folder / "melody.model")
    return {n: probes.model_answers(Model.load(folder / f"{n}.model")) for n in probes.MODELS}


def make_mdd(folder):
    mdd = MDD.from_sum([2, 3, 4], low=3, high=4).at(2)
    (folder / "mdd.pickle").write_bytes(pickle.dumps(mdd))
    return probes.mdd_answers(mdd)


def make_batch(folder):
    folder.mkdir()
    files = {"foxes.txt": FOXES, "herons.txt": HERONS, "tunes.abc": TUNES, "jobs.toml": JOBS}
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    probes.command("batch", "jobs.toml", "-o", "out", "--workers", 1, cwd=folder)


def make_stored_model(call, home, folder):
    id = call("POST", "/v1/models", name="Foxes", text=FOXES + HERONS, **SIZES)["id"]
    while call("GET", f"/v1/models/{id}")["status"] in ("queued", "building"):
        time.sleep(0.1)
    shutil.copytree(home / "models" / "v1", folder / "models" / "v1")
    return probes.service_answers(call, id)


def documented_names():
    """Every import, and every dotted name in one of the packages, that the docs give."""
    pages = [Path("README.md"), *Path("docs").glob("*.md")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    package = "(?:phrasewright|mddcore|corpora)"
    names = set(re.findall(rf"`({package}(?:\.\w+)+)`", text))
    for module, imported in re.findall(rf"from ({package}[\w.]*) import (.+)", text):
        names.update(f"{module}.{name}" for name in imported.split(", "))
    return names


def make_surface(call, folder, scratch):
    api = probes.api_surface(call)
    pattern = r"POST \S+/phrases request \.(\w+)"
    options = {found[1] for line in api if (found := re.fullmatch(pattern, line))}
    keys = options | {"name", "sources", "shard_size", "form", "kind", "encoding", "column"}
    surface = {
        "python": probes.python_surface(),
        "documented": documented_names(),
        "commands": probes.command_surface(),
        "output": probes.output_surface(folder),
        "api": api,
        "replies": probes.reply_surface(call),
        "job_keys": probes.job_keys(sorted(keys), scratch),
        "manifest": probes.manifest_surface(folder, scratch / "batch"),
    }
    return {part: sorted(lines) for part, lines in surface.items()}


def main():
    release = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["version"]
    if (installed := version("phrasewright")) != release:
        raise SystemExit(f"This is the source of {release}, but {installed} is installed.")
    folder = Path(__file__).resolve().parent / release
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "home")
        os.environ["PHRASEWRIGHT_HOME"] = str(home)
        answers = make_models(folder) | {"mdd": make_mdd(folder)}
        make_batch(folder / "batch")
        with probes.serving(folder / "folded.model", home) as call:
            answers["service"] = make_stored_model(call, home, folder / "service")
            surface = make_surface(call, folder, Path(scratch))
    for name, record in (("answers", answers), ("surface", surface)):
        text = json.dumps(record, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
