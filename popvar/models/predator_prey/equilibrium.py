"""The equilibrium with both species, and its stability, without simulation.

With c = 1 − Z/K, the prey equation says that z is the Perron vector of (c·M + L)/a and that
g = B/(1 + b·Σ s·z) is its root. The predator equation then gives the size of z.
"""

from dataclasses import dataclass

import numpy as np

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import density_flow
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.perron import perron


@dataclass(frozen=True)
class Equilibrium:
    """NaN where none exists."""

    exists: Mask
    prey: Floats
    predator: Floats
    eigenvalue: Array
    """The one with the largest real part, and a positive imaginary part if any."""
    rounding: Floats
    """How far rounding errors may have moved that real part."""

    def take(self, rows: Ints) -> "Equilibrium":
        return Equilibrium(**{name: values[rows] for name, values in vars(self).items()})


def find_equilibrium(community: Community) -> Equilibrium:
    prey, predator = equilibrium_densities(community)
    exists = ~np.isnan(predator)
    eigenvalue = np.full(community.cells, complex(np.nan, np.nan))
    rounding = np.full(community.cells, np.nan)
    rows = np.flatnonzero(exists)
    states = np.column_stack([prey, predator])[rows]
    spectra = np.linalg.eigvals(density_flow(community).jacobians(states, rows))
    leading = spectra[np.arange(len(rows)), spectra.real.argmax(axis=1)]
    eigenvalue[rows] = leading.real + 1j * abs(leading.imag)
    rounding[rows] = 1e-11 * abs(leading) + 1e-14 * abs(spectra).max(axis=1)
    return Equilibrium(exists, prey, predator, eigenvalue, rounding)


def equilibrium_densities(community: Community) -> tuple[Floats, Floats]:
    """Prey by class, and the predator."""
    c = community
    room = np.ones(c.cells)
    if c.mixing is not None and (crowded := np.flatnonzero(c.crowding > 0)).size:
        room[crowded] = _solve_room(c, crowded)
    pressure, shares = _profile(c, room)
    with np.errstate(all="ignore"):
        total = c.mortality / _surplus(c, shares)
        if c.mixing is None:
            # Crowding then scales the matrix, and so the root but not the vector.
            pressure = pressure * (1 - c.crowding * total)
        predator = pressure * (1 + c.saturation * total * (c.weights * shares).sum(axis=1))
    breeds = (c.births > 0).any(axis=(1, 2))
    exists = breeds & (room > 0) & (total > 0) & (pressure > 0) & np.isfinite(predator)
    return np.where(exists, total, np.nan)[:, None] * shares, np.where(exists, predator, np.nan)


def _profile(community: Community, room: Floats) -> tuple[Floats, Floats]:
    growth = room[:, None, None] * community.births
    if community.mixing is not None:
        growth += community.mixing
    pressure, shares = perron(growth / community.attack[:, :, None])
    return pressure, np.maximum(shares, 0)


def _surplus(community: Community, shares: Floats) -> Floats:
    """The predator's equation is Z · surplus = δ."""
    c = community
    gain = c.efficiency * (c.attack * shares).sum(axis=1)
    return gain - c.mortality * c.saturation * (c.weights * shares).sum(axis=1)


def _solve_room(community: Community, rows: Ints) -> Floats:
    """The c for which the Z that feeds the predator is K·(1 − c); 0 if there is none."""
    from scipy.optimize.elementwise import find_root

    def balance(room: Floats, rows: Array) -> Floats:
        c = community.take(rows.astype(np.int64))
        return (1 - room) * _surplus(c, _profile(c, room)[1]) - c.mortality * c.crowding

    found = find_root(balance, (0.0, 1.0), args=(rows,), tolerances={"xrtol": 1e-14})
    return np.where(found.success, found.x, 0.0)
