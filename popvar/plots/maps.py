"""Panels that colour a grid of two dimensions by an output."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.patches import Patch

from popvar.numerics.arrays import Floats
from popvar.plots import scales
from popvar.plots.arrangement import Arrangement
from popvar.plots.cube import Cube
from popvar.plots.style import AREA_COLOURS
from popvar.results.tables.rows import mean_and_sd

MOST_CELLS_ACROSS = 1500
"""More than a panel has pixels."""


@dataclass(frozen=True)
class Maps:
    cube: Cube
    plan: Arrangement
    log: str | None

    def draw(self, panels: list[tuple[Any, Mapping[str, int]]], index: int) -> dict[str, Artist]:
        """One output on each panel, at that panel's levels. Returns its entries for the legend."""
        name, sides = self.plan.outputs[index], {"y": self.plan.up, "x": self.plan.along}
        categories = self.cube.result.categories(name)
        places = [scales.positions(self.cube, dimension) for dimension in sides.values()]
        orders = [np.argsort(p)[:: -(-len(p) // MOST_CELLS_ACROSS)] for p in places]
        grids = [self._read(name, fixed, len(categories))[np.ix_(*orders)] for _, fixed in panels]
        colours = _category_colours(len(categories)) if categories else _number_colours(grids)
        for (panel, _), grid in zip(panels, grids, strict=True):
            for letter, dimension in sides.items():
                scales.mark_dimension(panel, letter, self.cube, dimension, self.log)
            up = _edges(places[0][orders[0]], panel.get_yscale())
            across = _edges(places[1][orders[1]], panel.get_xscale())
            image = panel.pcolormesh(across, up, grid, rasterized=True, **colours)
            is_depth = self.plan.up and self.cube.role(self.plan.up) == "depth"
            panel.set(xlim=across[[0, -1]], ylim=up[[-1, 0] if is_depth else [0, -1]])
        if not categories:
            beside = [panel for panel, _ in panels]
            beside[0].figure.colorbar(image, ax=beside, label=self.cube.label(name))
            return {}
        present = np.unique(np.concatenate([np.unique(grid) for grid in grids])).astype(int)
        return {categories[code]: Patch(color=colours["cmap"](code)) for code in present}

    def _read(self, name: str, fixed: Mapping[str, int], categories: int) -> Floats:
        """Over replicates, the mean or the commonest category."""
        kept = [self.plan.up or "", self.plan.along or "", *self.plan.pooled]
        values = self.cube.read(name, fixed, kept)
        rows = values.reshape(values.shape[0] * values.shape[1], -1)
        if rows.shape[1] == 1:
            cells = rows[:, 0]
        elif categories:
            cells = np.argmax([(rows == code).sum(axis=1) for code in range(categories)], axis=0)
        else:
            cells = mean_and_sd(rows)[0]
        shape = [len(scales.positions(self.cube, d)) for d in (self.plan.up, self.plan.along)]
        return np.broadcast_to(cells.reshape(values.shape[:2]), shape)


def _category_colours(count: int) -> dict[str, Any]:
    colours = [AREA_COLOURS[code % len(AREA_COLOURS)] for code in range(count)]
    return {"cmap": ListedColormap(colours), "norm": Normalize(-0.5, count - 0.5)}


def _number_colours(grids: list[Floats]) -> dict[str, Any]:
    finite = np.concatenate([grid[np.isfinite(grid)] for grid in grids])
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    if low < 0 < high:
        return {"cmap": "RdBu_r", "norm": TwoSlopeNorm(0, low, high)}
    return {
        "cmap": "viridis",
        "norm": (LogNorm if scales.wants_log(grids) else Normalize)(low, high),
    }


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
