"""What continuation needs to know about differential equations that depend on parameters."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.ode.flow import Flow


@dataclass(frozen=True)
class Orbiting:
    """The equations in coordinates for cycles, in which the last two are 0 at the equilibrium.

    A cycle takes the last through 0 once on its way down, and the one before is then negative.
    """

    flow: Flow
    rest: Floats
    """The equilibrium, a row for each system."""
    others: Floats
    """Orthonormal rows that span the directions in which the other coordinates can move."""


@dataclass(frozen=True)
class Systems:
    """Systems of one size, each with an equilibrium."""

    equilibria: Floats
    slope: Callable[[Array], Array]
    """The right-hand side at complex states, (systems, any number, size). It must be analytic."""
    scales: Floats
    """Like `equilibria`: how far each variable can move before the equations change a lot."""
    orbiting: Callable[[], Orbiting]


Family = Callable[[Floats], Iterable[tuple[Ints, Systems]]]
"""From rows of parameter values to groups of those rows with their systems. Rows without an
equilibrium are left out."""


def over_family(
    family: Family, values: Floats, width: int, compute: Callable[[Ints, Systems], Any]
) -> Floats:
    """`width` numbers for each row of parameter values; NaN where there is no equilibrium."""
    found = np.full((len(values), width), np.nan)
    if len(values):
        with np.errstate(all="ignore"):
            for rows, systems in family(values):
                found[rows] = compute(rows, systems)
    return found
