"""Running blocks on a Dask cluster.

All talk with the cluster happens on the client's event loop. The runner's thread only ever waits
on a queue, so nothing that the cluster does can hang it or delay an interrupt.

No task names a worker: Dask does not move such a task to a worker that joins later.
"""

import asyncio
import concurrent.futures
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from distributed import Client, KilledWorker

from popvar.engine.cutter import MOST_BYTES, Task
from popvar.engine.dask_worker import entry_point, recipe_of
from popvar.engine.job import Job
from popvar.engine.pools import Finished, next_result
from popvar.inputs.mistakes import InputError
from popvar.results.provenance import code_version

COUNT_SECONDS = 0.5
SILENCE_SECONDS = 60.0
CHECK_SECONDS = 20.0
CLOSE_SECONDS = 0.5
# An adaptive cluster asks for a thread for every 5 s of queued work, which is about 12 blocks.
BLOCKS_PER_THREAD, LEAST_FULL_QUEUE, QUEUE_GROWTH = 32, 1024, 8
BYTES_HELD = 256_000_000
"""Of results that wait here for the journal, and of the recipes in the scheduler's queue."""


class DaskPool:
    def __init__(
        self, job: Job, client: Client, note: Callable[[str], None], owns_client: bool
    ) -> None:
        if not isinstance(client, Client) or client.asynchronous:
            raise TypeError("client: expected a dask.distributed.Client that is not asynchronous")
        if client.status != "running":
            raise InputError(f"client: expected a running Dask client; it is {client.status}")
        self._client, self._note, self._owns_client = client, note, owns_client
        self._address = client.scheduler.address
        self._key, self._recipe, self._entry = job.key, recipe_of(job), entry_point()
        self._results: SimpleQueue[Finished | BaseException] = SimpleQueue()
        self._pending: set[concurrent.futures.Future[None]] = set()
        held = max(2, BYTES_HELD // max(MOST_BYTES, job.layout.bytes_per_run))
        self._room = asyncio.Semaphore(held)
        self._queue_length, self._computed, self._taken = 2 * held, 0, 0
        self._threads: int | None = None
        self._said_waiting = False
        self._heard = time.monotonic()
        try:
            self._start(self._count_threads())
            self._check_present_workers()
        except BaseException:
            self.close()
            raise

    @property
    def workers(self) -> int:
        return self._threads or 1

    @property
    def capacity(self) -> int:
        return self.workers + min(self._queue_length, max(1, BYTES_HELD // len(self._recipe[0])))

    def submit(self, task: Task) -> None:
        self._start(self._compute(task))

    def wait(self, seconds: float) -> Finished | None:
        if (waiting := self._threads == 0) != self._said_waiting:
            self._said_waiting = waiting
            self._note(f"Waiting for workers at {self._address}" if waiting else "Workers joined")
        result = next_result(self._results, seconds)
        if result is None and self._client.status != "running":
            raise self._lost()
        if result is None and time.monotonic() - self._heard > SILENCE_SECONDS:
            # Ask once more: it may be this process that was suspended.
            self._heard = time.monotonic()
            self._start(self._insist())
        if result:
            self._make_room()
        return result

    def close(self) -> None:
        for pending in self._pending.copy():
            with suppress(RuntimeError):  # The user has closed the client, and its loop.
                pending.cancel()
        if self._owns_client:
            with suppress(OSError):
                self._client.close(timeout=CLOSE_SECONDS)

    def _make_room(self) -> None:
        """The queue grows while the cluster is the slower side, and shrinks if the journal is."""
        with suppress(RuntimeError):
            self._client.loop.asyncio_loop.call_soon_threadsafe(self._room.release)
        self._taken += 1
        change = QUEUE_GROWTH if self._computed - self._taken < self.workers else -1
        full = max(LEAST_FULL_QUEUE, BLOCKS_PER_THREAD * self.workers)
        self._queue_length = max(1, min(self._queue_length + change, full))

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        def report(done: concurrent.futures.Future[None]) -> None:
            self._pending.discard(done)
            if not done.cancelled() and (error := done.exception()):
                self._results.put(error if self._client.status == "running" else self._lost())

        if self._client.status != "running":
            work.close()
            raise self._lost()
        pending = asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        self._pending.add(pending)
        pending.add_done_callback(report)

    def _check_present_workers(self) -> None:
        """Refuse before any file is made. Blocks check again, for late or silent workers."""
        try:
            replies = self._client.run(
                self._entry, code_version(), on_error="ignore", callback_timeout=CHECK_SECONDS
            )
        except OSError:
            return
        for worker, reply in replies.items():
            _refuse_if_unfit(worker, reply)

    async def _count_threads(self) -> None:
        while True:
            with suppress(OSError):
                self._threads = sum((await self._client.nthreads()).values())
                self._heard = time.monotonic()
            await asyncio.sleep(COUNT_SECONDS)

    async def _insist(self) -> None:
        try:
            await asyncio.wait_for(self._client.nthreads(), SILENCE_SECONDS / 6)
        except OSError:
            raise self._lost() from None

    async def _compute(self, task: Task) -> None:
        future = self._client.submit(
            self._entry, code_version(), self._key, task.span, self._recipe, pure=False
        )
        try:
            # This waits for the block, but leaves its data on the worker until there is room.
            await future.exception()
            self._computed += 1
            await self._room.acquire()
            reply = await future
        except KilledWorker:
            raise ChildProcessError(
                "several Dask workers in turn died on the same runs; their logs may say why"
            ) from None
        except concurrent.futures.CancelledError:
            raise ConnectionError(
                f"the Dask scheduler at {self._address} dropped the run"
            ) from None
        finally:
            future.release()
        _refuse_if_unfit(reply["worker"], reply)
        self._results.put(Finished(task, reply["arrays"], reply["seconds"]))

    def _lost(self) -> ConnectionError:
        return ConnectionError(f"lost the Dask scheduler at {self._address}")


def _refuse_if_unfit(worker: str, reply: dict[str, Any]) -> None:
    if "refusal" in reply:
        raise InputError(
            f"the Dask worker at {worker} {reply['refusal']}, and this is popvar {code_version()}; "
            "install the same on every worker and restart them"
        )
