"""popvar plot"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from popvar.cli import options
from popvar.cli.streams import say


class LogAxes(StrEnum):
    X = "x"
    Y = "y"
    XY = "xy"
    NONE = "none"


def _name(meaning: str, flag: str) -> object:
    return Option(flag, metavar="NAME", help=meaning)


def plot(
    file: options.ResultFile,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .png, .pdf or .svg. Default: FILE.png."),
    ] = None,
    y: Annotated[
        list[str] | None,
        _name("Outputs, by commas or repeats; or a map's vertical dimension.", "--y"),
    ] = None,
    x: Annotated[str | None, _name("A dimension, or an output for a phase plane.", "--x")] = None,
    hue: Annotated[str | None, _name("The lines' dimension, or a map's output.", "--hue")] = None,
    col: Annotated[str | None, _name("The dimension across panels.", "--col")] = None,
    row: Annotated[str | None, _name("The dimension down panels.", "--row")] = None,
    select: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="Keep a value, VALUE,VALUE,... or FROM:TO. Repeatable."),
    ] = None,
    curves: Annotated[
        Path | None, Option(metavar="FILE", help="Curves from `popvar continue`, to put on a map.")
    ] = None,
    log: Annotated[LogAxes | None, Option(help="The logarithmic axes. Default: by range.")] = None,
    title: Annotated[str | None, Option(metavar="TEXT", help="Default: the description.")] = None,
    quiet: options.Quiet = False,
) -> None:
    """Draw a result file's figure."""
    from popvar.experiment.plot_choices import PlotChoices
    from popvar.inputs.mistakes import InputError, shown

    selected = {}
    for option in select or []:
        name, _, text = (part.strip() for part in option.partition("="))
        if not (name and text):
            raise InputError(f"--select: expected name=value; got {shown(option)}")
        selected[name] = text
    names = tuple(name.strip() for option in y or [] for name in option.split(",") if name.strip())
    choices = PlotChoices(names, x, hue, col, row, selected, log and log.value, title)
    output = options.figure_path(output or options.BESIDE, file)

    from popvar.plots.figure import plot_result

    announce(output, plot_result(file, output, choices, curves), quiet)


def announce(figure: Path, notes: list[str], quiet: bool) -> None:
    for note in notes:
        say(f"warning: {note}")
    if not quiet:
        say(f"Drew {figure}")
