"""The extremes, means and peaks of quantities on attractors that have been found."""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.dynamics.attractors import IRREGULAR_RTOL, Attractors, Regime
from popvar.numerics.dynamics.cycles import RTOL
from popvar.numerics.dynamics.orbits import Orbits
from popvar.numerics.ode.flow import Ending
from popvar.numerics.ode.monitor import Monitor


@dataclass(frozen=True)
class Measures:
    """The first three are (cells, quantities), and never logarithms."""

    lows: Floats
    highs: Floats
    means: Floats
    peaks: Floats
    """Of the counted quantity in a period; NaN for irregular motion."""
    heights: Floats
    """(cells, any number): the first of its peaks, padded with NaN."""


def measure(
    orbits: Orbits,
    found: Attractors,
    cells: Ints,
    logarithmic: Mask,
    counted: int,
    observe: int = 0,
    heights: int = 1,
) -> Measures:
    """For cells that are not at rest; see `Monitor`. One whose orbit fails gets another regime."""
    periodic = found.regimes[cells] <= Regime.CYCLE
    rtol, durations = np.where(periodic, RTOL, IRREGULAR_RTOL), found.durations[cells]
    monitor = Monitor.new(len(cells), logarithmic, observe, counted, 2 * heights)
    ends, endings = orbits.run(cells, found.points[cells], durations, rtol, monitor=monitor)
    failed = endings != Ending.AT_END
    escaped = endings[failed] == Ending.ABOVE
    found.regimes[cells[failed]] = np.where(escaped, Regime.UNBOUNDED, Regime.UNDECIDED)
    found.points[cells[failed]] = ends[failed]
    found.durations[cells[failed]] = found.lyapunov[cells[failed]] = np.nan

    peaks, tops = monitor.peaks_of_cycle(RTOL)
    tops = np.where(periodic[:, None], tops, monitor.turns[:, 1::2])
    lows, highs = monitor.lows.copy(), monitor.highs.copy()
    with np.errstate(over="ignore"):
        for values, logs in (
            (lows, logarithmic),
            (highs, logarithmic),
            (tops, logarithmic[counted]),
        ):
            np.exp(values, out=values, where=logs)
    means = monitor.integrals / durations[:, None]
    measures = Measures(lows, highs, means, np.where(periodic, peaks, np.nan), tops)
    for values in vars(measures).values():
        values[failed] = np.nan
    return measures
