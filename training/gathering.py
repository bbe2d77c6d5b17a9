"""Gathers phrases for the critic to learn from, and takes their labels.

    python -m training.gathering sheet FOLDER BOOK BOOK+BOOK ...
    python -m training.gathering collect FOLDER ...

`sheet` writes the search's favourites from each corpus in turn to FOLDER/part-N.txt. It shuns runs
of words that it has just taken, since a seam that is labelled twice teaches little. Books joined
by + are one corpus, with seams that neither has alone.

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

from mddcore.layer import Floats, Ints
from phrasewright import Model
from phrasewright.drawing.distribution import distribution_of
from phrasewright.request import Steering
from phrasewright.writing.critic.blas import single_threaded
from phrasewright.writing.critic.seams import Reals
from phrasewright.writing.equipment import critic_of, occurrences_of
from phrasewright.writing.search.beam import Beam
from phrasewright.writing.search.taste import Taste
from phrasewright.writing.typesetting import as_text
from training.labels import AND, LABELS, Labelled, read_labels, write_labels

_LENGTHS = 24, 14
_WIDTH, _TAKEN = 48, 6  # the beam, and the most phrases taken from one search
_RUN, _SHUNNING, _MOST_KNOWN = 5, 0.1, 0.4
_LINES_IN_PART = 200


class Curiosity(Taste):
    """Pays for each run that a gathered phrase has. `known` holds their hashes."""

    known: set[int]

    def runs(self, row: Ints) -> list[int]:
        return list(self._hash(np.lib.stride_tricks.sliding_window_view(row, _RUN)).tolist())

    def costs(self, rows: Ints, signs: Reals, length: int) -> Floats:
        known = [run in self.known for run in self._hash(rows[:, -_RUN:]).tolist()]
        return super().costs(rows, signs, length) + _SHUNNING * np.array(known)


def favourites(sources: str, random: np.random.Generator) -> Iterator[tuple[Labelled, str]]:
    """Unlabelled phrases with their texts, without end."""
    built = Model.build(sources.split(AND), form="folded", cache=False)._built
    book = AND.join(Path(source).name for source in sources.split(AND))
    (critic, typesetter), vocabulary = critic_of(built), built.indexed.corpus.vocabulary
    taste = Curiosity(critic.terrain, max(_LENGTHS), None, np.empty(0, np.int32))
    taste.known, searches = set(), []
    for length in _LENGTHS:
        distribution = distribution_of(built, Steering(length=length))
        beam = Beam(distribution, critic, occurrences_of(built, distribution.selection.grams))
        searches += [(beam, root) for root in distribution.roots]
    while True:
        beam, root = searches[random.integers(len(searches))]
        taste.begin(random, 0)
        with single_threaded():
            rows = beam.search(root, taste, _WIDTH, 0, random).rows
        for row in islice(_unlike(rows, taste), _TAKEN):
            words = " ".join(vocabulary[token] for token in critic.terrain.words[row])
            pauses = "".join(f"{pause:x}" for pause in critic.terrain.pauses[row])
            text = " ".join(as_text(typesetter.pieces(row, True)).split())
            yield Labelled(book, (), built.settings.ngram, words, pauses, -1, -1, ""), text


def _unlike(rows: Ints, taste: Curiosity) -> Iterator[Ints]:
    for number, row in enumerate(rows):
        runs = taste.runs(row)
        if not number or np.mean([run in taste.known for run in runs]) <= _MOST_KNOWN:
            taste.known.update(runs)
            yield row


def sheet(args: argparse.Namespace) -> None:
    folder, *corpora = args.paths
    random = np.random.default_rng(args.seed)
    found = {
        phrase: text
        for sources in corpora
        for phrase, text in islice(favourites(sources, random), args.phrases)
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
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--labels", type=Path, default=LABELS, metavar="FILE")
    args = parser.parse_args()
    (sheet if args.step == "sheet" else collect)(args)


if __name__ == "__main__":
    main()
