"""Least squares for rate = max_rate · food / (half_saturation + food), without a first guess.

At any half-saturation the best max_rate is a linear fit, so the search is over one number.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import fdtri

from popvar.numerics.arrays import Floats

REACH = 1e6
"""This far beyond the data's food levels, the curve is a level or a line to six digits."""
GRID = 161
NO_INTERVAL = (math.nan, math.nan)


@dataclass(frozen=True)
class Monod:
    status: str
    """ok, flat, never_saturates or too_few"""
    max_rate: float = math.nan
    half_saturation: float = math.nan
    r_squared: float = math.nan
    max_rate_interval: tuple[float, float] = NO_INTERVAL
    half_saturation_interval: tuple[float, float] = NO_INTERVAL
    slope: float = math.nan
    """At zero food: Holling's attack rate."""
    slope_interval: tuple[float, float] = NO_INTERVAL

    @property
    def handling_time(self) -> float:
        if self.status == "never_saturates":
            return 0.0 if self.slope > 0 else math.nan
        return 1 / self.max_rate if self.max_rate > 0 else math.nan

    @property
    def handling_time_interval(self) -> tuple[float, float]:
        """A profile interval carries over to any monotone function of its parameter."""
        low, high = self.max_rate_interval
        return (1 / high, 1 / low if low > 0 else math.inf) if high > 0 else NO_INTERVAL

    def rate_at(self, food: Floats) -> Floats:
        """The fitted curve, or the level or line that stands for it."""
        if self.status == "flat":
            return np.where(food > 0, self.max_rate, 0.0)
        if self.status == "never_saturates":
            return self.slope * food
        return self.max_rate * food / (self.half_saturation + food)


def fit_monod(food: Floats, rate: Floats) -> Monod:
    """The intervals are 95% profile intervals, which end at 0 or infinity if nothing ends them."""
    if len(food) < 3 or len(np.unique(food[food > 0])) < 2:
        return Monod("too_few")
    food_unit, rate_unit = float(food.max()), float(np.abs(rate).max()) or 1.0
    x, y = food / food_unit, rate / rate_unit
    if np.ptp(y) < 1e-12:
        return Monod("flat", float(rate.mean()))

    def solve(log_k: float) -> tuple[float, float, float]:
        """The sum of squares, the best max_rate, and the sum's curvature in max_rate."""
        shape = x / (math.exp(log_k) + x)
        size = float(shape @ shape)
        top = float(shape @ y) / size
        return float(np.sum((y - top * shape) ** 2)), top, size

    def squares(log_k: float) -> float:
        return solve(log_k)[0]

    grid = np.linspace(math.log(x[x > 0].min() / REACH), math.log(REACH), GRID)
    best = _lowest(squares, grid)
    least, top, _ = solve(best)
    allowed = least * (1 + fdtri(1, len(x) - 2, 0.95) / (len(x) - 2))
    grid = np.union1d(grid, [best])
    inside = np.flatnonzero([squares(log_k) <= allowed for log_k in grid])
    low, high = (
        brentq(lambda log_k: squares(log_k) - allowed, grid[last], grid[beyond])
        if 0 <= beyond < len(grid)
        else grid[last]
        for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
    )

    def extreme(sign: int, of_slope: bool) -> float:
        """The end of the interval of max_rate, or of max_rate / half_saturation."""

        def edge(log_k: float) -> float:
            total, centre, size = solve(log_k)
            if total > allowed:
                log_k, centre, total = best, top, allowed
            value = -sign * centre - math.sqrt((allowed - total) / size)
            return value * math.exp(-log_k * of_slope)

        open_end = (low == grid[0], low) if of_slope else (high == grid[-1], high)
        if open_end[0] and edge(open_end[1]) < 0:
            return sign * math.inf
        unit = rate_unit / food_unit if of_slope else rate_unit
        return -sign * edge(_lowest(edge, np.linspace(low, high, GRID))) * unit

    half_saturation = math.exp(best) * food_unit
    fit = Monod(
        "ok",
        top * rate_unit,
        half_saturation,
        1 - least / float(np.sum((y - y.mean()) ** 2)),
        (extreme(-1, of_slope=False), extreme(1, of_slope=False)),
        (
            0.0 if low == grid[0] else math.exp(low) * food_unit,
            math.inf if high == grid[-1] else math.exp(high) * food_unit,
        ),
        top * rate_unit / half_saturation,
        (extreme(-1, of_slope=True), extreme(1, of_slope=True)),
    )
    if best < grid[0] + 1:
        # The search only comes near the level itself.
        level = float(y[x > 0].mean())
        explained = 1 - float(np.sum((y - level * (x > 0)) ** 2) / np.sum((y - y.mean()) ** 2))
        fit = replace(fit, max_rate=level * rate_unit, r_squared=explained)
        return replace(fit, status="flat", half_saturation=math.nan, slope=math.nan)
    if best > grid[-1] - 1:
        return replace(fit, status="never_saturates", max_rate=math.nan, half_saturation=math.nan)
    return fit


def _lowest(function: Callable[[float], float], grid: Floats) -> float:
    index = int(np.argmin([function(point) for point in grid]))
    start = float(grid[index])
    # Searching the offset keeps the tolerance absolute.
    bounds = grid[max(index - 1, 0)] - start, grid[min(index + 1, len(grid) - 1)] - start
    found = minimize_scalar(
        lambda step: function(start + step), bounds=bounds, options={"xatol": 1e-11}
    )
    return start + float(found.x) if found.fun < function(start) else start
