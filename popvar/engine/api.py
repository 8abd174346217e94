"""`popvar.run`."""

import os
from pathlib import Path

from popvar.engine.cpus import usable_cpus
from popvar.engine.job import Job
from popvar.engine.pools import Threads
from popvar.engine.runner import Observer, run_job
from popvar.experiment.experiment import Experiment
from popvar.experiment.mistakes import InputError
from popvar.results.result import Result


def run(
    experiment: Experiment,
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
) -> Result:
    """Run an experiment from `popvar.load`, write its result file, and open that.

    The arguments act like `-o`, `--workers` and `--force`. A finished file is reused and an
    interrupted run is resumed. Runs that fail raise nothing: see the output `status`.
    """
    if not isinstance(experiment, Experiment):
        raise TypeError("popvar.run takes an Experiment: make one with popvar.load")
    path = None if output is None else Path(output)
    return Result(execute(Job(experiment), path, force, Observer(), workers, None))


def execute(
    job: Job,
    output: Path | None,
    force: bool,
    observer: Observer,
    workers: int | None,
    scheduler: str | None,
) -> Path:
    if workers is not None and workers < 1:
        raise InputError(f"workers: expected 1 or more; got {workers}")
    return run_job(job, output, force, lambda: Threads(job, workers or usable_cpus()), observer)
