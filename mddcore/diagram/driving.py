"""One loop over the layers, run in two ways.

A driver allocates each layer's arrays and calls the kernels that fill them. Interpreted, it shares
wide layers among threads, but costs tens of microseconds a layer. Compiled, it is one call, which
suits narrow layers. The phrase chain only interprets, and so never waits for a driver to compile.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, cast

import numpy as np
from numba import extending, typeof

from mddcore import machine
from mddcore.compiling import Function, kernel
from mddcore.layer import Longs

_numba: Any = extending


def is_narrow(arcs: int, layers: int) -> bool:
    """Whether a diagram is better served by a compiled driver."""
    return 4 * arcs < machine.ARCS_PER_THREAD * layers


def driver(function: Function) -> Function:
    """Leave a function to the interpreter, unless a kernel calls it."""
    return cast(Function, _numba.register_jitable(no_cfunc_wrapper=True)(function))


def threaded(function: Function) -> Function:
    """Compile `function(first, last, begins, ...)`, which works on nodes `first:last`.

    `begins` has each node's first arc, ascending. A call from Python gives each thread a run of
    nodes with an equal share of the arcs, and a call from a kernel runs as it is.
    """
    return cast(Function, _Threaded(kernel(function)))


class _Threaded:
    def __init__(self, compiled: Callable[..., None]) -> None:
        self.compiled = compiled

    def __call__(self, first: int, last: int, begins: Longs, *others: object) -> None:
        arcs = int(begins[last - 1] - begins[first]) if first < last else 0
        if (threads := machine.threads_for(arcs)) == 1:
            self.compiled(first, last, begins, *others)
            return
        shares = begins[first] + arcs * np.arange(1, threads) // threads
        runs = pairwise([first, *(first + begins[first:last].searchsorted(shares)).tolist(), last])
        machine.side_by_side([partial(self.compiled, *run, begins, *others) for run in runs])


_numba.typeof_impl.register(_Threaded, lambda value, _: cast(Any, typeof)(value.compiled))
