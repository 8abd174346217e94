"""Kill the workers of a real Dask cluster on loopback, often its only one, while a job runs."""

import json
import os
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from distributed import Client
from faults.support import (
    SECONDS_TO_HANG,
    data,
    finished,
    require,
    run_command,
    runs_kept,
    tally_text,
)

import popvar
from popvar.engine.job import Job

NAME, OVERRIDES = "expt1", {"replicates": 30}
PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
OUTPUT, JOURNAL = Path("out.h5"), Path("out.h5.journal")
SCHEDULER, LOG = Path("scheduler.json"), Path("log")


def kill_workers(count: int, rng: random.Random) -> str:
    job, command = Job(popvar.load(NAME, OVERRIDES)), run_command(NAME, OVERRIDES)
    finished(*command, "-o", unbroken := Path("unbroken.h5"))
    kills, jobs, given_up = Counter[str](), 0, 0
    with ExitStack() as stack:
        cluster = _Cluster(stack)
        while kills.total() < count or JOURNAL.exists():
            kept = runs_kept(job, OUTPUT)
            with LOG.open("w") as log:
                run = cluster.start([*command, "-o", OUTPUT, "--scheduler", SCHEDULER], log)
            while run.poll() is None:
                cluster.grow_to(rng.choice([1, 1, 2]))
                wait = rng.uniform(0, 3) if kills.total() < count else SECONDS_TO_HANG
                try:
                    run.wait(wait)
                except subprocess.TimeoutExpired:
                    require(kills.total() < count, "a run on Dask hung")
                    kills["the only worker" if len(cluster.workers) == 1 else "one of two"] += 1
                    cluster.kill(rng.choice(cluster.workers))
                    # A run that hangs gets no further, and so shows it here.
                    if rng.random() < 0.2:
                        cluster.grow_to(1)
                        _await_progress(run)
            said = LOG.read_text()
            require(runs_kept(job, OUTPUT) >= kept and "Traceback" not in said, said)
            if run.returncode:
                # Dask gives a block up once four workers have died with it.
                require("died on the same runs" in said, said)
                given_up += 1
                continue
            require(data(OUTPUT) == data(unbroken), "the data changed on Dask")
            require(list(Path().glob("out*")) == [OUTPUT], "files were left behind on Dask")
            OUTPUT.unlink()
            jobs += 1
    return (
        f"{kills.total()} Dask workers killed over {jobs} jobs: {tally_text(kills)}. "
        f"Dask gave up {given_up} times, and the same command went on."
    )


class _Cluster:
    def __init__(self, stack: ExitStack) -> None:
        self._stack, self.workers = stack, list[subprocess.Popen]()
        self._dask("scheduler", "--port", "0")
        _until(lambda: SCHEDULER.exists() and SCHEDULER.read_text().endswith("}"))
        address = json.loads(SCHEDULER.read_text())["address"]
        self._client = stack.enter_context(Client(address, set_as_default=False))

    def start(self, command: list, log: object = subprocess.DEVNULL) -> subprocess.Popen:
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(Path.cwd())}
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log, env=environment)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def grow_to(self, size: int) -> None:
        while len(self.workers) < size:
            self.workers.append(self._dask("worker", "--no-nanny", "--nthreads", "1"))
        _until(lambda: len(self._client.nthreads()) == len(self.workers))

    def kill(self, worker: subprocess.Popen) -> None:
        worker.kill()
        self.workers.remove(worker)
        self.grow_to(0)

    def _dask(self, role: str, *options: str) -> subprocess.Popen:
        program = [sys.executable, "-m", f"distributed.cli.dask_{role}"]
        return self.start([*program, *PRIVATE, *options, "--scheduler-file", SCHEDULER])


def _await_progress(run: subprocess.Popen) -> None:
    def size() -> int:
        with suppress(FileNotFoundError):
            return JOURNAL.stat().st_size
        return 0

    before = size()
    _until(lambda: run.poll() is not None or size() != before)


def _until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + SECONDS_TO_HANG
    while not condition():
        require(time.monotonic() < deadline, "a run on Dask, or its cluster, hung")
        time.sleep(0.05)
