"""Refusing a job that cannot fit on the disk or in memory, before any time goes into it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from popvar.engine import destination
from popvar.engine.cpus import usable_cpus
from popvar.engine.job import Job
from popvar.engine.memory import advice, memory_need, usable_memory
from popvar.engine.production import Observer
from popvar.results.files import beside, disk_use
from popvar.results.tables.summary import size_text

TREATMENTS_BEFORE_NOTE = 10_000_000


def estimates(job: Job, observer: Observer) -> Iterator[Job]:
    """The job, and before it a sample if checking all its treatments could take minutes."""
    if (sample := job.experiment.sampled()) is not job.experiment:
        yield replace(job, experiment=sample)
    treatments = job.experiment.grid.treatments
    if treatments >= TREATMENTS_BEFORE_NOTE and not job.experiment.is_surveyed:
        observer.note(f"Checking the parameters of {treatments:,} treatments")
    yield job


def refuse_if_unfit(job: Job, path: Path, on_dask: bool, observer: Observer) -> None:
    # A killed process's journal is used or replaced, and its half-built file is replaced.
    kept = disk_use(beside(path, "journal")) + disk_use(beside(path, "tmp"))
    for known in estimates(job, observer):
        need = memory_need(known)
        if on_dask:
            need = replace(need, least=known.layout.bytes_per_run)
        need.refuse_if_over(usable_memory(), "this process may use")
        destination.refuse_if_too_big(path, 2 * known.layout.file_size - kept)


def fitting_workers(job: Job, asked: int | None, observer: Observer) -> int:
    """Unless a number is asked for, one for each CPU, or as many as there is memory for."""
    need, limit = memory_need(job), usable_memory()
    workers = max(1, min(asked or usable_cpus(), job.layout.runs))
    if need.is_small:
        return workers
    if asked is None and (fitting := need.workers_within(limit)) < workers:
        observer.note(f"Using {fitting} of {workers} CPUs, to stay within {size_text(limit)}")
        workers = fitting
    if need.ample(workers) > limit:
        observer.warn(
            f"this job may need {size_text(need.ample(workers))} of memory, and has "
            f"{size_text(limit)}; if it is killed, {advice(workers)}"
        )
    return workers
