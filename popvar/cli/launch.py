"""Running a job for a command, and printing what came of it."""

from contextlib import closing
from pathlib import Path

import typer

from popvar.cli.options import RunOptions, figure_path
from popvar.cli.plot import announce
from popvar.cli.printing import print_runs, report_statuses
from popvar.cli.progress import ProgressDisplay
from popvar.cli.streams import emit, say
from popvar.engine.api import execute
from popvar.engine.cpus import usable_cpus
from popvar.engine.destination import output_path, result_key
from popvar.engine.fit import refuse_if_unfit
from popvar.engine.job import Job
from popvar.engine.memory import COMPILER_BYTES, memory_need
from popvar.engine.tracing import refuse_to_split
from popvar.experiment.experiment import Experiment
from popvar.experiment.plot_choices import PlotChoices
from popvar.experiment.shard import parse_shard
from popvar.inputs.mistakes import InputError
from popvar.results.points import point_layout
from popvar.results.result import Result, Runs
from popvar.results.tables.summary import aligned, size_text


def launch(experiment: Experiment, options: RunOptions) -> None:
    output, force, quiet = options.output, options.force, options.quiet
    for note in experiment.notes:
        say(f"note: {note}")
    for option, value in {"--shard": options.shard, "--scheduler": options.scheduler}.items():
        if value is not None:
            refuse_to_split(experiment, option)
    if options.plot:
        figure_path(options.plot, Path())
        if options.shard is not None:
            raise InputError("--plot needs the whole result: merge the shards, then `popvar plot`")
    job = Job(experiment, None if options.shard is None else parse_shard(options.shard))
    traces = experiment.analysis.traces
    with closing(ProgressDisplay(quiet)) as display:
        # A run checks this itself, but the warnings would first wait for a large grid's survey.
        if options.dry_run or not experiment.is_surveyed:
            path = output_path(job.name, job.key, output, force)
            if not traces and (force or result_key(path) != job.key):
                refuse_if_unfit(job, path, options.scheduler is not None, display)
        for warning in experiment.warnings:
            display.warn(warning)
        if options.dry_run:
            emit([_window_plan(job, path) if traces else _plan(job, path, options.workers)])
            return
        try:
            path = execute(job, output, force, display, options.workers, options.scheduler)
        except BaseException as error:
            if not traces:
                error.add_note("Finished runs are kept: the same command goes on from here.")
            raise
    with Result(path) as result:
        runs = Runs(result)
        print_runs(runs, options.form)
        failed = report_statuses(runs, quiet)
    if options.plot:
        from popvar.plots.figure import plot_result

        # A file that is reused may hold an older `plot` block than the config.
        figure = figure_path(options.plot, path)
        announce(figure, plot_result(path, figure, PlotChoices(), stored=experiment.plot), quiet)
    if failed:
        raise typer.Exit(1)


def _window_plan(job: Job, path: Path) -> str:
    experiment = job.experiment
    ranges = [f"{a.name} from {a.spec['from']:g} to {a.spec['to']:g}" for a in experiment.grid.axes]
    facts = [
        ["model", f"{experiment.model.name}, {experiment.analysis.name}"],
        ["window", " and ".join(ranges)],
        ["output", str(path)],
        ["variables", ", ".join(v.name for v in point_layout(experiment, 0).variables)],
    ]
    return "\n".join([*aligned(facts), ""])


def _plan(job: Job, path: Path, asked_workers: int | None) -> str:
    layout, experiment, need = job.layout, job.experiment, memory_need(job)
    workers = max(1, min(asked_workers or usable_cpus(), layout.runs))
    memory = (
        f"up to {size_text(need.ample(workers))} with {workers} worker{'s' * (workers > 1)}: "
        f"{size_text(need.shared)}, and {size_text(need.per_worker)} for each"
    )
    facts = [
        ["model", f"{experiment.model.name}, {experiment.analysis.name}"],
        ["runs", f"{layout.runs:,}"],
        ["axes", " × ".join(f"{a.name} ({len(a.values):,})" for a in layout.run_axes) or "none"],
        ["output", str(path)],
        ["file size", f"about {size_text(layout.file_size)}, and as much again while it runs"],
        ["memory", memory],
        ["", f"and {size_text(COMPILER_BYTES)} more while a model compiles"],
    ]
    shapes = [
        [v.name, str(layout.run_shape + v.own_shape), size_text(layout.runs * v.bytes_per_run)]
        for v in layout.variables
    ]
    return "\n".join([*aligned(facts), "", *aligned([["variable", "shape", "size"], *shapes]), ""])
