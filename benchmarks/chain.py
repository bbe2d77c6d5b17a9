"""The phrase chain against the same pipeline on OpenFst, and against a copy of its result.

Our time is the whole chain from the contracted corpus, creation included, with kernels compiled:
the least of several runs. OpenFst runs once. It is handed the Markov and corpus acceptors already
minimal, and only its difference, intersect and minimize calls are timed, not the padding and
sorting of their operands. The two results must be equivalent and of one size.

The copy is numpy's, of every finished array, and also the least of several. Peak memory is this
whole process's after our runs, corpus and interpreter included.
"""

import argparse
import resource
from functools import partial
from typing import TYPE_CHECKING

from benchmarks.common import print_table, timed
from benchmarks.corpus import add_corpus_arguments, load_walks, variables_and_window
from mddcore import MDD
from mddcore.diagram.loose import join
from mddcore.diagram.paths import count_paths
from mddcore.flat import Flat
from mddcore.layer import Stage
from mddcore.phrases.chain import chain, corpus_runs, linked_runs
from mddcore.phrases.walks import Walks

if TYPE_CHECKING:
    import pynini


def our_chain(
    walks: Walks, variables: int, window: int, repeats: int
) -> tuple[float, Flat, list[Stage]]:
    """No result is alive while the next is built, so that the peak is that of one build."""
    chain(walks, window + 1, window)  # Loads the kernels.
    work = partial(chain, walks, variables, window)
    earlier = [timed(work)[0] for _ in range(repeats - 1)]
    seconds, (flat, stages) = timed(work)
    return min([seconds, *earlier]), flat, stages


def openfst_chain(walks: Walks, variables: int, window: int) -> tuple[float, "pynini.Fst"]:
    import pynini

    from benchmarks.openfst import prepared, to_fst

    def minimal(operation: str, left: pynini.Fst, right: pynini.Fst) -> tuple[float, pynini.Fst]:
        # With no epsilon to order, the cheapest filter is right.
        return timed(lambda: getattr(pynini, operation)(left, right, "trivial").minimize())

    markov, copies = (
        to_fst(join(runs(walks, window)).layers()) for runs in (linked_runs, corpus_runs)
    )
    total, allowed = minimal("difference", markov, copies)
    any_label = to_fst(MDD.universal([len(walks.leaves)]).layers)
    any_labels = any_label.copy().closure()
    on_top = prepared(pynini.concat(allowed, any_labels).rmepsilon())
    final = allowed
    for _ in range(variables - window):
        below = prepared(pynini.concat(any_label, final).rmepsilon())
        seconds, final = minimal("intersect", on_top, below)
        total += seconds
    return total, final


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_corpus_arguments(parser)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--skip-peer", action="store_true", help="for corpora too large for it")
    args = parser.parse_args()
    walks = load_walks(args.source, args.ngram)
    variables, window = variables_and_window(args)

    seconds, flat, stages = our_chain(walks, variables, window, args.repeats)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    copy = min(timed(lambda: [a.copy() for a in flat])[0] for _ in range(args.repeats))
    print_table(
        ["stage", "seconds", "nodes", "arcs"],
        ([s.name, f"{s.seconds:.3f}", f"{s.nodes:,}", f"{s.arcs:,}"] for s in stages),
    )
    row = [f"{count_paths(flat):,}", f"{seconds:.3f}", f"{copy:.4f}", f"{seconds / copy:.1f}"]
    print_table(
        ["phrases", "chain (s)", "numpy copy (s)", "chain / copy", "peak memory (GB)"],
        [[*row, f"{peak:.2f}"]],
    )
    if not args.skip_peer:
        from benchmarks.openfst import require_same

        peer, fst = openfst_chain(walks, variables, window)
        require_same(flat.layers(), fst)
        row = [f"{seconds:.3f}", f"{peer:.1f}", f"{peer / seconds:.0f}"]
        print_table(["chain (s)", "OpenFst (s)", "times faster"], [row])


if __name__ == "__main__":
    main()
