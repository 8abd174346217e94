"""The orbits of a map, or of a periodically forced flow, seen once in every period."""

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.dynamics.iteration import DONE, LAST, iterate
from popvar.numerics.dynamics.orbits import MOST_STEPS, Leg, given
from popvar.numerics.ode.flow import Ending, Flow, new_clocks
from popvar.numerics.ode.integrator import integrate
from popvar.numerics.ode.monitor import Monitor


class _Stroboscopic:
    def along_section(self, cells: Ints, states: Floats, vectors: Floats) -> Floats:
        return vectors

    def centres(self, cells: Ints) -> None:
        return None


class MapOrbits(_Stroboscopic):
    """A return is `period` steps. If the map is forced, its time is one of its variables."""

    def __init__(self, flow: Flow, period: int = 1) -> None:
        self.flow, self.period = flow, period

    def returns(
        self,
        cells: Ints,
        starts: Floats,
        counts: Ints,
        rtol: Floats,
        tangents: Floats | None = None,
    ) -> Leg:
        ends, most, flow = starts.copy(), int(counts.max()), self.flow.take(cells)
        counters = self.period * np.column_stack([most - counts, np.full(len(cells), float(most))])
        samples = np.full((len(cells), most + 1, starts.shape[1]), np.nan)
        iterate(flow, ends, counters, samples, self.period, tangents)
        done = (counters[:, DONE] == counters[:, LAST]) & np.isfinite(ends).all(axis=1)
        endings = np.where(done, Ending.AT_SECTION, Ending.OUT_OF_STEPS)
        # What overflowed is known by the last state that did not.
        for row in np.flatnonzero(~done):
            ends[row] = np.vstack([starts[row], samples[row, ~np.isnan(samples[row, :, 0])]])[-1]
        endings[(ends > flow.ceilings).any(axis=1)] = Ending.ABOVE
        times = self.period * (np.arange(1.0, most + 1) - (most - counts)[:, None])
        return Leg(samples[:, 1:], times, ends, endings)

    def run(
        self,
        cells: Ints,
        starts: Floats,
        durations: Floats,
        rtol: Floats,
        tangents: Floats | None = None,
        monitor: Monitor | None = None,
    ) -> tuple[Floats, Ints]:
        """It has no steps to monitor: `returns` gives every state."""
        ends, counters = starts.copy(), np.column_stack([0 * durations, durations])
        iterate(self.flow.take(cells), ends, counters, np.empty((0, 0, 0)), tangents=tangents)
        return ends, np.where(np.isfinite(ends).all(axis=1), Ending.AT_END, Ending.OUT_OF_STEPS)


class ForcedOrbits(_Stroboscopic):
    """The last variable is the time. Every period is run from the start's, so the flow's stops
    need cover only one."""

    def __init__(self, flow: Flow, periods: Floats) -> None:
        self.flow, self.periods = flow, periods
        self._clocks = new_clocks(len(periods), 0, 0, MOST_STEPS)

    def returns(
        self,
        cells: Ints,
        starts: Floats,
        counts: Ints,
        rtol: Floats,
        tangents: Floats | None = None,
        monitor: Monitor | None = None,
    ) -> Leg:
        ends, most, flow = starts.copy(), int(counts.max()), self.flow.take(cells)
        points = np.full((len(cells), most, starts.shape[1]), np.nan)
        clocks, records = self._clocks[cells], given(tangents=tangents, monitor=monitor)
        clocks["end"], clocks["rtol"] = starts[:, -1] + self.periods[cells], rtol
        clocks["ending"] = Ending.AT_END
        for turn in range(most):
            rows = np.flatnonzero((turn >= most - counts) & (clocks["ending"] == Ending.AT_END))
            clocks["time"], clocks["stops_passed"], clocks["step"] = starts[:, -1], 0, 0
            integrate(flow, ends, clocks, rows, **records)
            ends[:, -1] = starts[:, -1]
            points[rows, turn] = ends[rows]
        self._clocks[cells] = clocks
        times = self.periods[cells, None] * (np.arange(1, most + 1) - (most - counts)[:, None])
        done = clocks["ending"] == Ending.AT_END
        return Leg(points, times, ends, np.where(done, Ending.AT_SECTION, clocks["ending"]))

    def run(
        self,
        cells: Ints,
        starts: Floats,
        durations: Floats,
        rtol: Floats,
        tangents: Floats | None = None,
        monitor: Monitor | None = None,
    ) -> tuple[Floats, Ints]:
        counts = np.rint(durations / self.periods[cells]).astype(np.int64)
        leg = self.returns(cells, starts, counts, rtol, tangents, monitor)
        return leg.ends, np.where(leg.complete, Ending.AT_END, leg.endings)
