"""Stochastic series: a few runs, a band of quantiles, and the deterministic solution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from popvar.experiment.compute import compute_runs
from popvar.experiment.config import build_experiment
from popvar.experiment.experiment import Experiment
from popvar.inputs.mistakes import InputError, Mistakes, Place
from popvar.inputs.nodes import Node
from popvar.inputs.yaml_io import parse_yaml
from popvar.numerics.arrays import Array, Floats
from popvar.plots.cube import Cube
from popvar.plots.style import GREY

RUNS_SHOWN = 3
LEAST_FOR_A_BAND = 10
BAND = (0.05, 0.95)
_DETERMINISTIC: dict[str, Any] = {"color": "black", "linestyle": "dashed", "linewidth": 1.1}


@dataclass(frozen=True)
class Ensembles:
    """The deterministic solution is not in the file. It is computed from the file's config."""

    cube: Cube
    notes: list[str]
    legend: dict[str, Artist] = field(default_factory=dict)
    _solutions: dict[int, dict[str, Array]] = field(default_factory=dict)

    def suits(self, along: str | None) -> bool:
        return along == "time" and "deterministic" in self.cube.result.attrs

    def draw(
        self, panel: Any, x: Floats, y: Floats, colour: Any, name: str, levels: Mapping[str, int]
    ) -> None:
        """`y` has a column for each run."""
        panel.plot(x, y[:, :RUNS_SHOWN], color=colour, linewidth=0.6, rasterized=len(x) > 5000)
        self.legend["single runs"] = Line2D([], [], color="#777777", linewidth=0.6)
        if y.shape[1] >= LEAST_FOR_A_BAND:
            band = np.full((2, len(x)), np.nan)
            exists = ~np.isnan(y).all(axis=1)
            band[:, exists] = np.nanquantile(y[exists], BAND, axis=1)
            panel.fill_between(x, *band, color=colour, alpha=0.25, linewidth=0)
            share = f"middle {BAND[1] - BAND[0]:.0%} of runs"
            self.legend[share] = Patch(color=GREY, alpha=0.6, linewidth=0)
            if np.isnan(y[exists]).any() and self._has_stopped_runs:
                self._note("some runs stopped early, and from then on the band leaves them out")
        if (solution := self._solution(name, levels)) is not None:
            panel.plot(x, solution, **_DETERMINISTIC)
            self.legend["deterministic"] = Line2D([], [], **_DETERMINISTIC)

    def _note(self, text: str) -> None:
        self.notes.extend([text] * (text not in self.notes))

    @cached_property
    def _has_stopped_runs(self) -> bool:
        return bool(self.cube.result["status"].any())

    @cached_property
    def _experiment(self) -> Experiment | None:
        result, mistakes = self.cube.result, Mistakes()
        series = [name for name in result.outputs if result.dims(name)[-1:] == ("time",)]
        changes = {"analysis": result.attrs["deterministic"], "record": series, "replicates": 1}
        try:
            root = parse_yaml(result.config, str(result.path), mistakes)
            return build_experiment("plot", root, Node.wrap(changes, Place("plot")).value, mistakes)
        except InputError as error:
            self._note(f"the deterministic solution is left out: {error}")
            return None

    def _solution(self, name: str, levels: Mapping[str, int]) -> Floats | None:
        """None where draws of the parameters are pooled, since each has its own."""
        result = self.cube.result
        axes = [axis for axis in result.attrs["run_axes"].split() if axis != "replicate"]
        if not set(axes) <= set(levels) or self._experiment is None:
            return None
        treatment = 0
        for axis in axes:
            treatment = treatment * len(result.axes[axis]) + levels[axis]
        if treatment not in self._solutions:
            self._solutions[treatment] = compute_runs(self._experiment, np.array([treatment]))
        solution = self._solutions[treatment]
        if solution["status"][0]:
            status = self._experiment.analysis.status.categories[solution["status"][0]]
            self._note(f"a deterministic solution ends early, as {status}")
        return np.asarray(solution[name][0, self.cube.levels["time"]])
