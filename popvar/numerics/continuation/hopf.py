"""Eigenvalues and the first Lyapunov coefficient of equilibria, from the right-hand side alone.

Derivatives come from complex arguments, not from differences, so they are exact but for rounding.
With A q = iω q, pᵀA = iω pᵀ, pᵀq = 1, and second and third derivatives B and C, the coefficient is

    Re pᵀ[C(q, q, q̄) − 2 B(q, A⁻¹ B(q, q̄)) + B(q̄, (2iω − A)⁻¹ B(q, q))] / 2ω.
"""

import cmath

import numpy as np

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.continuation.family import Systems

CIRCLE = np.array([cmath.rect(1, np.pi * k / 8) for k in range(16)])
RADIUS = 0.1


def jacobians(systems: Systems) -> Floats:
    steps = 1e-30j * np.eye(systems.equilibria.shape[1])
    return 1e30 * systems.slope(systems.equilibria[:, None] + steps).imag.transpose(0, 2, 1)


def spectrum(systems: Systems) -> Floats:
    """Columns: the largest real part; then the real and imaginary part of the rightmost pair."""
    values = np.linalg.eigvals(jacobians(systems)).astype(complex)
    pair = values[np.arange(len(values)), _rightmost_pair(values)]
    pair[pair.imag <= 0] = complex(np.nan, np.nan)
    return np.column_stack([values.real.max(axis=1), pair.real, pair.imag])


def _rightmost_pair(values: Array) -> Array:
    return np.where(values.imag > 0, values.real, -np.inf).argmax(axis=1)


def first_lyapunov(systems: Systems) -> Floats:
    """At Hopf points. The eigenvector is scaled so that the last variable moves by its scale."""
    matrices = jacobians(systems)
    rows, identity = np.arange(len(matrices)), np.eye(matrices.shape[1])
    values, vectors = np.linalg.eig(matrices)
    pair = _rightmost_pair(values)
    frequency, q = values[rows, pair].imag, vectors[rows, :, pair]
    q = q * (systems.scales[:, -1] / abs(q[:, -1]))[:, None]
    values, vectors = np.linalg.eig(matrices.transpose(0, 2, 1))
    p = vectors[rows, :, _rightmost_pair(values)]

    def solve(matrices: Array, right: Array) -> Array:
        return np.linalg.solve(matrices, right[:, :, None])[:, :, 0]

    mean_shift = solve(-matrices, _second(systems, q, q.conj()))
    overtone = solve(2j * frequency[:, None, None] * identity - matrices, _second(systems, q, q))
    plus, minus, alone = (_taylor(systems, v, 3) for v in (q + q.conj(), q - q.conj(), q.conj()))
    third = plus - minus - 2 * alone
    total = third + 2 * _second(systems, q, mean_shift) + _second(systems, q.conj(), overtone)
    return ((p * total).sum(axis=1) / (p * q).sum(axis=1)).real / (2 * frequency)


def _second(systems: Systems, u: Array, v: Array) -> Array:
    """The second derivative in two directions."""
    return (_taylor(systems, u + v, 2) - _taylor(systems, u - v, 2)) / 2


def _taylor(systems: Systems, direction: Array, order: int) -> Array:
    """The coefficient of t**order in the slope at t·direction from rest, by Cauchy's formula."""
    radius = RADIUS / np.maximum((abs(direction) / systems.scales).max(axis=1), 1e-3)
    offsets = (radius[:, None] * CIRCLE)[:, :, None] * direction[:, None]
    slopes = systems.slope(systems.equilibria[:, None] + offsets)
    return (slopes * CIRCLE[:, None] ** -order).mean(axis=1) / radius[:, None] ** order
