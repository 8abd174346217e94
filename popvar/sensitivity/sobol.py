"""First-order and total Sobol indices with bootstrap intervals, from sums over base points.

The estimators are those that `scipy.stats.sobol_indices` calls saltelli_2010. With f centred and V
its variance over A and B, they are mean(f(B)·(f(AB) − f(A)))/V and mean((f(AB) − f(A))²)/2V.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from popvar.numerics.arrays import Floats

CONFIDENCE = 0.95
RESAMPLES = 1000
MOST_GROUPS = 2048


@dataclass(frozen=True)
class Indices:
    """Each has a column for each parameter, and the rows estimate, low and high."""

    first_order: Floats
    total_order: Floats


class SobolSums:
    """Takes the base points a stretch at a time.

    The bootstrap resamples whole base points. Where those are many, it resamples random groups of
    them, which gives sums the same spread, in a fixed time and memory.
    """

    def __init__(self, num: int, parameters: int) -> None:
        self._sums = np.zeros((3 + 3 * parameters, min(num, MOST_GROUPS)))
        self._is_grouped, self._added = num > MOST_GROUPS, 0
        self._random = np.random.default_rng(0)

    def add(self, values: Floats) -> None:
        """A row for each base point: f(A), f(B) and each f(AB). They should be roughly centred."""
        groups = np.arange(self._added, self._added + len(values))
        if self._is_grouped:
            groups = self._random.integers(MOST_GROUPS, size=len(values))
        self._added += len(values)
        a, b = values[:, 0], values[:, 1]
        changes = values[:, 2:].T - a
        terms = (np.ones(len(a)), a + b, a * a + b * b, *changes, *(b * changes), *changes**2)
        for sums, term in zip(self._sums, terms, strict=True):
            sums += np.bincount(groups, term, len(sums))

    def indices(self) -> Indices:
        sums = self._sums[:, self._sums[0] > 0]
        estimates = _estimates(sums.sum(axis=1, keepdims=True))
        resampled = _estimates(sums @ _resample_counts(sums.shape[1]))
        resampled = resampled[:, np.isfinite(resampled).all(axis=0)]
        ends = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=1)
        return Indices(*np.split(np.vstack([estimates.T, ends]), 2, axis=1))


def _estimates(sums: Floats) -> Floats:
    """For each column of sums, the first-order indices and then the total ones."""
    means = sums / sums[0]
    mean, square = means[1] / 2, means[2] / 2
    change, product, squared_change = np.split(means[3:], 3)
    variance = square - mean**2
    # A resample may miss the few points at which the output differs.
    variance = np.where(variance > 1e-12 * square, variance, np.nan)
    return np.vstack([product - mean * change, squared_change / 2]) / variance + 0.0


@lru_cache(maxsize=2)
def _resample_counts(groups: int) -> Floats:
    """How often each group is in each resample. Seeded, so that a file has one set of intervals."""
    picks = np.random.default_rng(1).integers(groups, size=(RESAMPLES, groups))
    cells = picks * RESAMPLES + np.arange(RESAMPLES)[:, None]
    counts = np.bincount(cells.ravel(), minlength=groups * RESAMPLES)
    return counts.reshape(groups, RESAMPLES).astype(float)
