"""Figures of a sampled design: Sobol indices as bars, and outputs against the parameters."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from popvar.experiment.plot_choices import PlotChoices
from popvar.experiment.sample import DRAW
from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.plots import scales
from popvar.plots.arrangement import FEW, MOST_OUTPUTS, MOST_PANELS
from popvar.plots.cube import Cube
from popvar.plots.labels import Labels
from popvar.plots.sheet import Sheet
from popvar.plots.style import BLUE, LINE_COLOURS_FOR_NAMES, ORANGE
from popvar.results.result import Runs
from popvar.results.store import Index
from popvar.results.tables.rows import mean_and_sd
from popvar.results.tables.summary import leading_outputs
from popvar.sensitivity.sobol import CONFIDENCE
from popvar.sensitivity.study import Finding, Study, gives_indices

MOST_DOTS = 4096
MOST_IN_A_ROW = 4
BINS = 12
INCHES_FOR_A_PARAMETER = 0.22


def is_of_sample(runs: Runs, choices: PlotChoices) -> bool:
    """Otherwise the figure is a grid's, in which the draws are pooled as replicates are."""
    result = runs.result
    named = [name for name in (*choices.y, choices.hue) if name in result.outputs]
    is_scalar = all(name in runs.scalars for name in named)
    is_across = choices.x in (None, DRAW) or choices.x not in (*result.axes, *result.outputs)
    return bool(result.sampled) and (choices.x in result.sampled or (is_scalar and is_across))


def sample_figure(
    runs: Runs, choices: PlotChoices, labels: Labels, title: str, notes: list[str]
) -> Figure:
    result = runs.result
    sweep = runs.stored_axes[: runs.stored_axes.index(DRAW)]
    for role, names, valid, what in (
        ("x", [choices.x], [*result.sampled, DRAW], "a sampled parameter, or draw for all"),
        ("y", choices.y, runs.scalars, "an output with one value in a run"),
        ("select", choices.select, sweep, "an axis of the sweep"),
        *((r, [getattr(choices, r)], sweep, "an axis of the sweep") for r in ("hue", "col", "row")),
    ):
        if wrong := next((name for name in names if name and name not in valid), None):
            raise InputError(f"{role}: expected {what}; got {shown(wrong)}{suggest(wrong, valid)}")
    if choices.overlay:
        raise InputError("overlay: a figure of a sample has a panel for each output")
    leading = [name for name in leading_outputs(runs) if name != "status"] or ["status"]
    cube, marker = Cube(result, choices.select), scales.AxisMarker(labels, choices)
    # The last axis changes along a row of panels.
    sweep.sort(key=lambda axis: (axis == choices.col) - (axis == choices.row))
    treatments = [
        dict(zip(sweep, map(int, at), strict=True))
        for at in product(*(cube.levels[axis] for axis in sweep))
    ]
    if gives_indices(runs) and choices.x is None:
        if choices.hue:
            notes.append("treatments have a panel each, and no hue")
        outputs = list(choices.y) or leading[:MOST_OUTPUTS]
        sheet, legend = _bars(Study(runs), outputs, _few(treatments, notes), marker)
    else:
        if choices.col or choices.row:
            notes.append("treatments are told apart by colour, and not by col or row")
        parameters = [choices.x] if choices.x in result.sampled else result.sampled
        outputs = list(choices.y) or leading[: max(1, min(MOST_OUTPUTS, FEW // len(parameters)))]
        sheet, legend = _scatter(runs, outputs, parameters, _few(treatments, notes), marker, notes)
    return sheet.finish(title, legend)


def _few(treatments: list[dict[str, int]], notes: list[str]) -> list[dict[str, int]]:
    if len(treatments) > FEW:
        notes.append(f"only some of {len(treatments):,} treatments are drawn; choose with --select")
    return treatments[:: math.ceil(len(treatments) / FEW)]


def _sheet(rows: int, columns: int, choices: PlotChoices, panel_height: float = 0) -> Sheet:
    if (count := rows * columns) > MOST_PANELS:
        raise InputError(f"the figure would have {count} panels; narrow it with --y or --select")
    if columns == 1 or columns > MOST_IN_A_ROW:
        columns = count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else MOST_IN_A_ROW
    return Sheet(count, columns, choices, panel_height)


def _setting(labels: Labels, levels: Mapping[str, int]) -> str:
    return "; ".join(labels.setting(axis, level) for axis, level in levels.items())


def _bars(
    study: Study, outputs: list[str], treatments: list[dict[str, int]], marker: scales.AxisMarker
) -> tuple[Sheet, dict[str, Artist]]:
    labels, count = marker.labels, len(study.parameters)
    if marker.choices.log not in (None, "none"):
        raise InputError("log: indices are drawn on a linear axis, as some may be 0")
    responses = [response for name in outputs for response in study.responses(name)]
    height = 0.7 + INCHES_FOR_A_PARAMETER * count
    sheet = _sheet(len(responses), len(treatments), marker.choices, height)
    findings = [study.finding(levels, response) for response in responses for levels in treatments]
    # One order for all panels, so that they can be compared.
    totals = [f.measures.indices.total_order[0] for f in findings if f.measures.indices]
    order = np.argsort(-sum(totals, np.zeros(count)), kind="stable")
    for panel, finding in zip(sheet.panels, findings, strict=True):
        response, titles = finding.response, [_setting(labels, finding.levels)]
        if response.code is not None:
            share = f"{finding.measures.mean:.1%}"
            titles.insert(0, f"{labels.level(response.output, response.code)} ({share})")
        panel.set_title("; ".join(filter(None, titles)))
        _draw_bars(panel, finding, order, study.num)
        names = [labels.symbol(study.parameters[at]) for at in order]
        panel.set_yticks(range(count), names)
        panel.set_ylim(count - 0.5, -0.5)
        panel.tick_params(labelleft=panel.get_subplotspec().is_first_col())
        marker.label(panel, "x", f"Sobol index of {labels.quantity(response.output)}")
        marker.label(panel, "y", "")
    ends = np.array([panel.get_xlim() for panel in sheet.panels])
    for panel in sheet.panels:
        panel.set_xlim(ends.min(), ends.max())
        marker.limit(panel, "x", [DRAW])
    return sheet, {
        "first order": Patch(color=BLUE),
        "total order": Patch(color=ORANGE),
        f"{CONFIDENCE:.0%} interval": Line2D([], [], color="black", linewidth=0.8),
    }


def _draw_bars(panel: Any, finding: Finding, order: Ints, num: int) -> None:
    measures, places = finding.measures, np.arange(len(order))
    if not measures.indices:
        panel.text(0.5, 0.5, "no indices", ha="center", transform=panel.transAxes)
        panel.set_xlim(0, 0.1)
        return
    kinds = (
        (measures.indices.first_order, -0.19, BLUE),
        (measures.indices.total_order, 0.19, ORANGE),
    )
    for index, shift, colour in kinds:
        estimate, low, high = index[:, order]
        panel.barh(places + shift, estimate, 0.38, color=colour, linewidth=0)
        panel.hlines(places + shift, low, high, color="black", linewidth=0.8)
    panel.axvline(0, color="black", linewidth=0.6)
    if measures.points_used < num:
        text = f"from {measures.points_used:,} of {num:,} points"
        panel.text(0.98, 0.02, text, ha="right", size="small", transform=panel.transAxes)


def _scatter(
    runs: Runs,
    outputs: list[str],
    parameters: list[str],
    treatments: list[dict[str, int]],
    marker: scales.AxisMarker,
    notes: list[str],
) -> tuple[Sheet, dict[str, Artist]]:
    result, labels = runs.result, marker.labels
    sheet = _sheet(len(outputs), len(parameters), marker.choices)
    draws = _drawn(runs, notes)
    across, panels = runs.at(DRAW, draws), iter(sheet.panels)
    colours = LINE_COLOURS_FOR_NAMES
    for output in outputs:
        values = [_values(runs, output, levels, draws) for levels in treatments]
        if missing := sum(int(np.isnan(each).sum()) for each in values):
            notes.append(f"{missing:,} draws have no value of {output}, and are not drawn")
        for name, panel in zip(parameters, panels, strict=False):
            x = across[name]
            if result.categories(output):
                _draw_categories(panel, x, values, output, labels)
            else:
                for y, colour in zip(values, colours, strict=False):
                    _draw_dots(panel, x, y, colour)
                    panel.plot(*_binned_means(x, y), color=colour, zorder=3, linewidth=1.6)
                if marker.is_log("y", [output], scales.wants_log(values)):
                    scales.set_log(panel, "y", values)
            # Show the whole range, also where the output has no value.
            panel.update_datalim(np.column_stack([x, x]), updatey=False)
            panel.autoscale_view(scaley=False)
            if marker.is_log("x", [name], result.attrs_of(name).get("scale") == "log"):
                scales.set_log(panel, "x", [x])
            for letter, shown_name in (("x", name), ("y", output)):
                marker.label(panel, letter, labels.axis(shown_name))
                marker.limit(panel, letter, [shown_name])
    pairs = zip(treatments, colours, strict=False)
    return sheet, {_setting(labels, at): Line2D([], [], color=colour) for at, colour in pairs if at}


def _drawn(runs: Runs, notes: list[str]) -> Ints:
    """The first draws of any design are a fair sample. Of a Saltelli design, A and B are."""
    draws = np.arange(min(count := runs.store.shape(DRAW)[0], MOST_DOTS))
    if gives_indices(runs):
        width = len(runs.result.sampled) + 2
        count = 2 * count // width
        draws = (draws // 2 * width + draws % 2)[:count]
    if count > MOST_DOTS:
        notes.append(f"the first {MOST_DOTS:,} of {count:,} independent draws are drawn")
    return draws


def _values(runs: Runs, output: str, levels: Mapping[str, int], draws: Ints) -> Floats:
    """Each draw's mean over replicates, or its category in the first."""
    sweep = runs.stored_axes[: len(levels)]
    box: Index = (*(levels[axis] for axis in sweep), slice(0, draws[-1] + 1))
    values = runs.numbers(output, box)[draws].reshape(len(draws), -1)
    return values[:, 0] if runs.result.categories(output) else mean_and_sd(values)[0]


def _draw_dots(panel: Any, x: Array, y: Array, colour: str) -> None:
    size = float(np.clip(60 / np.sqrt(len(x)), 1.2, 4))
    look = {"markersize": size, "markeredgewidth": 0, "alpha": 0.45, "rasterized": len(x) > 1000}
    panel.plot(x, y, "o", color=colour, **look)


def _draw_categories(
    panel: Any, x: Array, values: list[Floats], output: str, labels: Labels
) -> None:
    codes = np.unique(np.concatenate(values))
    codes = codes[~np.isnan(codes)]
    # Each treatment has a strip in each category's row, over which its dots are scattered.
    jitter = np.random.default_rng(0).random(len(x))
    for rank, (y, colour) in enumerate(zip(values, LINE_COLOURS_FOR_NAMES, strict=False)):
        rows = np.where(np.isnan(y), np.nan, np.searchsorted(codes, y))
        _draw_dots(panel, x, rows + 0.7 * ((rank + jitter) / len(values) - 0.5), colour)
    if codes.size:
        scales.name_ticks(panel.yaxis, [labels.level(output, int(code)) for code in codes])


def _binned_means(x: Array, y: Floats) -> tuple[list[float], list[float]]:
    """The main effect. Its bins hold equal numbers of draws, and never split a whole number."""
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    if (count := min(BINS, len(x) // 16)) < 2:
        return [], []
    bins = np.searchsorted(np.quantile(x, np.arange(1, count) / count), x)
    members = [bins == each for each in np.unique(bins)]
    return [float(np.median(x[m])) for m in members], [float(y[m].mean()) for m in members]
