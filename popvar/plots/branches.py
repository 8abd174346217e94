"""Traced branches: curves in a plane of two parameters, or the diagram along one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popvar.experiment.plot_choices import PlotChoices
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.models.window import AT_REST
from popvar.numerics.arrays import Ints
from popvar.plots import scales
from popvar.plots.labels import Labels
from popvar.plots.sheet import Sheet
from popvar.plots.style import BLUE, DASHES, VERMILION
from popvar.results.result import Runs
from popvar.results.tables.branches import point_columns, split_points
from popvar.results.tables.rows import Columns

MARK_SHAPES = "soD^"
SHORTEST_SEEN = 0.02
"""As a share of the panel's side. A shorter line hides under the marks at its ends."""


def branch_figure(runs: Runs, choices: PlotChoices, labels: Labels, title: str) -> Figure:
    result, window = runs.result, runs.window_axes
    if choices.hue or choices.col or choices.row or choices.select:
        raise InputError("a figure of traced branches takes no hue, col, row or select")
    numeric = [name for name in runs.scalars if not result.categories(name)]
    for name in (choices.x, *choices.y):
        if name is not None and name not in numeric:
            raise InputError(f"the file has no number {shown(name)}{suggest(name, numeric)}")
    x = choices.x or next((name for name in window if name not in choices.y), window[0])
    drawn = [name for name in result.attrs.get("drawn", "").split() if name in numeric]
    ys = list(choices.y) or [name for name in window if name != x][:1] or drawn or numeric[-1:]

    sheet, marker = Sheet(1, 1, choices), scales.AxisMarker(labels, choices)
    (panel,) = sheet.panels
    lines = draw_branches(panel, runs, x, ys)
    limits = zip(result.attrs["window_lows"], result.attrs["window_highs"], strict=True)
    window_limits = dict(zip(window, limits, strict=True))
    for letter, names in (("x", [x]), ("y", ys)):
        marker.label(
            panel, letter, labels.common(names) if names == drawn else labels.several(names)
        )
        values = [result[name] for name in names]
        if marker.is_log(letter, names, names[0] not in window and scales.wants_log(values)):
            scales.set_log(panel, letter, values)
        elif names[0] in window:
            panel.set(**{f"{letter}lim": window_limits[names[0]]})
        marker.limit(panel, letter, names)
    if not runs.count:
        panel.text(0.5, 0.5, "no bifurcations", ha="center", transform=panel.transAxes)
    return sheet.finish(title, visible(panel, lines))


def visible(panel: Any, lines: list[tuple[str, Line2D]]) -> dict[str, Artist]:
    """The legend's entries for those lines that can be seen within the panel's limits."""
    panel.autoscale_view()
    legend: dict[str, Artist] = {}
    for label, line in lines:
        points = (panel.transScale + panel.transLimits).transform(line.get_xydata())
        inside = (abs(points - 0.5) <= 0.501).all(axis=1)
        steps = np.hypot(*np.diff(points, axis=0).T)[inside[1:] | inside[:-1]]
        if inside.any() and (line.get_linestyle() == "None" or np.nansum(steps) > SHORTEST_SEEN):
            legend[label] = line
    return legend


def draw_branches(panel: Any, runs: Runs, x: str, ys: list[str]) -> list[tuple[str, Line2D]]:
    """Returns each line with its label."""
    points = point_columns(runs)
    is_plane, lines = len(runs.window_axes) == 2, []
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
                lines.append((text, *panel.plot(points[x][part], points[name][part], **look)))
    return lines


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
