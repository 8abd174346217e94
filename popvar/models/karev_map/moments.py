"""Theorem 1: after t steps the law of a is p0(a)·exp(−t·a), normalised, whatever N has done.

`law` is one of `Laws.rows`. No formula subtracts numbers that grow with t or with 1/variance.
"""

import math

from popvar.models.karev_map import lognormal
from popvar.models.karev_map.laws import BETA, GAMMA, LOGNORMAL, UNIFORM
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import helper

Law = tuple[float, float, float, float]

# B2, B4, ..., for the series of the polygamma functions and of z / (exp(z) − 1).
BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)
ASYMPTOTIC_FROM = 16.0


@helper
def log_mean_f(law: Law, classes: Floats, t: float) -> float:
    """log Et[exp(−a)]."""
    family, least, first, second = law
    if family == GAMMA:
        scale = second / (1 + t * second)
        excess = first / (1 + t * second)
        return -least - excess * (math.log1p(scale) / scale if scale > 0 else 1.0)
    if family == BETA:
        return -math.log1p(second / (first + t))
    if family == UNIFORM:
        return math.log(_uniform_moment((t + 1) * first) / _uniform_moment(t * first)) - least
    if family == LOGNORMAL:
        return lognormal.log_mean_f(first, second, t) - least
    return _table_log_moment(classes, t + 1) - _table_log_moment(classes, t) - least


@helper
def mean_and_variance(law: Law, classes: Floats, t: float) -> tuple[float, float]:
    """Of a."""
    family, least, first, second = law
    if family == GAMMA:
        excess = first / (1 + t * second)
        variance = excess * second / (1 + t * second)
    elif family == BETA:
        excess, variance = _beta(first + t, second)
    elif family == UNIFORM:
        excess, variance = _unit_uniform(t * first)
        excess, variance = excess * first, variance * first * first
    elif family == LOGNORMAL:
        excess, variance = lognormal.mean_and_variance(first, second, t)
    else:
        excess, variance = _table(classes, t)
    return least + excess, variance


@helper
def _beta(alpha: float, beta: float) -> tuple[float, float]:
    """ψ(α + β) − ψ(α) and ψ'(α) − ψ'(α + β), subtracted term by term, as α may dwarf β."""
    mean = variance = 0.0
    while alpha < ASYMPTOTIC_FROM:
        gap = beta / (alpha * (alpha + beta))
        mean += gap
        variance += gap * (1 / alpha + 1 / (alpha + beta))
        alpha += 1
    log_ratio = math.log1p(beta / alpha)
    mean += log_ratio + _power_gap(alpha, log_ratio, 1) / 2
    variance += _power_gap(alpha, log_ratio, 1) + _power_gap(alpha, log_ratio, 2) / 2
    for index, bernoulli in enumerate(BERNOULLI):
        power = 2 * index + 2
        mean += bernoulli / power * _power_gap(alpha, log_ratio, power)
        variance += bernoulli * _power_gap(alpha, log_ratio, power + 1)
    return mean, variance


@helper
def _power_gap(x: float, log_ratio: float, power: int) -> float:
    """x^−power − (x·ratio)^−power."""
    return -math.expm1(-power * log_ratio) / x**power


@helper
def _uniform_moment(rate: float) -> float:
    """The mean of exp(−rate·x) over [0, 1]."""
    return -math.expm1(-rate) / rate if rate > 0 else 1.0


@helper
def _unit_uniform(rate: float) -> tuple[float, float]:
    """The mean and variance of x on [0, 1], weighted by exp(−rate·x)."""
    if rate > 0.5:
        tail = 1 / math.expm1(rate)
        return 1 / rate - tail, 1 / (rate * rate) - tail * (1 + tail)
    mean, variance, term = 0.5, 0.0, 0.5
    for index, bernoulli in enumerate(BERNOULLI):
        mean -= bernoulli * term * rate
        variance += bernoulli * term * (2 * index + 1)
        term *= rate * rate / ((2 * index + 3) * (2 * index + 4))
    return mean, variance


@helper
def _table_log_moment(classes: Floats, t: float) -> float:
    top = -math.inf
    for index in range(classes.shape[1]):
        top = max(top, classes[1, index] - t * classes[0, index])
    total = 0.0
    for index in range(classes.shape[1]):
        total += math.exp(classes[1, index] - t * classes[0, index] - top)
    return top + math.log(total)


@helper
def _table(classes: Floats, t: float) -> tuple[float, float]:
    log_moment = _table_log_moment(classes, t)
    mean = variance = 0.0
    for index in range(classes.shape[1]):
        x = classes[0, index]
        mean += math.exp(classes[1, index] - t * x - log_moment) * x
    for index in range(classes.shape[1]):
        x = classes[0, index]
        variance += math.exp(classes[1, index] - t * x - log_moment) * (x - mean) ** 2
    return mean, variance
