"""Swapping a word: how long the offer takes, and how much of the phrase its first choice changes.

Every word of some written phrases is asked for in turn, as the page asks, on a loaded model.
"""

import argparse
from contextlib import suppress
from functools import partial

import numpy as np

from benchmarks.common import print_table, timed
from corpora.options import DEFAULT_SOURCE
from phrasewright import Model, OverLimit
from phrasewright.request import Steering, WriteRequest
from phrasewright.writing.result import Writing
from phrasewright.writing.swapping.swapper import Swap, Swapper

OFFERED = 6


def measure(model: Model, writing: Writing, ngram: int) -> list[object]:
    def offer(number: int, position: int) -> list[Swap]:
        phrase = writing.phrases[number].tokens, writing.pieces[number]
        steering = Steering(ngram=ngram, allow_repeats=ngram < writing.sizes["ngram"])
        with suppress(OverLimit):
            return Swapper(model._built, steering, *phrase).swaps(position, OFFERED)
        return []

    offer(0, 1)
    runs = [
        timed(partial(offer, number, index + 1))
        for number, phrase in enumerate(writing.phrases)
        for index in range(len(phrase.tokens))
    ]
    times = np.percentile([1000 * took for took, _ in runs], [50, 90, 100])
    changed = [swaps[0].end - swaps[0].start for _, swaps in runs if swaps]
    offered = np.median([len(swaps) for _, swaps in runs])
    medians = f"{offered:g}", f"{np.median(changed):g}"
    unserved = f"{len(runs) - len(changed)} of {len(runs)}"
    return [ngram, *(f"{time:,.0f}" for time in times), *medians, unserved]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE)
    parser.add_argument("--phrases", type=int, default=3)
    args = parser.parse_args()
    model = Model.build(args.source, form="folded")
    writing = model._writing(WriteRequest(n=args.phrases, seed=1))
    header = ["n-gram", "median ms", "90th percentile", "slowest", "words offered", "words changed"]
    header += ["no offer"]
    ngrams = range(writing.sizes["ngram"], 1, -1)
    print_table(header, (measure(model, writing, ngram) for ngram in ngrams))


if __name__ == "__main__":
    main()
