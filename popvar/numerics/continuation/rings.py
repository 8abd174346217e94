"""Cycles around an equilibrium, stable or not, where the growth of a turn around it changes sign.

No orbit leads to an unstable cycle, and its Hopf point may be outside the window.
"""

from collections.abc import Iterator

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.continuation.family import Systems
from popvar.numerics.continuation.hopf import critical_vectors
from popvar.numerics.continuation.orbits import OrbitEquations
from popvar.numerics.ode.flow import Ending, new_clocks
from popvar.numerics.ode.integrator import Section, integrate

RADII = np.geomspace(0.02, 1000, 20)
"""Scaled. Only logarithms go past WIDEST."""
WIDEST = 40.0
RTOL, FAINTEST = 1e-8, 1e-5
"""The second is the least growth in a turn that has a sign."""
NARROWINGS, RUNGS = 2, 6
MOST_STEPS = 3000


@np.errstate(all="ignore")
def cycles_around(
    equations: OrbitEquations, places: Floats, deepest: float
) -> Iterator[tuple[int, Floats, float]]:
    """Roughly, for each: the row of its equilibrium, a state on it, and its period."""
    form, systems = equations.form, equations.systems(places)
    if (shown := form.shown[~form.absent[form.shown]]).size < 2:
        return
    frequencies, vectors = critical_vectors(equations, places)
    centres, swings = equations.split(places)[0][:, 0], abs(vectors[:, shown]) / form.sizes[shown]
    lasts = (swings > 0.05 * swings.max(axis=1, keepdims=True)).cumsum(axis=1).argmax(axis=1)
    for variable in np.unique(shown[lasts[frequencies > 0]]):
        rows = np.flatnonzero((shown[lasts] == variable) & (frequencies > 0))
        # At this phase the variable is falling through its value at the equilibrium.
        directions = np.zeros(centres.shape)
        directions[:, shown] = (1j * vectors / vectors[:, variable, None]).real[:, shown]
        directions /= (abs(directions) / form.sizes).max(axis=1, keepdims=True)
        directions[:, variable] = 0
        turns = _Turns(equations, systems, variable, centres, directions, 2 * np.pi / frequencies)
        widest = deepest if form.logarithmic[shown].all() else WIDEST
        radii = np.tile(RADII[widest > RADII], (len(rows), 1))
        for _ in range(1 + NARROWINGS):
            growth, crossings, periods = turns.take(rows, radii)
            signs = np.where(abs(growth) > FAINTEST, np.sign(growth), 0)
            own, rung = np.nonzero(signs[:, :-1] * signs[:, 1:] < 0)
            best = rung + (abs(growth[own, rung + 1]) < abs(growth[own, rung]))
            found = zip(rows[own].tolist(), crossings[own, best], periods[own, best], strict=True)
            if not (rows := rows[own]).size:
                break
            radii = np.geomspace(radii[own, rung], radii[own, rung + 1], RUNGS, axis=1)
        yield from found


class _Turns:
    def __init__(
        self,
        equations: OrbitEquations,
        systems: Systems,
        variable: int,
        centres: Floats,
        directions: Floats,
        periods: Floats,
    ) -> None:
        self.form, self.flow, self.variable = equations.form, systems.flow, variable
        self.centres, self.directions, self.periods = centres, directions, periods

    def take(self, rows: Ints, radii: Floats) -> tuple[Floats, Floats, Floats]:
        """The growth, start and time of a second turn. The first lets the rest settle."""
        cells, sizes = np.repeat(rows, radii.shape[1]), radii.ravel()
        centres = self.centres[cells]
        states = centres + sizes[:, None] * self.directions[cells]
        section = Section.new(states, self.variable, centres[:, self.variable], 2)
        clocks = new_clocks(len(cells), 4 * self.periods[cells] * (3 + sizes), RTOL, MOST_STEPS)
        integrate(self.flow.take(cells), states, clocks, section=section)
        offsets = (section.crossings[..., :-1] - centres[:, None]) / self.form.sizes
        first, second = np.linalg.norm(offsets[..., self.form.shown], axis=-1).T
        growth = np.where(clocks["ending"] == Ending.ABOVE, np.inf, np.log(second / first))
        periods = np.diff(section.crossings[..., -1]).reshape(radii.shape)
        return (
            growth.reshape(radii.shape),
            section.crossings[:, 0, :-1].reshape(*radii.shape, -1),
            periods,
        )
