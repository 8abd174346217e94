"""Arguments and options that several commands share."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Form(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSONL = "jsonl"


ConfigOrModel = Annotated[
    str,
    Argument(metavar="CONFIG|MODEL", help="A config as for run, or a model to take as it is."),
]
ResultFile = Annotated[Path, Argument(metavar="FILE", help="A result file.", readable=False)]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="The result file. Default: results/NAME.h5."),
]
Assignments = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter, seed, replicates, streams, analysis or record. Repeatable.",
    ),
]
Workers = Annotated[
    int | None,
    Option(min=1, max=4096, metavar="N", help="Threads. Default: the CPUs this process may use."),
]
Format = Annotated[
    Form, Option("--format", help="table summarises; the others give every row at full precision.")
]
Shard = Annotated[
    str | None, Option("--shard", metavar="I/N", help="Run only part I of N, counted from 0.")
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Run on Dask: a scheduler's address, or its scheduler file."),
]
DryRun = Annotated[bool, Option("--dry-run", help="Print runs, file size and memory, and stop.")]
Force = Annotated[bool, Option("--force", help="Run again, and replace what is at the output.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="No progress or notes on stderr.")]

_IMAGE_NAME = re.compile(r"(?is)[^-].*\.(png|pdf|svg|jpe?g|tiff?|eps|gif|webp)")
BESIDE = Path("-")
"""Stands for a PNG named after the file that it shows."""
Plot = Annotated[
    Path | None,
    Option(
        "--plot",
        metavar="[FIGURE]",
        help="Draw the figure too: in a .png, .pdf or .svg, by default a .png beside the data.",
    ),
]


@dataclass(frozen=True)
class RunOptions:
    output: Output = None
    workers: Workers = None
    shard: Shard = None
    scheduler: Scheduler = None
    form: Format = Form.TABLE
    plot: Plot = None
    dry_run: DryRun = False
    force: Force = False
    quiet: Quiet = False


def with_plot_values(arguments: list[str]) -> list[str]:
    """Typer has no option whose value is optional, so a bare `--plot` is given one."""
    following = [*arguments[1:], ""]
    return [
        f"--plot={BESIDE}" if this == "--plot" and not _IMAGE_NAME.fullmatch(after) else this
        for this, after in zip(arguments, following, strict=False)
    ]


def figure_path(chosen: Path, data: Path) -> Path:
    if chosen == BESIDE:
        return data.parent / f"{data.stem}.png"
    from popvar.experiment.plot_choices import checked_figure_path

    return checked_figure_path(chosen)
