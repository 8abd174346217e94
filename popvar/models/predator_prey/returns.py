"""The return map on the section where the falling predator passes its equilibrium density.

A point on it is an amplitude x = log(Z*/Z) and the prey's shares. The shares forget their past
within a few turns, so starting again and again from one amplitude settles them and leaves a map of
x alone.
"""

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import LOG_PREY, log_flow
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.continuation.orbits import MOST_STEPS, measure_cycles, run_turn
from popvar.numerics.ode.flow import Ending, new_clocks

FINEST_RTOL, COARSEST_RTOL = 1e-11, 1e-5
NOISE = 100 * FINEST_RTOL
"""A change of amplitude below this, times 1 + x, may be the integrator's error."""
BRISK = 0.25
"""An orbit that gains this share of its amplitude in a turn is simply followed."""
MOST_TURNS = 200


class ReturnMap:
    """For cells that all have an equilibrium, and either all have a carrying capacity or none."""

    def __init__(self, community: Community, equilibrium: Equilibrium) -> None:
        self._prey = equilibrium.prey.sum(axis=1)
        self._flow = log_flow(community, self._prey, equilibrium.predator)
        self._shares = equilibrium.prey / self._prey[:, None]
        self._states = np.zeros((community.cells, community.classes + 2))
        self._clocks = new_clocks(community.cells, np.inf, FINEST_RTOL, MOST_STEPS)
        # What the last settling showed: how fast it goes, and how far off its first turn was.
        self._ratio, self._first_error = np.full(community.cells, 0.8), np.ones(community.cells)
        self._rtol = np.full(community.cells, COARSEST_RTOL)

    def gain(self, cells: Ints, amplitude: Floats, on_orbit: Mask) -> Floats:
        """What a turn adds to the amplitude: inf if the orbit escapes, NaN if it cannot be told.

        `on_orbit` marks the cells whose last turn ended at `amplitude`.
        """
        gains = np.full(len(cells), np.nan)
        first, previous, change = gains.copy(), gains.copy(), gains.copy()
        rows = np.arange(len(cells))
        for turn in range(MOST_TURNS):
            own, x = cells[rows], amplitude[rows]
            rtol = self._rtol[own]
            self._start(own, x, rtol)
            run_turn(self._flow, self._states, self._clocks, own)
            ending = self._clocks["ending"][own]
            returned = ending == Ending.AT_SECTION
            gain = np.where(returned, -self._states[own, LOG_PREY] - x, np.nan)
            gain[ending == Ending.ABOVE] = np.inf
            self._shares[own[returned]] = self._states[own[returned], :LOG_PREY]
            # A large gain needs little accuracy, and most turns have one.
            self._rtol[own] = np.clip(1e-5 * abs(gain) / (1 + x), FINEST_RTOL, COARSEST_RTOL)
            step = abs(gain - previous[rows])
            # Shares that settle slowly have further to go than their last step.
            if turn > 1:
                self._ratio[own] = np.fmin(step / change[rows], 0.99)
            if turn == 0:
                first[:] = gain
                settled = (gain > 15 * self._first_error[own] * x) | on_orbit & (gain > BRISK * x)
            else:
                self._first_error[own] = abs(gain - first[rows]) / x
                settled = step / (1 - self._ratio[own]) <= 0.01 * abs(gain)
                settled |= step <= 0.1 * NOISE * (1 + x)
            settled = ~returned | settled & (rtol <= 10 * self._rtol[own])
            gains[rows[settled]] = gain[settled]
            previous[rows], change[rows] = gain, step
            if not (rows := rows[~settled]).size:
                break
        return gains

    def cycle(self, cells: Ints, amplitude: Floats) -> tuple[Floats, Floats, Floats]:
        """Period, least prey and most prey of a cycle whose amplitude `gain` has last tried."""
        self._start(cells, amplitude, FINEST_RTOL)
        period, least, most, *_ = measure_cycles(self._flow, self._states, cells, FINEST_RTOL)[
            cells
        ].T
        return period, self._prey[cells] * np.exp(least), self._prey[cells] * np.exp(most)

    def _start(self, cells: Ints, amplitude: Floats, rtol: Floats | float) -> None:
        self._states[cells] = np.column_stack([self._shares[cells], -amplitude, 0 * amplitude])
        self._clocks[cells] = new_clocks(len(cells), np.inf, rtol, MOST_STEPS)
