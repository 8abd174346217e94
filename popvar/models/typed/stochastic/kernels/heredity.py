"""The values of a founder, and of an offspring."""

import math
from typing import Any

import numpy as np
from numba import from_dtype

from popvar.models.typed.stochastic.kernels.jit import helper
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.distributions import gamma, normal
from popvar.numerics.simd.random import random_bits, uniform

KINDS = ("none", "clonal", "quantitative")
NONE, CLONAL, QUANTITATIVE = range(len(KINDS))
FAMILIES = ("lognormal", "normal", "gamma", "uniform", "beta", "types", "point")
LOGNORMAL, NORMAL, GAMMA, UNIFORM, BETA, TYPES, POINT = range(len(FAMILIES))

LAW = np.dtype(
    [
        ("kind", "i8"),
        ("family", "i8"),
        # The family's two numbers: mean and SD on the normal scale; shape and scale; both ends;
        # both shapes; or both ends of a stretch of the types' summed weights. A point has one.
        ("first", "f8"),
        ("second", "f8"),
        ("first_type", "i8"),
        ("last_type", "i8"),
        ("low", "f8"),
        ("high", "f8"),
        ("mutation", "f8"),
        ("heritability", "f8"),
    ]
)
LAWS = from_dtype(LAW)[:, ::1]


@helper
def _uncut(law: Any, types: Floats, key: np.uint64) -> float:
    if law.family == GAMMA:
        return law.second * gamma(key, law.first)
    if law.family == BETA:
        # In logarithms, since with a small shape a gamma variate underflows.
        odds = _log_gamma(random_bits(key, 0), law.second)
        odds -= _log_gamma(random_bits(key, 1), law.first)
        return min(law.low + (law.high - law.low) / (1 + math.exp(odds)), law.high)
    if law.family <= NORMAL:
        return _from_normal_scale(law, law.first + law.second * normal(key))
    place = law.first + (law.second - law.first) * uniform(key, 0)
    if law.family == UNIFORM:
        return place
    low, high = law.first_type, law.last_type
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if types[middle, 1] < place else (low, middle)
    return types[low, 0]


@helper
def _log_gamma(key: np.uint64, shape: float) -> float:
    return math.log(gamma(random_bits(key, 0), shape + 1)) + math.log(uniform(key, 1)) / shape


@helper
def _from_normal_scale(law: Any, z: float) -> float:
    return math.exp(z) if law.family == LOGNORMAL else z


@helper
def _expressed(law: Any, centre: float, share: float, key: np.uint64) -> tuple[float, float]:
    """The breeding value scatters around `centre` with this share of the genetic variance."""
    breeding = centre + law.second * math.sqrt(share * law.heritability) * normal(key)
    chance = law.second * math.sqrt(1 - law.heritability) * normal(random_bits(key, 2))
    return _from_normal_scale(law, breeding + chance), breeding


@helper
def founder(law: Any, types: Floats, key: np.uint64) -> tuple[float, float]:
    """A value and a breeding value from the initial law. `types` has values and summed weights."""
    if law.family == POINT:
        return law.first, 0.0
    if law.kind == QUANTITATIVE:
        return _expressed(law, law.first, 1.0, key)
    trial = 0
    while True:
        value = _uncut(law, types, random_bits(key, trial))
        if not (value < law.low or value > law.high):
            return value, 0.0
        trial += 1


@helper
def offspring(
    law: Any, types: Floats, value: float, midparent: float, key: np.uint64
) -> tuple[float, float]:
    """From its parent's value, and the mean of its parents' breeding values."""
    if law.kind == CLONAL:
        return _mutant(law, value, key) if law.mutation > 0 else value, 0.0
    if law.kind == QUANTITATIVE and law.family != POINT:
        return _expressed(law, midparent, 0.5, key)
    return founder(law, types, key)


@helper
def _mutant(law: Any, value: float, key: np.uint64) -> float:
    """By rejection: of normal steps, or of uniform values where the range is the narrower."""
    width, trial = law.high - law.low, 0
    while True:
        if law.mutation < width:
            mutant = value + law.mutation * normal(random_bits(key, trial))
            if not (mutant < law.low or mutant > law.high):
                return mutant
        else:
            mutant = law.low + width * uniform(key, trial)
            if uniform(key, trial + 1) < math.exp(-(((mutant - value) / law.mutation) ** 2) / 2):
                return mutant
        trial += 2
