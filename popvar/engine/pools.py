"""What runs blocks: the interface, and threads on this machine."""

import threading
import time
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Protocol

from popvar.engine.blas import one_blas_thread
from popvar.engine.cutter import Task
from popvar.engine.job import Job
from popvar.numerics.arrays import Array


@dataclass(frozen=True)
class Finished:
    task: Task
    arrays: dict[str, Array]
    seconds: float


class Pool(Protocol):
    @property
    def workers(self) -> int:
        """The tasks that can run at once."""

    @property
    def capacity(self) -> int:
        """The tasks that it wants at once, running or waiting."""

    def submit(self, task: Task) -> None: ...

    def wait(self, seconds: float) -> Finished | None:
        """The next task to finish, or None after `seconds`. Raises what a task raised."""

    def close(self) -> None: ...


def next_result(results: SimpleQueue[Finished | BaseException], seconds: float) -> Finished | None:
    try:
        result = results.get(timeout=seconds)
    except Empty:
        return None
    if isinstance(result, BaseException):
        raise result
    return result


class Threads:
    """Kernels release the GIL. The threads are daemons, so an interrupt need not wait for them."""

    def __init__(self, job: Job, workers: int) -> None:
        self._job = job
        self.workers = workers
        # One task waits in line, so that a worker has its next while the last is journalled.
        self.capacity = self.workers + 1
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._results: SimpleQueue[Finished | BaseException] = SimpleQueue()
        self._closed = False
        for _ in range(self.workers):
            threading.Thread(target=self._work, daemon=True).start()

    def submit(self, task: Task) -> None:
        self._tasks.put(task)

    def wait(self, seconds: float) -> Finished | None:
        return next_result(self._results, seconds)

    def close(self) -> None:
        self._closed = True
        for _ in range(self.workers):
            self._tasks.put(None)

    def _work(self) -> None:
        while (task := self._tasks.get()) and not self._closed:
            try:
                with one_blas_thread():
                    start = time.perf_counter()
                    arrays = self._job.compute(task.span)
            except BaseException as error:
                self._results.put(error)
            else:
                self._results.put(Finished(task, arrays, time.perf_counter() - start))
                del arrays  # A block can be most of the memory.
