"""Functions of eigenvalues or multipliers that pass through 0 at bifurcations.

Each takes a row of values for each orbit, and whether they are multipliers.
"""

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints

RANKS = 8
"""Only this many of the least stable values are watched for crossings."""


def growth(values: Array, multipliers: bool) -> Floats:
    return np.log(np.clip(abs(values), 1e-30, 1e300)) if multipliers else values.real


def by_growth(values: Array, multipliers: bool) -> Array:
    """From the least stable, and of a pair the one with a positive imaginary part first."""
    keys = -values.imag, -(abs(values) if multipliers else values.real)
    return np.take_along_axis(values, np.lexsort(keys), axis=-1)


def real_crossing(values: Array, critical: float) -> Floats:
    """Has the sign of the product of the values less `critical`, and the size of the least."""
    gaps = values - critical
    below = ((gaps.real < 0) & (gaps.imag == 0)).sum(axis=-1)
    return (1 - 2 * (below % 2)) * np.arcsinh(abs(gaps).min(axis=-1, initial=1e300))


def nearest(values: Array, critical: float) -> Array:
    return np.take_along_axis(values, abs(values - critical).argmin(axis=-1)[..., None], -1)[..., 0]


def critical_pair(values: Array, multipliers: bool) -> tuple[Floats, Floats]:
    """Of the pair whose sum is nearest 0, or whose product is nearest 1: how far it is from that,
    and its imaginary part squared. That is negative for a real pair, which is no bifurcation."""
    reals = np.sort(np.where(values.imag == 0, values.real, np.nan), axis=-1)
    upper = np.where(values.imag > 0, values, np.nan)
    one = np.concatenate([upper, reals[..., 1:]], axis=-1)
    other = np.concatenate([upper.conj(), reals[..., :-1]], axis=-1)
    misses = (one * other - 1 if multipliers else one + other).real
    best: Ints = np.nan_to_num(abs(misses), nan=np.inf).argmin(axis=-1)[..., None]
    squares = -((one - other) ** 2).real / 4
    return np.take_along_axis(misses, best, -1)[..., 0], np.take_along_axis(squares, best, -1)[
        ..., 0
    ]


def second_zero(values: Array, multipliers: bool) -> Floats:
    """On a fold, passes through 0 where a second value becomes critical."""
    gaps = values - multipliers
    gaps = np.take_along_axis(gaps, abs(gaps).argsort(axis=-1), axis=-1)
    # Each of two values that meet is sensitive to error, but their sum is not.
    return gaps[..., :2].sum(axis=-1).real * np.sign(real_crossing(gaps[..., 2:], 0))
