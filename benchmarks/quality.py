"""The blind measure of how phrases read.

`sheet` shuffles the phrases of several writers with real sentences into FOLDER/sheet.txt, and keeps
who wrote each in FOLDER/key.json. A reader who sees only the sheet and a rubric writes
FOLDER/labels.txt, a line's number and its label on each line: 2 for fit to print, 1 for grammatical
but odd, 0 for ungrammatical. More readers write labels-2.txt and so on. `tally` then prints each
writer's shares: the mean over the readers, with the least and the most.

A SOURCE of the form FILE:N is the first N words of that file. Each phrase of `write` is the first
of a seed of its own, and is skipped if the critic was trained on it. --fitted instead takes one
request's phrases, at the sizes that it chose.
"""

import argparse
import itertools
import json
import random
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

import training.labels
from benchmarks.common import print_table
from benchmarks.excerpts import open_source
from benchmarks.markov_peer import Peer
from phrasewright import Model
from phrasewright.writing.equipment import critic_of
from phrasewright.writing.typesetting import as_text

LENGTH, SHORT = 24, 14


def real_sentences(model: Model, count: int, seed: int) -> list[str]:
    """Typeset as `write`'s phrases are, so that a speech cut short keeps its quotes."""
    critic, typesetter = critic_of(model._built)
    bounds = np.flatnonzero(model._built.indexed.corpus.bounds)
    places = np.flatnonzero(critic.terrain.words >= 0).astype(np.int32)
    near = np.flatnonzero(abs(np.diff(bounds) - LENGTH) <= 4)
    chosen = np.random.default_rng(seed).permutation(near)[:count]
    return [as_text(typesetter.pieces(places[bounds[n] : bounds[n + 1]], True)) for n in chosen]


@cache
def _learnt() -> set[str]:
    return {label.words for label in training.labels.read_labels()}


def fresh(model: Model, args: argparse.Namespace, length: int | None = None) -> list[str]:
    phrases = (model.write(seed=seed, length=length)[0] for seed in itertools.count(args.seed))
    unseen = (phrase.text for phrase in phrases if " ".join(phrase.tokens) not in _learnt())
    return list(itertools.islice(unseen, args.phrases))


def writers(source: str, args: argparse.Namespace) -> Iterator[tuple[str, list[str]]]:
    model = open_source(source)
    if args.fitted:
        phrases = model.write(args.phrases, seed=args.seed)
        yield "write", [phrase.text for phrase in phrases]
        lengths = [len(phrase.tokens) for phrase in phrases]
        sizes = {"length": f"{min(lengths)}-{max(lengths)}", "ngram": min(p.ngram for p in phrases)}
        yield "generate", list(map(str, model.generate(args.controls, seed=args.seed, **sizes)))
        return
    yield "write", fresh(model, args)
    if args.short:
        yield f"write --length {SHORT}", fresh(model, args, SHORT)
    yield "generate", list(map(str, model.generate(args.controls, seed=args.seed)))
    if args.peers:
        yield "markovify", Peer(source, 2).texts(args.controls, args.seed)
        yield "real sentences", real_sentences(model, args.controls, args.seed)


def sheet(args: argparse.Namespace) -> None:
    lines = [
        (Path(source).name, writer, text)
        for source in args.sources
        for writer, texts in writers(source, args)
        for text in texts
    ]
    random.Random(args.seed).shuffle(lines)
    args.folder.mkdir(parents=True, exist_ok=True)
    (args.folder / "key.json").write_text(json.dumps(lines), "utf-8")
    numbered = (f"{number} {' '.join(text.split())}\n" for number, (*_, text) in enumerate(lines))
    (args.folder / "sheet.txt").write_text("".join(numbered), "utf-8")


def read_labels(path: Path, count: int) -> list[int]:
    rows = map(str.split, path.read_text("utf-8").splitlines())
    labels = {int(row[0]): int(row[1]) for row in rows if row}
    if missing := sorted(set(range(count)) - set(labels)):
        raise SystemExit(f"{path} has no label for line {missing[0]}. Add it.")
    return [labels[number] for number in range(count)]


def shares(passed: np.ndarray) -> str:
    """Of [readers, lines]."""
    each = passed.mean(axis=1)
    spread = f" ({100 * each.min():.0f} to {100 * each.max():.0f})"
    return f"{each.mean():.0%}{spread * bool(np.ptp(each))}"


def tally(args: argparse.Namespace) -> None:
    lines = json.loads((args.folder / "key.json").read_text("utf-8"))
    if not (paths := list(args.folder.glob("labels*.txt"))):
        raise SystemExit(f"Have a reader write {args.folder / 'labels.txt'} first.")
    labels = np.array([read_labels(path, len(lines)) for path in paths])
    groups = defaultdict(list)
    for number, (corpus, writer, _) in enumerate(lines):
        groups[corpus, writer].append(number)
    print_table(
        ["Corpus", "Writer", "Phrases", "Fit", "Grammatical"],
        (
            [*names, len(numbers), *(shares(labels[:, numbers] >= least) for least in (2, 1))]
            for names, numbers in sorted(groups.items())
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("step", choices=["sheet", "tally"])
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("sources", nargs="*", default=["sample:sotu"], metavar="SOURCE")
    parser.add_argument("--phrases", type=int, default=100, help="of write, for each corpus")
    parser.add_argument("--controls", type=int, default=40, help="of each other writer")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--short", action="store_true", help=f"also write {SHORT} words")
    parser.add_argument("--peers", action="store_true", help="add markovify and real sentences")
    parser.add_argument("--fitted", action="store_true", help="for small corpora")
    args = parser.parse_args()
    (sheet if args.step == "sheet" else tally)(args)


if __name__ == "__main__":
    main()
