"""The folded form: against our own chain, against markovify, and as the corpus grows.

chain      From tokens in memory to the first 50 phrases, in each form, kernels compiled.
markovify  Whole processes, from text files to our first phrase with no cached model, and to
           markovify's finished model of the same order, before it has made any sentence. It
           keeps its text, which its copy test needs. The least of three runs each.
growth     Whole processes on seeded synthetic text of 2 and 20 million words.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Usage, print_table, run_process, timed
from corpora.options import DEFAULT_SOURCE

MARKOVIFY = """
import pathlib, sys, markovify
files = sorted(pathlib.Path(sys.argv[1]).iterdir())
text = "\\n".join(file.read_text(errors="replace") for file in files)
markovify.Text(text, state_size=int(sys.argv[2]))
"""
UNPACK = """
import pathlib, sys
from corpora.sources.gathering import gather
for number, file in enumerate(gather([sys.argv[1]]).files):
    pathlib.Path(sys.argv[2], f"{number:06}.txt").write_bytes(file.data)
"""


def against_chain(args: argparse.Namespace) -> None:
    from corpora.options import ReadOptions
    from corpora.reading import read_corpus
    from corpora.sources.gathering import gather
    from phrasewright.model import Model
    from phrasewright.request import Settings
    from phrasewright.storage.building import build_from

    corpus = read_corpus(gather([args.source]), ReadOptions())

    def seconds(form: str) -> float:
        sizes = Settings(length=args.length, ngram=args.ngram, max_copy=args.max_copy, form=form)
        return timed(lambda: len(Model(build_from(corpus, sizes)).generate(50)), repeats=3)[0]

    folded, explicit = seconds("folded"), seconds("explicit")
    row = [f"{folded:.3f}", f"{explicit:.2f}", f"{explicit / folded:.0f}"]
    print_table(["folded (s)", "explicit (s)", "times faster"], [row])


def first_phrase(source: str, *flags: str) -> Usage:
    """Each run gets an empty cache, and pays for filling it."""
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-m", "phrasewright", "generate", source, "-q", *flags]
        return run_process(command, {"PHRASEWRIGHT_HOME": home})


def against_markovify(args: argparse.Namespace) -> None:
    def rows(folder: str) -> Iterator[list[object]]:
        for ngram in 3, 4:
            peer = [sys.executable, "-c", MARKOVIFY, folder, str(ngram - 1)]
            ours = min(first_phrase(folder, "--ngram", str(ngram)) for _ in range(3))
            theirs = min(run_process(peer) for _ in range(3))
            times = (f"{usage.seconds:.2f}" for usage in (ours, theirs))
            yield [ngram, *times, *(f"{usage.megabytes:.0f}" for usage in (ours, theirs))]

    # A child starts with its parent's peak memory, so this process reads no corpus itself.
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", UNPACK, args.source, folder], check=True)
        print_table(
            ["n-gram", "ours (s)", "markovify (s)", "ours (MB)", "markovify (MB)"], rows(folder)
        )


def growth(args: argparse.Namespace) -> None:
    def rows() -> Iterator[list[str]]:
        for words in args.words, 10 * args.words:
            with tempfile.TemporaryDirectory() as folder:
                text = str(Path(folder, "corpus.txt"))
                subprocess.run(
                    [sys.executable, "-m", "benchmarks.synthetic", str(words), text], check=True
                )
                seconds, megabytes, _ = min(first_phrase(text) for _ in range(2))
            per_word = f"{1e6 * seconds / words:.2f}", f"{1e6 * megabytes / words:.0f}"
            yield [f"{words:,}", f"{seconds:.1f}", f"{megabytes:,.0f}", *per_word]

    print_table(["words", "seconds", "MB", "microseconds a word", "bytes a word"], rows())


def main() -> None:
    parts = {"chain": against_chain, "markovify": against_markovify, "growth": growth}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus")
    parser.add_argument("--length", type=int, default=24, help="for chain")
    parser.add_argument("--ngram", type=int, default=4, help="for chain")
    parser.add_argument("--max-copy", type=int, default=7, help="for chain")
    parser.add_argument("--words", type=int, default=2_000_000, help="the lesser size for growth")
    args = parser.parse_args()
    parts[args.part](args)


if __name__ == "__main__":
    main()
