"""From a result file to its figure."""

import os
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from popvar.experiment.plot_choices import PlotChoices, checked_figure_path, choices_in, read_plot
from popvar.inputs.mistakes import InputError, Mistakes, shown, suggest
from popvar.inputs.yaml_io import parse_yaml
from popvar.plots import scales
from popvar.plots.arrangement import FEW, Arrangement, arrange
from popvar.plots.branches import branch_figure, draw_branches, visible
from popvar.plots.cube import Cube
from popvar.plots.ensembles import Ensembles
from popvar.plots.labels import Labels
from popvar.plots.lines import Lines
from popvar.plots.maps import Maps
from popvar.plots.samples import is_of_sample, sample_figure
from popvar.plots.sheet import Sheet
from popvar.plots.style import save, styled
from popvar.results.result import Result, Runs

MOST_IN_A_ROW = 4

Source = Result | str | os.PathLike[str]


def plot(
    result: Source,
    output: str | os.PathLike[str] | None = None,
    *,
    curves: Source | None = None,
    **choices: Any,
) -> Figure:
    """Draw a result, or the result file at a path, and return the matplotlib figure.

    `choices` are the keys of a config's `plot` block, and override the block that the file holds.
    With `output`, a .png, .pdf or .svg, the figure is saved too.
    """
    given = {key: value for key, value in choices.items() if value is not None}
    chosen = choices_in(given, "popvar.plot")
    path = None if output is None else checked_figure_path(Path(output))
    figure, notes = _make(result, path, chosen, curves, None)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return figure


def plot_result(
    path: Path,
    output: Path,
    choices: PlotChoices,
    curves: Path | None = None,
    stored: PlotChoices | None = None,
) -> list[str]:
    """Save the figure and return notes on it. `stored` replaces the file's own choices."""
    return _make(path, output, choices, curves, stored)[1]


def _make(
    source: Source,
    output: Path | None,
    choices: PlotChoices,
    curves: Source | None,
    stored: PlotChoices | None,
) -> tuple[Figure, list[str]]:
    notes: list[str] = []
    with _opened(source) as result:
        if stored is None:
            block = parse_yaml(result.attrs.get("plot", "{}"), str(result.path), Mistakes())
            stored = read_plot(block, None, Mistakes())
        choices = stored.within(_names(result)).overridden_by(choices)
        with styled(notes):
            figure = draw(result, choices, curves, notes)
            if output:
                save(figure, output)
            else:
                # Ticks are made when first drawn, and must be made in our style.
                figure.draw_without_rendering()
    return figure, notes


def _opened(source: Source) -> AbstractContextManager[Result]:
    return nullcontext(source) if isinstance(source, Result) else Result(Path(source))


def draw(result: Result, choices: PlotChoices, curves: Source | None, notes: list[str]) -> Figure:
    runs = Runs(result)
    title = result.attrs["description"] if choices.title is None else choices.title
    if runs.shard:
        raise InputError(f"{result.path}: is a shard; join them with `popvar merge` and plot that")
    _check_names(result, choices)
    labels = Labels(result, choices.labels)
    notes += labels.unknown()
    if runs.window_axes:
        if curves:
            raise InputError("--curves goes on top of a grid's map, and this file holds curves")
        return branch_figure(runs, choices, labels, title)
    if is_of_sample(runs, choices) and not curves:
        return sample_figure(runs, choices, labels, title, notes)

    cube, marker = Cube(result, choices.select), scales.AxisMarker(labels, choices)
    plan = arrange(cube, choices, notes)
    if any(len(set(map(labels.unit, group))) > 1 for group in plan.groups):
        notes.append("outputs with different units share an axis")
    sheet, groups = _lay_out(cube, plan, labels, choices)
    maps = Maps(cube, plan, marker, sheet, notes) if plan.up else None
    lines = Lines(cube, replace(plan, up=None), marker, Ensembles(cube, notes))
    legend: dict[str, Artist] = {}
    mapped = [name for (name, *_) in plan.groups if plan.up and result.categories(name)]
    for index, panels in enumerate(groups):
        # Series beside a distribution through time stay lines.
        is_map = plan.up in result.dims(plan.groups[index][0])
        painter = maps if maps and is_map else lines
        prefix = f"{labels.quantity(plan.groups[index][0])}: " if mapped[1:] else ""
        legend |= {prefix + text: entry for text, entry in painter.draw(panels, index).items()}
    if curves:
        legend |= _overlay_curves(curves, result, plan, sheet.panels)
    heading = labels.axis(plan.hue or mapped[0]) if plan.hue or len(mapped) == 1 else ""
    if plan.hue and cube.size(plan.hue) > FEW:
        _add_hue_bar(sheet, cube, labels, plan.hue)
        heading = ""
    fixed = (labels.setting(d, at) for d, at in plan.fixed.items() if len(result.axes[d]) > 1)
    return sheet.finish(title, legend, heading, "; ".join(fixed))


def _names(result: Result) -> list[str]:
    return [*result.outputs, *result.axes, *result.sampled]


def _check_names(result: Result, choices: PlotChoices) -> None:
    valid = _names(result)
    given = [("labels", key.partition(".")[0]) for key in choices.labels]
    for key, name in (*given, *(("limits", name) for name in choices.limits)):
        if name not in valid:
            problem = f"the file has no output or dimension {shown(name)}{suggest(name, valid)}"
            raise InputError(f"{key}: {problem}")


def _lay_out(
    cube: Cube, plan: Arrangement, labels: Labels, choices: PlotChoices
) -> tuple[Sheet, list[list[tuple[Any, Mapping[str, int]]]]]:
    """For each group of outputs, its panels with the levels that they show."""
    facets = [d for d in (plan.row, plan.col) if d]
    levels = [
        dict(zip(facets, map(int, at), strict=True))
        for at in product(*(cube.levels[d] for d in facets))
    ]
    count = len(plan.groups) * len(levels)
    columns = cube.size(plan.col) if plan.col else 1 if plan.row else count
    if len(plan.groups) > 1 and 1 < len(levels) <= MOST_IN_A_ROW and not (plan.row and plan.col):
        columns = len(levels)
    if not plan.row and (len(plan.groups) == 1 or not plan.col) and count > 3:
        columns = 2 if count == 4 else 3 if count <= 12 else MOST_IN_A_ROW
    sheet = Sheet(count, columns, choices)
    shown_at = levels * len(plan.groups)
    is_table = bool(plan.row and plan.col)
    for index, (panel, level) in enumerate(zip(sheet.panels, shown_at, strict=True)):
        # A table's rows are named once on the right, and any grid's columns once on top.
        if plan.row and is_table and index % columns == columns - 1:
            sheet.title_row(panel, labels.setting(plan.row, level[plan.row]))
        across = plan.col or plan.row
        if across and (index < columns or shown_at[index - columns][across] != level[across]):
            panel.set_title(labels.setting(across, level[across]))
    pairs = [(p, plan.fixed | level) for p, level in zip(sheet.panels, shown_at, strict=True)]
    return sheet, [list(pairs[at : at + len(levels)]) for at in range(0, count, len(levels))]


def _add_hue_bar(sheet: Sheet, cube: Cube, labels: Labels, hue: str) -> None:
    places = scales.positions(cube, hue)
    colours = ScalarMappable(Normalize(places.min(), places.max()), "viridis")
    bar = sheet.add_colour_bar(colours, sheet.panels, labels.axis(hue))
    if not cube.is_numeric(hue):
        scales.name_ticks(bar.ax.yaxis, [labels.level(hue, level) for level in cube.levels[hue]])


def _overlay_curves(
    curves: Source, result: Result, plan: Arrangement, panels: list[Any]
) -> dict[str, Artist]:
    legend: dict[str, Artist] = {}
    with _opened(curves) as traced:
        runs = Runs(traced)
        if len(runs.window_axes) != 2:
            raise InputError(
                f"{traced.path}: holds no curves; `popvar continue` with two axes traces them"
            )
        if traced.attrs["model"] != result.attrs["model"]:
            raise InputError(
                f"{traced.path}: is of {traced.attrs['model']}, not {result.attrs['model']}"
            )
        if not plan.up or not plan.along or set(runs.window_axes) != {plan.along, plan.up}:
            window = " and ".join(runs.window_axes)
            raise InputError(
                f"{traced.path}: its curves need a map over {window}, which this is not"
            )
        for panel in panels:
            legend |= visible(panel, draw_branches(panel, runs, plan.along, [plan.up]))
    return legend
