"""How kernels that take tuples of arrays are compiled.

They go without numba's runtime, because counting references to every array of a tuple at every
call would outweigh their work. So they cannot allocate: the caller passes every buffer.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function again for each type of integer that it is given, literals included.
wide = cast("Callable[[Any], int]", np.int64)

_compile: Callable[..., Any] = partial(njit, _nrt=False, no_cfunc_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, _compile(function, cache=True, nogil=True))


def inlined(function: Function) -> Function:
    """Compile a function into the kernels that call it, with no entry from Python to build."""
    return cast(Function, _compile(function, forceinline=True, no_cpython_wrapper=True))
