"""The hot loop: juveniles, as SIMD lanes, grow hour by hour until they molt or their time is up.

An animal carries `intake` = A/W in place of W^θ. An hour multiplies W by 1 + u, where
u = max(κ·intake − β1, 0), and so multiplies `intake` by (1 + u)^(θ − 1), a short series in u.
"""

import numpy as np

from popvar.models.richmond_acartia.runs import Record
from popvar.models.richmond_acartia.traits import CHUNK
from popvar.numerics.arrays import Array
from popvar.numerics.simd.elementary import at_least, exp, log
from popvar.numerics.simd.jit import helper, inline

LANES = 32
"""Animals that step together: enough vectors to hide the latency of one hour's arithmetic."""
SERIES_TOLERANCE = 1e-9
"""The most that cutting the series short may change an hour's factor on `intake`."""
MOLTED = -1.0
"""Replaces `last` at a molt, which stops the lane and tells it from one that ran out of time."""

# Room for a last, part-filled group. The extra 16 keep fields from sharing cache sets.
SLOTS = CHUNK + LANES + 16
POOL = np.dtype(
    [
        ("animal", "u8", SLOTS),  # index into the chunk's traits
        ("weight", "f8", SLOTS),
        ("molt", "f8", SLOTS),
        ("intake", "f8", SLOTS),
        ("beta1", "f8", SLOTS),
        ("beta2", "f8", SLOTS),
        ("age", "f8", SLOTS),
        ("entered", "f8", SLOTS),  # age at the start of the stage
        ("last", "f8", SLOTS),  # the age it would reach if it never left the stage; NaN once gone
        ("hazard", "f8", SLOTS),
        ("budget", "f8", SLOTS),  # hazard that it could still take at the start of the stage
        ("bucket", "u4", SLOTS),
        ("rank", "u4", SLOTS),
    ],
    align=True,
)
"""A chunk's living juveniles, in hours and hourly rates. Fields of one record lie at fixed
offsets, so the compiler knows that they do not overlap, as it would not of separate arrays."""


def new_pools() -> Array:
    """Two pools that start on a cache line, so that no vector straddles two."""
    memory = np.zeros(2 * POOL.itemsize + 64, np.uint8)
    return memory[-memory.ctypes.data % 64 :][: 2 * POOL.itemsize].view(POOL)


@inline
def binomial_series(power: float) -> tuple[tuple[float, ...], float]:
    """Coefficients of (1 + u)^power, and the largest u at which they meet the tolerance.

    For −1 <= power <= 0 and u >= 0 the error is at most the first term left out.
    """
    c2 = power * (power - 1) / 2
    c3 = c2 * (power - 2) / 3
    c4 = c3 * (power - 3) / 4
    c5 = c4 * (power - 4) / 5
    c6 = c5 * (power - 5) / 6
    c7 = c6 * (power - 6) / 7
    return (1.0, power, c2, c3, c4, c5, c6), min((SERIES_TOLERANCE / abs(c7)) ** (1 / 7), 1.0)


@inline
def sum_series(u: float, c: tuple[float, ...]) -> float:
    """In pairs of terms, which wait on each other less than Horner's rule does."""
    square = u * u
    high = c[4] + c[5] * u + c[6] * square
    return c[0] + c[1] * u + square * (c[2] + c[3] * u + square * high)


@inline
def _step(pool: Record, i: np.uint64, kappa: float, threshold: float) -> tuple[float, bool]:
    """One hour for one lane, but for its intake. Returns u and whether the lane goes on."""
    weight, intake, molt, age = pool.weight[i], pool.intake[i], pool.molt[i], pool.age[i]
    last = pool.last[i]
    active = age < last
    growth = at_least(kappa * intake - pool.beta1[i], 0.0)
    growth = growth if active else 0.0
    molt += at_least((1 - kappa) * intake * weight - pool.beta2[i] * molt, 0.0)
    molts = active & (molt > threshold)
    age = age + 1 if active else age
    last = MOLTED if molts else last
    pool.weight[i] = weight + weight * growth
    pool.molt[i], pool.age[i], pool.last[i] = molt, age, last
    return growth, age < last


@helper
def grow_through_stage(
    pool: Record, count: int, kappa: float, theta: float, threshold: float
) -> None:
    """Step the first `count` animals until each molts or reaches the age `last`."""
    series, largest_growth = binomial_series(theta - 1)
    pool.last[count : count + LANES] = 0.0
    for start in range(0, count, LANES):
        # Unsigned indices spare the test for negative ones, which would stop vectorisation.
        too_fast = 0
        for lane in range(LANES):
            i = np.uint64(start + lane)
            fast = kappa * pool.intake[i] - pool.beta1[i] > largest_growth
            too_fast += fast & (pool.age[i] < pool.last[i])
        # With θ <= 1 relative growth only slows, so the first hour vouches for the whole stage.
        use_series = theta <= 1 and too_fast == 0
        busy = True
        while busy:
            busy = False
            if use_series:
                for lane in range(LANES):
                    i = np.uint64(start + lane)
                    growth, goes_on = _step(pool, i, kappa, threshold)
                    pool.intake[i] *= sum_series(growth, series)
                    busy |= goes_on
            else:
                for lane in range(LANES):
                    i = np.uint64(start + lane)
                    growth, goes_on = _step(pool, i, kappa, threshold)
                    pool.intake[i] *= exp((theta - 1) * log(1 + growth))
                    busy |= goes_on
