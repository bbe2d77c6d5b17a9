"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
from pathlib import Path

import click
import pytest

from phrasewright.cli import phrasewright
from phrasewright.request import Request, Settings, WriteRequest, flag

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=[page.name for page in found])


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names = blocks(page, "python"), {"__name__": "example"}
    assert any("assert " in example for example in examples)
    for example in examples:
        exec(compile(example, page.name, "exec"), names)


@pages_with("console")
def test_transcripts_are_real(page, tmp_path, run):
    """A `console` block shows commands with their output, in which `...` stands for any text."""
    for command, shown in re.findall(
        r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M
    ):
        result = run(*shlex.split(command)[1:], cwd=tmp_path)
        expected = ".*".join(map(re.escape, shown.strip().split("...")))
        assert result.returncode in (0, 1), (command, result.stderr)
        assert re.search(expected, result.stderr + result.stdout, re.S), (command, result)


@pages_with("sh")
def test_commands_that_need_the_readers_files_at_least_parse(page):
    script = "".join(blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"^phrasewright ([^|>\n]*)", script, re.M):
        name, *args = shlex.split(line, comments=True)
        command = phrasewright.get_command(click.Context(phrasewright), name)
        assert command.make_context(name, args).command is command


def test_every_option_is_documented():
    text = (ROOT / "docs" / "cli.md").read_text("utf-8")
    options = [*Settings.model_fields, *Request.model_fields, *WriteRequest.model_fields]
    assert [name for name in options if f"`{flag(name)}" not in text] == []


def test_links_lead_to_files():
    for page in PAGES:
        targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
        assert [target for target in targets if not (page.parent / target).exists()] == []
