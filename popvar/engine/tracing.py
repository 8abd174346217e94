"""From an experiment that traces a window to its result file."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from threading import Event

from popvar.engine import destination
from popvar.engine.blas import one_blas_thread
from popvar.engine.job import Job
from popvar.engine.production import Observer, produce
from popvar.engine.runner import POLL_SECONDS
from popvar.experiment.experiment import Experiment
from popvar.experiment.window_axes import window_of
from popvar.inputs.mistakes import InputError
from popvar.models.block import Block
from popvar.models.window import Trace
from popvar.numerics.arrays import Floats
from popvar.results.files import beside
from popvar.results.journal import Journal
from popvar.results.points import WARNINGS, point_arrays, point_layout
from popvar.results.portable import remove
from popvar.results.provenance import software_attributes
from popvar.results.writer import write_result

SECONDS_BETWEEN_NOTES = 5.0


def refuse_to_split(experiment: Experiment, option: str) -> None:
    if experiment.analysis.traces:
        raise InputError(
            f"{option} splits a grid, but continuation follows each curve in one process; "
            "run it without"
        )


def trace_job(job: Job, output: Path | None, force: bool, observer: Observer) -> Path:
    experiment = job.experiment

    def write(path: Path) -> None:
        with destination.claimed(path, job.key, force):
            # It stays empty. It tells another experiment to take another default name.
            journal = beside(path, "journal")
            try:
                with closing(Journal(journal, job.key, point_layout(experiment, 0))):
                    traces, warnings = _traced(experiment, observer)
                layout = point_layout(experiment, sum(len(trace.values) for trace in traces))
                attributes = {**layout.attributes, **software_attributes()}
                attributes |= {WARNINGS: "\n".join(warnings)} if warnings else {}
                layout = replace(layout, attributes=attributes)
                pieces = [(0, point_arrays(experiment, layout, traces))] if layout.runs else []
                write_result(path, layout, pieces)
            finally:
                remove(journal)

    return produce(job.name, job.key, output, force, write, observer)


def _traced(experiment: Experiment, observer: Observer) -> tuple[list[Trace], list[str]]:
    """In another thread, since a signal's exception must not be raised inside the compiler."""
    window, abandoned = window_of(experiment.grid), Event()
    activities, warnings = ["a model's first use compiles it"], list[str]()

    def block_at(values: Floats) -> Block:
        if abandoned.is_set():
            raise InterruptedError
        return window.block_at(values)

    def trace() -> list[Trace]:
        with one_blas_thread():
            own = replace(
                window, block_at=block_at, progress=activities.append, warn=warnings.append
            )
            return experiment.analysis.trace(own)

    thread = ThreadPoolExecutor(1)
    try:
        future, polls = thread.submit(trace), 0
        while not wait([future], POLL_SECONDS).done:
            if (polls := polls + 1) % round(SECONDS_BETWEEN_NOTES / POLL_SECONDS) == 0:
                observer.note(f"Tracing for {polls * POLL_SECONDS:.0f} s: {activities[-1]}")
        return future.result(), warnings
    finally:
        abandoned.set()
        thread.shutdown(wait=False)
