"""Running a paper's experiments, drawing its figures and judging its claims."""

import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from popvar.engine.api import execute
from popvar.engine.job import Job
from popvar.engine.production import Observer
from popvar.experiment.loading import load
from popvar.experiment.model_sources import shipped_configs
from popvar.experiment.plot_choices import read_plot
from popvar.inputs.mistakes import InputError, Mistakes, Place
from popvar.inputs.nodes import Node
from popvar.inputs.yaml_io import flow_text
from popvar.plots.figure import plot_result
from popvar.reproduce.expressions import evaluate
from popvar.reproduce.paper import Figure, Paper, Table
from popvar.reproduce.verdicts import Finding, judge
from popvar.results.result import Result
from popvar.results.tables.summary import number_text


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table."""

    place: str
    caption: str
    commands: list[str]
    content: Path | list[list[str]]


@dataclass(frozen=True)
class Report:
    citation: str
    exhibits: list[Exhibit]
    findings: list[Finding]


def report_on(
    name: str, paper: Paper, folder: Path, workers: int | None, force: bool, observer: Observer
) -> Report:
    """Results and figures go below `folder`, and the commands work from there."""
    with ExitStack() as stack:
        results = {}
        for count, (label, run) in enumerate(paper.experiments.items(), 1):
            observer.note(f"{name}: {label} ({count} of {len(paper.experiments)})")
            # By its path, so that a user's file of the same name cannot stand in.
            job = Job(load(shipped_configs()[run.config], run.set))
            path = execute(job, folder / _file(label), force, Observer(), workers, None)
            results[label] = stack.enter_context(Result(path))
        exhibits = [
            _figure(paper, figure, folder, f"{name}-{count}-{_slug(figure.place)}.png", observer)
            for count, figure in enumerate(paper.figures, 1)
        ]
        exhibits += [_table(paper, table, results) for table in paper.tables]
        findings, mistakes = [], Mistakes()
        for claim in paper.claims:
            with mistakes.collect(), _blaming(f"{name}: {claim.claim}"):
                findings.append(judge(claim, results))
        mistakes.raise_any()
    return Report(paper.citation, exhibits, findings)


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"{what}: cannot be measured: {error}") from None


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.casefold())[:20]


def _file(label: str) -> str:
    return f"results/{label}.h5"


def _run_command(paper: Paper, label: str) -> str:
    run = paper.experiments[label]
    sets = [word for k, v in run.set.items() for word in ("--set", f"{k}={flow_text(v)}")]
    return shlex.join(["popvar", "run", run.config, *sets, "-o", _file(label)])


def _figure(paper: Paper, figure: Figure, folder: Path, name: str, observer: Observer) -> Exhibit:
    mistakes = Mistakes()
    choices = read_plot(Node.wrap(figure.plot, Place(figure.place)), None, mistakes)
    mistakes.raise_any()
    curves, image = folder / _file(figure.curves) if figure.curves else None, f"figures/{name}"
    for note in plot_result(folder / _file(figure.experiment), folder / image, choices, curves):
        observer.note(f"{figure.place}: {note}")

    words = ["popvar", "plot", _file(figure.experiment)]
    for option, value in choices.plain().items():
        if option == "select":
            words += [word for k, text in value.items() for word in ("--select", f"{k}={text}")]
        else:
            words += [f"--{option}", ",".join(value) if option == "y" else value]
    words += ["--curves", _file(figure.curves)] if figure.curves else []
    runs = [_run_command(paper, label) for label in (figure.experiment, figure.curves) if label]
    commands = [*runs, shlex.join([*words, "-o", image])]
    return Exhibit(figure.place, figure.caption, commands, folder / image)


def _table(paper: Paper, table: Table, results: Mapping[str, Result]) -> Exhibit:
    with _blaming(table.place):
        columns = [
            np.asarray(evaluate(column, results)).tolist() if isinstance(column, str) else column
            for column in table.columns.values()
        ]
    rows = [
        ["" if cell is None or cell != cell else number_text(cell) for cell in row]
        for row in zip_longest(*columns)
    ]
    export = f"popvar export {_file(table.experiment)} --summary --var {','.join(table.variables)}"
    commands = [_run_command(paper, table.experiment), export]
    return Exhibit(table.place, table.caption, commands, [list(table.columns), *rows])
