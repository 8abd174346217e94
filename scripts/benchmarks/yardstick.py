"""How long `solve_ivp` takes for 100 two-cohort cells: the unit for work that has no peer."""

import time
from functools import cache

import numpy as np
from benchmarks.accuracy import TARGET, Setting, loosest, reference, totals, worst_error
from benchmarks.workloads import T_END, TWO_COHORTS, Systems
from scipy.integrate import solve_ivp

from popvar.numerics.arrays import Floats

SIDE = 10
CELLS = SIDE**2


@cache
def solve_ivp_yardstick() -> tuple[float, Setting]:
    """Seconds for the 100 cells, one by one with DOP853, and the tolerance that they need."""
    systems = TWO_COHORTS.cells(SIDE)
    exact = reference(systems)
    errors, seconds = np.zeros(CELLS), np.zeros(CELLS)

    def error_at(tolerance: float) -> float:
        # The worst cells so far go first, so that a tolerance that fails does so at once.
        for cell in np.argsort(errors)[::-1]:
            start = time.perf_counter()
            final = _solve(systems, cell, tolerance)
            seconds[cell] = time.perf_counter() - start
            errors[cell] = worst_error(final, exact[cell])
            if not errors[cell] <= TARGET:
                return errors[cell]
        return errors.max()

    setting = loosest(error_at)
    return float(seconds.sum()), setting


def _solve(systems: Systems, cell: int, tolerance: float) -> Floats:
    (m11, m12), (m21, m22) = systems.births.tolist()
    a1, a2 = systems.attack[cell].tolist()
    b, omega, delta = float(systems.saturation[cell]), systems.efficiency, systems.mortality

    # Plain floats are quicker than NumPy for three variables.
    def rates(time: float, state: Floats) -> tuple[float, float, float]:
        z1, z2, predator = state.tolist()
        eaten = a1 * z1 + a2 * z2
        grazing = predator / (1 + b * eaten)
        return (
            m11 * z1 + m12 * z2 - grazing * a1 * z1,
            m21 * z1 + m22 * z2 - grazing * a2 * z2,
            omega * grazing * eaten - delta * predator,
        )

    run = solve_ivp(rates, (0, T_END), systems.start, "DOP853", rtol=tolerance, atol=1e-300)
    return totals(run.y[:, -1])
