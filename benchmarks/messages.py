"""Reading chat exports of growing size, and the first phrases from the largest.

python -m benchmarks.messages [--messages 500000] [--formats whatsapp.txt ...]
"""

import argparse
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from random import Random

from benchmarks.common import print_table, run_process
from corpora.sources.samples import sample_files

Messages = Iterator[tuple[int, str, str]]  # a number, a sender and a text
Writer = Callable[[Messages], Iterator[str]]

_READ = """
import sys, time
from corpora.options import ReadOptions
from corpora.reading import read_corpus
from corpora.sources.gathering import gather
began = time.process_time()
corpus = read_corpus(gather([sys.argv[1]]), ReadOptions())
print(len(corpus.source_of), time.process_time() - began)
"""
_MARKOVIFY = """
import sys, markovify
model = markovify.NewlineText(open(sys.argv[1], encoding="utf-8").read())
print([model.make_sentence(tries=100) for _ in range(10)])
"""


@cache
def _text() -> str:
    """Kept as one string: a child process's peak memory starts from this one's."""
    text = b" ".join(data for _, data in sample_files("sotu-all")).decode()
    return re.sub(r'["\[\]<>]', "", text)


def messages(count: int) -> Messages:
    """Runs of 2 to 30 words of the large sample. One in four has a mention, link or emoticon."""
    text, chance = _text(), Random(0)
    for number in range(count):
        start = chance.randrange(len(text) - 400)
        extras = [f" @user_{number % 997}", f" https://example.org/{number}", " :)", *[""] * 9]
        said = " ".join(text[start : start + 400].split()[1 : 1 + chance.randint(2, 30)])
        yield number, f"Person {number % 50}", said + chance.choice(extras)


def _listed(opening: str, record: Callable[[int, str, str], object], closing: str) -> Writer:
    def write(some: Messages) -> Iterator[str]:
        yield opening
        yield from ("," * bool(one[0]) + json.dumps(record(*one)) for one in some)
        yield closing

    return write


def _lined(opening: str, line: str) -> Writer:
    def write(some: Messages) -> Iterator[str]:
        yield opening
        yield from (line.format(who=who, text=text) for _, who, text in some)

    return write


FORMATS: dict[str, Writer] = {
    "posts.txt": _lined("", "{text}\n"),
    "whatsapp.txt": _lined("", "3/1/24, 09:00 - {who}: {text}\n"),
    "discord.csv": _lined(
        "AuthorID,Author,Date,Content,Attachments,Reactions\n", '1,{who},2024-03-01,"{text}",,\n'
    ),
    "discord.html": _lined(
        "<html>",
        "<div class=chatlog__message><span class=chatlog__author>{who}</span>"
        "<div class=chatlog__content>{text}</div></div>\n",
    ),
    "telegram.json": _listed(
        '{"messages": [',
        lambda n, who, text: {"id": n, "type": "message", "from": who, "text": text},
        "]}",
    ),
    "tweets.js": _listed(
        "window.YTD.tweets.part0 = [",
        lambda n, _, text: {"tweet": {"id": n, "full_text": text}},
        "]",
    ),
    "other.json": _listed(
        '{"data": {"rows": [', lambda n, who, text: {"id": n, "by": who, "said": text}, "]}}"
    ),
    "mail.mbox": _lined("", "From a@b.org Fri Mar  1 09:00:00 2024\nFrom: {who}\n\n{text}\n\n"),
}


def _write(path: Path, count: int) -> str:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(FORMATS[path.name](messages(count)))
    return str(path)


def _reading(folder: Path, names: list[str], most: int) -> Iterator[list[object]]:
    for name in names:
        for count in most // 4, most:
            path = _write(folder / name, count)
            usage = run_process([sys.executable, "-c", _READ, path])
            documents, seconds = map(float, usage.output.split())
            size = Path(path).stat().st_size / 1e6
            figures = f"{size:.0f}", f"{documents:,.0f}", f"{seconds:.1f}"
            yield [
                name,
                f"{count:,}",
                *figures,
                f"{seconds / count * 1e6:.0f}",
                f"{usage.megabytes:.0f}",
            ]


def _first_phrases(folder: Path, count: int) -> Iterator[list[object]]:
    ours = [sys.executable, "-m", "phrasewright", "generate", "-n", "10", "--length", "12", "-q"]
    run_process([*ours, "--fragment", "--no-cache"])  # so that the kernels are compiled
    for label, command, name in (
        ("Phrasewright, from the WhatsApp export", [*ours, "--no-cache"], "whatsapp.txt"),
        ("markovify, from the messages alone", [sys.executable, "-c", _MARKOVIFY], "posts.txt"),
    ):
        usage = run_process([*command, _write(folder / name, count)])
        yield [label, f"{usage.seconds:.1f}", f"{usage.megabytes:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=500_000)
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=list(FORMATS))
    parser.add_argument("--reading-only", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        header = ["Export", "Messages", "File MB", "Documents", "CPU s", "µs a message", "Peak MB"]
        print_table(header, _reading(Path(folder), args.formats, args.messages))
        if not args.reading_only:
            header = [f"10 phrases from {args.messages:,} messages", "Seconds", "Peak MB"]
            print_table(header, _first_phrases(Path(folder), args.messages))


if __name__ == "__main__":
    main()
