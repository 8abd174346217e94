"""Orbits of the homogeneous map, WIDTH at a time.

The state is y = −log N. With u = exp(y), a step adds a − u + γu² to it and has the slope
1 − u + 2γu², so nothing is divided. An orbit that dies reaches y = ∞ and stays there.
"""

import math

import numpy as np
from numba import types

from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.simd.elementary import LN2, ROUNDER
from popvar.numerics.simd.jit import inline, kernel
from popvar.numerics.simd.lanes import (
    WIDTH,
    Lanes,
    bits_set,
    broadcast,
    exp,
    maximum,
    minimum,
    new_rows,
    rough_exp2,
    rough_log2,
    rows_of,
    where,
)

ALL_LANES = 2**WIDTH - 1
# An orbit is taken to follow the shortest stable cycle that it is NEAR, and counts as having
# reached it if it is ON it. With one threshold, a cycle might just miss and its double just pass.
NEAR, ON = 1e-4, 1e-6
# Above this log N, 1/N is lost in rounding and a step only subtracts a.
FREE_FALL = 40.0

_ROWS = types.float64[:, ::1]


def settled(a: Floats, gamma: Floats, log_size: Floats, steps: int) -> Floats:
    """log N after so many steps."""
    state = _packed(-log_size)
    _settle(steps, False, _packed(a), _packed(gamma), state)
    return -state.ravel()[: len(a)]


def survives(a: Floats, gamma: Floats, log_size: Floats, steps: int) -> Mask:
    """Whether each orbit is alive after so many steps, not counting those of a free fall."""
    alive, state = np.ones(len(a), dtype=bool), -log_size
    # Most die at once, and the rest then share their lanes.
    for share in (0.0005, 0.005, 0.05, 1):
        rows = _packed(state)
        _settle(int(share * steps), True, _packed(a[alive]), _packed(gamma[alive]), rows)
        state = rows.ravel()[: len(state)]
        alive[alive], state = state < math.inf, state[state < math.inf]
    return alive


def cycles(a: Floats, gamma: Floats, log_size: Floats, longest: int) -> tuple[Floats, Floats]:
    """The period of the stable cycle that each orbit is on, or 0, and that cycle's exponent."""
    state = _packed(-log_size)
    periods, slopes = new_rows(len(state)), new_rows(len(state))
    _find_cycles(longest, _packed(a), _packed(gamma), state, periods, slopes)
    period, slope = periods.ravel()[: len(a)], slopes.ravel()[: len(a)]
    with np.errstate(all="ignore"):
        return period, np.where(period > 0, np.log(abs(slope)) / period, np.nan)


def exponents(a: Floats, gamma: Floats, log_size: Floats, steps: int) -> tuple[Floats, Floats]:
    """The mean log slope over so many steps, and log N after them."""
    state = _packed(-log_size)
    factors, powers = new_rows(len(state)), new_rows(len(state))
    _multiply_slopes(steps, _packed(a), _packed(gamma), state, factors, powers)
    with np.errstate(divide="ignore"):
        total = np.log(factors) + LN2 * powers
    return total.ravel()[: len(a)] / steps, -state.ravel()[: len(a)]


def sizes(a: Floats, gamma: Floats, log_size: Floats, steps: int) -> Floats:
    """N after each of so many steps, a row for each orbit."""
    state = _packed(-log_size)
    trail = new_rows(len(state) * steps)
    _trace(steps, _packed(a), _packed(gamma), state, trail)
    with np.errstate(over="ignore"):
        np.exp(np.negative(trail, out=trail), out=trail)
    return trail.reshape(-1, steps, WIDTH).transpose(0, 2, 1).reshape(-1, steps)[: len(a)]


def _packed(values: Floats) -> Floats:
    """Spare lanes repeat the last orbit, so that they hold up no early exit."""
    rows = new_rows(-(-len(values) // WIDTH))
    flat = rows.ravel()
    flat[: len(values)], flat[len(values) :] = values, values[-1:]
    return rows


@inline
def _step(y: Lanes, a: Lanes, gamma: Lanes) -> tuple[Lanes, Lanes]:
    """The next state, and the slope at this one."""
    u = exp(y)
    return (y + a) + u * (gamma * u - 1), 1 + u * (2 * gamma * u - 1)


@inline
def _all_dead(y: Lanes) -> bool:
    return bits_set(y == math.inf) == ALL_LANES


@kernel(types.void(types.intp, types.boolean, *[_ROWS] * 3), allocates=False)
def _settle(steps: int, skips: bool, a: Floats, gamma: Floats, state: Floats) -> None:
    for row in range(len(state)):
        y, own_a, own_gamma = rows_of(state)[row], rows_of(a)[row], rows_of(gamma)[row]
        for _ in range(steps):
            y = _step(y, own_a, own_gamma)[0]
            if skips:
                fall = maximum((0 - y - FREE_FALL) / own_a, broadcast(0.0))
                y += own_a * ((fall + ROUNDER) - ROUNDER)
            if _all_dead(y):
                break
        rows_of(state)[row] = y


@kernel(types.void(types.intp, *[_ROWS] * 5), allocates=False)
def _find_cycles(
    longest: int, a: Floats, gamma: Floats, state: Floats, periods: Floats, slopes: Floats
) -> None:
    for row in range(len(state)):
        start, own_a, own_gamma = rows_of(state)[row], rows_of(a)[row], rows_of(gamma)[row]
        y, product = start, broadcast(1.0)
        period, slope, gap = broadcast(0.0), broadcast(0.0), broadcast(0.0)
        for step in range(1, longest + 1):
            y, factor = _step(y, own_a, own_gamma)
            product *= factor
            # A Newton step from the start to the cycle is (y − start) / (1 − product). The bare
            # return would favour twice the period wherever an orbit closes in from both sides.
            miss = abs(y - start)
            found = (period == 0) & (abs(product) < 1) & (miss < NEAR * (1 - product))
            period, slope = where(found, step, period), where(found, product, slope)
            gap = where(found, miss, gap)
            if bits_set((period > 0) | (y == math.inf)) == ALL_LANES:
                break
        rows_of(periods)[row] = where(gap < ON * (1 - slope), period, 0.0)
        rows_of(slopes)[row] = slope


@kernel(types.void(types.intp, *[_ROWS] * 5), allocates=False)
def _multiply_slopes(
    steps: int, a: Floats, gamma: Floats, state: Floats, factors: Floats, powers: Floats
) -> None:
    """The product of the slopes' sizes is factor · 2**power, which needs only one logarithm."""
    for row in range(len(state)):
        y, own_a, own_gamma = rows_of(state)[row], rows_of(a)[row], rows_of(gamma)[row]
        factor, power = broadcast(1.0), broadcast(0.0)
        for _ in range(steps):
            y, slope = _step(y, own_a, own_gamma)
            factor = minimum(factor * abs(slope), broadcast(1e305))
            whole = (rough_log2(factor) + ROUNDER) - ROUNDER
            factor, power = factor * rough_exp2(0 - whole), power + whole
            if _all_dead(y):
                break
        rows_of(state)[row], rows_of(factors)[row], rows_of(powers)[row] = y, factor, power


@kernel(types.void(types.intp, *[_ROWS] * 4), allocates=False)
def _trace(steps: int, a: Floats, gamma: Floats, state: Floats, trail: Floats) -> None:
    for row in range(len(state)):
        y, own_a, own_gamma = rows_of(state)[row], rows_of(a)[row], rows_of(gamma)[row]
        for step in range(steps):
            y = _step(y, own_a, own_gamma)[0]
            rows_of(trail)[row * steps + step] = y
