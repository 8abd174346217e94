"""What each animal is born with. Its draws depend only on the run's seed and its own index."""

import numpy as np
from numba import from_dtype, types

from popvar.models.richmond_acartia.runs import RUN, Record
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.elementary import at_least
from popvar.numerics.simd.jit import helper, kernel
from popvar.numerics.simd.random import (
    CENTRAL_LIMIT,
    central_normal_quantile,
    exponential,
    normal_cdf,
    random_bits,
    uniform,
)

CHUNK = 2048
"""Animals are drawn and raised this many at a time, so that they stay in the processor's cache."""

TRAITS = np.dtype(
    [(name, "f8", CHUNK) for name in ("weight", "I_max", "alpha", "beta1", "beta2", "budget")],
    align=True,
)
"""Traits before Q10, and the total hazard that the animal can take before it dies."""

WEIGHT_STREAM, I_MAX_STREAM, ALPHA_STREAM, BETA1_STREAM, BETA2_STREAM, BUDGET_STREAM = range(6)
KAPPA_STREAM, FOOD_STREAM, TEMPERATURE_STREAM = range(6, 9)
# Keeps a draw positive when it rounds onto the lower bound.
SMALLEST_FACTOR = 1e-12


@helper
def _draw_deviates(key: np.uint64, first: int, cv: float, room: float, out: Floats) -> None:
    """Truncated normal deviates z with cv·z between −1 and `room`.

    Inverting the distribution function gives the law of redrawing, without its branches.
    """
    if cv == 0:
        out[:] = 0.0
        return
    low = normal_cdf(-min(CENTRAL_LIMIT, 1 / cv))
    width = normal_cdf(min(CENTRAL_LIMIT, room / cv)) - low
    for i in range(len(out)):
        out[i] = low + width * uniform(key, first + i)
    for i in range(len(out)):
        out[i] = central_normal_quantile(out[i])


@helper
def _scale(values: Floats, mean: float, cv: float) -> None:
    for i in range(len(values)):
        values[i] = mean * at_least(1 + cv * values[i], SMALLEST_FACTOR)


@helper
def draw_around(
    key: np.uint64, first: int, mean: float, cv: float, ceiling: float, out: Floats
) -> None:
    """Positive values up to `ceiling`, by the same law as the traits."""
    _draw_deviates(key, first, cv, ceiling / mean - 1, out)
    _scale(out, mean, cv)


@kernel(types.void(from_dtype(RUN), types.int64, types.int64, from_dtype(TRAITS)))
def draw_traits(run: Record, first: int, count: int, traits: Record) -> None:
    """Fill `traits` with `count` animals of the run, from number `first`."""
    seed, cv, correlated = run.seed, run.cv, run.correlated != 0
    weight = traits.weight[:count]
    i_max, alpha = traits.I_max[:count], traits.alpha[:count]
    beta1, beta2 = traits.beta1[:count], traits.beta2[:count]

    key = random_bits(seed, WEIGHT_STREAM)
    draw_around(key, first, run.initial_weight, run.initial_weight_cv, np.inf, weight)
    # A correlated deviate is also subtracted, which must leave a positive trait too.
    room = 1.0 if correlated else np.inf
    _draw_deviates(random_bits(seed, I_MAX_STREAM), first, cv, room, i_max)
    if correlated:
        for i in range(count):
            alpha[i] = i_max[i]
            beta1[i] = beta2[i] = -i_max[i]
    else:
        _draw_deviates(random_bits(seed, ALPHA_STREAM), first, cv, room, alpha)
        _draw_deviates(random_bits(seed, BETA1_STREAM), first, cv, room, beta1)
        _draw_deviates(random_bits(seed, BETA2_STREAM), first, cv, room, beta2)
    _scale(i_max, run.I_max, cv)
    _scale(alpha, run.alpha, cv)
    _scale(beta1, run.beta1, cv)
    _scale(beta2, run.beta2, cv)

    key = random_bits(seed, BUDGET_STREAM)
    for i in range(count):
        traits.budget[i] = exponential(key, first + i)
