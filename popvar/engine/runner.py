"""From a job to its result file, by way of the journal."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from popvar.engine import destination
from popvar.engine.cutter import Cutter
from popvar.engine.job import Job
from popvar.engine.memory import advice
from popvar.engine.pools import Pool
from popvar.engine.production import Observer, produce
from popvar.inputs.mistakes import InputError
from popvar.results.files import beside
from popvar.results.journal import Journal
from popvar.results.portable import remove
from popvar.results.provenance import software_attributes
from popvar.results.writer import write_result

POLL_SECONDS = 0.2

PoolOpener = Callable[[Path], Pool]
"""Given the output. It may refuse the job, and is not called if a finished file is reused."""


def run_job(
    job: Job, output: Path | None, force: bool, open_pool: PoolOpener, observer: Observer
) -> Path:
    """Run the job, or finish it, or find it done. Return the file that holds it."""
    write = partial(_run_at, job, force, open_pool, observer)
    return produce(job.name, job.key, output, force, write, observer)


def _run_at(job: Job, force: bool, open_pool: PoolOpener, observer: Observer, path: Path) -> None:
    journal_path = beside(path, "journal")
    with closing(open_pool(path)) as pool, destination.claimed(path, job.key, force):
        with closing(Journal(journal_path, job.key, job.layout)) as journal:
            if journal.finished:
                observer.note(
                    f"Resuming: {journal.finished:,} of {job.layout.runs:,} runs are done"
                )
            try:
                _fill(journal, job, pool, observer)
            except MemoryError:
                if journal.finished:
                    raise MemoryError(f"out of memory; {advice(pool.workers)}") from None
                journal.close()
                remove(journal_path)
                problem = f"the first runs do not fit in memory; {advice(pool.workers)}"
                raise InputError(problem) from None
            attributes = {**job.layout.attributes, **software_attributes()}
            write_result(path, replace(job.layout, attributes=attributes), journal.pieces())
        remove(journal_path)


def _fill(journal: Journal, job: Job, pool: Pool, observer: Observer) -> None:
    cutter = Cutter(job, journal.missing())
    finished, in_flight = journal.finished, 0
    while finished < job.layout.runs:
        observer.progress(finished, job.layout.runs)
        while in_flight < pool.capacity and (task := cutter.next_task(pool.workers)):
            pool.submit(task)
            in_flight += 1
        if result := pool.wait(POLL_SECONDS):
            journal.append(result.task.span, result.arrays)
            cutter.learn(result.task, result.seconds)
            finished += len(result.task.span)
            in_flight -= 1
            del result  # A block can be most of the memory.
        journal.sync_if_due()
    observer.progress(finished, job.layout.runs)
