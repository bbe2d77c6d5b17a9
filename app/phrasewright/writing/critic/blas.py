"""NumPy's matrix products, as the critic needs them: flat, and on the calling thread."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

from phrasewright.writing.critic.seams import Reals

_lock, _limit, _users = threading.Lock(), ExitStack(), 0
_controller = cache(ThreadpoolController)


def product(inputs: Reals, matrix: Reals) -> Reals:
    """`inputs @ matrix` as one product, where NumPy would make one for each leading index."""
    flat: Reals = inputs.reshape(-1, len(matrix)) @ matrix
    return flat.reshape(*inputs.shape[:-1], matrix.shape[1])


@contextmanager
def single_threaded() -> Iterator[None]:
    """The critic's products are small, and a pool that spins between them starves other work.

    The setting is the whole process's, so the last thread to leave puts it back.
    """
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
