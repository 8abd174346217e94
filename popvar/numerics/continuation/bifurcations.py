"""A family of systems over a window, as functions on the unit box, and the branches found there."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.continuation import hopf, orbits
from popvar.numerics.continuation.curve_search import Box
from popvar.numerics.continuation.family import Family, Systems, over_family

FINE_RTOL, SCAN_RTOL = 1e-12, 1e-8
MULTIPLIERS = 3
SIGNIFICANT_GROWTH = 1e-8
"""A growth per turn that is not the integrator's error at FINE_RTOL."""


@dataclass(frozen=True)
class Branch:
    """Points in order along a curve, or a single special point."""

    kind: str
    points: Floats
    """In the window's unit box."""
    amplitudes: Floats | None = None
    """For cycles; 0 where they are born."""
    ends: tuple[str, str] | None = None
    marks: "list[Branch]" = field(default_factory=list)
    """The special points on it."""


@dataclass(frozen=True)
class Portrait:
    family: Family
    box: Box
    largest_amplitude: float

    @cached_property
    def effort(self) -> float:
        """1 for cheap systems, and less for those whose scans must be coarser."""
        shares = np.linspace(0, 1, 5)[:, None] * np.ones(len(self.box.lows))
        efforts = [1.0]
        for _, systems in self.family(self.box.values(shares)):
            rates = abs(np.linalg.eigvals(hopf.jacobians(systems)))
            stiff = (rates.max(axis=1) > 1000 * rates.min(axis=1)).any()
            efforts.append(max(0.25, min(0.25 if stiff else 1, 20 / systems.equilibria.shape[1])))
        return min(efforts)

    def totals(self, points: Floats) -> Floats:
        """Of the equilibrium: the sum of all variables but the last, and the last."""

        def compute(rows: Ints, systems: Systems) -> Floats:
            return np.add.reduceat(systems.equilibria, [0, systems.equilibria.shape[1] - 1], axis=1)

        return over_family(self.family, self.box.values(points), 2, compute)

    def spectrum(self, points: Floats) -> Floats:
        """See `hopf.spectrum`."""
        values = self.box.values(points)
        return over_family(self.family, values, 3, lambda _, systems: hopf.spectrum(systems))

    def damping(self, points: Floats) -> Floats:
        """The rightmost pair's real part over its size: 0 at a Hopf point."""
        _, real, imaginary = self.spectrum(points).T
        return real / np.hypot(real, imaginary)

    def first_lyapunov(self, points: Floats) -> Floats:
        def compute(rows: Ints, systems: Systems) -> Floats:
            return hopf.first_lyapunov(systems)[:, None]

        return over_family(self.family, self.box.values(points), 1, compute)[:, 0]

    def growth(self, points: Floats, amplitudes: Floats, rtol: float = FINE_RTOL) -> Floats:
        """The log of the factor by which a turn changes the amplitude: 0 on a cycle."""

        def compute(rows: Ints, systems: Systems) -> Floats:
            gains, _ = orbits.settle(systems.orbiting(), amplitudes[rows], rtol)
            return np.log1p(np.maximum(gains / amplitudes[rows], -1 + 1e-9))[:, None]

        return over_family(self.family, self.box.values(points), 1, compute)[:, 0]

    def cycles(self, points: Floats, amplitudes: Floats) -> Floats:
        """See `orbits.measure_cycles`."""

        def compute(rows: Ints, systems: Systems) -> Floats:
            orbiting = systems.orbiting()
            gains, starts = orbits.settle(orbiting, amplitudes[rows], FINE_RTOL)
            cells = np.flatnonzero(np.isfinite(gains))
            return orbits.measure_cycles(orbiting.flow, starts, cells, FINE_RTOL)

        return over_family(self.family, self.box.values(points), 5, compute)

    def multipliers(self, points: Floats, amplitudes: Floats) -> Floats:
        """The real and imaginary part of each of the MULTIPLIERS largest, padded with NaN."""

        def compute(rows: Ints, systems: Systems) -> Floats:
            orbiting, found = systems.orbiting(), np.full((len(rows), MULTIPLIERS, 2), np.nan)
            _, starts = orbits.settle(orbiting, amplitudes[rows], FINE_RTOL)
            values = orbits.multipliers(orbiting, starts, FINE_RTOL)[:, :MULTIPLIERS]
            found[:, : values.shape[1]] = np.stack([values.real, values.imag], axis=-1)
            return found.reshape(len(rows), -1)

        return over_family(self.family, self.box.values(points), 2 * MULTIPLIERS, compute)
