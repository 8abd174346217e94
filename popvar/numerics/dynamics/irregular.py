"""Telling chaos from quasiperiodic motion, by comparing a long leg with the one before it."""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.dynamics.orbits import Leg
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.recurrence import best_lags, gaps_by_lag, spacings
from popvar.numerics.dynamics.space import Space, length

CHAOTIC = 12.0
"""The logarithm of a tangent's growth over a leg. Shear alone gives that of the leg's length."""
BOUNDED = 6.0
STATIONARY = 2e-3
"""On a torus the weighted averages of two long legs agree to this share of the spread."""


@dataclass(frozen=True)
class Statistics(Record):
    """Of a leg that carried a tangent; NaN before there is one."""

    stretches: Floats
    durations: Floats
    means: Floats
    spreads: Floats

    @classmethod
    def unknown(cls, cells: int, size: int) -> "Statistics":
        return cls(*np.full((2, cells), np.nan), *np.full((2, cells, size), np.nan))

    @classmethod
    def of(cls, leg: Leg, stretches: Floats) -> "Statistics":
        # Under this window a quasiperiodic average converges faster than any power of the length:
        # Das, Saiki, Sander & Yorke (2017), Quantitative quasiperiodicity.
        shares = np.linspace(0, 1, leg.points.shape[1] + 2)[1:-1]
        window = np.exp(-1 / (shares * (1 - shares)))
        window /= window.sum()
        series = np.ascontiguousarray((leg.points - leg.points[:, -1:]).mT)
        means = (series * window).sum(axis=-1)
        spreads = np.sqrt(((series - means[:, :, None]) ** 2 * window).sum(axis=-1))
        return cls(stretches, leg.times[:, -1], means + leg.points[:, -1], spreads)


def trends(space: Space, old: Statistics, new: Statistics) -> Floats:
    """−1 or 1 for each variable that moved on by more than it scatters, and otherwise 0."""
    change = new.means - old.means
    return np.sign(change) * (abs(change) > 2 * new.spreads + 1e-6 * space.scales(new.means))


def is_chaotic(old: Statistics, new: Statistics) -> Mask:
    """Both legs must stretch, and alike, or the chaos may have been a transient that has ended."""
    rates = old.stretches / old.durations, new.stretches / new.durations
    return (np.minimum(old.stretches, new.stretches) > CHAOTIC) & (rates[1] > 0.6 * rates[0])


def is_quasiperiodic(space: Space, leg: Leg, old: Statistics, new: Statistics) -> Mask:
    weights = space.weights(new.means)
    changes = np.maximum(abs(new.means - old.means), abs(new.spreads - old.spreads)) * weights
    stationary = changes.max(axis=1) < STATIONARY * (new.spreads * weights).max(axis=1)
    return (abs(new.stretches) < BOUNDED) & stationary & _fills_a_curve(space, leg, new)


def _fills_a_curve(space: Space, leg: Leg, new: Statistics) -> Mask:
    """Returns one lag apart must travel on, past their neighbours. Those of an orbit that lingers
    beside a cycle stay, or go to and fro."""
    gaps, last = gaps_by_lag(space, leg), leg.points[:, -1:]
    lags, weights = best_lags(gaps, np.zeros(len(gaps))), space.weights(last[:, 0])
    distances = length((leg.points[:, ::-1] - last) * weights[:, None])
    travel = np.where(np.arange(distances.shape[1]) % lags[:, None] == 0, distances, 0).max(axis=1)
    spacing = np.where(lags > 1, spacings(gaps, lags), 0)
    least = np.maximum(
        4 * gaps[np.arange(len(gaps)), lags - 1], 1e-3 * length(new.spreads * weights)
    )
    return travel > np.maximum(spacing, np.maximum(least, 1e-8))
