"""Running a paper's experiments, drawing its figures and judging its claims."""

import re
import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import product, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from popvar.engine.api import execute
from popvar.engine.job import Job
from popvar.engine.production import Observer
from popvar.experiment.loading import load
from popvar.experiment.model_sources import shipped_configs
from popvar.experiment.plot_choices import choices_in
from popvar.inputs.mistakes import InputError, Mistakes
from popvar.inputs.yaml_io import flow_text
from popvar.plots.figure import plot_result
from popvar.reproduce.expressions import evaluate
from popvar.reproduce.paper import Claim, Figure, Paper, Table
from popvar.reproduce.verdicts import Finding, judge, score, standing
from popvar.results.result import Result
from popvar.results.tables.summary import number_text

PAGE_DPI = 200
"""Enough for a screen, and less than print needs."""
TEXT, INFERRED = "text", "inferred"
"""The readings. Every paper has the first."""


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table."""

    place: str
    caption: str
    commands: list[str]
    content: dict[str, Path] | list[list[str]]
    """An image for each reading, or rows."""


@dataclass(frozen=True)
class Report:
    paper: Paper
    exhibits: list[Exhibit]
    findings: dict[str, list[Finding]]
    """By reading, in the order of the paper's claims."""

    def headings(self, *names: str) -> list[str]:
        """The names, once for each reading."""
        if len(self.findings) == 1:
            return list(names)
        return [f"{name} ({reading})" for reading in self.findings for name in names]

    def by_claim(self) -> list[tuple[Finding, ...]]:
        return list(zip(*self.findings.values(), strict=True))

    def standings(self, conclusion: str) -> list[str]:
        return [standing(part) for part in self._where(lambda claim: claim.tests == conclusion)]

    def scores(self) -> dict[str, list[str]]:
        """How each reading agrees with the claims that can and that cannot validate the second."""
        kinds: dict[str, Callable[[Claim], bool]] = {
            "numbers that the inferred reading was chosen on": lambda claim: claim.chosen_on,
            "the other numbers": lambda claim: not (claim.chosen_on or claim.is_in_words),
            "statements in words": lambda claim: claim.is_in_words and not claim.chosen_on,
        }
        return {kind: list(map(score, self._where(test))) for kind, test in kinds.items()}

    def _where(self, test: Callable[[Claim], bool]) -> list[list[Finding]]:
        return [[found for found in part if test(found.claim)] for part in self.findings.values()]


def report_on(
    name: str, paper: Paper, folder: Path, workers: int | None, force: bool, observer: Observer
) -> Report:
    """Results and figures go below `folder`, and the commands work from there."""
    runs = [(reading, label) for reading in _readings(paper) for label in paper.experiments]
    with ExitStack() as stack:
        results: dict[str, dict[str, Result]] = {reading: {} for reading in _readings(paper)}
        for count, (reading, label) in enumerate(runs, 1):
            observer.note(f"{name}: {_named(label, reading)} ({count} of {len(runs)})")
            # By its path, so that a user's file of the same name cannot stand in.
            config = shipped_configs()[paper.experiments[label].config]
            job = Job(load(config, _settings(paper, label, reading)))
            path = execute(job, folder / _file(label, reading), force, Observer(), workers, None)
            results[reading][label] = stack.enter_context(Result(path))
        exhibits = [
            _figure(paper, figure, folder, f"{name}-{count}-{_slug(figure.place)}", observer)
            for count, figure in enumerate(paper.figures, 1)
        ]
        exhibits += [_table(paper, table, results) for table in paper.tables]
        findings: dict[str, list[Finding]] = {reading: [] for reading in results}
        mistakes = Mistakes()
        for reading, claim in product(results, paper.claims):
            with mistakes.collect(), _blaming(f"{name}: {claim.claim}"):
                found = judge(claim, results[reading], is_inferred=reading == INFERRED)
                findings[reading].append(found)
        mistakes.raise_any()
    return Report(paper, exhibits, findings)


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, SyntaxError, TypeError, ValueError) as error:
        raise InputError(f"{what}: cannot be measured: {error}") from None


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.casefold())[:20]


def _readings(paper: Paper) -> list[str]:
    return [TEXT, INFERRED] if paper.inferred else [TEXT]


def _named(name: str, reading: str) -> str:
    return name if reading == TEXT else f"{name}-{reading}"


def _file(label: str, reading: str) -> str:
    return f"results/{_named(label, reading)}.h5"


def _settings(paper: Paper, label: str, reading: str) -> dict[str, Any]:
    more = paper.inferred.set if paper.inferred and reading == INFERRED else {}
    return paper.experiments[label].set | more


def _run_command(paper: Paper, label: str, reading: str) -> str:
    settings = _settings(paper, label, reading).items()
    sets = [word for key, value in settings for word in ("--set", f"{key}={flow_text(value)}")]
    config = paper.experiments[label].config
    return shlex.join(["popvar", "run", config, *sets, "-o", _file(label, reading)])


def _figure(paper: Paper, figure: Figure, folder: Path, name: str, observer: Observer) -> Exhibit:
    choices = choices_in(figure.plot | {"dpi": PAGE_DPI}, figure.place)
    images, commands = {}, []
    for reading in _readings(paper):
        data, image = _file(figure.experiment, reading), f"figures/{_named(name, reading)}.png"
        curves = _file(figure.curves, reading) if figure.curves else None
        images[reading] = folder / image
        for note in plot_result(
            folder / data, folder / image, choices, folder / curves if curves else None
        ):
            observer.note(f"{figure.place}: {note}")
        labels = filter(None, (figure.experiment, figure.curves))
        commands += [_run_command(paper, label, reading) for label in labels]
        flags = [*choices.flags(), *(["--curves", curves] if curves else [])]
        commands.append(shlex.join(["popvar", "plot", data, *flags, "-o", image]))
    return Exhibit(figure.place, figure.caption, commands, images)


def _table(paper: Paper, table: Table, results: Mapping[str, Mapping[str, Result]]) -> Exhibit:
    columns: dict[str, list[Any]] = {}
    for heading, column in table.columns.items():
        if not isinstance(column, str):
            columns[heading] = column
            continue
        with _blaming(table.place):
            values = {r: np.asarray(evaluate(column, results[r])).tolist() for r in results}
        if len(values) == 1 or isinstance(values[TEXT][0], str):
            columns[heading] = values[TEXT]
        else:
            columns |= {f"{heading}, {reading}": cells for reading, cells in values.items()}
    rows = [
        ["" if cell is None or cell != cell else number_text(cell) for cell in row]
        for row in zip_longest(*columns.values())
    ]
    commands = []
    for reading in results:
        data, variables = _file(table.experiment, reading), ",".join(table.variables)
        commands.append(_run_command(paper, table.experiment, reading))
        commands.append(f"popvar export {data} --summary --var {variables}")
    return Exhibit(table.place, table.caption, commands, [list(columns), *rows])
