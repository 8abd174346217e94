"""One BLAS thread inside blocks: the workers are the parallelism."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limits = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Some builds keep the setting for each thread. Others have one for the whole process, which
    must hold until the last block ends; then the user's is put back."""
    global _holders
    with _lock:
        if not _holders:
            _limit_process()
        _holders += 1
    try:
        with _libraries().limit(limits=1):
            yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limits.close()


def _limit_process() -> None:
    # threadpoolctl lets only the thread that set a process's limit lift it, so one is kept.
    libraries, limit = _libraries(), ExitStack()
    keeper = _limits.enter_context(ThreadPoolExecutor(1))
    _limits.callback(lambda: keeper.submit(limit.close).result())
    keeper.submit(lambda: limit.enter_context(libraries.limit(limits=1))).result()


@cache
def _libraries() -> ThreadpoolController:
    # SciPy has a BLAS of its own, and only one that is loaded can be limited.
    import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")
