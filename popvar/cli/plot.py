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


def _option(metavar: str, meaning: str) -> object:
    return Option(metavar=metavar, help=meaning)


def _by_name(flag: str, given: list[str] | None) -> dict[str, str]:
    from popvar.inputs.mistakes import InputError, shown

    entries = {}
    for option in given or []:
        name, sign, text = (part.strip() for part in option.partition("="))
        if not (name and (sign if flag == "--label" else text)):
            raise InputError(f"{flag}: expected name=value; got {shown(option)}")
        entries[name] = text
    return entries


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
    overlay: Annotated[
        bool | None, Option("--overlay/--no-overlay", help="Draw the outputs on one panel.")
    ] = None,
    xlim: Annotated[
        str | None, _option("FROM:TO", "Limits of the x axis; one may be left out.")
    ] = None,
    ylim: Annotated[str | None, _option("FROM:TO", "Limits of the y axis.")] = None,
    limit: Annotated[
        list[str] | None, _option("NAME=FROM:TO", "Limits of one output or dimension. Repeatable.")
    ] = None,
    xlabel: Annotated[str | None, _option("TEXT", "Label of the x axis.")] = None,
    ylabel: Annotated[str | None, _option("TEXT", "Label of the y axis.")] = None,
    label: Annotated[
        list[str] | None, _option("NAME=TEXT", "Label of a name, or of NAME.LEVEL. Repeatable.")
    ] = None,
    letters: Annotated[
        str | None,
        _option("lower|upper|none", "Panel letters. Default: lower, if there are several."),
    ] = None,
    size: Annotated[
        str | None, _option("WxH", "In inches, or as 17x12cm; or a width, as 85mm.")
    ] = None,
    dpi: Annotated[int | None, _option("N", "Dots per inch. Default: 300.")] = None,
    font_size: Annotated[
        float | None, _option("POINTS", "Default: 9, or down to 6 at a small size.")
    ] = None,
    quiet: options.Quiet = False,
) -> None:
    """Draw a result file's figure."""
    from popvar.experiment.plot_choices import choices_in

    block = {
        **{"y": y, "x": x, "hue": hue, "col": col, "row": row, "overlay": overlay},
        **{"log": log and log.value, "title": title, "letters": letters},
        **{"xlim": xlim, "ylim": ylim, "xlabel": xlabel, "ylabel": ylabel},
        **{"size": size, "dpi": dpi, "font_size": font_size},
        "select": _by_name("--select", select),
        "limits": _by_name("--limit", limit),
        "labels": _by_name("--label", label),
    }
    choices = choices_in(
        {key: value for key, value in block.items() if value is not None}, "popvar plot"
    )
    output = options.figure_path(output or options.BESIDE, file)

    from popvar.plots.figure import plot_result

    announce(output, plot_result(file, output, choices, curves), quiet)


def announce(figure: Path, notes: list[str], quiet: bool) -> None:
    for note in notes:
        say(f"warning: {note}")
    if not quiet:
        say(f"Drew {figure}")
