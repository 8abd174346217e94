"""The fate of a small push off the equilibrium."""

from dataclasses import dataclass, replace

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equations import LOG_PREY, log_flow
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics.attractors import COARSEST_RTOL, Regime, find_attractors
from popvar.numerics.dynamics.measures import measure
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.sections import FlowOrbits
from popvar.numerics.dynamics.space import Space
from popvar.numerics.ode.flow import Ending, Flow

CODES = np.array([REGIMES.index(regime.name.lower()) for regime in Regime], dtype=np.int8)
HORIZON = 3072
"""In turns. Irregular outbreaks can go on for a thousand before the prey escape."""
BRISK_ESCAPE = 8
"""In turns. Prey that escape so soon would do so with any number of classes."""


@dataclass(frozen=True)
class Fates(Record):
    regime: Array
    period: Floats
    prey_min: Floats
    prey_max: Floats
    peaks: Floats
    lyapunov: Floats
    unresolved: Mask
    """The predator outgrew what the classes resolve, before its fate was clear."""


def classify(community: Community, equilibrium: Equilibrium) -> Fates:
    growth = equilibrium.eigenvalue.real
    neutral = abs(growth) <= equilibrium.rounding
    regime = CODES[np.where(neutral, Regime.NEUTRAL, Regime.STABLE)]
    regime[~equilibrium.exists] = REGIMES.index("no_equilibrium")
    fates = _new_fates(regime)
    fates.lyapunov[:] = np.where(neutral, 0, growth)
    if (rows := np.flatnonzero((growth > 0) & ~neutral)).size:
        fates.put(rows, _push(community.take(rows), equilibrium.take(rows)))
    return fates


def _new_fates(regime: Array) -> Fates:
    period, least, most, peaks, lyapunov = np.full((5, len(regime)), np.nan)
    return Fates(regime, period, least, most, peaks, lyapunov, np.zeros(len(regime), dtype=bool))


def _push(community: Community, equilibrium: Equilibrium) -> Fates:
    cells, n, prey = community.cells, community.classes, equilibrium.prey.sum(axis=1)
    flow = log_flow(community, prey, equilibrium.predator)
    centres = np.column_stack([equilibrium.prey / prey[:, None], np.zeros((cells, 2))])
    orbits, starts = FlowOrbits(flow, centres, variable=n + 1), centres.copy()
    # The slower the growth in a turn, the smaller the first cycle may be.
    growth = 2 * np.pi * equilibrium.eigenvalue.real / abs(equilibrium.eigenvalue)
    starts[:, LOG_PREY] = np.clip(0.6 * np.sqrt(growth), 1e-3, 0.2)
    shares = np.arange(n + 2) < n
    space = Space.new(
        starts, flow.offsets, ~shares, shares & (starts == 0), shares[None].astype(float)
    )
    found = find_attractors(orbits, space, starts, HORIZON, mortal=False)
    # Around an unstable equilibrium, this is growth too slow to be measured.
    found.regimes[found.regimes == Regime.NEUTRAL] = Regime.UNDECIDED

    fates = _new_fates(np.empty(cells, dtype=np.int8))
    if (rows := np.flatnonzero(found.regimes < Regime.UNBOUNDED)).size:
        own = measure(orbits, found, rows, np.zeros(n + 2, dtype=bool), counted=n)
        fates.prey_min[rows] = prey[rows] * np.exp(own.lows[:, LOG_PREY])
        fates.prey_max[rows] = prey[rows] * np.exp(own.highs[:, LOG_PREY])
        fates.peaks[rows], fates.lyapunov[rows] = own.peaks, found.lyapunov[rows]
    fates.regime[:] = CODES[found.regimes]
    fates.period[:] = np.where(found.regimes == Regime.CYCLE, found.durations, np.nan)
    rows = np.flatnonzero(found.points[:, -1] > flow.ceilings[:, -1])
    fates.unresolved[rows] = community.crowding[rows] > 0
    if (rows := rows[community.crowding[rows] == 0]).size:
        fates.unresolved[rows] = ~_escapes(flow, rows, found.points[rows])
    return fates


def _escapes(flow: Flow, cells: Ints, states: Floats) -> Mask:
    ceilings = flow.ceilings.copy()
    ceilings[:, -1] = np.inf
    orbits = FlowOrbits(replace(flow, ceilings=ceilings), variable=states.shape[1] - 1)
    counts, rtol = np.full(len(cells), BRISK_ESCAPE), np.full(len(cells), COARSEST_RTOL)
    return orbits.returns(cells, states, counts, rtol).endings == Ending.ABOVE
