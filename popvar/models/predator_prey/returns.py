"""The return map from one minimum of the predator to the next.

A point on that section is an amplitude x = log(B*/B) and the prey's shares; the predator's equation
then fixes total prey. The shares forget their past within a few turns, so starting again and again
from one amplitude settles them and leaves a map of x alone.
"""

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import LOG_PREDATOR, LOG_PREY, log_flow
from popvar.models.predator_prey.equilibrium import Equilibrium, surplus
from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.flow import Ending, Section, new_clocks
from popvar.numerics.integrator import integrate

RTOL = 1e-10
NOISE = 100 * RTOL
"""A change of amplitude below this, times 1 + x, may be the integrator's error."""
MOST_STEPS = 50_000
MOST_TURNS = 200

# Without a carrying capacity, an orbit that passes these multiples of the equilibrium is unbounded.
PREY_CEILING, PREDATOR_CEILING = 1e30, 200.0


class ReturnMap:
    """For cells that all have an equilibrium, and either all have a carrying capacity or none."""

    def __init__(self, community: Community, equilibrium: Equilibrium) -> None:
        self._community = community
        self._prey = equilibrium.prey.sum(axis=1)
        bounded = community.crowding.any()
        ceilings = np.full(2, np.inf) if bounded else np.log([PREY_CEILING, PREDATOR_CEILING])
        self._flow = log_flow(community, self._prey, equilibrium.predator, ceilings)
        self._shares = equilibrium.prey / self._prey[:, None]
        self._states = np.zeros((community.cells, community.classes + 2))
        self._clocks = new_clocks(community.cells, np.inf, RTOL, MOST_STEPS)

    def gain(self, cells: Ints, amplitude: Floats) -> Floats:
        """What a turn adds to the amplitude: inf if the orbit escapes, NaN if it cannot be told."""
        gains = np.full(len(cells), np.nan)
        previous, change = gains.copy(), gains.copy()
        rows = np.arange(len(cells))
        for _ in range(MOST_TURNS):
            own, x = cells[rows], amplitude[rows]
            returned = self._turn(own, x)
            gain = np.where(returned, -self._states[own, LOG_PREDATOR] - x, np.nan)
            gain[self._clocks["ending"][own] == Ending.ABOVE] = np.inf
            self._shares[own[returned]] = self._states[own[returned], :LOG_PREY]
            with np.errstate(all="ignore"):
                step = abs(gain - previous[rows])
                # Shares that settle slowly have further to go than their last step.
                ratio = np.nan_to_num(step / change[rows], nan=0.9).clip(0, 0.99)
                settled = step / (1 - ratio) <= 1e-3 * abs(gain)
            settled |= ~returned | (step <= 0.1 * NOISE * (1 + x))
            gains[rows[settled]] = gain[settled]
            previous[rows], change[rows] = gain, step
            if not (rows := rows[~settled]).size:
                break
        return gains

    def cycle(self, cells: Ints, amplitude: Floats) -> tuple[Floats, Floats, Floats]:
        """Period, least prey and most prey of the turn from `amplitude`, once `gain` has been there."""
        found = np.full((3, len(self._states)), np.nan)
        period, least, most = found
        going = self._start(cells, amplitude)
        going = self._run(going, Section(LOG_PREY, maximum=True))
        most[going] = self._prey[going] * np.exp(self._states[going, LOG_PREY])
        going = self._run(going, Section(LOG_PREDATOR, maximum=True))
        going = self._run(going, Section(LOG_PREY, maximum=False))
        least[going] = self._prey[going] * np.exp(self._states[going, LOG_PREY])
        going = self._run(going, Section(LOG_PREDATOR, maximum=False))
        period[going] = self._clocks["time"][going]
        return period[cells], least[cells], most[cells]

    def _turn(self, cells: Ints, amplitude: Floats) -> Mask:
        going = self._run(self._start(cells, amplitude), Section(LOG_PREDATOR, maximum=True))
        self._run(going, Section(LOG_PREDATOR, maximum=False))
        return self._clocks["ending"][cells] == Ending.AT_SECTION

    def _start(self, cells: Ints, amplitude: Floats) -> Ints:
        shares, community = self._shares[cells], self._community.take(cells)
        with np.errstate(all="ignore"):
            prey = np.log(community.mortality / surplus(community, shares) / self._prey[cells])
        self._states[cells] = np.column_stack([shares, prey, -amplitude])
        self._clocks[cells] = new_clocks(1, np.inf, RTOL, MOST_STEPS)
        return cells

    def _run(self, cells: Ints, section: Section) -> Ints:
        """Go on to the section, and return the cells that reach it."""
        variable = section.variable % self._states.shape[1]
        section = Section(variable, section.maximum)
        integrate(self._flow, self._states, self._clocks, cells, section=section)
        return cells[self._clocks["ending"][cells] == Ending.AT_SECTION]
