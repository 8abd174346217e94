"""Panels of lines: sweeps with their replicates' spread, series, profiles and phase planes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from popvar.numerics.arrays import Array, Floats
from popvar.plots import scales
from popvar.plots.arrangement import FEW, Arrangement
from popvar.plots.cube import Cube
from popvar.plots.style import GREY, LINE_COLOURS, MARKERS
from popvar.results.tables.rows import mean_and_sd

MOST_SEPARATE_REPLICATES = 5
MOST_MARKED_POINTS = 25
MOST_VECTOR_POINTS = 5000


@dataclass(frozen=True)
class Lines:
    cube: Cube
    plan: Arrangement
    log: str | None

    def draw(self, panels: list[tuple[Any, Mapping[str, int]]], index: int) -> dict[str, Artist]:
        """One output on each panel, at that panel's levels. Returns its entries for the legend."""
        name, against = self.plan.outputs[index], self.plan.against[index]
        is_profile = self._is_profile(index)
        across, upward = ("y", "x") if is_profile else ("x", "y")
        legend: dict[str, Artist] = {}
        for panel, fixed in panels:
            xs, ys = [], []
            for rank, levels in enumerate(self._hues()):
                at = {**fixed, **levels}
                xs.append(self._read(against, at) if against else self._places[:, None])
                ys.append(self._read(name, at))
                if self._draw_line(panel, xs[-1], ys[-1], rank, index):
                    legend["± 1 SD"] = Patch(color=GREY, alpha=0.6, linewidth=0)
                if self.plan.hue and len(self._hues()) <= FEW:
                    text = self.cube.level_text(self.plan.hue, levels[self.plan.hue])
                    legend[text] = Line2D([], [], **self._look(rank))
            if against:
                self._mark_output(panel, across, against, xs)
            else:
                self._mark_along(panel, across)
            self._mark_output(panel, upward, name, ys)
        scales.share_if_alike([panel for panel, _ in panels], upward)
        return dict(sorted(legend.items(), key=lambda entry: isinstance(entry[1], Patch)))

    def _is_profile(self, index: int) -> bool:
        along = self.plan.along
        return bool(along and self.cube.role(along) == "depth" and not self.plan.against[index])

    @property
    def _places(self) -> Floats:
        return scales.positions(self.cube, self.plan.along)

    def _hues(self) -> list[dict[str, int]]:
        hue = self.plan.hue
        return [{hue: int(level)} for level in self.cube.levels[hue]] if hue else [{}]

    def _read(self, name: str, fixed: Mapping[str, int]) -> Floats:
        """A row for each point, and a column for each replicate or sample."""
        values = self.cube.read(name, fixed, [self.plan.along or "", *self.plan.pooled])
        values = np.where(np.isinf(values), np.nan, values).reshape(len(values), -1)
        return np.broadcast_to(values, (len(self._places), values.shape[1]))

    def _look(self, rank: int) -> dict[str, Any]:
        count = len(self._hues())
        colour: Any = LINE_COLOURS[rank % len(LINE_COLOURS)]
        if self.plan.hue and count > len(LINE_COLOURS):
            places = scales.positions(self.cube, self.plan.hue)
            colour = colormaps["viridis"]((places[rank] - places.min()) / np.ptp(places))
        marked = len(self._places) <= MOST_MARKED_POINTS
        return {"color": colour, "marker": MARKERS[rank % len(MARKERS)] if marked else ""}

    def _draw_line(self, panel: Any, x: Floats, y: Floats, rank: int, index: int) -> bool:
        """Return whether it has a band or error bars."""
        along, look = self.plan.along, self._look(rank)
        is_plane, is_profile = bool(self.plan.against[index]), self._is_profile(index)
        is_named = along is None or not self.cube.is_numeric(along)
        order = np.argsort(self._places, kind="stable")
        x, y = x[order], y[order]
        if is_named and not is_plane:
            count = len(self._hues())
            x, look["linestyle"] = x + 0.5 * (rank - (count - 1) / 2) / count, ""
            look["marker"] = look["marker"] or "."
        look["rasterized"] = y.size > MOST_VECTOR_POINTS
        is_categorical = self.cube.result.categories(self.plan.outputs[index])
        is_sampled = any(self.cube.role(d) == "samples" for d in self.plan.pooled)
        if is_categorical or is_sampled or self._is_jagged(y):
            size = float(np.clip(150 / np.sqrt(y.size), 0.7, 3))
            look |= {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0}
            panel.plot(*(values.ravel() for values in np.broadcast_arrays(x, y)), **look)
            return False
        is_series = along is not None and along not in self.cube.result.attrs["run_axes"].split()
        if y.shape[1] == 1 or is_plane or (is_series and y.shape[1] <= MOST_SEPARATE_REPLICATES):
            x, y = (values[:, :MOST_SEPARATE_REPLICATES] for values in np.broadcast_arrays(x, y))
            look["linewidth"] = 1.3 if y.shape[1] == 1 and not is_plane else 0.7
            panel.plot(*((y, x) if is_profile else (x, y)), **look)
            return False
        (mean, sd, _), x = mean_and_sd(y), x[:, 0]
        if is_named:
            panel.errorbar(x, mean, sd, **look)
        else:
            panel.plot(*((mean, x) if is_profile else (x, mean)), **look)
            fill = panel.fill_betweenx if is_profile else panel.fill_between
            fill(x, mean - sd, mean + sd, color=look["color"], alpha=0.25, linewidth=0)
        return bool((sd > 0).any())

    def _is_jagged(self, y: Floats) -> bool:
        """Whether it leaps about from one step to the next, so that lines would blot it out."""
        if not self.plan.along or self.cube.coordinates(self.plan.along).dtype.kind != "i":
            return False
        moves = np.sign(np.diff(y[:, 0]))
        return bool((moves[1:] * moves[:-1] < 0).sum() > 30 and len(y) > 100)

    def _mark_along(self, panel: Any, letter: str) -> None:
        if self.plan.along in self.cube.result.attrs["run_axes"].split():
            # Show the whole sweep, also where the output does not exist.
            panel.update_datalim(np.column_stack([self._places, self._places]), updatey=False)
            panel.autoscale_view()
        scales.mark_dimension(panel, letter, self.cube, self.plan.along, self.log)
        if letter == "y":
            panel.set_ylim(self._places.max(), self._places.min())

    def _mark_output(self, panel: Any, letter: str, name: str, shown: list[Array]) -> None:
        axis = getattr(panel, f"{letter}axis")
        axis.set_label_text(self.cube.label(name))
        if categories := self.cube.result.categories(name):
            scales.name_ticks(axis, categories)
        elif scales.use_log(self.log, letter, scales.wants_log(shown)):
            scales.set_log(panel, letter, shown)
        elif min(map(_least, shown)) < 0 < -min(_least(-values) for values in shown):
            (panel.axhline if letter == "y" else panel.axvline)(0, color=GREY, lw=0.6, zorder=0)
        if all(np.isnan(values).all() for values in shown):
            panel.text(0.5, 0.5, "no values", ha="center", transform=panel.transAxes)
            axis.set_ticks([])


def _least(values: Array) -> float:
    return float(np.fmin.reduce(values, axis=None, initial=np.inf))
