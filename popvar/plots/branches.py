"""Traced branches: curves in a plane of two parameters, or the diagram along one."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from popvar.experiment.plot_choices import PlotChoices
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.models.window import AT_REST, KINDS
from popvar.numerics.arrays import Array, Ints, Mask
from popvar.plots import scales
from popvar.plots.labels import Labels
from popvar.plots.sheet import Sheet
from popvar.plots.style import BLUE, DASHES, GREEN, VERMILION
from popvar.results.result import Runs
from popvar.results.tables.branches import point_columns, split_points
from popvar.results.tables.rows import Columns

SHAPES = {
    "hopf": "s",
    "generalized_hopf": "o",
    "fold_of_cycles": "D",
    "fold": "o",
    "transcritical": "X",
    "period_doubling": "^",
    "flip": "^",
    "torus": "p",
    "cusp": "v",
    "bogdanov_takens": "s",
    "crisis": "D",
}
DASHES_OF = {
    "hopf": DASHES[0],
    "fold": DASHES[4],
    "fold_of_cycles": DASHES[2],
    "transcritical": DASHES[3],
    "period_doubling": DASHES[1],
    "flip": DASHES[1],
    "torus": DASHES[5],
    "crisis": DASHES[0],
}
FAINT = "#666666"
NAMES = {"hopf": "Hopf", "bogdanov takens": "Bogdanov-Takens"}
SHORTEST_SEEN = 0.02
"""As a share of the panel's side. A shorter line hides under the marks at its ends."""

Part = tuple[Ints, str, dict[str, Any]]
"""Rows, their label, and how they look."""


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
    ys = list(choices.y) or [name for name in window if name != x][:1]
    groups = [ys] if ys else _by_quantity(drawn) or [numeric[-1:]]

    sheet, marker = Sheet(len(groups), 1, choices), scales.AxisMarker(labels, choices)
    limits = zip(result.attrs["window_lows"], result.attrs["window_highs"], strict=True)
    window_limits, legend = dict(zip(window, limits, strict=True)), dict[str, Artist]()
    for panel, group in zip(sheet.panels, groups, strict=True):
        lines = draw_branches(panel, runs, x, group)
        for letter, names in (("x", [x]), ("y", group)):
            marker.label(panel, letter, labels.several(names) if ys else labels.common(names))
            values = [result[name] for name in names]
            if marker.is_log(letter, names, names[0] not in window and scales.wants_log(values)):
                scales.set_log(panel, letter, values)
            elif names[0] in window:
                panel.set(**{f"{letter}lim": window_limits[names[0]]})
            marker.limit(panel, letter, names)
        if not runs.count:
            panel.text(0.5, 0.5, "no bifurcations", ha="center", transform=panel.transAxes)
        legend |= visible(panel, lines)
    return sheet.finish(title, legend)


def _by_quantity(names: list[str]) -> list[list[str]]:
    """`eq_N`, `N_min` and `N_max` share a panel."""
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(re.sub("^eq_|_min$|_max$", "", name, count=1), []).append(name)
    return list(groups.values())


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
        # A cycle is shown by its own extremes, not by the equilibrium that it goes around.
        own = [name for name in ys if np.isfinite(points[name][rows]).any()]
        own = [name for name in own if name not in rest_outputs] or own
        if is_special:
            parts = [_mark(points, rows, kind)]
        else:
            parts = list((_in_the_plane if is_plane else _by_stability)(points, rows, kind))
        for part, label, look in parts:
            text = label.replace("_", " ")
            for plain, proper in NAMES.items():
                text = text.replace(plain, proper)
            for name in own:
                (line,) = panel.plot(points[x][part], points[name][part], **look)
                lines.append((text, line))
    return lines


def _parts(points: Columns) -> Iterator[tuple[Ints, bool]]:
    """The rows of each branch, and then of each special point."""
    branches, special = split_points(points)
    yield from ((rows, False) for rows in branches)
    yield from ((np.array([row]), True) for row in special)


def _is_hidden(points: Columns, rows: Ints, kind: str) -> Mask:
    """A bifurcation of what is unstable anyway changes no regime, and is drawn faintly."""
    return (_stabilities(points, rows) == "unstable") & (kind in KINDS)


def _stabilities(points: Columns, rows: Ints) -> Array:
    return points["stability"][rows] if "stability" in points else np.full(len(rows), "none")


def _stretches(rows: Ints, states: Array) -> Iterator[tuple[Ints, Any]]:
    """The rows that are in one state, with a neighbour on each side to join them up."""
    cuts = np.flatnonzero(states[1:] != states[:-1]) + 1
    for start, stop in zip((0, *cuts), (*cuts, len(rows)), strict=True):
        # A lone neutral point is where stability changes, and belongs to both sides.
        if stop - start > 1 or len(rows) == 1:
            yield rows[max(start - 1, 0) : stop + 1], states[start]


def _mark(points: Columns, rows: Ints, kind: str) -> Part:
    look = {"marker": SHAPES.get(kind, "o"), "mfc": "white", "linestyle": "", "zorder": 5}
    if _is_hidden(points, rows, kind)[0]:
        return rows, f"{kind} (unstable)", look | {"color": FAINT, "ms": 3, "mew": 0.6, "zorder": 4}
    return rows, kind, look | {"color": "black", "ms": 5.5}


def _in_the_plane(points: Columns, rows: Ints, kind: str) -> Iterator[Part]:
    look = {"color": "black", "linestyle": DASHES_OF.get(kind, "solid")}
    for part, is_hidden in _stretches(rows, _is_hidden(points, rows, kind)):
        if is_hidden:
            yield (
                part,
                f"{kind} (unstable)",
                look | {"color": FAINT, "linewidth": 0.7, "zorder": 1.9},
            )
        else:
            yield part, kind, look


def _by_stability(points: Columns, rows: Ints, kind: str) -> Iterator[Part]:
    colour = BLUE if kind in AT_REST else VERMILION
    if "period_doubling" in points["end"][rows[[0, -1]]]:
        colour, kind = GREEN, "doubled cycle"
    for part, state in _stretches(rows, _stabilities(points, rows)):
        look: dict[str, Any] = {"color": colour, "zorder": 3}
        if state == "unstable":
            look |= {"linestyle": "dashed", "linewidth": 0.8, "alpha": 0.7, "zorder": 2}
        elif state == "neutral":
            look["linestyle"] = "dotted"
        yield part, kind if state == "none" else f"{state} {kind}", look
