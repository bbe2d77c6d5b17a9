"""What the machine allows: its cores and its memory."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mddcore.errors import TooLarge
from mddcore.layer import MAX_INT

T = TypeVar("T")

# Fewer arcs do not repay starting a thread, which on a busy machine waits a millisecond or more.
ARCS_PER_THREAD = 200_000
# The kernels stream through memory, which a few cores saturate.
MAX_THREADS = 8
# An arc is two 32-bit integers, held both unreduced and reduced, beside the operands.
BYTES_PER_ARC = 24
ASSUMED_MEMORY = 16 * 10**9
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def memory() -> int:
    """The bytes of the machine, or of the container when it has fewer."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return min(limits, default=ASSUMED_MEMORY)


def require_room(arcs: int, in_one_layer: int) -> None:
    """Refuse to build `arcs` arcs if memory, or the 32-bit offsets of a layer, cannot hold them."""
    needed = arcs * BYTES_PER_ARC
    if needed > memory():
        limit = f"this machine has {memory() / 1e9:,.1f} GB"
    elif in_one_layer > MAX_INT:
        limit = f"a layer holds at most {MAX_INT:,} arcs"
    else:
        return
    raise TooLarge(
        f"the diagram needs about {arcs:,} arcs before reduction ({needed / 1e9:,.1f} GB), and "
        f"{limit}; use smaller domains or fewer variables"
    )


def in_parallel(kernel: Callable[..., T], offsets: NDArray[np.integer], *arrays: object) -> list[T]:
    """Call `kernel(first, last, *arrays)` on runs of nodes that hold equal shares of the arcs.

    No thread outlives the call, so it is safe from any thread and on either side of a fork.
    """
    nodes, arcs = len(offsets) - 1, int(offsets[-1])
    if arcs < 2 * ARCS_PER_THREAD or cores() == 1:
        return [kernel(0, nodes, *arrays)]
    threads = min(cores(), MAX_THREADS, arcs // ARCS_PER_THREAD)
    shares = np.array([arcs * part // threads for part in range(1, threads)], offsets.dtype)
    mine, *others = pairwise([0, *offsets.searchsorted(shares).tolist(), nodes])
    with ThreadPoolExecutor(len(others)) as pool:
        futures = [pool.submit(kernel, *run, *arrays) for run in others]
        return [kernel(*mine, *arrays), *(future.result() for future in futures)]
