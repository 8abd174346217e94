"""Panels of lines: sweeps with their replicates' spread, series, profiles and phase planes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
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
from popvar.plots.ensembles import Ensembles
from popvar.plots.style import DASHES, GREY, LINE_COLOURS, LINE_COLOURS_FOR_NAMES, MARKERS
from popvar.results.tables.replicates import CONFIDENCE, is_share, wilson_interval
from popvar.results.tables.rows import mean_and_sd

MOST_SEPARATE_REPLICATES = 5
MOST_MARKED_POINTS = 25
MOST_VECTOR_POINTS = 5000
MOST_TURNS = 30
"""Beyond so many peaks and troughs, a line of the usual width runs into itself."""


@dataclass(frozen=True)
class Lines:
    cube: Cube
    plan: Arrangement
    marker: scales.AxisMarker
    ensembles: Ensembles

    def draw(self, panels: list[tuple[Any, Mapping[str, int]]], index: int) -> dict[str, Artist]:
        """A group of outputs on each panel, at its levels. Returns the entries for the legend."""
        names, against = self.plan.groups[index], self.plan.against[index]
        across, upward = ("y", "x") if self._is_profile(index) else ("x", "y")
        marker = self.marker
        if against and against != marker.choices.x:
            marker = replace(marker, choices=marker.choices.without_axis_choices())
        # Of what may be hundreds of categories, an axis lists those that occur.
        codes = {name: self._codes(name, panels) for name in (*names, against) if name}
        has_spread = False
        for panel, fixed in panels:
            xs, ys = [], []
            for (kind, name), (rank, levels) in product(enumerate(names), enumerate(self._hues())):
                at = {**fixed, **levels}
                xs.append(self._placed(against, at, codes) if against else self._places[:, None])
                ys.append(self._placed(name, at, codes))
                look = self._look(rank, kind if names[1:] else None)
                shift = (kind * len(self._hues()) + rank + 0.5) / (len(names) * len(self._hues()))
                if self.ensembles.suits(self.plan.along) and not against:
                    self.ensembles.draw(panel, self._places, ys[-1], look["color"], name, at)
                    continue
                has_spread |= self._draw_line(
                    panel, xs[-1], ys[-1], look, 0.5 * shift - 0.25, index
                )
            if against:
                self._mark_outputs(marker, panel, across, [against], xs, codes[against])
            else:
                self._mark_along(panel, across)
            self._mark_outputs(marker, panel, upward, names, ys, codes[names[0]])
        scales.share_if_alike([panel for panel, _ in panels], upward)
        for panel, _ in panels:
            marker.limit(panel, upward, names)
            marker.limit(panel, across, list(filter(None, [against or self.plan.along])))
        meaning = (
            f"{CONFIDENCE:.0%} interval of a share" if self._are_shares(index) else "mean ± SD"
        )
        spread = {meaning: Patch(color=GREY, alpha=0.6, linewidth=0)} if has_spread else {}
        return self._legend(names) | spread | self.ensembles.legend

    def _are_shares(self, index: int) -> bool:
        return all(is_share(self.cube.result, name) for name in self.plan.groups[index])

    def _legend(self, names: Sequence[str]) -> dict[str, Artist]:
        labels, hue = self.marker.labels, self.plan.hue
        looks = {}
        if hue and self.cube.size(hue) <= FEW:
            for rank, level in enumerate(self.cube.levels[hue]):
                label = labels.level(hue, level)
                # Levels that round alike must not replace each other.
                looks[label + " " * rank if label in looks else label] = self._look(rank, None)
        if names[1:]:
            name_of = labels.quantity if len(set(map(labels.unit, names))) == 1 else labels.axis
            for kind, name in enumerate(names):
                looks[name_of(name)] = self._look(0, kind) | ({"color": "#444444"} if hue else {})
        return {label: Line2D([], [], **look) for label, look in looks.items()}

    def _codes(self, name: str, panels: list[tuple[Any, Mapping[str, int]]]) -> Array:
        """None for an output that is a number."""
        if not self.cube.result.categories(name):
            return np.empty(0, int)
        places = ({**fixed, **levels} for _, fixed in panels for levels in self._hues())
        found = [np.unique(self._read(name, at)) for at in places]
        return np.unique(np.concatenate(found)).astype(int)

    def _placed(self, name: str, fixed: Mapping[str, int], codes: Mapping[str, Array]) -> Array:
        values = self._read(name, fixed)
        return np.searchsorted(codes[name], values) if codes[name].size else values

    def _is_profile(self, index: int) -> bool:
        along = self.plan.along
        return bool(along and self.cube.role(along) == "depth" and not self.plan.against[index])

    @property
    def _is_named(self) -> bool:
        """Whether the points lie over names, which no line may join."""
        return self.plan.along is None or not self.cube.is_numeric(self.plan.along)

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

    def _look(self, rank: int, kind: int | None) -> dict[str, Any]:
        """`rank` counts the hue's levels, and `kind` the outputs if several share the panel."""
        hue, leading = self.plan.hue, rank if self.plan.hue else kind or 0
        colour: Any = LINE_COLOURS_FOR_NAMES[leading % len(LINE_COLOURS_FOR_NAMES)]
        if hue and self.cube.size(hue) > (len(LINE_COLOURS) if self.cube.is_numeric(hue) else FEW):
            places = scales.positions(self.cube, hue)
            colour = colormaps["viridis"]((places[rank] - places.min()) / np.ptp(places))
        shape = MARKERS[(rank if kind is None else kind) % len(MARKERS)]
        dashes = DASHES[kind % len(DASHES)] if hue and kind else "solid"
        return {
            "color": colour,
            "marker": shape if len(self._places) <= MOST_MARKED_POINTS else "",
            "linestyle": "" if self._is_named and not self.plan.against[0] else dashes,
        }

    def _draw_line(
        self, panel: Any, x: Floats, y: Floats, look: dict[str, Any], shift: float, index: int
    ) -> bool:
        """Return whether it has a band or error bars. Over named levels it moves by `shift`."""
        along = self.plan.along
        is_plane, is_profile = bool(self.plan.against[index]), self._is_profile(index)
        order = np.argsort(self._places, kind="stable")
        x, y = x[order], y[order]
        if self._is_named and not is_plane:
            x, look["marker"] = x + shift, look["marker"] or "."
        look["rasterized"] = y.size > MOST_VECTOR_POINTS
        is_categorical = self.cube.result.categories(self.plan.groups[index][0])
        is_sampled = any(self.cube.role(d) == "samples" for d in self.plan.pooled)
        if is_categorical or is_sampled or self._leaps(y, is_plane):
            size = float(np.clip(150 / np.sqrt(y.size), 0.7, 3))
            look |= {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0}
            panel.plot(*(values.ravel() for values in np.broadcast_arrays(x, y)), **look)
            return False
        is_series = along is not None and along not in self.cube.result.attrs["run_axes"].split()
        if y.shape[1] == 1 or is_plane or (is_series and y.shape[1] <= MOST_SEPARATE_REPLICATES):
            x, y = (values[:, :MOST_SEPARATE_REPLICATES] for values in np.broadcast_arrays(x, y))
            is_dense = y.shape[1] > 1 or _turns(y) > (2 if is_plane else MOST_TURNS)
            look["linewidth"] = 0.7 if is_dense else 1.3
            panel.plot(*((y, x) if is_profile else (x, y)), **look)
            return False
        (mean, sd, count), x = mean_and_sd(y), x[:, 0]
        low, high = (
            wilson_interval(mean, count) if self._are_shares(index) else (mean - sd, mean + sd)
        )
        if self._is_named:
            panel.errorbar(x, mean, (mean - low, high - mean), **look)
        else:
            panel.plot(*((mean, x) if is_profile else (x, mean)), **look)
            fill = panel.fill_betweenx if is_profile else panel.fill_between
            fill(x, low, high, color=look["color"], alpha=0.25, linewidth=0)
        return bool((high > low).any())

    def _leaps(self, y: Floats, is_plane: bool) -> bool:
        """Whether it moves in whole steps that lines would blot out, or give a path between."""
        along = self.plan.along
        if not along or self.cube.coordinates(along).dtype.kind != "i":
            return False
        is_orbit = is_plane and along not in self.cube.result.attrs["run_axes"].split()
        return is_orbit or (_turns(y) > MOST_TURNS and len(y) > 100)

    def _mark_along(self, panel: Any, letter: str) -> None:
        if self.plan.along in self.cube.result.attrs["run_axes"].split():
            # Show the whole sweep, also where the output does not exist.
            panel.update_datalim(np.column_stack([self._places, self._places]), updatey=False)
            panel.autoscale_view()
        self.marker.mark_dimension(panel, letter, self.cube, self.plan.along)
        if letter == "y":
            panel.set_ylim(self._places.max(), self._places.min())

    @staticmethod
    def _mark_outputs(
        marker: scales.AxisMarker,
        panel: Any,
        letter: str,
        names: Sequence[str],
        shown: list[Array],
        codes: Array,
    ) -> None:
        axis = getattr(panel, f"{letter}axis")
        marker.label(panel, letter, marker.labels.several(names))
        if codes.size:
            scales.name_ticks(axis, [marker.labels.level(names[0], code) for code in codes])
            panel.set(**{f"{letter}lim": (-0.5, len(codes) - 0.5)})
        elif marker.is_log(letter, names, scales.wants_log(shown)):
            scales.set_log(panel, letter, shown)
        elif min(map(_least, shown)) < 0 < -min(_least(-values) for values in shown):
            (panel.axhline if letter == "y" else panel.axvline)(0, color=GREY, lw=0.6, zorder=0)
        if all(np.isnan(values).all() for values in shown):
            panel.text(0.5, 0.5, "no values", ha="center", transform=panel.transAxes)
            axis.set_ticks([])


def _turns(y: Floats) -> int:
    moves = np.sign(np.diff(y[:, 0]))
    return int((moves[1:] * moves[:-1] < 0).sum())


def _least(values: Array) -> float:
    return float(np.fmin.reduce(values, axis=None, initial=np.inf))
