"""The orbits of an autonomous flow, seen on a Poincaré section that is chosen for each cell."""

from typing import Any

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics.equilibria import solve_equilibria
from popvar.numerics.dynamics.orbits import MOST_STEPS, Leg, given
from popvar.numerics.dynamics.space import Space
from popvar.numerics.ode.flow import Flow, new_clocks
from popvar.numerics.ode.integrator import Section, integrate
from popvar.numerics.ode.monitor import Monitor

NO_SECTION = -1
STEPS_A_RETURN = 50_000
SAMPLES, SURVEY_RTOL = 48, 1e-8
FAINTEST = 1e-6
"""A smaller scaled swing may be the integrator's error."""


class FlowOrbits:
    """A section is where a variable falls through its value at the centre."""

    def __init__(self, flow: Flow, centres: Floats | None = None, variable: int = NO_SECTION):
        """Without a section that serves all cells for good, each needs a `survey` first."""
        cells, size = len(flow.parameters), len(flow.offsets)
        self.flow, self.fixed = flow, variable != NO_SECTION
        self.variables = np.full(cells, variable)
        self._centres = np.zeros((cells, size)) if centres is None else centres
        self._clocks = new_clocks(cells, 0, 0, MOST_STEPS)
        self._horizons, self._surveys = np.zeros(cells), np.zeros(cells)
        self._return_times = np.full(cells, np.inf)

    def centres(self, cells: Ints) -> Floats:
        return self._centres[cells]

    def returns(
        self,
        cells: Ints,
        starts: Floats,
        counts: Ints,
        rtol: Floats,
        tangents: Floats | None = None,
    ) -> Leg:
        """An orbit that stays off its section for long ends as AT_END."""
        ends, variables, most = starts.copy(), self.variables[cells], int(counts.max())
        patience = 8 * counts * self._return_times[cells] + 4 * self._horizons[cells]
        clocks = self._new_clocks(cells, patience, rtol, STEPS_A_RETURN * counts)
        section = Section.new(starts, 0, self._centres[cells, variables], most)
        section.progress[:, 1] = most - counts
        flow, carried = self.flow.take(cells), given(tangents=tangents)
        for variable in np.unique(variables):
            own = Section(variable, True, section.progress, section.crossings)
            rows = np.flatnonzero(variables == variable)
            integrate(flow, ends, clocks, rows, section=own, **carried)
        self._keep(cells, clocks, STEPS_A_RETURN * counts)
        leg = Leg(section.crossings[..., :-1], section.crossings[..., -1], ends, clocks["ending"])
        if not self.fixed:
            done = leg.complete
            self._return_times[cells[done]] = leg.times[done, -1] / counts[done]
        return leg

    def run(
        self,
        cells: Ints,
        starts: Floats,
        durations: Floats,
        rtol: Floats,
        tangents: Floats | None = None,
        monitor: Monitor | None = None,
    ) -> tuple[Floats, Ints]:
        ends, clocks = starts.copy(), self._new_clocks(cells, durations, rtol, MOST_STEPS)
        integrate(self.flow.take(cells), ends, clocks, **given(tangents=tangents, monitor=monitor))
        self._keep(cells, clocks, MOST_STEPS)
        return ends, clocks["ending"]

    def along_section(self, cells: Ints, states: Floats, vectors: Floats) -> Floats:
        slopes, across = (
            self.flow.slopes(states, cells),
            (np.arange(len(cells)), self.variables[cells]),
        )
        return vectors - slopes * (vectors[across] / slopes[across])[:, None]

    def survey(self, space: Space, cells: Ints, starts: Floats) -> Leg:
        """Run for longer than last time, and choose a section for each orbit that swings.

        The leg's points are evenly spaced in time.
        """
        horizons = self._horizons[cells] * np.where(self._surveys[cells] < 12, 4, 256)
        first = np.flatnonzero(horizons == 0)
        horizons[first] = self._first_horizons(cells[first], starts[first])
        self._horizons[cells], self._surveys[cells] = horizons, self._surveys[cells] + 1
        ends, shares = starts.copy(), np.linspace(0.25, 1, SAMPLES)
        clocks = self._new_clocks(cells, horizons, SURVEY_RTOL, MOST_STEPS)
        flow, samples = self.flow.take(cells), np.full((len(cells), SAMPLES, len(ends.T)), np.nan)
        for horizon in np.unique(horizons):
            rows = np.flatnonzero(horizons == horizon)
            integrate(flow, ends, clocks, rows, times=horizon * shares, samples=samples)
        self._keep(cells, clocks, MOST_STEPS)
        self._choose_sections(space, cells, samples)
        return Leg(samples, horizons[:, None] * shares, ends, clocks["ending"])

    def forget_sections(self, cells: Ints) -> None:
        """Survey these cells afresh, from short times."""
        self._horizons[cells], self._surveys[cells] = 0, 0

    def _first_horizons(self, cells: Ints, states: Floats) -> Floats:
        """Powers of 4, so that many cells share their times."""
        jacobians = self.flow.jacobians(states, cells)
        rates = np.sqrt(np.nan_to_num(abs(jacobians * jacobians.mT)).sum(axis=(1, 2)))
        return 4 ** np.ceil(np.log2(32 / np.where(rates > 1e-9, np.minimum(rates, 1e12), 1)) / 2)

    def _choose_sections(self, space: Space, cells: Ints, samples: Floats) -> None:
        """The slowest of the variables that swing widely, since a cycle then has few returns."""
        lows, highs = samples.min(axis=1), samples.max(axis=1)
        middles = (lows + highs) / 2
        above = samples > middles[:, None]
        falling = above[:, :-1] & ~above[:, 1:]
        falls = falling.sum(axis=1)
        # Ripples on a trend cross the middle too, but only while the trend passes it.
        outside = falling.argmax(axis=1) + falling[:, ::-1].argmax(axis=1)
        recurs = (falls > 1) & (outside < 0.75 * SAMPLES)
        swings = np.where(recurs, (highs - lows) * space.weights(middles), 0)
        wide = swings > np.maximum(0.01 * swings.max(axis=1, keepdims=True), FAINTEST)
        variables = np.where(wide, falls - swings / (1 + swings), np.inf).argmin(axis=1)
        self.variables[cells] = np.where(wide.any(axis=1), variables, NO_SECTION)

        # An orbit that spirals in keeps crossing only a section through the equilibrium.
        rows = np.flatnonzero(wide.any(axis=1))
        own, cells, middles = space.take(rows), cells[rows], middles[rows]
        rest = solve_equilibria(self.flow, own, cells, middles, steps=10)
        beyond = abs(rest - middles) - 0.45 * (highs - lows)[rows]
        inside: Mask = (beyond * own.weights(middles) <= FAINTEST).all(axis=1)
        self._centres[cells] = np.where(inside[:, None], rest, middles)
        self._return_times[cells] = self._horizons[cells] / falls[rows, variables[rows]]

    def _new_clocks(self, cells: Ints, ends: Floats, rtol: Floats | float, steps: Any) -> Array:
        clocks = self._clocks[cells]
        clocks["time"], clocks["step"], clocks["end"], clocks["rtol"] = 0, 0, ends, rtol
        clocks["steps_left"] = np.minimum(clocks["steps_left"], steps)
        return clocks

    def _keep(self, cells: Ints, clocks: Array, steps: Any) -> None:
        """Remember which method suits each cell, and what it has spent."""
        left = self._clocks["steps_left"][cells]
        self._clocks[cells] = clocks
        self._clocks["steps_left"][cells] += left - np.minimum(left, steps)
