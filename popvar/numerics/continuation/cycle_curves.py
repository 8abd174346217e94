"""Equations for cycles and their folds, on the window's unit box with amplitude as a last axis."""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation.bifurcations import (
    FINE_RTOL,
    SIGNIFICANT_GROWTH,
    Branch,
    Portrait,
)
from popvar.numerics.continuation.curves import REASONS, Curve, End, Equations

LOG_NUDGE = 0.004
"""Of the amplitude, for the slope of growth. Its error enters a fold's parameters squared."""


@dataclass(frozen=True)
class CycleSpace:
    portrait: Portrait
    smallest_amplitude: float

    @property
    def _log_range(self) -> float:
        return float(np.log(self.portrait.largest_amplitude / self.smallest_amplitude))

    def amplitudes(self, points: Floats) -> Floats:
        return self.smallest_amplitude * np.exp(self._log_range * points[..., -1])

    def growth(self, points: Floats, rtol: float = FINE_RTOL) -> Floats:
        flat = points.reshape(-1, points.shape[-1])
        growth = self.portrait.growth(flat[:, :-1], self.amplitudes(flat), rtol)
        return growth.reshape(points.shape[:-1])

    def _growth_around(self, points: Floats, reach: float) -> Floats:
        shifts = np.outer([-1, 0, 1], np.eye(points.shape[1])[-1]) * reach / self._log_range
        return self.growth(points + shifts[:, None])

    @property
    def cycle_equations(self) -> Equations:
        """For a window of one parameter."""
        nudges, tolerances = np.full(2, 1e-4), np.full(2, 1e-5)
        return Equations(lambda points: self.growth(points)[:, None], nudges, tolerances)

    @property
    def fold_equations(self) -> Equations:
        """Growth and its slope by amplitude are both 0."""

        def function(points: Floats) -> Floats:
            below, at, above = self._growth_around(points, LOG_NUDGE)
            return np.column_stack([at, (above - below) / (2 * LOG_NUDGE)])

        axes = len(self.portrait.box.lows)
        nudges = np.r_[np.full(axes, 1e-4), 2 * LOG_NUDGE / self._log_range]
        return Equations(function, nudges, np.r_[np.full(axes, 1e-5), 2e-5])

    def is_isolated(self, point: Floats) -> bool:
        """False for a cycle among others, as when every orbit is closed."""
        # Tiny cycles hardly differ from their neighbours, so look near amplitude 1 as well.
        lifted = np.r_[point[:-1], -np.log(self.smallest_amplitude) / self._log_range]
        growth = self._growth_around(np.array([point, lifted]), 0.3)
        return bool((abs(growth) > SIGNIFICANT_GROWTH).any())

    def branch(self, kind: str, curve: Curve, births: list[Branch]) -> Branch:
        """An end at the smallest amplitude is joined to the one of `births` that it has reached."""
        points, amplitudes = curve.points[:, :-1], self.amplitudes(curve.points)
        ends = []
        for side, end in zip((0, -1), curve.ends, strict=True):
            height, reason = curve.points[side, -1], REASONS[end]
            if end is End.EDGE and height > 1 - 1e-9:
                reason = "amplitude_limit"
            elif end is End.EDGE and height < 1e-9:
                gaps = [np.linalg.norm(birth.points[0] - points[side]) for birth in births]
                if min(gaps, default=1) < 0.25:
                    birth, at = births[int(np.argmin(gaps))], len(points) if side else 0
                    points = np.insert(points, at, birth.points[0], axis=0)
                    amplitudes, reason = np.insert(amplitudes, at, 0), birth.kind
                else:
                    reason = "amplitude_limit"
            ends.append(reason)
        return Branch(kind, points, amplitudes, (ends[0], ends[1]))
