"""Exact draws from common distributions. Each is a pure function of its key, and uses it up."""

import math

import numpy as np

from popvar.numerics.simd.jit import helper
from popvar.numerics.simd.random import exponential, random_bits, uniform

FEW_EVENTS = 30.0
"""A count with a smaller mean is drawn by inversion."""


@helper
def normal(key: np.uint64) -> float:
    """Standard normal, by Box and Muller's method."""
    return math.sqrt(2 * exponential(key, 0)) * math.cos(2 * math.pi * uniform(key, 1))


@helper
def gamma(key: np.uint64, shape: float) -> float:
    """With scale 1, by Marsaglia and Tsang's rejection method."""
    if shape == 0 or shape == math.inf:
        return shape
    boost = math.exp(-exponential(key, 0) / shape) if shape < 1 else 1.0
    mode, trial = shape + (shape < 1) - 1 / 3, 1
    while True:
        z = normal(random_bits(key, trial))
        x = z / math.sqrt(9 * mode)
        if x > -1:
            # 1 − (1 + x)³ + log (1 + x)³, without the cancellation that a large shape brings.
            shortfall = 3 * (math.log1p(x) - x) - x * x * (3 + x)
            if -exponential(key, trial + 1) < z * z / 2 + mode * shortfall:
                return boost * mode * (1 + x) ** 3
        trial += 2


@helper
def binomial(key: np.uint64, trials: float, chance: float) -> float:
    """A fraction of a trial takes place with that probability.

    Successes are the uniform numbers below `chance`. The middle one of many has a beta
    distribution, and settles half of them.
    """
    if trials == math.inf:
        return trials
    left = np.floor(trials) + (uniform(key, 0) < trials - np.floor(trials))
    count, turn = 0.0, 1
    while left * min(chance, 1 - chance) > FEW_EVENTS:
        lower = np.floor(left / 2) + 1
        below = gamma(random_bits(key, turn), lower)
        middle = below / (below + gamma(random_bits(key, turn + 1), left + 1 - lower))
        if middle < chance:
            count, left, chance = count + lower, left - lower, (chance - middle) / (1 - middle)
        else:
            left, chance = lower - 1, chance / middle
        turn += 2
    rare = min(chance, 1 - chance)
    rest, mass, events = uniform(key, turn), math.exp(left * math.log1p(-rare)), 0.0
    while rest > mass > 0 and events < left:
        rest, events = rest - mass, events + 1
        mass *= (left + 1 - events) / events * rare / (1 - rare)
    return count + (events if rare == chance else left - events)


@helper
def poisson(key: np.uint64, mean: float) -> float:
    """The events of a Poisson process up to the time `mean`. The time of the nth is gamma."""
    if mean == math.inf:
        return mean
    count, turn = 0.0, 0
    while mean > FEW_EVENTS:
        events = np.floor(0.875 * mean)
        arrival = gamma(random_bits(key, turn), events)
        if arrival > mean:
            return count + binomial(random_bits(key, turn + 1), events - 1, mean / arrival)
        count, mean, turn = count + events, mean - arrival, turn + 1
    rest, mass, events = uniform(key, turn), math.exp(-mean), 0.0
    while rest > mass > 0:
        rest, events = rest - mass, events + 1
        mass *= mean / events
    return count + events
