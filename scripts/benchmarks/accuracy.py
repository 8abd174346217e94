"""Equal error: each tool gets the loosest tolerance at which it is accurate enough."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from benchmarks.workloads import T_END, Systems
from scipy.integrate import solve_ivp

from popvar.numerics.arrays import Floats

TARGET = 1e-6
SAMPLE_SIDE = 10
LADDER = tuple(float(f"{digit}e-{power}") for power in range(4, 14) for digit in (5, 2, 1))


@dataclass(frozen=True)
class Setting:
    tolerance: float
    error: float

    def __str__(self) -> str:
        return f"tolerance {self.tolerance:.0e}, error {self.error:.1e}"


def loosest(error_at: Callable[[float], float]) -> Setting:
    for tolerance in LADDER:
        if (error := error_at(tolerance)) <= TARGET:
            return Setting(tolerance, error)
    raise SystemExit(f"no tolerance brings the error to {TARGET:g}; the last gave {error:.1e}")


def worst_error(finals: Floats, exact: Floats) -> float:
    """NaN, which meets no target, if any cell was lost."""
    return float(np.max(abs(finals / exact - 1)))


def totals(states: Floats) -> Floats:
    """Total prey and predator, from states along the last axis."""
    return np.stack([states[..., :-1].sum(axis=-1), states[..., -1]], axis=-1)


def reference(systems: Systems) -> Floats:
    """Each cell's final totals by SciPy, checked against a run that is ten times looser."""
    cells = len(systems.attack)

    def rates(time: float, flat: Floats) -> Floats:
        state = flat.reshape(cells, -1)
        prey, predator = state[:, :-1], state[:, -1:]
        exposed = systems.attack * prey
        eaten = exposed.sum(axis=1, keepdims=True)
        load = eaten if systems.weighted else prey.sum(axis=1, keepdims=True)
        grazing = predator / (1 + systems.saturation[:, None] * load)
        growth = systems.efficiency * grazing * eaten - systems.mortality * predator
        return np.hstack([prey @ systems.births.T - grazing * exposed, growth]).ravel()

    def solved(rtol: float) -> Floats:
        start = np.tile(systems.start, cells)
        run = solve_ivp(rates, (0, T_END), start, "DOP853", [T_END], rtol=rtol, atol=1e-300)
        return totals(run.y.reshape(cells, -1))

    tight = solved(1e-13)
    if not worst_error(solved(1e-12), tight) < TARGET / 100:
        raise SystemExit("the reference solution has not converged")
    return tight
