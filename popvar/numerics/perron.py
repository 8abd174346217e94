"""The dominant eigenvalue and eigenvector of matrices that are non-negative off the diagonal."""

import numpy as np
from numba import types

from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import kernel

ITERATIONS = 25
"""Each gains about 11 digits, which a tail of 1e-250 needs."""


def perron(matrices: Floats) -> tuple[Floats, Floats]:
    """Each matrix's root, and its vector scaled to sum to 1.

    Even the vector's tiniest entries are positive and accurate, which those of `eig` are not.
    """
    # Neighbours on a grid often differ only in what the matrix does not depend on.
    differs = np.ones(len(matrices), dtype=bool)
    differs[1:] = (matrices[1:] != matrices[:-1]).any(axis=(1, 2))
    distinct, source = np.ascontiguousarray(matrices[differs]), np.cumsum(differs) - 1
    roots = np.linalg.eigvals(distinct).real.max(axis=1)
    shifts = roots + 1e-11 * abs(roots) + 1e-14 * abs(distinct).max(axis=(1, 2)) + 1e-100
    vectors = np.ones(distinct.shape[:2])
    _inverse_iteration(distinct, shifts, vectors)
    return roots[source], vectors[source]


@kernel(types.void(types.float64[:, :, ::1], types.float64[::1], types.float64[:, ::1]))
def _inverse_iteration(matrices: Floats, shifts: Floats, vectors: Floats) -> None:
    """Eliminating in shift·I − A without pivoting, and solving with it, only adds like signs."""
    size = vectors.shape[1]
    for cell in range(len(shifts)):
        factors, x = matrices[cell], vectors[cell]
        for k in range(size):
            factors[k, k] -= shifts[cell]
        for k in range(size):
            for i in range(k + 1, size):
                ratio = factors[i, k] = factors[i, k] / factors[k, k]
                for j in range(k + 1, size):
                    factors[i, j] -= ratio * factors[k, j]
        for _ in range(ITERATIONS):
            for i in range(size):
                for j in range(i):
                    x[i] -= factors[i, j] * x[j]
            total = 0.0
            for i in range(size - 1, -1, -1):
                for j in range(i + 1, size):
                    x[i] -= factors[i, j] * x[j]
                x[i] /= factors[i, i]
                total += x[i]
            for i in range(size):
                x[i] /= total
