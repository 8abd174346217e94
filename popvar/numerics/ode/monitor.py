"""The extremes, integrals and peaks of quantities along an orbit, gathered step by step.

Each step is sampled at Lobatto's nodes. Where the polynomial through the samples has an extreme,
the quantity is evaluated there too, so every extreme is a value that the orbit takes.
"""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.ode.flow import call
from popvar.numerics.ode.interpolant import interpolate_lanes
from popvar.numerics.quadrature import lobatto
from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import (
    WIDTH,
    LaneMask,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    exp,
    get,
    maximum,
    minimum,
    rows_from,
    where,
)

POINTS = 8
NODES, WEIGHTS = lobatto(POINTS).nodes, lobatto(POINTS).weights
# From the samples to the coefficients of their derivative, in powers of 2·fraction − 1.
_POWERS = np.linalg.inv(np.vander(2 * NODES - 1, increasing=True))
DERIVATIVE = np.ascontiguousarray(np.arange(1, POINTS)[:, None] * _POWERS[1:])
HALVINGS = 20
PROMINENCE = 3000
"""A turn counts once the quantity has come back by this many times the error allowed in a step.
At the edge of stability, the interpolant ripples by several hundred times that."""

# A cell's totals: these, then LOW, HIGH and INTEGRAL for each quantity.
CELL, DIRECTION, EXTREME, TURNS, FIRST = range(5)
LOW, HIGH, INTEGRAL, EACH = range(4)


@dataclass(frozen=True)
class Monitor:
    observe: int
    """The address of a function, like a right-hand side, that gives the quantities; 0 for the
    variables themselves."""
    logarithmic: Mask
    """The quantities that are logarithms. It is their exponentials that are integrated."""
    counted: int
    """The quantity whose turns are kept."""
    totals: Floats
    turns: Floats
    """(cells, any number): troughs and peaks in turn. The first trough may be just the start."""

    @classmethod
    def new(
        cls, cells: int, logarithmic: Mask, observe: int = 0, counted: int = 0, turns: int = 1
    ) -> "Monitor":
        totals = np.zeros((cells, FIRST + EACH * len(logarithmic)))
        totals[:, CELL], totals[:, DIRECTION], totals[:, EXTREME] = np.arange(cells), -1, np.inf
        totals[:, FIRST + LOW :: EACH], totals[:, FIRST + HIGH :: EACH] = np.inf, -np.inf
        return cls(observe, logarithmic, counted, totals, np.full((cells, turns), np.nan))

    @property
    def lows(self) -> Floats:
        return self.totals[:, FIRST + LOW :: EACH]

    @property
    def highs(self) -> Floats:
        return self.totals[:, FIRST + HIGH :: EACH]

    @property
    def integrals(self) -> Floats:
        return self.totals[:, FIRST + INTEGRAL :: EACH]

    def peaks_of_cycle(self, rtol: float) -> tuple[Floats, Floats]:
        """After exactly one period: the number of peaks, and their heights padded with NaN."""
        count, top = self.totals[:, TURNS] // 2, self.totals[:, EXTREME]
        heights = np.pad(self.turns[:, 1::2], ((0, 0), (0, 1)), constant_values=np.nan)
        # A last rise ends in a peak if the cycle goes on by falling, as it did at the start.
        falls = top - self.turns[:, 0] > PROMINENCE * rtol * (1 + abs(top))
        cells = np.flatnonzero((self.totals[:, DIRECTION] > 0) & falls)
        heights[cells, np.minimum(count[cells].astype(int), heights.shape[1] - 1)] = top[cells]
        count[cells] += 1
        return count, heights[:, :-1]


def scratch_rows(size: int, quantities: int) -> int:
    return size + (POINTS + 1) * quantities + POINTS


@helper
def _observe(
    observe: int,
    shared: Floats,
    values: Rows,
    size: int,
    state: Rows,
    terms: Rows,
    fraction: Lanes,
    point: Rows,
    out: Rows,
) -> None:
    inside = point if observe else out
    for i in range(size):
        inside[i] = state[i] + interpolate_lanes(terms, i, fraction)
    if observe:
        call(observe, size, shared, values, point, out)


@helper
def watch_step(
    observe: int,
    logarithmic: Mask,
    counted: int,
    turns: Floats,
    shared: Floats,
    values: Rows,
    size: int,
    state: Rows,
    terms: Rows,
    h: Lanes,
    rtol: Lanes,
    accepted: int,
    totals: Rows,
    scratch: Rows,
) -> None:
    """Add the step to the totals. In the lanes that rejected it, `h` must be 0."""
    count, taken = len(logarithmic), h > 0
    refined, slope = rows_from(scratch, size), rows_from(scratch, size + count)
    samples = rows_from(slope, POINTS)
    for node in range(POINTS):
        at, out = broadcast(NODES[node]), rows_from(samples, node * count)
        _observe(observe, shared, values, size, state, terms, at, scratch, out)
    for quantity in range(count):
        own, total = rows_from(samples, quantity), rows_from(totals, FIRST + EACH * quantity)
        mean = broadcast(0.0)
        for node in range(POINTS):
            value = own[node * count]
            mean += WEIGHTS[node] * (exp(value) if logarithmic[quantity] else value)
        total[INTEGRAL] = where(taken, total[INTEGRAL] + h * mean, total[INTEGRAL])
        _differentiate(own, count, slope)
        for side, sign in ((LOW, -1.0), (HIGH, 1.0)):
            best, left, right, inner = _bracket(own, count, sign, slope)
            if bits_set(inner) & accepted:
                at = _bisect(slope, sign, left, right)
                _observe(observe, shared, values, size, state, terms, at, scratch, refined)
                better = inner & (sign * refined[quantity] > sign * best)
                # It takes the place of an inner sample beside it, so that turns are exact too.
                for node in range(1, POINTS - 1):
                    upper = NODES[node] if node < POINTS - 2 else 1.0
                    beside = better & (at > NODES[node - 1]) & (at <= upper)
                    own[node * count] = where(beside, refined[quantity], own[node * count])
                best = where(better, refined[quantity], best)
            total[side] = where(taken & (sign * best > sign * total[side]), best, total[side])
    for node in range(POINTS):
        _follow_turns(samples[node * count + counted], taken, rtol, accepted, totals, turns)


@inline
def _differentiate(samples: Rows, stride: int, slope: Rows) -> None:
    for power in range(POINTS - 1):
        total = broadcast(0.0)
        for node in range(1, POINTS):
            total += DERIVATIVE[power, node] * (samples[node * stride] - samples[0])
        slope[power] = total


@inline
def _slope_at(slope: Rows, fraction: Lanes) -> Lanes:
    x, total = 2 * fraction - 1, slope[POINTS - 2]
    for power in range(POINTS - 3, -1, -1):
        total = total * x + slope[power]
    return total


@inline
def _bracket(
    samples: Rows, stride: int, sign: float, slope: Rows
) -> tuple[Lanes, Lanes, Lanes, LaneMask]:
    """The most extreme sample, the nodes either side, and whether an extreme lies between them."""
    best, left, right = samples[0], broadcast(0.0), broadcast(NODES[1])
    for node in range(1, POINTS):
        better = sign * samples[node * stride] > sign * best
        best = where(better, samples[node * stride], best)
        left = where(better, NODES[node - 1], left)
        right = where(better, NODES[min(node + 1, POINTS - 1)], right)
    inner = (sign * _slope_at(slope, left) > 0) & (sign * _slope_at(slope, right) < 0)
    return best, left, right, inner


@inline
def _bisect(slope: Rows, sign: float, left: Lanes, right: Lanes) -> Lanes:
    for _ in range(HALVINGS):
        middle = 0.5 * (left + right)
        beyond = sign * _slope_at(slope, middle) < 0
        left, right = where(beyond, left, middle), where(beyond, middle, right)
    return 0.5 * (left + right)


@inline
def _follow_turns(
    value: Lanes, taken: LaneMask, rtol: Lanes, accepted: int, totals: Rows, turns: Floats
) -> None:
    """On a plateau the integrator's error makes ripples, which are not peaks."""
    direction, extreme = totals[DIRECTION], totals[EXTREME]
    turned = taken & (direction * (extreme - value) > PROMINENCE * rtol * (1 + abs(value)))
    kept = accepted & bits_set(turned & (totals[TURNS] < turns.shape[1]))
    for lane in range(WIDTH if kept else 0):
        if kept >> lane & 1:
            cell, turn = int(get(totals, CELL, lane)), int(get(totals, TURNS, lane))
            turns[cell, turn] = get(totals, EXTREME, lane)
    further = where(direction > 0, maximum(value, extreme), minimum(value, extreme))
    totals[EXTREME] = where(turned, value, where(taken, further, extreme))
    totals[DIRECTION] = where(turned, 0 - direction, direction)
    totals[TURNS] += where(turned, 1.0, 0.0)
