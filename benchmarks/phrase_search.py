"""The paper's two phrase models: the first 50 phrases by MDD4R and search.

One model is the final diagram as a single constraint. The other leaves the windows unintersected:
the `allowed` diagram at every offset, 17 constraints at the defaults. "Build" is the diagram's
construction from the contracted corpus, "set up" indexes it for MDD4R, and "search" includes the
first propagation; kernels are compiled beforehand. Each phrase is checked against Python sets of
the corpus, and in input order both models must give the same phrases.
"""

import argparse
import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.common import print_table, timed
from benchmarks.corpus import add_corpus_arguments, load_walks, variables_and_window
from mddcore.mdd import MDD
from mddcore.phrases.chain import chain
from mddcore.phrases.walks import Walks
from mddcore.solver.problem import Order, Problem, Solution

SEARCHES: list[tuple[str, Order, int | None]] = [
    ("input", "input", None),
    ("adaptive", "adaptive", None),
    ("adaptive, seeded", "adaptive", 0),
]


def verify(walks: Walks, window: int, phrases: list[Solution]) -> None:
    corpus = walks.labels.tolist()
    copies = set(zip(*(corpus[shift:] for shift in range(window)), strict=False))
    assert len(set(phrases)) == len(phrases)
    for phrase in phrases:
        assert all(walks.enters[a] == walks.leaves[b] for a, b in itertools.pairwise(phrase))
        assert copies.isdisjoint(phrase[start : start + window] for start in range(len(phrase)))


def measure(
    walks: Walks, variables: int, window: int, wanted: int, seconds: float
) -> Iterator[list[str]]:
    labels, in_order = len(walks.leaves), []
    for span in variables, window:
        build, (flat, _) = timed(partial(chain, walks, span, window))
        mdd, problem = MDD._of(flat, [labels] * span), Problem([labels] * variables)
        del flat
        offsets = range(variables - span + 1)
        for offset in offsets:
            problem.add(mdd.at(offset))
        model = "final diagram" if span == variables else f"{len(offsets)} windows"
        for name, order, seed in SEARCHES:
            begin = partial(problem.solutions, wanted, order=order, seed=seed, seconds=seconds)
            set_up, search = timed(begin)
            phrases: list[Solution] = []
            try:
                searching, _ = timed(partial(phrases.extend, search))
            except TimeoutError:
                searching = math.inf
            verify(walks, window, phrases)
            if order == "input" and searching < math.inf:
                in_order.append(phrases)
            counts = [f"{n:,}" for n in (mdd.arcs * len(offsets), len(phrases), search.failures)]
            spent = build, set_up, searching, build + set_up + searching
            times = [f"{t:.3f}" if t < math.inf else f"over {seconds:g}" for t in spent]
            del search
            yield [model, name, *counts, *times]
    assert in_order[:1] == in_order[-1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_corpus_arguments(parser)
    parser.add_argument("--phrases", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=60, help="limit for each search")
    options = parser.parse_args()
    variables, window = variables_and_window(options)
    loop = np.zeros(2, np.int32)
    list(measure(Walks(np.array([0, 1, -1], np.int32), loop, loop), 3, 2, 1, math.inf))
    walks = load_walks(options.source, options.ngram)
    print(f"{options.source}: {variables} variables of {len(walks.leaves):,} values\n")
    header = ["model", "order", "arcs", "phrases", "failures"]
    header += ["build, s", "set up, s", "search, s", "in all, s"]
    print_table(header, measure(walks, variables, window, options.phrases, options.seconds))
    print("The paper, on a final diagram of 188,035,203 arcs: 425 s to build, 26.8 s to search.")


if __name__ == "__main__":
    main()
