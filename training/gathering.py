"""Gathers phrases for the critic to learn from, and takes their labels.

    python -m training.gathering sheet FOLDER BOOK BOOK+BOOK ...
    python -m training.gathering collect FOLDER ...

`sheet` writes the search's favourites from each corpus in turn to FOLDER/part-N.txt. It shuns runs
of words that it has just taken, since a seam that is labelled twice teaches little. Books joined
by + are one corpus, with seams that neither has alone. Some sheets must be `--unread`: the head
that needs no language would otherwise never see the faults that the reader keeps out.

For each part a reader writes FOLDER/labels-N.txt. A line has a phrase's number, its label by the
scale of the benchmark and, unless that is 2, the two words at which it goes wrong. `collect` adds
these to the project's labels.
"""

import argparse
import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from mddcore.layer import Ints
from phrasewright import Model
from phrasewright.limits import MAX_LENGTH
from phrasewright.request import Steering
from phrasewright.writing.critic.blas import single_threaded
from phrasewright.writing.equipment import critic_of
from phrasewright.writing.fitting import fits
from phrasewright.writing.search.hashing import hash_runs
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.seeking import Effort, Seeker
from phrasewright.writing.typesetting import as_text
from training.labels import AND, LABELS, Labelled, read_labels, write_labels

_SHORT = 14  # words, for half of the phrases; the rest have the length that `write` chooses
_EFFORT = Effort(nodes=400_000, beam=20, finalists=20)
_SEARCHES, _TAKEN = 15, 5  # searches with one taste, and the most phrases taken from each
_RUN, _MOST_KNOWN = 5, 0.55
_LINES_IN_PART = 200


def favourites(
    sources: str, unread: bool, random: np.random.Generator
) -> Iterator[tuple[Labelled, str]]:
    """Unlabelled phrases with their texts, without end."""
    built = Model.build(sources.split(AND), form="folded", cache=False)._built
    book = AND.join(Path(source).name for source in sources.split(AND))
    (critic, typesetter), vocabulary = critic_of(built), built.indexed.corpus.vocabulary
    if unread:
        critic.ranks = None
    terrain, known = critic.terrain, set[int]()
    choices = [next(fits(built, Steering(length=n), None)).distribution for n in (None, _SHORT)]
    while True:
        distribution = choices[random.integers(len(choices))]
        ngram, roots = distribution.selection.shape.ngram, distribution.roots
        # A taste that remembers its phrases leads each search away from the last.
        taste = Taste(terrain, MAX_LENGTH)
        seeker = Seeker(distribution, taste, _EFFORT)
        for _ in range(_SEARCHES):
            with single_threaded():
                rows = seeker.drafts(roots[random.integers(len(roots))], 0, random).rows
            for row in islice(_unlike(rows, terrain.words, known), _TAKEN):
                taste.remember(row)
                words = " ".join(vocabulary[token] for token in terrain.words[row])
                pauses = "".join(f"{pause:x}" for pause in terrain.pauses[row])
                text = " ".join(as_text(typesetter.pieces(row, True)).split())
                yield Labelled(book, (), ngram, words, pauses, -1, -1, ""), text


def _unlike(rows: Ints, words: Ints, known: set[int]) -> Iterator[Ints]:
    """The first row, and those that have few runs whose hashes are `known`."""
    for number, row in enumerate(rows):
        runs = hash_runs(words[row], _RUN).tolist()
        if not number or np.mean([run in known for run in runs]) <= _MOST_KNOWN:
            known.update(runs)
            yield row


def sheet(args: argparse.Namespace) -> None:
    folder, *corpora = args.paths
    random = np.random.default_rng(args.seed)
    found = {
        phrase: text
        for sources in corpora
        for phrase, text in islice(favourites(sources, args.unread, random), args.phrases)
    }
    phrases = list(found)
    random.shuffle(phrases)
    Path(folder).mkdir(parents=True)
    Path(folder, "key.json").write_text(json.dumps(phrases), "utf-8")
    lines = [f"{number} {found[phrase]}\n" for number, phrase in enumerate(phrases)]
    for part, first in enumerate(range(0, len(lines), _LINES_IN_PART), 1):
        text = "".join(lines[first : first + _LINES_IN_PART])
        Path(folder, f"part-{part}.txt").write_text(text, "utf-8")


def labelled_in(folder: Path) -> list[Labelled]:
    phrases = json.loads((folder / "key.json").read_text("utf-8"))
    found = {}
    for path in sorted(folder.glob("labels-*.txt")):
        for number, label, where in re.findall(
            r"(?m)^(\d+) ([012])\b(.*)", path.read_text("utf-8")
        ):
            phrase = Labelled(*phrases[int(number)])
            fault = -1 if label == "2" else find_fault(phrase.words, where)
            found[number] = phrase._replace(
                part=(), label=int(label), fault=fault, sheet=folder.name
            )
    return list(found.values())


def find_fault(phrase: str, where: str) -> int:
    """The number of the word that `where` begins with, or -1 unless it is there just once."""
    words = phrase.replace("’", "'").split()
    named = re.findall(r"\w+(?:'\w+)*", where.lower().replace("’", "'"))
    for run in named[:2], named[:1]:
        starts = [at for at in range(len(words)) if words[at : at + len(run)] == run]
        if len(starts) == 1:
            return starts[0]
    return -1


def collect(args: argparse.Namespace) -> None:
    old = read_labels(args.labels) if args.labels.exists() else []
    new = [phrase for folder in args.paths for phrase in labelled_in(Path(folder))]
    labels = sorted({*old, *new})
    write_labels(labels, args.labels)
    print(f"{args.labels} had {len(old):,} labels, and has {len(labels):,}")


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m training.gathering",
        description=__doc__,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("step", choices=["sheet", "collect"])
    parser.add_argument("paths", nargs="+", metavar="PATH")
    parser.add_argument("--phrases", type=int, default=1200, help="from each corpus")
    parser.add_argument("--unread", action="store_true", help="search by the signs alone")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--labels", type=Path, default=LABELS, metavar="FILE")
    args = parser.parse_args()
    (sheet if args.step == "sheet" else collect)(args)


if __name__ == "__main__":
    main()
