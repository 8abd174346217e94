"""The fate of a small push off the equilibrium.

From an unstable equilibrium the orbit spirals out to the first amplitude x at which a turn gains
nothing. The search follows the growth per turn, G = log(1 + gain/x), which near the equilibrium is
linear in x² and starts from the value that the eigenvalue gives. Close to a fold of cycles G dips
below 0 only briefly. Secant steps from the left cannot jump such a dip, as G is convex there.
"""

from dataclasses import dataclass

import numpy as np

from popvar.models.block import groups
from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.declarations import REGIMES
from popvar.models.predator_prey.equilibrium import Equilibrium
from popvar.models.predator_prey.returns import BRISK, NOISE, ReturnMap
from popvar.numerics.arrays import Array, Floats, Ints

STABLE, NEUTRAL, CYCLE, UNBOUNDED, NO_EQUILIBRIUM, UNDECIDED = range(len(REGIMES))

FIRST_AMPLITUDE = 0.2
WIDEST_STRIDE = 1.4
OVERSHOOT = 1.005
"""Aiming just past the secant's root brackets the cycle, in place of creeping up on it."""
MOST_PROBES = 100


@dataclass(frozen=True)
class Fates:
    regime: Array
    period: Floats
    prey_min: Floats
    prey_max: Floats


def classify(community: Community, equilibrium: Equilibrium) -> Fates:
    growth = equilibrium.eigenvalue.real
    regime = np.where(growth < 0, STABLE, UNDECIDED).astype(np.int8)
    regime[abs(growth) <= equilibrium.rounding] = NEUTRAL
    regime[~equilibrium.exists] = NO_EQUILIBRIUM
    cycles = np.full((3, community.cells), np.nan)
    unstable = np.flatnonzero(regime == UNDECIDED)
    for group in groups(community.crowding[unstable] > 0) if unstable.size else ():
        rows = unstable[group]
        own = equilibrium.take(rows)
        returns = ReturnMap(community.take(rows), own)
        with np.errstate(all="ignore"):
            at_rest = np.minimum(2 * np.pi * own.eigenvalue.real / own.eigenvalue.imag, 10)
            regime[rows], left, right = _climb(returns, at_rest)
            cells = np.flatnonzero(regime[rows] == CYCLE)
            amplitude = _close_in(returns, cells, left[:, cells], right[:, cells])
        cells, amplitude = cells[~np.isnan(amplitude)], amplitude[~np.isnan(amplitude)]
        cycles[:, rows[cells]] = returns.cycle(cells, amplitude)
    regime[(regime == CYCLE) & np.isnan(cycles[0])] = UNDECIDED
    cycles[:, regime != CYCLE] = np.nan
    return Fates(regime, *cycles)


def _climb(returns: ReturnMap, at_rest: Floats) -> tuple[Array, Floats, Floats]:
    """Raise x until G < 0. Return the regimes, and (x², G) either side of each cycle."""
    count = len(at_rest)
    regime, doubtful = np.full(count, UNDECIDED), np.zeros(count, dtype=bool)
    left, right = np.array([np.zeros(count), at_rest]), np.full((2, count), np.nan)
    cells, x = np.arange(count), np.full(count, FIRST_AMPLITUDE)
    on_orbit = at_rest > 2 * BRISK
    for _ in range(MOST_PROBES):
        gain = returns.gain(cells, x, on_orbit)
        point, noise = np.array([x * x, np.log1p(gain / x)]), NOISE * (1 + x)
        grows, shrinks, escapes = gain > noise, gain < -noise, gain == np.inf
        right[:, cells[shrinks]] = point[:, shrinks]
        regime[cells[shrinks]] = CYCLE
        # An amplitude that neither grew nor shrank may have been a cycle.
        regime[cells[escapes & ~doubtful[cells]]] = UNBOUNDED
        doubtful[cells] |= ~grows

        falling = grows & (point[1] < left[1, cells])
        aim = np.where(falling, OVERSHOOT * np.sqrt(_secant(left[:, cells], point)), np.inf)
        # The map keeps amplitudes in order, so no cycle lies between x and its image.
        on_orbit = gain > BRISK * x
        x = np.where(on_orbit, x + gain, np.maximum(np.minimum(aim, WIDEST_STRIDE * x), x + gain))
        left[:, cells[grows]] = point[:, grows]
        going = np.isfinite(gain) & ~shrinks
        cells, x, on_orbit = cells[going], x[going], on_orbit[going]
        if not cells.size:
            break
    return regime, left, right


def _close_in(returns: ReturnMap, cells: Ints, old: Floats, new: Floats) -> Floats:
    """The amplitude at which G = 0 between two points, by the Illinois method; NaN on failure."""
    amplitude, rows = np.full(len(cells), np.nan), np.arange(len(cells))
    for _ in range(MOST_PROBES):
        if not rows.size:
            break
        x = np.sqrt(_secant(old, new))
        gain = returns.gain(cells[rows], x, np.zeros(len(rows), dtype=bool))
        point = np.array([x * x, np.log1p(gain / x)])
        # A jump in the map would close the bracket too, but would leave a gain.
        found = abs(gain) <= 0.1 * NOISE * (1 + x)
        found |= (abs(point[0] - new[0]) <= 1e-9 * point[0]) & (abs(gain) <= 1e-6 * x)
        amplitude[rows[found]] = x[found]
        old = np.where(point[1] * new[1] < 0, new, [old[0], old[1] / 2])
        going = np.isfinite(gain) & ~found
        rows, old, new = rows[going], old[:, going], point[:, going]
    return amplitude


def _secant(one: Floats, other: Floats) -> Floats:
    return other[0] - other[1] * (other[0] - one[0]) / (other[1] - one[1])
