"""All that is measured of one output in one treatment, in two passes over its values."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.results.tables.rows import mean_and_sd
from popvar.sensitivity.sobol import Indices, SobolSums

Stretches = Callable[[], Iterable[Floats]]
"""Gives arrays by base point, draw (A, B, each AB) and replicate, with NaN for a missing value."""

ROUNDING = 2.0**-44
SOLVER_ERROR = 10
"""In units of rtol, which bounds the error of one step and not that of a run."""

CONSTANT = "it is constant"
WITHIN_TOLERANCE = "it varies by no more than the solver's error, which rtol sets"
TOO_FEW = "too few draws have a value"
TOO_RARE = "too few draws differ from the rest; raise num"


@dataclass(frozen=True)
class Measures:
    """The indices, the mean and the SD are those of each draw's mean over replicates."""

    indices: Indices | None
    why_none: str
    points_used: int
    runs_missing: int
    mean: float = math.nan
    sd: float = math.nan
    relative_range: float = math.nan
    effective_draws: float = math.nan
    """How many draws the variance rests on: few, if a handful of outliers make most of it."""
    noise_share: float = math.nan
    """Of the variance of a single run."""
    noise_left: float = math.nan
    """The share of the variance between the draws' means that other seeds would change."""


def measure(stretches: Stretches, num: int, parameters: int, rtol: float) -> Measures:
    extent = _Extent()
    for values in stretches():
        extent.add(values)
    if extent.centre is None:
        return Measures(None, TOO_FEW, 0, extent.runs_missing)
    scale = max(extent.highest - extent.centre, extent.centre - extent.lowest) or 1.0
    sums, noise, powers = SobolSums(num, parameters), _Noise(), np.zeros(5)
    for values in stretches():
        scaled = (values - extent.centre) / scale
        means = _means(scaled)
        sums.add(means[~np.isnan(means).any(axis=1)])
        # Only A and B are independent draws from the parameters' distributions.
        noise.add(scaled[:, :2].reshape(-1, values.shape[2]))
        independent = means[:, :2][~np.isnan(means[:, :2])]
        powers += np.vander(independent, 5, increasing=True).sum(axis=0)
    count, (mean, square, cube, fourth) = powers[0], powers[1:] / powers[0]
    variance = max(square - mean**2, 0.0)
    fourth += -4 * mean * cube + 6 * mean**2 * square - 3 * mean**4
    why_none = extent.why_no_indices(rtol)
    return Measures(
        None if why_none else sums.indices(),
        why_none,
        extent.points_used,
        extent.runs_missing,
        extent.centre + scale * mean,
        scale * math.sqrt(variance),
        extent.relative_range,
        count * variance**2 / fourth if fourth > 0 else math.nan,
        *noise.shares(),
    )


def _means(values: Floats) -> Floats:
    """Over the replicates that have a value."""
    if values.shape[2] == 1:
        return values[:, :, 0]
    return mean_and_sd(values.reshape(-1, values.shape[2]))[0].reshape(values.shape[:2])


class _Extent:
    """The first pass: what is missing, and where the values lie."""

    def __init__(self) -> None:
        self.runs_missing = self.points_used = 0
        self.centre: float | None = None
        self.lowest, self.highest = math.inf, -math.inf
        # Of the means in the base points that are used; and of those at A and B alone.
        self._low, self._high, self._bits = math.inf, -math.inf, 0
        self._base_low, self._base_high = math.inf, -math.inf

    def add(self, values: Floats) -> None:
        self.runs_missing += int(np.isnan(values).sum())
        self.lowest = np.fmin.reduce(values, axis=None, initial=self.lowest)
        self.highest = np.fmax.reduce(values, axis=None, initial=self.highest)
        means = _means(values)
        used = means[~np.isnan(means).any(axis=1)]
        base = used[:, :2] if len(used) else means[:, :2]
        if not self.points_used and not np.isnan(base).all():
            self.centre = float(np.nanmedian(base))
        self._base_low = used[:, :2].min(initial=self._base_low)
        self._base_high = used[:, :2].max(initial=self._base_high)
        self.points_used += len(used)
        self._low, self._high = used.min(initial=self._low), used.max(initial=self._high)
        self._bits |= int(np.bitwise_or.reduce(used.view(np.uint64), axis=None))

    @property
    def _size(self) -> float:
        return max(abs(self._low), abs(self._high))

    @property
    def relative_range(self) -> float:
        return (self._high - self._low) / self._size if self._high > self._low else 0.0

    def why_no_indices(self, rtol: float) -> str:
        if self.points_used < 2:
            return TOO_FEW
        # What rounding leaves of a difference that should be 0 is tiny, and has few digits.
        is_residue = self._size < 1e-10 and not self._bits % 2**32
        if is_residue or self.relative_range <= ROUNDING:
            return CONSTANT
        if self.relative_range <= SOLVER_ERROR * rtol:
            return WITHIN_TOLERANCE
        # The variance comes from A and B, and its fourth powers must not underflow.
        least = max(ROUNDING * abs(self._base_high), 1e-50 * (self.highest - self.lowest))
        return TOO_RARE if self._base_high - self._base_low <= least else ""


class _Noise:
    """A two-way analysis of variance, by draw and by seed, of the draws that have every replicate.

    All draws share the seeds, so a seed's own effect cancels between draws. Its interaction with
    the draw does not.
    """

    def __init__(self) -> None:
        self._draws, self._within, self._squared_means = 0, 0.0, 0.0
        self._by_seed = np.zeros(1)

    def add(self, values: Floats) -> None:
        if values.shape[1] > 1 and len(values := values[~np.isnan(values).any(axis=1)]):
            means, sds, _ = mean_and_sd(values)
            self._draws += len(values)
            self._within += float((sds**2).sum())
            self._squared_means += float((means**2).sum())
            self._by_seed = self._by_seed + values.sum(axis=0)

    def shares(self) -> tuple[float, float]:
        """`noise_share` and `noise_left`."""
        if (draws := self._draws) < 2:
            return math.nan, math.nan
        if not (within := self._within / draws):
            return 0.0, 0.0
        by_seed, unbias = self._by_seed / draws, draws / (draws - 1)
        between = max(self._squared_means / draws - by_seed.mean() ** 2, 0) * unbias
        left = min(max(within - by_seed.var(ddof=1), 0) * unbias / len(by_seed), between)
        return within / (within + between - left), left / between if between else 0.0
