"""How kernels are compiled and cached.

Most go without numba's runtime, because counting references to every array of a tuple at every
call would outweigh their work. So they cannot allocate: the caller passes every buffer.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function again for each type of integer that it is given, literals included.
wide = cast("Callable[[Any], int]", np.int64)

_HOME = Path(__file__).parent
_compile: Callable[..., Any] = partial(njit, _nrt=False, no_cfunc_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, _cached(_compile(function, nogil=True)))


def allocating_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that makes arrays of its own."""
    return cast(Function, _cached(njit(function, nogil=True)))


def inlined(function: Function) -> Function:
    """Compile a function into the kernels that call it, with no entry from Python to build."""
    return cast(Function, _compile(function, forceinline=True, no_cpython_wrapper=True))


def _cached(dispatcher: Any) -> Any:
    """Keep a kernel's code on disk until any source of its package, or of this one, changes.

    Numba itself watches only the kernel's own file, and would run a stale copy of a callee or a
    constant from another. With no writable folder, each process compiles for itself.
    """
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        package = sys.modules[dispatcher.py_func.__module__.partition(".")[0]]
        folders = _HOME, *map(Path, getattr(package, "__path__", ()))
        index = dispatcher._cache._cache_file
        index._source_stamp = index._source_stamp, *map(_digest, folders)
    return dispatcher


@cache
def _digest(folder: Path) -> str:
    sources = map(Path.read_bytes, sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"\0".join(sources)).hexdigest()
