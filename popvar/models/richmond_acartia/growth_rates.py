"""Population growth factors per day, from hourly births or from the stage matrix."""

import math

from popvar.models.richmond_acartia.runs import HOURS_PER_DAY
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.elementary import exp, log
from popvar.numerics.simd.jit import helper

MAX_NEWTON_STEPS = 200


@helper
def euler_lotka(births: Floats) -> float:
    """The λ with Σ births[t]·λ^(−t/24) = 1 over hours t >= 1, or NaN if there are no births."""
    logs, terms = births.copy(), births.copy()
    for t in range(len(births)):
        logs[t] = log(births[t])
    # At this hourly rate the largest term is 1: below the root, and safe from overflow.
    rate = -math.inf
    for t in range(1, len(births)):
        rate = max(rate, logs[t] / t)
    if not math.isfinite(rate):
        return math.nan
    # The log of the sum is convex and falls with the rate, so Newton's steps cannot overshoot.
    for _ in range(MAX_NEWTON_STEPS):
        for t in range(len(births)):
            terms[t] = exp(logs[t] - rate * t)
        total = moment = 0.0
        for t in range(1, len(births)):
            total += terms[t]
            moment += terms[t] * t
        step = math.log(total) * total / moment
        rate += step
        if step < 1e-14:
            break
    return math.exp(HOURS_PER_DAY * rate)


@helper
def molting_share(hazard: float, duration: float) -> float:
    """The paper's ρ = (σ^D − σ^(D−1)) / (σ^D − 1) at σ = exp(−hazard), accurate as σ nears 1."""
    if hazard < 1e-300:
        return 1 / duration
    return math.exp(-hazard * (duration - 1)) * math.expm1(-hazard) / math.expm1(-hazard * duration)


@helper
def matrix_growth(stay: Floats, advance: Floats, adult_stay: float, fertility: float) -> float:
    """The 24th power of the dominant eigenvalue, given the juveniles' P and G and the adult's P, F.

    The life cycle is one loop, so the eigenvalue is the root above every P of Π(x − P) = F·ΠG.
    """
    highest, log_loop = adult_stay, math.log(fertility)
    for stage in range(len(stay)):
        highest = max(highest, stay[stage])
        log_loop += math.log(advance[stage])
    if log_loop == -math.inf:
        return highest**HOURS_PER_DAY
    # In y = log(x − highest) the log of the product is convex and rising; start above the root.
    y = log_loop / (len(stay) + 1)
    for _ in range(MAX_NEWTON_STEPS):
        gap = math.exp(y)
        excess, slope = -log_loop, 0.0
        for stage in range(len(stay) + 1):
            factor = gap + (highest - (stay[stage] if stage < len(stay) else adult_stay))
            excess += math.log(factor)
            slope += gap / factor
        if not excess > 1e-13:
            break
        y -= excess / slope
    return (highest + math.exp(y)) ** HOURS_PER_DAY
