"""Counter-based random numbers for kernels: draw n of a stream is a pure function of (key, n).

With no state to carry, loops of draws vectorise and the order of the work cannot change a result.
A stream is SplitMix64 (Steele, Lea & Flood 2014, Fast splittable pseudorandom number generators).
"""

import math
from statistics import NormalDist

import numpy as np

from popvar.numerics.simd.elementary import from_bits, log_of_normal, polynomial
from popvar.numerics.simd.jit import inline

GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)
BITS_OF_ONE = np.uint64(0x3FF0000000000000)
CENTRAL_LIMIT = 2.0
"""`central_normal_quantile` serves this many standard deviations either side of the mean."""


@inline
def random_bits(key: np.uint64, counter: int) -> np.uint64:
    """Draw number `counter`, from 0, as 64 bits. It also serves as the key of a substream."""
    bits = np.uint64(key) + (np.uint64(counter) + np.uint64(1)) * GOLDEN_STEP
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(key: np.uint64, counter: int) -> float:
    """Uniform on 2**52 midpoints, so never 0 or 1."""
    one_to_two = from_bits(np.int64(random_bits(key, counter) >> np.uint64(12) | BITS_OF_ONE))
    return one_to_two - (1 - 2.0**-53)


@inline
def exponential(key: np.uint64, counter: int) -> float:
    """Exponential with mean 1, never 0."""
    return -log_of_normal(uniform(key, counter))


@inline
def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2))


def _fit_quantile(terms: int) -> tuple[float, tuple[float, ...]]:
    """Interpolate z / (p − ½) at Chebyshev nodes in −log(4p(1 − p)), where it is nearly linear."""
    normal = NormalDist()
    edge = normal.cdf(CENTRAL_LIMIT)
    middle = -math.log(4 * edge * (1 - edge)) / 2
    nodes = np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    offsets = np.sqrt(-np.expm1(-middle * (1 + nodes))) / 2
    ratios = [normal.inv_cdf(0.5 + offset) / offset for offset in offsets]
    scaled = np.linalg.solve(np.vander(nodes, increasing=True), ratios)
    return middle, tuple((scaled / middle ** np.arange(terms)).tolist())


QUANTILE_MIDDLE, QUANTILE_SERIES = _fit_quantile(13)


@inline
def central_normal_quantile(p: float) -> float:
    """The z with normal_cdf(z) = p, to 1e-12, provided that |z| <= CENTRAL_LIMIT."""
    stretched = -log_of_normal(4 * p * (1 - p))
    return (p - 0.5) * polynomial(stretched - QUANTILE_MIDDLE, QUANTILE_SERIES)
