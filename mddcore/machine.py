"""What the machine allows: its cores and its memory."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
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


def threads_for(arcs: int) -> int:
    return max(min(cores(), MAX_THREADS, arcs // ARCS_PER_THREAD), 1)


def side_by_side(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The results of tasks that each get a thread, the first of them this one.

    No thread outlives the call, so it is safe from any thread and on either side of a fork.
    """
    if len(tasks) < 2:
        return [task() for task in tasks]
    with ThreadPoolExecutor(len(tasks) - 1) as pool:
        others = [pool.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(future.result() for future in others)]


def in_parallel(kernel: Callable[..., T], offsets: NDArray[np.integer], *arrays: object) -> list[T]:
    """Call `kernel(first, last, *arrays)` on runs of nodes that hold equal shares of the arcs."""
    nodes, arcs = len(offsets) - 1, int(offsets[-1])
    if (threads := threads_for(arcs)) == 1:
        return [kernel(0, nodes, *arrays)]
    shares = np.array([arcs * part // threads for part in range(1, threads)], offsets.dtype)
    runs = pairwise([0, *offsets.searchsorted(shares).tolist(), nodes])
    return side_by_side([partial(kernel, *run, *arrays) for run in runs])
