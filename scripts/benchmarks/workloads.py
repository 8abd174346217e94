"""Grids of predator-prey systems, as popvar's command and as plain arrays for its peers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats

T_END = 1000.0


@dataclass(frozen=True)
class Systems:
    """dz/dt = M z − g·a·z and dB/dt = ω·g·Σ a·z − δ·B, with g = B / (1 + b·S), for many cells."""

    births: Floats
    """M, (n, n)."""
    attack: Floats
    """a, (cells, n)."""
    saturation: Floats
    """b, (cells,)."""
    weighted: bool
    """Whether S is Σ a·z or Σ z."""
    efficiency: float
    mortality: float
    start: Floats
    """z and then B."""


@dataclass(frozen=True)
class Workload:
    model: str
    params: Mapping[str, object]
    window: Mapping[str, tuple[float, float]]
    """The ends of each axis."""
    systems: Callable[..., Systems] | None = None
    """Takes each axis's value in every cell."""

    def arguments(self, side: int) -> list[str]:
        """For `popvar`, with `side` points on each axis."""
        sets = [f"--set={name}={value}" for name, value in self.params.items()]
        axes = [f"--axis={name}={low}:{high}:{side}" for name, (low, high) in self.window.items()]
        return ["sweep", self.model, *sets, *axes, "--workers=1", "--force", "--quiet"]

    def cells(self, side: int) -> Systems:
        """The same grid for a peer."""
        axes = np.meshgrid(*(np.linspace(*e, side) for e in self.window.values()), indexing="ij")
        return self.systems(*(axis.ravel() for axis in axes))

    def count(self, side: int) -> int:
        return side ** len(self.window)


FINAL_STATE = {"analysis": "simulate", "t_end": T_END, "record": ["final_prey", "final_predator"]}


def _two_cohorts(a_1: Floats, b: Floats) -> Systems:
    attack = np.column_stack([a_1, np.full_like(a_1, 0.5)])
    # The model weighs each cohort by a / mean(a); dividing b instead saves the peers that work.
    saturation, start = b / attack.mean(axis=1), np.array([0.3, 0.4, 1.5])
    return Systems(np.full((2, 2), 0.5), attack, saturation, True, 0.25, 0.1, start)


TWO_COHORTS = Workload(
    "morozov-cohorts",
    {"R": [1, 1], "w": 0.5, "a_2": 0.5, "Z0": [0.3, 0.4], "B0": 1.5, **FINAL_STATE},
    {"a_1": (1, 2), "b": (0, 0.02)},
    _two_cohorts,
)
FIGURE_7B = Workload(
    "morozov-cohorts",
    {"R": [1, 1], "w": 0.8, "a_2": 0.5, "analysis": "regime"},
    {"a_1": (0.05, 2), "b": (0, 0.15)},
)
