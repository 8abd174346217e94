"""Closed forms for the homogeneous map N' = N·exp(−a + 1/N − γ/N²).

`fold`, `flip` and `crisis` are smooth, and zero on the boundaries 1, 2 and 3 of the paper's
Fig. 1a. Whatever does not exist is NaN.
"""

import numpy as np

from popvar.numerics.arrays import Floats, Ints

EXTINCTION, BISTABILITY, OSCILLATION, COLLAPSE = range(4)


def fold(a: Floats, gamma: Floats) -> Floats:
    """Negative where there is no positive fixed point."""
    return 1 - 4 * a * gamma


def flip(a: Floats, gamma: Floats) -> Floats:
    """Negative where the upper fixed point's multiplier is below −1."""
    return 4 * gamma * (a - 1) ** 2 - (a - 2)


@np.errstate(all="ignore")
def crisis(a: Floats, gamma: Floats) -> Floats:
    """The log of the least size that can follow the hump, over the lower fixed point.

    That is the image of the hump's top, or of the map's minimum if the top lies beyond it.
    """
    top = log_image(np.log(maximum(gamma)), a, gamma)
    least = log_image(np.minimum(top, np.log1p(-maximum(gamma))), a, gamma)
    return least - np.log(fixed_points(a, gamma)[0])


@np.errstate(all="ignore")
def domain(a: Floats, gamma: Floats) -> Ints:
    """0 to 3 for I to IV, but for the narrow windows of III that lie inside IV."""
    tests = [fold(a, gamma) < 0, flip(a, gamma) >= 0, crisis(a, gamma) < 0]
    return np.select(tests, [EXTINCTION, BISTABILITY, COLLAPSE], OSCILLATION)


@np.errstate(all="ignore")
def fixed_points(a: Floats, gamma: Floats) -> tuple[Floats, Floats]:
    """The lower, which is missing at γ = 0, and the upper, which is missing at a = 0."""
    half_sum = (1 + np.sqrt(fold(a, gamma))) / 2
    return np.where(gamma > 0, gamma / half_sum, np.nan), np.where(a > 0, half_sum / a, np.nan)


@np.errstate(all="ignore")
def log_multiplier(a: Floats, gamma: Floats) -> Floats:
    """The log of the size of the map's slope at the upper fixed point."""
    return np.log(abs(1 - np.sqrt(fold(a, gamma)) / fixed_points(a, gamma)[1]))


@np.errstate(all="ignore")
def maximum(gamma: Floats) -> Floats:
    """The size at which the map has its local maximum, for 0 < γ ≤ 1/8; 1 less its minimum's."""
    return np.where(gamma > 0, 4 * gamma / (1 + np.sqrt(1 - 8 * gamma)), np.nan)


@np.errstate(all="ignore")
def log_image(log_size: Floats, a: Floats, gamma: Floats) -> Floats:
    """One step in logarithms, because the maximum's image is about exp(1/(4γ))."""
    inverse = np.exp(-log_size)
    return log_size - a + inverse * (1 - gamma * inverse)
