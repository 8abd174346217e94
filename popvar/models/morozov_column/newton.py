"""Newton's method for the equilibrium with a given mean density, and the r0 that sustains it."""

import math

import numpy as np

from popvar.models.morozov_column.equations import (
    BY_SCALE,
    GROWTH,
    RATE,
    SHAPE,
    differentiate,
    evaluate,
)
from popvar.models.morozov_column.mesh import VECTORS, WEIGHT
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import helper


@helper
def correct(
    mesh: Floats, c: Floats, mean: float, aim: float, x: Floats, terms: Floats, system: Floats
) -> bool:
    """Improve x, which holds ln(P/mean) and then ln r0; `system` ends with −dx/dmean.

    While ln r0 is far from `aim` a rough answer will do. NaN asks for a full one.
    """
    n = mesh.shape[1]
    # The first profile has no neighbour to start from.
    for _ in range(100 if mean == 0 else 10):
        evaluate(mesh, c, x, math.exp(x[n]), mean, terms)
        differentiate(mesh, c, mean, terms, system)
        total = 0.0
        for i in range(n):
            system[i, n] = mesh[VECTORS, WEIGHT, i] * terms[SHAPE, i]
            total += system[i, n]
            system[n, i] = terms[GROWTH, i]
            system[n + 1, i], system[n + 2, i] = terms[RATE, i], terms[BY_SCALE, i]
        system[n, n], system[n + 1, n], system[n + 2, n] = 0.0, total * math.log(total), 0.0
        _solve(system)
        size = 0.0
        for i in range(n + 1):
            if not math.isfinite(system[n + 1, i]):
                return False
            size = max(size, abs(system[n + 1, i]))
        for i in range(n + 1):
            x[i] -= system[n + 1, i] / max(size, 1.0)
        if size < 1e-6 or size < min(math.fabs(x[n] - aim), 1.0) / 30:
            return True
    return False


@helper
def _solve(columns: Floats) -> None:
    """Gaussian elimination by columns. Those past the square are replaced by their solutions."""
    count, n = columns.shape
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(columns[k, i]) > abs(columns[k, pivot]):
                pivot = i
        for j in range(k, count):
            columns[j, k], columns[j, pivot] = columns[j, pivot], columns[j, k]
        inverse = 1 / columns[k, k]
        for j in range(k + 1, count):
            factor = columns[j, k] * inverse
            # An unsigned index needs no test for wrapping round, so the loop is vectorised.
            for below in range(np.uint64(k + 1), np.uint64(n)):
                columns[j, below] -= factor * columns[k, below]
    for j in range(n, count):
        for k in range(n - 1, -1, -1):
            value = columns[j, k] = columns[j, k] / columns[k, k]
            for i in range(k):
                columns[j, i] -= value * columns[k, i]
