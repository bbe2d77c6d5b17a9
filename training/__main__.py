"""Make the critic's weights from a folder of books, in about 75 minutes on one core.

    python -m training BOOKS --labelled MORE_BOOKS

Each file or subfolder of BOOKS is one book for the readers. The editor and the heads then learn
from the labelled phrases whose books are, by name, in BOOKS or in a folder given with --labelled.
"""

import argparse
from pathlib import Path

import torch

from corpora.errors import CorpusError
from corpora.options import DEFAULT_SOURCE
from phrasewright.writing.critic.weights import SHIPPED, Weights, load_weights, save_weights
from training.books import as_book, common_words, read_books
from training.examples import as_examples
from training.heads import EPOCHS, train_heads
from training.labels import LABELS, lessons, read_labels
from training.readers import Readers, reader_arrays, train_readers


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m training", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("books", type=Path, metavar="BOOKS")
    parser.add_argument("--labelled", type=Path, action="append", default=[], metavar="FOLDER")
    parser.add_argument("--labels", type=Path, default=LABELS, metavar="FILE")
    parser.add_argument("--steps", type=int, default=11_000, help="batches for the readers")
    parser.add_argument("--epochs", type=int, default=EPOCHS, help="passes over the labels")
    parser.add_argument(
        "--keep-reader", action="store_true", help="keep the shipped reader, and train the rest"
    )
    parser.add_argument("-o", "--output", type=Path, default=SHIPPED)
    args = parser.parse_args()
    try:
        train(args)
    except (CorpusError, OSError) as error:
        parser.error(str(error))


def train(args: argparse.Namespace) -> None:
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    folders = [args.books, *args.labelled]
    labelled: dict[str, str | Path] = {DEFAULT_SOURCE: DEFAULT_SOURCE}
    labelled |= {path.name: path for folder in folders for path in folder.iterdir()}
    labels = read_labels(args.labels)

    words, reader = _shipped_reader() if args.keep_reader else _new_reader(args.books, args.steps)
    examples = as_examples(lessons(labels, labelled, words, reader))
    found = sum(len(alike.labels) for alike in examples)
    print(f"{found:,} of the {len(labels):,} labelled phrases are in these books")
    heads = train_heads(examples, reader, args.epochs, _report).arrays()
    save_weights(args.output, words, {**reader, **heads})
    print(f"Saved {args.output}")


def _shipped_reader() -> tuple[list[str], Weights]:
    words, weights = load_weights()
    return words, {n: array for n, array in weights.items() if n.startswith(("table", "reader."))}


def _new_reader(folder: Path, steps: int) -> tuple[list[str], Weights]:
    corpora = read_books(folder)
    words = common_words(corpora)
    readers = Readers(len(words))
    train_readers(readers, [as_book(corpus, words) for corpus in corpora], steps, _report)
    return words, reader_arrays(readers)


def _report(step: int, losses: torch.Tensor) -> None:
    print(f"Step {step:,}: losses", *(f"{loss:.3f}" for loss in losses.tolist()), flush=True)


if __name__ == "__main__":
    main()
