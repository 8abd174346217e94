"""`popvar.run`."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from popvar.engine.blas import one_blas_thread
from popvar.engine.fit import fitting_workers, refuse_if_unfit
from popvar.engine.job import Job
from popvar.engine.pools import Pool, Threads
from popvar.engine.production import Observer
from popvar.engine.runner import run_job
from popvar.engine.tracing import refuse_to_split, trace_job
from popvar.experiment.experiment import Experiment
from popvar.inputs.mistakes import InputError
from popvar.results.result import Result

if TYPE_CHECKING:
    from distributed import Client


def run(
    experiment: Experiment,
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
    client: "Client | None" = None,
) -> Result:
    """Run an experiment from `popvar.load`, write its result file, and open that.

    The arguments act like `-o`, `--workers` and `--force`. A finished file is reused and an
    interrupted run is resumed. Runs that fail raise nothing: see the output `status`.
    With a Dask `client` the runs go to its cluster, and it is left open.
    """
    if not isinstance(experiment, Experiment):
        raise TypeError("popvar.run takes an Experiment: make one with popvar.load")
    if client is not None and not hasattr(client, "scheduler_info"):
        raise TypeError("client: expected a dask.distributed.Client")
    path = None if output is None else Path(output)
    # Blocks do this too, but cannot override a limit that the caller's thread has set.
    with one_blas_thread():
        return Result(execute(Job(experiment), path, force, Observer(), workers, client))


def execute(
    job: Job,
    output: Path | None,
    force: bool,
    observer: Observer,
    workers: int | None,
    scheduler: "str | Client | None",
) -> Path:
    if workers is not None and workers < 1:
        raise InputError(f"workers: expected 1 or more; got {workers}")
    if scheduler is not None:
        refuse_to_split(job.experiment, "Dask")
    if job.experiment.analysis.traces:
        return trace_job(job, output, force, observer)
    if scheduler is not None and workers is not None:
        raise InputError("workers cannot be set for a run on Dask, whose cluster decides them")

    def open_pool(path: Path) -> Pool:
        refuse_if_unfit(job, path, scheduler is not None, observer)
        if scheduler is None:
            return Threads(job, fitting_workers(job, workers, observer))
        return _dask_pool(job, scheduler, observer)

    return run_job(job, output, force, open_pool, observer)


def _dask_pool(job: Job, scheduler: "str | Client", observer: Observer) -> Pool:
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask: install popvar with its extra, popvar[cluster]")
    from popvar.engine.dask_connection import connect
    from popvar.engine.dask_pool import DaskPool

    if isinstance(scheduler, str):
        return DaskPool(job, connect(scheduler, observer.note), observer.note, owns_client=True)
    # The API is otherwise silent, but a wait in a cluster's queue would look like a hang.
    return DaskPool(job, scheduler, observer.warn, owns_client=False)
