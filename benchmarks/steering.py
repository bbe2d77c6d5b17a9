"""New steered requests on a loaded model, beside markovify with filtering.

Each request names another word and asks for one phrase, so nothing is served from a cache. The
words are the last words and middle words of phrases drawn beforehand. markovify, with
`state_size=2`, which suits it best, gets `--seconds` for each of the first few words.
"""

import argparse
import statistics
from functools import partial

from benchmarks.common import print_table, timed
from benchmarks.markov_peer import Peer
from corpora.options import DEFAULT_SOURCE
from phrasewright import Model

PEER_WORDS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus of plain text")
    parser.add_argument("--requests", type=int, default=21)
    parser.add_argument("--seconds", type=float, default=4)
    args = parser.parse_args()
    model, peer = Model.build(args.source, cache=False), Peer(args.source, 2)
    drawn = model.generate(50 * args.requests, seed=0)
    kinds = {
        "end": (-1, lambda word, tokens: tokens[-1] == word),
        "contains": (12, lambda word, tokens: word in tokens),
    }
    rows = []
    for option, (position, test) in kinds.items():
        words = [*dict.fromkeys(phrase.tokens[position] for phrase in drawn)][: args.requests]
        ours = [timed(partial(model.generate, **{option: word}))[0] for word in words]
        rates = [peer.rate(args.seconds, partial(test, word)) for word in words[:PEER_WORDS]]
        middle = statistics.median(rates)
        rows.append(
            [
                f"--{option}",
                f"{1000 * statistics.median(ours):,.1f}",
                f"{1000 * max(ours):,.1f}",
                f"{1000 / middle:,.0f}" if middle else f"over {1000 * args.seconds:,.0f}",
                f"{rates.count(0)} of {len(rates)}",
            ]
        )
    print_table(
        ["request", "median (ms)", "worst (ms)", "markovify median (ms)", "words it never met"],
        rows,
    )


if __name__ == "__main__":
    main()
