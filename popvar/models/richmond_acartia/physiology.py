"""How temperature, food and weight set one animal's rates and length."""

import math

from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, Record
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.elementary import at_least, at_most, log_of_normal
from popvar.numerics.simd.jit import helper, inline

# L = ln(LENGTH_SCALE) − ln(LOG_WEIGHT_LIMIT − ln W)
LENGTH_SCALE = 8.45
LOG_WEIGHT_LIMIT = 4.45


@inline
def hourly_factors(run: Record, temperature: float, food: float) -> tuple[float, float]:
    """What turns a daily rate into an hourly one at this temperature, and alpha into αx."""
    warming = run.q10 ** ((temperature - run.reference_temperature) / 10)
    return warming / HOURS_PER_DAY, food * (warming if run.q10_alpha else 1.0)


@inline
def saturation(alpha_x: float) -> float:
    return alpha_x / (1 + alpha_x)


@helper
def fill_lengths(weights: Floats, max_length: float, lengths: Floats) -> None:
    """The paper's formula, kept between 0 and `max_length`."""
    # One logarithm a loop: the processor overlaps short iterations better than long ones.
    for i in range(len(lengths)):
        lengths[i] = at_least(LOG_WEIGHT_LIMIT - log_of_normal(weights[i]), 1e-12)
    for i in range(len(lengths)):
        length = math.log(LENGTH_SCALE) - log_of_normal(lengths[i])
        lengths[i] = at_most(at_least(length, 0.0), max_length)
