"""How the kernels of this package are compiled and shared among cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
from numba import njit

from mddcore.machine import ARCS_PER_THREAD, MAX_THREADS, cores

P = ParamSpec("P")
T = TypeVar("T")

CORES = min(cores(), MAX_THREADS)

# Numba compiles a function again for each type of integer that it is given, literals included.
wide = cast("Callable[[Any], int]", np.int64)

_compile: Callable[..., Any] = partial(njit, _nrt=False, no_cfunc_wrapper=True)


def kernel(function: Callable[P, T]) -> Callable[P, T]:
    """Compile without reference counts, which cost more than the work on tuples of arrays.

    Such a kernel cannot allocate: its caller passes every buffer.
    """
    return cast("Callable[P, T]", _compile(function, cache=True, nogil=True))


def inlined(function: Callable[P, T]) -> Callable[P, T]:
    """Compile a step of a kernel into its callers. Python cannot call it."""
    return cast("Callable[P, T]", _compile(function, forceinline=True, no_cpython_wrapper=True))


def run_all(tasks: Sequence[Callable[[], T]], work: int) -> list[T]:
    """The results of independent tasks, which run side by side if `work` is large."""
    if work < 2 * ARCS_PER_THREAD or len(tasks) < 2:
        return [task() for task in tasks]
    with ThreadPoolExecutor(len(tasks) - 1) as pool:
        others = [pool.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(future.result() for future in others)]
