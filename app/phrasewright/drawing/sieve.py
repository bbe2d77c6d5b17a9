"""Exact draws by rejection: the proposals that stand keep their proportions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mddcore.layer import Flags, Ints
from mddcore.phrases.guide import Weights
from mddcore.phrases.sampling import Streams, draw_on, open_streams, starts_of
from mddcore.phrases.weighing import Root, Weighing

ATTEMPTS = 4096
"""How many proposals one draw may use."""

_TRIALS = 64, 512, 4096  # for an entropy: more while few stand, or the error is large
_ENOUGH, _ERROR = 32, 0.03


class Sieve(NamedTuple):
    """Paths of one length. `propose` draws one from each stream, and flags those that stand.

    A path is proposed, and stands, with probability its weight over `exp(log_total)`.
    """

    variables: int
    log_total: float
    propose: Callable[[Streams], tuple[Ints, Flags]]
    nbytes: int = 0

    def keeping(self, stands: Callable[[Ints], Flags]) -> "Sieve":
        """The same proposals, under one test more."""

        def propose(streams: Streams) -> tuple[Ints, Flags]:
            paths, kept = self.propose(streams)
            return paths, kept & stands(paths)

        return self._replace(propose=propose)

    def trial(self, first: int, last: int) -> Ints:
        """Those that stand of some proposals, which are always the same."""
        numbers = np.arange(first, last, dtype=np.uint64)
        paths, kept = self.propose(open_streams(np.zeros_like(numbers), numbers)[0])
        return paths[kept]

    def draw(self, streams: Streams, rate: float) -> Ints:
        """For each stream, the first of its proposals that stands, or -1s after `ATTEMPTS`.

        `rate`, the share that is expected to stand, decides only how many are tried at once.
        """
        paths = np.full((len(streams), self.variables), -1, np.int32)
        rows, tried = np.arange(len(streams)), 0
        while len(rows) and tried < ATTEMPTS:
            each = min(round(1 / rate), ATTEMPTS // len(rows) + 1, ATTEMPTS - tried)
            attempts = np.tile(np.arange(tried, tried + each, dtype=np.uint64), len(rows))
            drawn, kept = self.propose(open_streams(streams[rows].repeat(each), attempts)[0])
            kept = kept.reshape(len(rows), each)
            found = np.flatnonzero(kept.any(axis=1))
            paths[rows[found]] = drawn[found * each + kept[found].argmax(axis=1)]
            rows, tried = np.delete(rows, found), tried + each
        return paths

    def entropy(self, weights: Weights, witness: Ints, lengths: int) -> float:
        """An estimate for the paths that stand, of which `witness` is one.

        It will be averaged with those of other `lengths`, and so takes fewer trials.
        """
        for trials in _TRIALS:
            tried = max(trials // lengths, _ENOUGH // 2)
            kept = self.trial(0, tried)
            paths = kept if len(kept) else witness[np.newaxis]
            logs = weights.logs(paths) - self.log_total
            # The paths that stand hold no less than those of them that were seen.
            seen = np.logaddexp.reduce(logs[np.unique(paths, axis=0, return_index=True)[1]])
            share = max(seen, math.log(len(kept) / tried)) if len(kept) else seen
            entropy, size = max(float(share - logs.mean()), 0.0), len(kept) * lengths
            if size >= _ENOUGH and logs.std() <= _ERROR * max(entropy, 2) * math.sqrt(size):
                break
        return entropy


def from_root(weighing: Weighing, root: Root) -> Sieve:
    starts = starts_of(weighing.diagram, root)

    def propose(streams: Streams) -> tuple[Ints, Flags]:
        paths, _ = draw_on(weighing, starts, root.variables, False, streams)
        return paths, np.ones(len(paths), np.bool_)

    return Sieve(root.variables, root.log_total, propose, sum(array.nbytes for array in starts))
