"""New steered requests on a loaded model, beside markovify.

Each request names another word and asks for one phrase, so no answer is served from a cache. The
words are those of phrases drawn beforehand, so common ones come up as often as in use. The
model's unsteered tables are made first, and timed apart. markovify, with `state_size=2`, which
suits it best, gets the same words and up to `--seconds` for each: it walks a reversed chain for
`--end`, and filters for the others.
"""

import argparse
import math
import statistics
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from benchmarks.common import print_table, timed
from benchmarks.markov_peer import Peer
from corpora.options import DEFAULT_SOURCE
from phrasewright import BadInput, Model, NoPhrase

MIDDLE = 12
SLOW_REQUESTS = 5  # of the kinds that may take a pass

Work = Callable[[], Any]


def spread(works: list[Work]) -> list[str]:
    took = [1000 * timed(work)[0] for work in works]
    return [f"{statistics.median(took):,.1f}", f"{max(took):,.1f}"]


def against_markovify(model: Model, rows: list[list[str]], args: argparse.Namespace) -> None:
    peer = Peer(args.source, 2)

    def words(index: int) -> list[str]:
        return [*dict.fromkeys(row[index] for row in rows)][: args.requests]

    def compared(name: str, cases: list[tuple[dict[str, Any], Any, Any]]) -> list[str]:
        ours = spread([partial(model.generate, **options) for options, _, _ in cases])
        tries = [timed(partial(peer.finds, walk, test, args.seconds)) for _, walk, test in cases]
        middle = statistics.median(took if found else math.inf for took, found in tries)
        theirs = (
            f"{1000 * middle:,.1f}" if middle < math.inf else f"over {1000 * args.seconds:,.0f}"
        )
        return [name, *ours, theirs, f"{sum(not found for _, found in tries)} of {len(tries)}"]

    kinds = {
        "`--end`": [({"end": w}, peer.ending_on(w), bool) for w in words(-1)],
        "`--at`": [
            ({"at": {MIDDLE: w}}, peer.walk, lambda tokens, w=w: tokens[MIDDLE - 1] == w)
            for w in words(MIDDLE - 1)
        ],
        "`--contains`": [
            ({"contains": w}, peer.walk, lambda tokens, w=w: w in tokens) for w in words(MIDDLE)
        ],
    }
    print_table(
        ["request", "median (ms)", "worst (ms)", "markovify's median (ms)", "words it missed"],
        (compared(*kind) for kind in kinds.items()),
    )


def other_requests(model: Model, rows: list[list[str]], requests: int) -> Iterator[list[str]]:
    def generate(**options: Any) -> None:
        with suppress(NoPhrase, BadInput):
            model.generate(**options)

    def pin(row: list[str], *positions: int) -> dict[int, str]:
        return {position: row[position - 1] for position in positions}

    around = [position for position in range(1, len(rows[0]) + 1) if position != MIDDLE]
    quick: dict[str, Callable[[list[str]], Any]] = {
        "`--start`, two words": lambda row: generate(start=" ".join(row[:2])),
        "`--rhyme`": lambda row: generate(rhyme=row[-1]),
        "`--end`, ten phrases": lambda row: generate(n=10, end=row[-1]),
        "two pins, 3 apart": lambda row: generate(at=pin(row, MIDDLE, MIDDLE + 3)),
        "`options` after a pin": lambda row: model.options(MIDDLE + 1, at=pin(row, MIDDLE)),
        "`options` before a pin": lambda row: model.options(MIDDLE - 1, at=pin(row, MIDDLE)),
        "`options` between pins": lambda row: model.options(MIDDLE, at=pin(row, *around)),
    }
    slow: dict[str, Callable[[list[str]], Any]] = {
        "`--contains`, and its `log_prob`": lambda row: model.generate(contains=row[8])[0].log_prob,
        "`--start` and `--end`": lambda row: generate(start=row[0], end=row[-1]),
        "`trace` under a pin": lambda row: model.trace(row, at=pin(row, MIDDLE)),
        "`count` under a pin": lambda row: model.count(at=pin(row, MIDDLE)),
    }
    unused = iter(rows[::-1])
    for kinds, count in (quick, requests), (slow, SLOW_REQUESTS):
        for name, ask in kinds.items():
            yield [name, *spread([partial(ask, next(unused)) for _ in range(count)])]


def empty_results(model: Model, rows: list[list[str]]) -> Iterator[list[str]]:
    def refused(**options: Any) -> float | None:
        def ask() -> bool:
            with suppress(NoPhrase):
                return not model.generate(**options)
            return True

        took, empty = timed(ask)
        return 1000 * took if empty else None

    indexed = model.stream().distribution.selection.built.indexed
    once = np.random.default_rng(0).permutation(np.flatnonzero(indexed.frequencies == 1))
    rare = [indexed.corpus.vocabulary[token] for token in once[:60]]
    long = [max(row, key=len) for row in rows[:SLOW_REQUESTS]]
    kinds = {
        "a misspelt word": [{"contains": word + word[-1] * 2} for word in long],
        "`--contains`, a word used once": [{"contains": word} for word in rare[:30]],
        "`--end`, a word used once": [{"end": word} for word in rare[30:]],
        "`--contains`, a run that is not there": [{"contains": f"{w} {w}"} for w in long],
    }
    for name, cases in kinds.items():
        took = [*islice(filter(None, (refused(**case) for case in cases)), SLOW_REQUESTS)]
        yield [name, f"{statistics.median(took):,.0f}", f"{max(took):,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus of plain text")
    parser.add_argument("--requests", type=int, default=21)
    parser.add_argument("--seconds", type=float, default=2)
    args = parser.parse_args()
    model = Model.build(args.source, cache=False)
    backward, drawn = timed(partial(model.generate, 50 * args.requests, seed=0))
    tables, _ = timed(model.stream().distribution.selection.prepare)
    print_table(["first draws (s)", "the other tables (s)"], [[f"{backward:.2f}", f"{tables:.2f}"]])
    rows = [phrase.tokens for phrase in drawn]
    print_table(
        ["request", "median (ms)", "worst (ms)"], other_requests(model, rows, args.requests)
    )
    print_table(["nothing fits", "median (ms)", "worst (ms)"], empty_results(model, rows))
    against_markovify(model, rows, args)


if __name__ == "__main__":
    main()
