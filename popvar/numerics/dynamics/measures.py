"""The extremes, means and peaks of quantities on attractors that have been found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.dynamics.attractors import MOST_NUMBERS, Attractors, Regime
from popvar.numerics.dynamics.cycles import RTOL
from popvar.numerics.dynamics.maps import MapOrbits
from popvar.numerics.dynamics.orbits import Orbits
from popvar.numerics.dynamics.records import Record
from popvar.numerics.ode.flow import Ending, Flow
from popvar.numerics.ode.monitor import Monitor

IRREGULAR_RTOL = 1e-7


@dataclass(frozen=True)
class Measures(Record):
    """The first three are (cells, quantities), and never logarithms."""

    lows: Floats
    highs: Floats
    means: Floats
    peaks: Floats
    """Of the counted quantity in a period; NaN for irregular motion."""
    heights: Floats
    """(cells, any number): the first of its peaks, padded with NaN."""


class _Quantities(NamedTuple):
    observe: int
    logarithmic: Mask
    counted: int
    heights: int


def measure(
    orbits: Orbits,
    found: Attractors,
    cells: Ints,
    logarithmic: Mask,
    counted: int,
    observe: int = 0,
    heights: int = 1,
) -> Measures:
    """See `Monitor` for the arguments. A cell whose orbit fails now gets another regime."""
    lows, highs, means = np.full((3, len(cells), len(logarithmic)), np.nan)
    tops = np.full((len(cells), heights), np.nan)
    measures = Measures(lows, highs, means, np.full(len(cells), np.nan), tops)
    quantities = _Quantities(observe, logarithmic, counted, heights)
    moving = found.durations[cells] > 0
    if not moving.all():
        values = _observe(
            orbits.flow, quantities, cells[~moving], found.points[cells[~moving], None]
        )
        measures.put(~moving, _of_points(quantities, values))
    if moving.any():
        along = _of_map if isinstance(orbits, MapOrbits) else _of_flow
        measures.put(moving, along(orbits, found, cells[moving], quantities))
    measures.peaks[found.regimes[cells] > Regime.CYCLE] = np.nan
    return measures


def _of_flow(orbits: Orbits, found: Attractors, cells: Ints, quantities: _Quantities) -> Measures:
    observe, logarithmic, counted, heights = quantities
    periodic, durations = found.regimes[cells] <= Regime.CYCLE, found.durations[cells]
    monitor = Monitor.new(len(cells), logarithmic, observe, counted, 2 * heights)
    rtol = np.where(periodic, RTOL, IRREGULAR_RTOL)
    ends, endings = orbits.run(cells, found.points[cells], durations, rtol, monitor=monitor)
    peaks, tops = monitor.peaks_of_cycle(RTOL)
    tops = np.where(periodic[:, None], tops, monitor.turns[:, 1::2])
    lows, highs = (_plain(values, logarithmic) for values in (monitor.lows, monitor.highs))
    means = monitor.integrals / durations[:, None]
    measures = Measures(lows, highs, means, peaks, _plain(tops, logarithmic[counted]))
    failed = endings != Ending.AT_END
    found.fail(cells[failed], ends[failed], endings[failed], np.zeros(ends.shape[1], dtype=bool))
    for values in vars(measures).values():
        values[failed] = np.nan
    return measures


def _of_map(orbits: Orbits, found: Attractors, cells: Ints, quantities: _Quantities) -> Measures:
    """Cells of one period go together, so that their sums do not depend on the others."""
    steps, parts = found.durations[cells].astype(np.int64), []
    order = np.argsort(steps, kind="stable")
    for same in np.split(order, np.flatnonzero(np.diff(steps[order])) + 1):
        pieces = 1 + len(same) * steps[same[0]] * len(quantities.logarithmic) // MOST_NUMBERS
        for rows in np.array_split(same, min(pieces, len(same))):
            own = cells[rows]
            leg = MapOrbits(orbits.flow).returns(
                own, found.points[own], steps[rows], np.zeros(len(own))
            )
            parts.append(_of_points(quantities, _observe(orbits.flow, quantities, own, leg.points)))
    joined = (
        np.concatenate(values) for values in zip(*(vars(p).values() for p in parts), strict=True)
    )
    return Measures(*joined).take(np.argsort(order))


def _observe(flow: Flow, quantities: _Quantities, cells: Ints, points: Floats) -> Floats:
    """From (cells, points, variables) to (cells, quantities, points)."""
    if quantities.observe:
        rows, width = np.repeat(cells, points.shape[1]), len(quantities.logarithmic)
        values = flow.evaluate(quantities.observe, width, points.reshape(len(rows), -1), rows)
        points = values.reshape(len(cells), -1, width)
    return np.ascontiguousarray(_plain(points, quantities.logarithmic).mT)


def _of_points(quantities: _Quantities, values: Floats) -> Measures:
    """A map has no peaks between its steps, so every value counts as a height."""
    own, heights = values[:, quantities.counted], np.full((len(values), quantities.heights), np.nan)
    heights[:, : own.shape[1]] = own[:, : quantities.heights]
    peaks = ((own > np.roll(own, 1, axis=1)) & (own >= np.roll(own, -1, axis=1))).sum(axis=1)
    extremes = values.min(axis=2), values.max(axis=2)
    return Measures(*extremes, values.mean(axis=2), peaks.astype(float), heights)


@np.errstate(over="ignore")
def _plain(values: Floats, logarithmic: Mask) -> Floats:
    return np.exp(values, out=values.copy(), where=logarithmic)
