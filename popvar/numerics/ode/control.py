"""Control of the error and the step size, the same for both methods."""

from popvar.numerics.ode.flow import NEGLIGIBLE
from popvar.numerics.simd.jit import inline
from popvar.numerics.simd.lanes import (
    Lanes,
    broadcast,
    maximum,
    minimum,
    rough_exp2,
    rough_inverse,
    rough_log2,
    where,
)

REJECTED = 1e12
"""The squared error of a step that failed outright."""
GAIN, PREVIOUS_GAIN = 0.5, 0.3


@inline
def flush(value: Lanes, offset: float, lowest: Lanes) -> tuple[Lanes, Lanes]:
    """A new value, set to 0 if it is a negligible density, and the lowest density so far."""
    if offset == 0:
        value = where(abs(value) < NEGLIGIBLE, 0.0, value)
        lowest = minimum(value, lowest)
    return value, lowest


@inline
def error_weight(old: Lanes, new: Lanes, offset: float, rtol: Lanes, slack: Lanes) -> Lanes:
    """1 over the error that a variable is allowed. `slack` is a share of its change."""
    # Densities within a few powers of ten of being cut to 0 cannot be relatively accurate.
    size = maximum(abs(new), abs(old)) + (offset + 1e20 * NEGLIGIBLE)
    return rough_inverse(rtol * size + slack * abs(new - old))


@inline
def judged(squared_error: Lanes, lowest: Lanes) -> Lanes:
    """REJECTED if the error is NaN or a density is negative."""
    return where(lowest < 0, REJECTED, minimum(squared_error, broadcast(REJECTED)))


@inline
def step_factor(
    squared_error: Lanes, memory: Lanes, order: int, target: float
) -> tuple[Lanes, Lanes]:
    """What to multiply the step by, and the `memory` for next time, which starts as 0.

    The error estimate grows as the step to the power `order`, and `target` is the log2 of its
    square that we aim for. Heeding the last accepted step's error too (PI control) keeps a step
    that is limited by stability from swinging between too short and rejected.
    """
    excess = rough_log2(maximum(squared_error, broadcast(1e-14))) - target
    good = squared_error <= 1
    change = where(good, PREVIOUS_GAIN * memory - GAIN * excess, 0 - excess) * (0.5 / order)
    return rough_exp2(change), where(good, maximum(excess, broadcast(-16.0)), memory)
