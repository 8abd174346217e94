"""popvar feeding"""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from popvar.cli.options import Form, Format, Plot, figure_path
from popvar.cli.plot import announce
from popvar.cli.streams import emit, say
from popvar.inputs.mistakes import InputError, shown

app = Typer(
    help="Statistics of your own feeding measurements.",
    epilog="Start with: popvar feeding variability example",
    no_args_is_help=True,
    rich_markup_mode=None,
)


class Split(StrEnum):
    HALVES = "halves"
    ODD_EVEN = "odd-even"


Table = Annotated[
    str, Argument(metavar="FILE", help="A CSV file, - for stdin, or example for synthetic data.")
]
Heading = Annotated[
    str | None, Option(metavar="COLUMN", help="This column's heading, if it has another.")
]
Sessions = Annotated[
    str | None,
    Option(metavar="COLUMN,COLUMN...", help="With one column a session: those columns, in order."),
]
Order = Annotated[
    str | None,
    Option(
        metavar="LABEL,LABEL...", help="The sessions or layers in order, if labels leave doubt."
    ),
]
DateFormat = Annotated[
    str | None, Option(metavar="FORMAT", help="dmy, mdy, ymd, my, or a pattern such as %d.%m.%Y.")
]
Scale = Annotated[
    list[str] | None,
    Option(metavar="NAME=FACTOR", help="Multiply a column, as in rate=24. Repeatable."),
]
Splitting = Annotated[
    Split, Option(help="The sessions that spearman compares. A middle one joins the first half.")
]
NearUnity = Annotated[
    float, Option(metavar="X", help="Two layers' rates are alike if their ratio is within X of 1.")
]
Richer = Annotated[
    float, Option(metavar="X", help="A layer is substantially richer with X times the food.")
]


@app.command()
def variability(
    file: Table,
    split: Splitting = Split.HALVES,
    individual: Heading = None,
    session: Heading = None,
    rate: Heading = None,
    group: Heading = None,
    sessions: Sessions = None,
    order: Order = None,
    date_format: DateFormat = None,
    scale: Scale = None,
    form: Format = Form.TABLE,
    plot: Plot = None,
) -> None:
    """How much individuals differ, and which cv to try in a config.

    FILE has the columns individual and rate, perhaps session and group; or one column a session.
    """
    from popvar.feeding.order import Ordering
    from popvar.feeding.trials import read_trials
    from popvar.feeding.variability import variability as analyse
    from popvar.inputs.dates import FORMATS, order_of
    from popvar.results.tables.summary import number_text

    if date_format and not order_of(date_format):
        raise InputError(f"--date-format is {shown(date_format)}; it must be {FORMATS}")
    figure = _figure(plot, file, "variability")
    headings = {"individual": individual, "session": session, "rate": rate, "group": group}
    ordering = Ordering(_items(order), date_format or "")
    groups, notes = read_trials(file, headings, _items(sessions), ordering, _scales(scale, "rate"))
    results = [analyse(trials, split is Split.ODD_EVEN) for trials in groups]
    _print([{"group": r.trials.group or "all", **r.statistics} for r in results], form)
    for result in results:
        own = list(result.notes)
        if not math.isnan(cv := result.statistics["config_cv"]):
            own.append(
                f"try cv: {number_text(cv, 2)} in a config; it is the measured cv without the "
                "noise between sessions, widened for the truncation of simulated traits"
            )
        name = result.trials.group
        notes += [f"{name}: {note}" if name else note for note in own]
    _note(notes)
    if figure:
        from popvar.plots.feeding import plot_variability

        announce(figure, plot_variability(results, _title(file), figure), quiet=False)
    for result in results:
        if not math.isnan(cv := result.statistics["individual_cv"]):
            group = f"{result.trials.group}: " if result.trials.group else ""
            line = f"vary: {{a: {{in: P, cv: {number_text(cv, 2)}}}}}"
            _note([f"{group}in a typed model where P feeds at the rate a, add  {line}"])


@app.command()
def response(
    file: Table,
    near_unity: NearUnity = 0.2,
    richer: Richer = 2.0,
    station: Heading = None,
    layer: Heading = None,
    food: Heading = None,
    rate: Heading = None,
    group: Heading = None,
    order: Order = None,
    scale: Scale = None,
    form: Format = Form.TABLE,
    plot: Plot = None,
) -> None:
    """Monod fits of rate against food, from the laboratory or the field.

    FILE has the columns food, rate and perhaps group, and each group gets its attack rate and
    handling time. With station and layer the fits are Eulerian, Lagrangian, and of active feeders.
    """
    from popvar.feeding.laboratory import group_fits, is_laboratory
    from popvar.feeding.order import Ordering
    from popvar.feeding.response import readings
    from popvar.feeding.stations import open_responses, read_samples

    if not 0 <= near_unity < 1:
        raise InputError(f"--near-unity is {near_unity:g}; it must be from 0 to below 1")
    if not 1 <= richer < math.inf:
        raise InputError(f"--richer is {richer:g}; it must be a number from 1")
    figure = _figure(plot, file, "response")
    headings = {"station": station, "layer": layer, "food": food, "rate": rate, "group": group}
    scales = _scales(scale, "food", "rate")
    sheet = open_responses(file, headings)
    notes = sheet.notes
    if is_laboratory(sheet, headings):
        results = group_fits(sheet, headings, scales)
        _print([{"group": result.name, **result.holling_statistics} for result in results], form)
        notes.append(
            "rate = attack_rate · food / (1 + attack_rate · handling_time · food), "
            "which assumes that the food was not depleted"
        )
    else:
        samples = read_samples(sheet, headings, Ordering(_items(order)), scales)
        results = readings(samples, near_unity, richer)
        _print([{"reading": result.name, **result.statistics} for result in results], form)
        notes.append(
            f"lagrangian: a ratio of rates within {near_unity:g} of 1 is close to unity "
            f"(--near-unity), and {richer:g} times the food is substantially more (--richer)"
        )
    _note([*notes, *(f"{result.name}: {note}" for result in results for note in result.notes)])
    if figure:
        from popvar.plots.feeding import plot_response

        announce(figure, plot_response(results, _title(file), figure), quiet=False)


def _items(option: str | None) -> list[str]:
    return [item.strip() for item in option.split(",")] if option else []


def _scales(options: list[str] | None, *names: str) -> dict[str, float]:
    scales = {}
    for option in options or ():
        name, _, text = option.partition("=")
        try:
            factor = float(text)
        except ValueError:
            factor = math.nan
        if name not in names or not 1e-30 <= factor <= 1e30:
            forms = " or ".join(f"{name}=FACTOR" for name in names)
            raise InputError(f"--scale is {shown(option)}; it must be {forms}, from 1e-30 to 1e30")
        scales[name] = factor
    return scales


def _figure(plot: Path | None, file: str, command: str) -> Path | None:
    table = Path("stdin" if file == "-" else file)
    return plot and figure_path(plot, table.parent / f"{table.stem}-{command}.csv")


def _title(file: str) -> str:
    return "Synthetic example" if file == "example" else ""


def _print(rows: Sequence[Mapping[str, object]], form: Form) -> None:
    import numpy as np

    from popvar.results.tables.formats import render
    from popvar.results.tables.summary import aligned, number_text

    columns = {name: [row[name] for row in rows] for name in rows[0]}
    if form is Form.TABLE:
        # There are many statistics and few rows, so people get the table on its side.
        lines = aligned([[name, *map(number_text, values)] for name, values in columns.items()])
        emit(["\n".join(lines) + "\n"])
    else:
        emit(render([{name: np.array(values) for name, values in columns.items()}], form))


def _note(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"note: {note}")
