"""Hastings and Powell's food chain in heyoka's batch mode. This needs the `benchmark` extra."""

import heyoka
import numpy as np

from popvar.numerics.arrays import Floats


class FoodChain:
    def __init__(self, tolerance: float, vectors: int) -> None:
        self.size = vectors * heyoka.recommended_simd_size()
        x, y, z = heyoka.make_vars("x", "y", "z")
        grazing, predation = 5 * x * y / (1 + heyoka.par[0] * x), 0.1 * y * z / (1 + 2 * y)
        equations = [
            (x, x * (1 - x) - grazing),
            (y, grazing - predation - 0.4 * y),
            (z, predation - heyoka.par[1] * z),
        ]
        self._integrator = heyoka.taylor_adaptive_batch(
            equations, np.ones((3, self.size)), tol=tolerance, fast_math=True
        )

    def solve(self, cells: Floats, end: float = 1000.0) -> Floats:
        """`cells` are rows of b1 and d2, and fill whole batches."""
        integrator, start = self._integrator, np.array([[0.8], [0.2], [8]])
        state, pars, finals = integrator.state, integrator.pars, np.empty((len(cells), 3))
        for first in range(0, len(cells), self.size):
            integrator.set_time(0.0)
            state[:], pars[:] = start, cells[first : first + self.size].T
            integrator.propagate_until(end)
            finals[first : first + self.size] = state.T
        return finals
