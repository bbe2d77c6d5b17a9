"""What the machine allows: its cores and its memory."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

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


def room_for_arcs() -> int:
    return memory() // BYTES_PER_ARC


def require_room(
    arcs: int, in_one_layer: int, cure: str = "use smaller domains or fewer variables"
) -> None:
    """Refuse to build `arcs` arcs if memory, or the 32-bit offsets of a layer, cannot hold them."""
    if arcs > room_for_arcs():
        limit = f"this machine has {memory() / 1e9:,.1f} GB"
    elif in_one_layer > MAX_INT:
        limit = f"a layer holds at most {MAX_INT:,} arcs"
    else:
        return
    raise TooLarge(
        f"the diagram needs {arcs:,} arcs or more before reduction "
        f"({arcs * BYTES_PER_ARC / 1e9:,.1f} GB), and {limit}; {cure}"
    )


def require_bytes(needed: int, what: str, cure: str) -> None:
    if needed > memory():
        raise TooLarge(f"{what} would not fit in this machine's {memory() / 1e9:,.1f} GB; {cure}")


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
