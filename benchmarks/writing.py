"""The speed and variety of `write`, beside plain draws.

`speed` times the first phrase of new seeds on a loaded model, and the whole command `write -n 5`
on a cached one. `variety` compares the first phrases of 100 seeds. `contains` asks for 100 random
words that the corpus has three times or more. `small` asks for ten phrases with no options.
A SOURCE of the form FILE:N is the first N words of that file.
"""

import argparse
import statistics
import sys
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import print_table, run_process, timed
from benchmarks.excerpts import open_source
from phrasewright import NoPhrase

SEEDS = 100


def speed(source: str) -> list[object]:
    model = open_source(source)
    model.write(seed=0)
    seconds = [timed(partial(model.write, seed=seed))[0] for seed in range(1, 21)]
    command = [sys.executable, "-m", "phrasewright", "write", source, "-q", "-n", "5", "--seed"]
    whole = statistics.median(run_process([*command, str(seed)]).seconds for seed in range(3))
    return [
        f"{1000 * statistics.median(seconds):.0f}",
        f"{1000 * max(seconds):.0f}",
        f"{whole:.2f}",
    ]


def variety(source: str) -> list[object]:
    model, row = open_source(source), []
    for verb in model.write, model.generate:
        phrases = [tuple(verb(seed=seed)[0].tokens) for seed in range(SEEDS)]
        row += len(set(phrases)), len(set().union(*phrases))
    return [*row, f"{row[1] / row[3]:.0%}"]


def contains(source: str) -> list[object]:
    model = open_source(source)
    corpus = model._built.indexed.corpus
    tokens = np.random.default_rng(0).permutation(np.flatnonzero(np.bincount(corpus.tokens) >= 3))
    ngrams: Counter[int] = Counter()
    drawn = 0
    for word in map(corpus.vocabulary.__getitem__, tokens[:SEEDS]):
        drawn += model.count(contains=word) > 0
        try:
            [phrase] = model.write(contains=word, seed=0)
        except NoPhrase:
            continue
        assert word in phrase.tokens and model.check(phrase.text).passes
        ngrams[min(phrase.ngram, 4)] += 1
    return [ngrams.total(), ngrams[4], ngrams[3], ngrams[2], drawn]


def small(source: str) -> list[object]:
    model = open_source(source)
    seconds, phrases = timed(partial(model.write, 10, seed=0))
    new = {tuple(phrase.tokens) for phrase in phrases if model.check(phrase.text).passes}
    lengths = sorted(map(len, new))
    words = f"{model.info().tokens:,}"
    return [words, len(new), f"{lengths[0]} to {lengths[-1]}", f"{seconds:.1f}", model.count()]


MEASURES = {
    speed: ["Median (ms)", "Worst (ms)", "`write -n 5` (s)"],
    variety: ["`write`: phrases", "words", "`generate`: phrases", "words", "Share of words"],
    contains: ["`write` places", "at n-gram 4", "3", "2", "`generate` places"],
    small: ["Words", "Different new phrases", "Length", "Seconds", "Phrases for `generate`"],
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    measures = {measure.__name__: measure for measure in MEASURES}
    parser.add_argument("measure", choices=measures)
    parser.add_argument("sources", nargs="*", default=["sample:sotu"], metavar="SOURCE")
    args = parser.parse_args()
    measure = measures[args.measure]
    rows = ([Path(source).name, *measure(source)] for source in args.sources)
    print_table(["Corpus", *MEASURES[measure]], rows)


if __name__ == "__main__":
    main()
