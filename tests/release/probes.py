"""Questions put both to a release, to record its answers, and to today's code, to compare them.

They use only the public interface, and none depends on the order of seeded draws.
"""

import inspect
import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import asdict, fields, is_dataclass
from importlib import import_module
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
MODELS = ("folded", "explicit", "melody")
COPIED = "the old fox runs over the hill and sleeps"
PROTOCOL = re.compile("__(and|bool|contains|eq|hash|invert|iter|len|next|or|str|sub|xor)__")


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def command(*args, statuses=(0,), **options):
    line = [sys.executable, "-m", "phrasewright", *map(str, args)]
    done = subprocess.run(line, capture_output=True, encoding="utf-8", **options)
    assert done.returncode in statuses, done.stderr
    return done


@contextmanager
def serving(model, home):
    """Start a server, and give a function that calls it."""
    line = [sys.executable, "-m", "phrasewright", "serve", str(model), "--port", "0"]
    environment = os.environ | {"PHRASEWRIGHT_HOME": str(home)}
    environment.pop("PHRASEWRIGHT_API_KEY", None)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, env=environment) as server:

        def call(method, path, **body):
            data = json.dumps(body).encode() if body else None
            try:
                with urlopen(Request(address + path, data, method=method), timeout=120) as reply:
                    return json.load(reply)
            except HTTPError as failure:
                with failure:
                    return json.load(failure)

        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0].rstrip("/")
            yield call
        finally:
            server.terminate()


# What stored files answer.


def model_answers(model):
    # Repeats are allowed because a count is taken before the rule against loops.
    free = {"allow_repeats": True} if model.kind == "text" else {}
    count = model.count()
    drawn = model.generate(count + 1, unique=True, seed=0, **free)
    rows = sorted(phrase.tokens for phrase in drawn)
    pinned = [
        model.generate(at=dict(enumerate(row, 1)), seed=0, **free)[0] for row in (rows[0], rows[-1])
    ]
    span = pinned[0].sources[0]
    answers = {
        "info": asdict(model.info()),
        "count": count,
        "count_of_fragments": model.count(fragment=True),
        "count_at_other_sizes": model.count(length=5, ngram=2, max_copy=3, fragment=True),
        "count_with_start": model.count(start=rows[0][0]),
        "phrases": [" ".join(row) for row in rows],
        "log_probs": {" ".join(phrase.tokens): phrase.log_prob for phrase in drawn},
        "options": {option.word: option.probability for option in model.options(2)},
        "pinned": [asdict(phrase) for phrase in pinned],
        "passage": asdict(model.passage(span.position, span.end - span.start, 3)),
    }
    if model.kind == "text":
        answers["checks"] = [asdict(model.check(text)) for text in (COPIED, pinned[0].text)]
    return answers


def service_answers(call, id):
    path = f"/v1/models/{id}"
    best = call("POST", f"{path}/phrases", n=1000, best=True)["phrases"]
    return {
        "record": call("GET", path),
        "count": call("POST", f"{path}/count"),
        "phrases": sorted(" ".join(phrase["tokens"]) for phrase in best),
        "check": call("POST", f"{path}/check", text=COPIED),
    }


def mdd_answers(mdd):
    return {
        "tuples": [list(row) for row in mdd],
        "count": mdd.count(),
        "nodes": mdd.nodes,
        "arcs": mdd.arcs,
        "variables": list(mdd.variables),
        "domain_sizes": list(mdd.domain_sizes),
    }


# The surface. Each part is a set of lines, so that keeping a promise is being a superset.


def python_surface():
    from mddcore import TimeLimit
    from phrasewright import BadInput, NoPhrase, OverLimit, Phrases, PhrasewrightError

    errors = (BadInput, NoPhrase, OverLimit, PhrasewrightError)
    examples = [TimeLimit(0), Phrases([], 0, []), *(error("why") for error in errors)]
    attributes = {type(example): vars(example) for example in examples}
    lines = set()
    for package in map(import_module, ("phrasewright", "mddcore")):
        for name in package.__all__:
            path, value = f"{package.__name__}.{name}", getattr(package, name)
            lines.add(path)
            if inspect.isclass(value):
                lines.update(_members(path, value))
                lines.update(f"{path}.{key}" for key in attributes.get(value, ()))
    return lines


def _members(path, cls):
    # These are made by `Model.build`, `Model.load` and `Problem.solutions`, from private parts.
    if cls.__name__ not in ("Model", "Search"):
        yield from _parameters(path, cls)
    if is_dataclass(cls):
        yield from (f"{path}.{field.name}" for field in fields(cls))
    for base in cls.__mro__[:-1]:
        if base is not cls and (base.__module__ == "builtins" or issubclass(base, Exception)):
            yield f"{path} is a {base.__name__}"
        if base.__module__ == "builtins":
            continue
        for name, member in vars(base).items():
            if PROTOCOL.fullmatch(name) and member is not None:
                yield f"{path}.{name}"
            elif not name.startswith("_"):
                yield f"{path}.{name}"
                if inspect.isroutine(method := getattr(cls, name)):
                    yield from _parameters(f"{path}.{name}", method)


def _parameters(path, function):
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # inherited from a builtin
        return
    for place, given in enumerate(p for name, p in parameters.items() if name != "self"):
        if given.kind in (given.VAR_KEYWORD, given.VAR_POSITIONAL):
            continue
        yield f"{path}({given.name})"
        if given.kind is not given.KEYWORD_ONLY:
            yield f"{path}({given.name}) is argument {place + 1}"
        if given.default is not given.empty:
            yield f"{path}({given.name}) is optional"


def command_surface():
    """Commands, flags and their choices, as `--help` lists them."""
    top = command("--help").stdout
    names = re.findall(r"^  (\w+)", top.partition("Commands:")[2], re.MULTILINE)
    helps = {"phrasewright": top} | {name: command(name, "--help").stdout for name in names}
    lines = set(helps)
    for name, text in helps.items():
        for flags, choices in re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)(?: \[(\S+)\])?", text, re.M):
            for flag in flags.split(", "):
                lines.add(f"{name} {flag}")
                lines.update(f"{name} {flag} {choice}" for choice in choices.split("|") if choice)
    return lines


def api_surface(call):
    """Routes, with the parameters, fields and choices that the OpenAPI document gives them."""
    document, lines = call("GET", "/openapi.json"), set()

    def walk(path, schema, within=()):
        if (reference := schema.get("$ref")) and reference not in within:
            target = document["components"]["schemas"][reference.rpartition("/")[2]]
            walk(path, target, (*within, reference))
        lines.update(f"{path} = {choice}" for choice in schema.get("enum", ()))
        for name, inner in schema.get("properties", {}).items():
            lines.add(f"{path}.{name}")
            walk(f"{path}.{name}", inner, within)
        for key in ("anyOf", "oneOf", "allOf"):
            for inner in schema.get(key, ()):
                walk(path, inner, within)
        if isinstance(schema.get("items"), dict):
            walk(f"{path}[]", schema["items"], within)

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            lines.add(route)
            lines.update(f"{route} {p['in']} {p['name']}" for p in operation.get("parameters", ()))
            bodies = {"request": operation.get("requestBody", {}), **operation["responses"]}
            for role, body in bodies.items():
                # Every failure has one shape, which is recorded once.
                label = f"{route} {role}" if role == "request" or role[0] == "2" else "failure"
                for media, content in body.get("content", {}).items():
                    lines.add(f"{label} {media}")
                    where = label if media == "application/json" else f"{label} {media}"
                    walk(f"{where} ", content.get("schema", {}))
    return lines


def reply_surface(call):
    """The fields that replies really have."""
    model = "/v1/models/default"
    phrases = call("POST", f"{model}/phrases?pieces=true", seed=0)
    replies = {
        "health": call("GET", "/health"),
        "samples": call("GET", "/v1/samples"),
        "limits": call("GET", "/v1/limits"),
        "model": call("GET", model),
        "phrases": phrases,
        "count": call("POST", f"{model}/count"),
        "options": call("POST", f"{model}/options", position=2),
        "trace": call("POST", f"{model}/trace", tokens=phrases["phrases"][0]["tokens"]),
        "check": call("POST", f"{model}/check", text=COPIED),
        "passage": call("GET", f"{model}/passage?position=0&length=2"),
        "failure": call("POST", f"{model}/phrases", max_copy=2),
    }
    return {line for name, reply in replies.items() for line in _keys(name, reply)}


def output_surface(release):
    """The fields that commands print."""
    text, melody = release / "folded.model", release / "melody.model"
    runs = {
        "info": ("info", text, "--json"),
        "options": ("options", text, "--position", 2, "--json"),
        "check": ("check", text, "--text", COPIED, "--json"),
        "phrase": ("generate", text, "--format", "jsonl"),
        "melody": ("generate", melody, "--format", "jsonl"),
    }
    header = command("generate", text, "--format", "csv").stdout.splitlines()[0]
    lines = {f"csv column {place}: {name}" for place, name in enumerate(header.split(","), 1)}
    for name, args in runs.items():
        lines.update(_keys(name, json.loads(command(*args, statuses=(0, 1)).stdout)))
    return lines


def manifest_surface(release, output):
    command("batch", release / "batch" / "jobs.toml", "-o", output, "--workers", 1)
    found = map(read, output.glob("*/manifest.json"))
    return {line for manifest in found for line in _keys("manifest", manifest)}


def job_keys(keys, folder):
    """Those of `keys` that a jobs file knows: their bad value gets a message of its own."""
    unknown, messages = "zzzzzz", {}
    asked = [unknown, *keys]
    for first in range(0, len(asked), 10):  # only so many faults are listed
        some = asked[first : first + 10]
        jobs = [{"name": f'"job{n}"', key: "1979-05-27"} for n, key in enumerate(some)]
        tables = ("[[job]]\n" + "".join(f"{k} = {v}\n" for k, v in job.items()) for job in jobs)
        (folder / "keys.toml").write_text("".join(tables))
        said = command("batch", "keys.toml", "-o", "out", statuses=(2,), cwd=folder).stderr
        messages.update(zip(some, re.findall(r"Job \S+: (.*)", said), strict=True))
    refusal = messages.pop(unknown).split(". ")[0].rstrip(".")
    return {key for key, said in messages.items() if refusal.replace(unknown, key) not in said}


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key != "changes":  # whose keys depend on what is suggested
                yield from _keys(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{path}[]", inner)
