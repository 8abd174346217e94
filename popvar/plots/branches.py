"""Traced branches: curves in a plane of two parameters, or the diagram along one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from popvar.experiment.plot_choices import PlotChoices
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.models.window import AT_REST
from popvar.numerics.arrays import Ints
from popvar.plots import scales
from popvar.plots.cube import Cube
from popvar.plots.style import BLUE, VERMILION, add_legend, labelled, new_figure
from popvar.results.result import Runs
from popvar.results.tables.branches import point_columns, split_points
from popvar.results.tables.rows import Columns

DASHES = ("solid", "dashed", (0, (5, 1.5, 1, 1.5)), "dotted")
MARK_SHAPES = "soD^"


def branch_figure(runs: Runs, choices: PlotChoices, title: str) -> Figure:
    result, window = runs.result, runs.window_axes
    if choices.hue or choices.col or choices.row or choices.select:
        raise InputError("a figure of traced branches takes only x, y, log and title")
    numeric = [name for name in runs.scalars if not result.categories(name)]
    for name in (choices.x, *choices.y):
        if name is not None and name not in numeric:
            raise InputError(f"the file has no number {shown(name)}{suggest(name, numeric)}")
    x = choices.x or next((name for name in window if name not in choices.y), window[0])
    drawn = [name for name in result.attrs.get("drawn", "").split() if name in numeric]
    ys = list(choices.y) or [name for name in window if name != x][:1] or drawn or numeric[-1:]

    figure, ((panel,),) = new_figure(1, 1, title, size=1.5)
    add_legend(figure, draw_branches(panel, runs, x, ys))
    limits = zip(result.attrs["window_lows"], result.attrs["window_highs"], strict=True)
    window_limits, cube = dict(zip(window, limits, strict=True)), Cube(result, {})
    for letter, names in (("x", [x]), ("y", ys)):
        about = result.attrs_of(names[0])
        text = labelled(", ".join(names), about["units"], 60) if names[1:] else cube.label(names[0])
        values = [result[name] for name in names]
        is_log = scales.use_log(
            choices.log, letter, names[0] not in window and scales.wants_log(values)
        )
        panel.set(**{f"{letter}label": text})
        if is_log:
            scales.set_log(panel, letter, values)
        elif names[0] in window:
            panel.set(**{f"{letter}lim": window_limits[names[0]]})
    if not runs.count:
        panel.text(0.5, 0.5, "no bifurcations", ha="center", transform=panel.transAxes)
    return figure


def draw_branches(panel: Any, runs: Runs, x: str, ys: list[str]) -> dict[str, Artist]:
    """Return the entries for a legend."""
    points = point_columns(runs)
    is_plane, legend = len(runs.window_axes) == 2, {}
    at_rest = np.isin(points["kind"], list(AT_REST))
    rest_outputs = [name for name in ys if np.isfinite(points[name][at_rest]).any()]
    for rows, is_special in _parts(points):
        kind = points["kind"][rows[0]]
        rank = runs.result.categories("kind").index(kind)
        # A cycle is shown by its own extremes, not by the equilibrium that it goes around.
        own = [name for name in ys if np.isfinite(points[name][rows]).any()]
        own = [name for name in own if name not in rest_outputs] or own
        for name in own:
            if is_special:
                look = {
                    "marker": MARK_SHAPES[rank % 4],
                    "color": "black",
                    "mfc": "white",
                    "ms": 5.5,
                }
                parts = [(rows, kind, look | {"linestyle": "", "zorder": 5})]
            elif is_plane:
                parts = [(rows, kind, {"color": "black", "linestyle": DASHES[rank % 4]})]
            else:
                parts = list(_by_stability(points, rows, kind))
            for part, label, look in parts:
                text = label.replace("_", " ").replace("hopf", "Hopf")
                (legend[text],) = panel.plot(points[x][part], points[name][part], **look)
    return legend


def _parts(points: Columns) -> Iterator[tuple[Ints, bool]]:
    """The rows of each branch, and then of each special point."""
    branches, special = split_points(points)
    yield from ((rows, False) for rows in branches)
    yield from ((np.array([row]), True) for row in special)


def _by_stability(
    points: Columns, rows: Ints, kind: str
) -> Iterator[tuple[Ints, str, dict[str, Any]]]:
    colour = BLUE if kind in AT_REST else VERMILION
    states = points["stability"][rows] if "stability" in points else np.full(len(rows), "none")
    cuts = np.flatnonzero(states[1:] != states[:-1]) + 1
    for start, stop in zip((0, *cuts), (*cuts, len(rows)), strict=True):
        # A lone neutral point is where stability changes, and belongs to both sides.
        if stop - start > 1 or len(rows) == 1:
            state = states[start]
            dashes = {"unstable": "dashed", "neutral": "dotted"}.get(state, "solid")
            label = kind if state == "none" else f"{state} {kind}"
            yield rows[max(start - 1, 0) : stop + 1], label, {"color": colour, "linestyle": dashes}
