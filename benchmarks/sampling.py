"""How soon the command line answers, and how fast it writes phrases beside markovify.

Our figures are whole processes, start-up included, on a cached model, writing to the null
device. The first run has an empty model cache and no compiled kernel. markovify's rate leaves
out building its model.
"""

import argparse
import os
import sys
import tempfile

from benchmarks.common import print_table, run_process
from benchmarks.markov_peer import Peer
from corpora.options import DEFAULT_SOURCE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default=DEFAULT_SOURCE, help="a corpus of plain text")
    parser.add_argument("-n", type=int, default=500_000, help="phrases for our rate")
    parser.add_argument("--seconds", type=float, default=20, help="for each of the peer's rates")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        env = {"PHRASEWRIGHT_HOME": folder, "NUMBA_CACHE_DIR": folder}

        def seconds(*flags: str, repeats: int = 3) -> float:
            command = [sys.executable, "-m", "phrasewright", *flags]
            return min(run_process(command, env).seconds for _ in range(repeats))

        generate = "generate", args.source, "-q", "-o", os.devnull
        starts = {
            "first run, compiling": seconds(*generate, repeats=1),
            "new corpus": seconds(*generate, "--no-cache"),
            "cached model": seconds(*generate),
            "--help": seconds("--help"),
        }
        rates = {
            f"phrasewright, {name}": args.n
            / seconds(*generate, "-n", str(args.n), *flags, repeats=1)
            for name, flags in [("text", []), ("JSON Lines with sources", ["--format", "jsonl"])]
        }
    print_table(["generate", "seconds"], ([name, f"{took:.2f}"] for name, took in starts.items()))
    for state_size in 2, 3:
        rates[f"markovify, state_size={state_size}"] = Peer(args.source, state_size).rate(
            args.seconds
        )
    ours = rates["phrasewright, text"]
    print_table(
        ["writer", "phrases a second", "our text rate over it"],
        (
            [name, f"{rate:,.1f}", f"{ours / rate:,.0f}" if rate else "-"]
            for name, rate in rates.items()
        ),
    )


if __name__ == "__main__":
    main()
