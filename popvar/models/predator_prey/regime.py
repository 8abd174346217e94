"""The fate of a small push off the equilibrium."""

from dataclasses import dataclass, replace

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.coordinates import (
    Coordinates,
    in_logarithms,
    in_shares,
    is_reducible,
)
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics.attractors import Attractors, Regime, find_attractors
from popvar.numerics.dynamics.measures import measure
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.sections import FlowOrbits
from popvar.numerics.ode.flow import Ending, Flow

CODES = np.array([REGIMES.index(regime.name.lower()) for regime in Regime], dtype=np.int8)
HORIZON = 3072
"""In turns. Irregular outbreaks can go on for a thousand before the prey escape."""
COARSEST_RTOL = 1e-5
"""An error this small is just another push."""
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
    unstable, reducible = (growth > 0) & ~neutral, is_reducible(community)
    for logs in (False, True):
        if (rows := np.flatnonzero(unstable & (reducible == logs))).size:
            fates.put(rows, _push(community.take(rows), equilibrium.take(rows), logs))
    return fates


def _new_fates(regime: Array) -> Fates:
    period, least, most, peaks, lyapunov = np.full((5, len(regime)), np.nan)
    return Fates(regime, period, least, most, peaks, lyapunov, np.zeros(len(regime), dtype=bool))


def push_off(
    community: Community, equilibrium: Equilibrium, logs: bool, horizon: int
) -> tuple[Coordinates, FlowOrbits, Attractors]:
    # The slower the growth in a turn, the smaller the first cycle may be.
    growth = 2 * np.pi * equilibrium.eigenvalue.real / abs(equilibrium.eigenvalue)
    pushes = np.clip(0.6 * np.sqrt(growth), 1e-3, 0.2)
    own = (in_logarithms if logs else in_shares)(community, equilibrium, pushes)
    orbits = FlowOrbits(own.flow, own.centres, own.starts.shape[1] - 1)
    found = find_attractors(orbits, own.space, own.starts, horizon, logs, COARSEST_RTOL)
    # Around an unstable equilibrium, this is growth too slow to be measured.
    found.regimes[found.regimes == Regime.NEUTRAL] = Regime.UNDECIDED
    return own, orbits, found


def _push(community: Community, equilibrium: Equilibrium, logs: bool) -> Fates:
    own, orbits, found = push_off(community, equilibrium, logs, HORIZON)
    cells, prey, flow = community.cells, equilibrium.prey.sum(axis=1), own.flow
    fates = _new_fates(np.empty(cells, dtype=np.int8))
    if (rows := np.flatnonzero(found.regimes < Regime.UNBOUNDED)).size:
        plain = np.zeros(own.quantities, dtype=bool)
        seen = measure(orbits, found, rows, plain, own.prey, own.observe)
        fates.prey_min[rows] = prey[rows] * np.exp(seen.lows[:, own.prey])
        fates.prey_max[rows] = prey[rows] * np.exp(seen.highs[:, own.prey])
        fates.peaks[rows], fates.lyapunov[rows] = seen.peaks, found.lyapunov[rows]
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
