"""From a result file to its figure."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from popvar.experiment.plot_choices import PlotChoices, read_plot
from popvar.inputs.mistakes import InputError, Mistakes
from popvar.inputs.yaml_io import parse_yaml
from popvar.plots import scales
from popvar.plots.arrangement import FEW, Arrangement, arrange
from popvar.plots.branches import branch_figure, draw_branches
from popvar.plots.cube import Cube
from popvar.plots.lines import Lines
from popvar.plots.maps import Maps
from popvar.plots.style import add_legend, literal, new_figure, save, styled
from popvar.results.result import Result, Runs

MOST_IN_A_ROW = 4


def plot_result(
    path: Path,
    output: Path,
    choices: PlotChoices,
    curves: Path | None = None,
    stored: PlotChoices | None = None,
) -> list[str]:
    """Save the figure and return notes on it. `stored` replaces the file's own choices."""
    notes: list[str] = []
    with Result(path) as result, styled(notes):
        if stored is None:
            block = parse_yaml(result.attrs.get("plot", "{}"), str(path), Mistakes())
            stored = read_plot(block, None, Mistakes())
        choices = stored.within([*result.outputs, *result.axes]).overridden_by(choices)
        save(draw(result, choices, curves, notes), output)
    return notes


def draw(result: Result, choices: PlotChoices, curves: Path | None, notes: list[str]) -> Figure:
    runs = Runs(result)
    title = result.attrs["description"] if choices.title is None else choices.title
    if runs.shard:
        raise InputError(f"{result.path}: is a shard; join them with `popvar merge` and plot that")
    if runs.window_axes:
        if curves:
            raise InputError("--curves goes on top of a grid's map, and this file holds curves")
        return branch_figure(runs, choices, title)

    cube = Cube(result, choices.select)
    plan = arrange(cube, choices, notes)
    narrowed = [d for d in plan.fixed if len(result.axes[d]) > 1]
    at = ", ".join(f"{d} = {cube.level_text(d, plan.fixed[d])}" for d in narrowed)
    figure, groups = _lay_out(cube, plan, f"{title} ({at})" if title and at else title or at)
    painter = (Maps if plan.up else Lines)(cube, plan, choices.log)
    legend: dict[str, Artist] = {}
    for index, panels in enumerate(groups):
        legend |= painter.draw(panels, index)
    if curves:
        legend |= _overlay(curves, result, plan, [panel for group in groups for panel, _ in group])
    named = [name for name in plan.outputs if plan.up and result.categories(name)]
    heading = cube.label(plan.hue, explained=False) if plan.hue else literal(", ".join(named))
    if plan.hue and cube.size(plan.hue) > FEW:
        _add_hue_bar(figure, cube, plan.hue)
        heading = ""
    add_legend(figure, legend, heading)
    return figure


def _lay_out(
    cube: Cube, plan: Arrangement, title: str
) -> tuple[Figure, list[list[tuple[Any, Mapping[str, int]]]]]:
    """For each output, its panels with the levels that they show."""
    facets = [d for d in (plan.row, plan.col) if d]
    levels = [
        dict(zip(facets, map(int, at), strict=True))
        for at in product(*(cube.levels[d] for d in facets))
    ]
    count = len(plan.outputs) * len(levels)
    columns = cube.size(plan.col) if plan.col else 1 if plan.row else count
    if len(plan.outputs) > 1 and 1 < len(levels) <= MOST_IN_A_ROW:
        columns = len(levels)
    if not plan.row and (len(plan.outputs) == 1 or not plan.col) and count >= MOST_IN_A_ROW:
        columns = 2 if count == 4 else min(MOST_IN_A_ROW, -(-count // 2))
    size = 1.5 if count == 1 else 1.0 if count <= 6 else 0.85
    figure, grid = new_figure(-(-count // columns), columns, title, size)
    spare, groups = list(grid.flat), []
    for _ in plan.outputs:
        panels, spare = spare[: len(levels)], spare[len(levels) :]
        for panel, level in zip(panels, levels, strict=True):
            lines = (literal(f"{d} = {cube.level_text(d, at)}", 36) for d, at in level.items())
            panel.set_title("\n".join(lines))
        groups.append([(p, plan.fixed | level) for p, level in zip(panels, levels, strict=True)])
    for panel in spare:
        panel.remove()
    return figure, groups  # type: ignore[return-value]


def _add_hue_bar(figure: Figure, cube: Cube, hue: str) -> None:
    places = scales.positions(cube, hue)
    colours = ScalarMappable(Normalize(places.min(), places.max()), "viridis")
    bar = figure.colorbar(colours, ax=figure.axes, label=cube.label(hue))
    if not cube.is_numeric(hue):
        scales.name_ticks(bar.ax.yaxis, cube.coordinates(hue).tolist())


def _overlay(
    curves: Path, result: Result, plan: Arrangement, panels: list[Any]
) -> dict[str, Artist]:
    legend: dict[str, Artist] = {}
    with Result(curves) as traced:
        runs = Runs(traced)
        if len(runs.window_axes) != 2:
            raise InputError(
                f"{curves}: holds no curves; `popvar continue` with two axes traces them"
            )
        if traced.attrs["model"] != result.attrs["model"]:
            raise InputError(
                f"{curves}: is of {traced.attrs['model']}, not {result.attrs['model']}"
            )
        if not plan.up or not plan.along or set(runs.window_axes) != {plan.along, plan.up}:
            window = " and ".join(runs.window_axes)
            raise InputError(f"{curves}: its curves need a map over {window}, which this is not")
        for panel in panels:
            legend |= draw_branches(panel, runs, plan.along, [plan.up])
    return legend
