"""Relative mortality as a function of length."""

from popvar.models.richmond_acartia.parameters import CURVES
from popvar.models.richmond_acartia.runs import Record
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.elementary import at_least
from popvar.numerics.simd.jit import helper

CONSTANT, DECREASING, DOME, INCREASING = map(
    CURVES.index, ("constant", "decreasing", "dome", "increasing")
)
FLOOR = 0.1
INTERCEPT, HALF_WIDTH = 1.5, 0.5
"""Of the decreasing curve and the dome, in mm, as reconstructed without the paper's Fig. 1."""

# Under `reading: inferred`, these four are fitted to the paper's results at CV 0.
FITTED_INTERCEPT, FITTED_HALF_WIDTH = 1.342, 0.45
FITTED_LEVELS = {(DECREASING, "high"): 0.473, (DOME, "low"): 0.0922}


@helper
def apply_curve(run: Record, table: Floats, values: Floats) -> None:
    """Replace each length in `values`, in mm, by its relative mortality."""
    curve = run.curve
    if curve == CONSTANT:
        values[:] = 1.0
    elif curve == DECREASING:
        intercept = FITTED_INTERCEPT if run.inferred else INTERCEPT
        for i in range(len(values)):
            values[i] = at_least(intercept - values[i], FLOOR)
    elif curve == DOME:
        steepness = 1 / (FITTED_HALF_WIDTH if run.inferred else HALF_WIDTH)
        for i in range(len(values)):
            from_peak = (values[i] - 0.8) * steepness
            values[i] = at_least(1 - from_peak * from_peak, FLOOR)
    elif curve != INCREASING:
        for i in range(len(values)):
            values[i] = _interpolate(table, values[i])


@helper
def _interpolate(table: Floats, length: float) -> float:
    """Linear between rows and level beyond the ends."""
    low, high = 0, len(table) - 1
    if length <= table[low, 0]:
        return table[low, 1]
    if length >= table[high, 0]:
        return table[high, 1]
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle, 0] <= length:
            low = middle
        else:
            high = middle
    share = (length - table[low, 0]) / (table[high, 0] - table[low, 0])
    return (1 - share) * table[low, 1] + share * table[high, 1]
