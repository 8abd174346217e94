"""Panels that colour a grid of two dimensions by an output."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.plots import scales
from popvar.plots.arrangement import Arrangement
from popvar.plots.cube import Cube
from popvar.plots.sheet import Sheet
from popvar.plots.style import AREA_COLOURS
from popvar.results.tables.rows import mean_and_sd

MOST_CELLS_ACROSS = 1500
"""More than a panel has pixels."""
LEAST_VISIBLE_SHARE = 5e-4
"""Of a map's cells. A category with fewer could be missed, so its cells get marks."""


@dataclass(frozen=True)
class Maps:
    cube: Cube
    plan: Arrangement
    marker: scales.AxisMarker
    sheet: Sheet
    notes: list[str]

    def draw(self, panels: list[tuple[Any, Mapping[str, int]]], index: int) -> dict[str, Artist]:
        """One output on each panel, at that panel's levels. Returns its entries for the legend."""
        (name,), sides = self.plan.groups[index], (self.plan.up, self.plan.along)
        categories = self.cube.result.categories(name)
        places = [scales.positions(self.cube, dimension) for dimension in sides]
        orders = [np.argsort(p)[:: -(-len(p) // MOST_CELLS_ACROSS)] for p in places]
        grids = [self._read(name, fixed, categories)[np.ix_(*orders)] for _, fixed in panels]
        axes = [panel for panel, _ in panels]
        centres = [along[order] for along, order in zip(places, orders, strict=True)]
        for panel in axes:
            up, across = map(partial(self._mark_side, panel), "yx", sides, centres)
        inside = np.ix_(_in_view(up, axes[0].get_ylim()), _in_view(across, axes[0].get_xlim()))
        seen = [grid[inside] for grid in grids]
        if not categories:
            colours, beyond = self._number_colours(name, seen)
            for panel, grid in zip(axes, grids, strict=True):
                image = panel.pcolormesh(across, up, grid, rasterized=True, **colours)
            self.sheet.add_colour_bar(image, axes, self.marker.labels.axis(name), beyond)
            return {}

        counts = np.bincount(np.concatenate(seen, axis=None), minlength=len(categories))
        palette = category_colours(counts)
        colour_map = ListedColormap([palette.get(code, "white") for code in range(len(counts))])
        for panel, grid in zip(axes, grids, strict=True):
            norm = Normalize(-0.5, len(counts) - 0.5)
            panel.pcolormesh(across, up, grid, rasterized=True, cmap=colour_map, norm=norm)
        legend: dict[str, Artist] = {}
        for code, colour in palette.items():
            entry: Artist = Patch(color=colour)
            if counts[code] < LEAST_VISIBLE_SHARE * seen[0].size:
                for panel, grid in zip(axes, seen, strict=True):
                    rows, columns = np.nonzero(grid == code)
                    x, y = centres[1][inside[1][0, columns]], centres[0][inside[0][rows, 0]]
                    entry = _mark_cells(panel, x, y, colour, counts[code])
            legend[self.marker.labels.level(name, code)] = entry
        if others := np.count_nonzero(counts) - len(palette):
            legend[f"{others} others"] = Patch(facecolor="white", edgecolor="black", linewidth=0.5)
            self.notes.append(f"the {others} rarest categories of {name} are all drawn in white")
        return legend

    def _mark_side(self, panel: Any, letter: str, dimension: str | None, centres: Floats) -> Floats:
        """Returns the edges of the cells."""
        self.marker.mark_dimension(panel, letter, self.cube, dimension)
        edges = _edges(centres, getattr(panel, f"get_{letter}scale")())
        is_depth = letter == "y" and dimension and self.cube.role(dimension) == "depth"
        panel.set(**{f"{letter}lim": edges[[-1, 0] if is_depth else [0, -1]]})
        self.marker.limit(panel, letter, [dimension] if dimension else [])
        return edges

    def _number_colours(self, name: str, grids: list[Floats]) -> tuple[dict[str, Any], str]:
        """And the ends of the colour bar beyond which there are values."""
        finite = np.concatenate([grid[np.isfinite(grid)] for grid in grids])
        least, most = (finite.min(), finite.max()) if finite.size else (0, 1)
        low, high = scales.narrowed((least, most), self.marker.limits("", [name]), name)
        beyond = ("neither", "min", "max", "both")[int(least < low) + 2 * int(most > high)]
        if low < 0 < high:
            return {"cmap": "RdBu_r", "norm": TwoSlopeNorm(0, low, high)}, beyond
        # The far tails of a trait's distribution would take up a logarithmic scale.
        is_distribution = f"{name.removeprefix('density_')}_value" in self.cube.levels
        is_log = self.marker.is_log("", [name], scales.wants_log(grids) and not is_distribution)
        return {"cmap": "viridis", "norm": (LogNorm if is_log else Normalize)(low, high)}, beyond

    def _read(self, name: str, fixed: Mapping[str, int], categories: list[str]) -> Array:
        """Over replicates, the mean or the commonest category."""
        kept = [self.plan.up or "", self.plan.along or "", *self.plan.pooled]
        values = self.cube.read(name, fixed, kept)
        rows = values.reshape(values.shape[0] * values.shape[1], -1)
        if rows.shape[1] == 1:
            cells = rows[:, 0]
        elif categories:
            codes = np.unique(rows)
            cells = codes[np.argmax([(rows == code).sum(axis=1) for code in codes], axis=0)]
        else:
            cells = mean_and_sd(rows)[0]
        shape = [len(scales.positions(self.cube, d)) for d in (self.plan.up, self.plan.along)]
        return np.broadcast_to(cells.reshape(values.shape[:2]), shape)


def category_colours(counts: Ints) -> dict[int, str]:
    """For the commonest categories that occur, in their declared order.

    The first dozen that are declared keep their colours from one figure to the next. Later ones
    take those that are left.
    """
    commonest = np.argsort(-counts, kind="stable")[: len(AREA_COLOURS)]
    codes = sorted(int(code) for code in commonest if counts[code])
    spare = (colour for code, colour in enumerate(AREA_COLOURS) if code not in codes)
    return {code: AREA_COLOURS[code] if code < len(AREA_COLOURS) else next(spare) for code in codes}


def _mark_cells(panel: Any, x: Floats, y: Floats, colour: str, count: int) -> Artist:
    look = {"marker": "D", "linestyle": "", "mfc": colour, "mec": "black", "mew": 0.5}
    # One that lies on the frame shows whole.
    panel.plot(x, y, ms=5 if count <= 20 else 2.5, clip_on=False, zorder=4, in_layout=False, **look)
    return Line2D([], [], ms=5, **look)  # type: ignore[arg-type]


def _in_view(edges: Floats, limits: tuple[float, float]) -> Ints:
    return np.flatnonzero((edges[1:] > min(limits)) & (edges[:-1] < max(limits)))


def _edges(centres: Floats, scale: str) -> Floats:
    """Half-way between centres. A fine grid stops at its outer centres, as its window does."""
    if scale == "log" and centres[0] > 0:
        return np.exp(_edges(np.log(centres), "linear"))
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    beyond = 1 if len(centres) <= 20 else 0
    first, last = centres[[0, -1]] + beyond * (centres[[0, -1]] - middles[[0, -1]])
    return np.r_[first, middles, last]
