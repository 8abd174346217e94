"""Follow the positive equilibria up from mean density 0, until their r0 rises through the run's.

Mean density, unlike r0, passes the folds that saturation makes, and cannot slip to P = 0.
"""

import math

import numpy as np
from numba import types

from popvar.models.morozov_column import COARSE, GAVE_UP, OK, OUT_OF_REACH, UNBOUNDED, WASHOUT
from popvar.models.morozov_column.equations import (
    CROWDING,
    GRAZING,
    LOCAL,
    MATRIX,
    MIXING,
    MU,
    R0,
    SATURATION,
    SHADE,
    STACK,
    TERMS,
    VECTOR,
    WATER,
    differentiate,
    evaluate,
    resolved,
)
from popvar.models.morozov_column.mesh import PLACE, VECTORS
from popvar.models.morozov_column.newton import correct
from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.simd.jit import helper, kernel

FARTHEST = 1e8
"""The search ends at so many times the density at which the model stops being scale-free."""


@helper
def _follow(
    mesh: Floats, c: Floats, target: float, x: Floats, terms: Floats, system: Floats, work: Floats
) -> tuple[int, float]:
    """From the solution at mean 0 in x and `system`, return the status and the mean reached."""
    n, held, trial, tangent = mesh.shape[1], target > 0, work[0], work[1]
    unit = 1 / (c[SHADE] + c[SATURATION] + c[CROWDING])
    aim = math.nan if held else math.log(c[R0])
    if held and target * c[CROWDING] >= 1:
        return OUT_OF_REACH, 0.0
    # Where a sparse population dies out, that is the fate, even if a dense one could escape.
    escape = WASHOUT if x[n] >= aim else UNBOUNDED
    # Only saturation can let a dense population live where a sparse one cannot.
    if not held and x[n] >= aim and (c[SATURATION] == 0 or c[R0] == 0):
        return WASHOUT, 0.0
    if not held and unit == math.inf:
        return UNBOUNDED, 0.0
    # The column makes at most r0/γ, and its grazers eat at most H·Z0·a/b.
    can_escape = c[CROWDING] == 0 and c[R0] * c[SATURATION] >= c[SHADE] * c[GRAZING]
    mean, low, high, gap = 0.0, -1.0, math.inf, 0.0
    for _ in range(400):
        for i in range(n + 1):
            tangent[i] = -system[n + 2, i]
        gap, slope = (mean - target, 1.0) if held else (float(x[n]) - aim, tangent[n])
        if gap < 0:
            low = mean
        elif low >= 0:
            high = mean
        if low >= 0 and abs(gap) <= 1e-11 * slope * mean + (0.0 if held else 1e-12):
            return OK, mean
        if high - low < 1e-9 * mean:
            return OK, mean
        far = mean > FARTHEST * unit or (mean > 100 * unit and not resolved(mesh, terms))
        if far and not held and high == math.inf and (gap > 0 or can_escape):
            return (WASHOUT if gap > 0 else escape), mean
        step = (mean + unit) * (1.0 if c[SATURATION] else 2.0)
        step = min(step, 0.7 * (1 / c[CROWDING] - mean))
        if low >= 0 and slope > 0:
            step = min(step, -gap / slope)
        elif low < 0 and slope < 0:
            # Just past the unstable equilibrium, so as not to jump the stable one beyond it.
            step = min(step, step / 50 - gap / slope)
        if low >= 0 and not low < mean + step < high:
            step = (low + high) / 2 - mean
        moved, shortest = False, min(abs(step), 1e-5 * (mean + min(unit, 1.0)))
        while not moved and abs(step) >= shortest > 0:
            for i in range(n + 1):
                trial[i] = x[i] + step * tangent[i]
            moved = correct(mesh, c, mean + step, aim, trial, terms, system)
            # Unmixed, a layer that gains by growing denser collapses into a sheet.
            for i in range(n if c[MIXING] == 0 else 0):
                moved = moved and terms[LOCAL, i] < 0
            if not moved:
                step /= 2
        if not moved:
            break
        mean += step
        for i in range(n + 1):
            x[i] = trial[i]
    if not held and gap > 0 and low < 0:
        return WASHOUT, mean
    if c[MIXING] == 0 and c[CROWDING] == 0 and c[SATURATION] > 0 and c[MU] <= 1:
        return (OUT_OF_REACH if held else escape), mean
    escaped = can_escape and not held and (c[MIXING] == 0 or mean > 100 * unit)
    return (escape if escaped else GAVE_UP), mean


@kernel(types.void(STACK, MATRIX, VECTOR, types.int64[::1], MATRIX, MATRIX, STACK))
def solve(
    mesh: Floats,
    rows: Floats,
    targets: Floats,
    statuses: Ints,
    logs: Floats,
    rates: Floats,
    jacobians: Floats,
) -> None:
    """Fill each run's ln P, its [r0, washout r0] and, if there is room, its Jacobian."""
    n = mesh.shape[1]
    terms, system, work = np.empty((TERMS, n)), np.empty((n + 3, n + 1)), np.empty((3, n + 1))
    x = work[2]
    for run in range(len(rows)):
        c, found = rows[run], False
        # Start from the unmixed profile, levelled off where mixing would outdo growth.
        for attempt in range(2):
            floor = c[MU] * c[GRAZING] / (c[MIXING] * (1 + c[WATER]) ** 2) if attempt == 0 else 0.0
            for i in range(n):
                fall = min(c[WATER] * mesh[VECTORS, PLACE, i], math.log(1 + 10 * floor))
                x[i] = -fall / c[MU]
            x[n] = math.log(c[GRAZING] * (1 + c[WATER]))
            found = correct(mesh, c, 0.0, math.nan, x, terms, system)
            if found:
                break
        statuses[run] = GAVE_UP
        if not found:
            continue
        rates[run, 1] = math.exp(x[n])
        statuses[run], mean = _follow(mesh, c, targets[run], x, terms, system, work)
        if statuses[run] != OK:
            continue
        rates[run, 0] = math.exp(x[n]) if targets[run] > 0 else c[R0]
        evaluate(mesh, c, x, rates[run, 0], mean, terms)
        if not resolved(mesh, terms):
            statuses[run] = COARSE
        for i in range(n):
            logs[run, i] = x[i] + math.log(mean)
        if len(jacobians):
            differentiate(mesh, c, mean, terms, jacobians[run])
