"""A window of parameters as the unit box."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popvar.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Box:
    """Equal steps in the box are about equal ratios in the window."""

    lows: Floats
    highs: Floats
    details: Floats | float = np.inf
    """For each parameter, the least size at which something is known to happen."""

    @cached_property
    def _knees(self) -> Floats:
        """Nearer to 0 than this, equal steps are equal differences."""
        lifted = np.where(self.lows > 0, self.lows, np.inf)
        return np.minimum(np.minimum(0.02 * (self.highs - self.lows), lifted), self.details)

    @cached_property
    def _stretched(self) -> tuple[Floats, Floats]:
        return np.arcsinh(self.lows / self._knees), np.arcsinh(self.highs / self._knees)

    @cached_property
    def narrowness(self) -> Floats:
        """By how much a step in the box must be longer than usual, not to be lost in rounding."""
        return np.clip(0.1 * np.maximum(-self.lows, self.highs) / (self.highs - self.lows), 1, 1e4)

    def values(self, points: Floats) -> Floats:
        low, high = self._stretched
        inside = (self._knees * np.sinh(low + points * (high - low))).clip(self.lows, self.highs)
        return np.where(points == 0, self.lows, np.where(points == 1, self.highs, inside))

    def view(self, points: Floats) -> tuple[Floats, Floats]:
        """The values, and the sizes to judge their errors by."""
        values = self.values(points)
        return values, abs(values).clip(1e-3 * self._knees, self.highs - self.lows)
