"""Gauss rules on [0, 1], and polynomials through their nodes."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from popvar.numerics.arrays import Array, Floats


@dataclass(frozen=True)
class Rule:
    nodes: Floats
    weights: Floats
    barycentric: Floats

    def basis(self, points: Floats) -> Floats:
        """Each node's Lagrange polynomial at the points, along a new last axis."""
        gaps = points[..., None] - self.nodes
        # At a node its own term swamps the rest, which gives 1 there and 0 elsewhere.
        terms = self.barycentric / np.where(gaps == 0, 1e-100, gaps)
        return terms / terms.sum(axis=-1, keepdims=True)

    @cached_property
    def stiffness(self) -> Floats:
        """The integrals of the products of the Lagrange polynomials' derivatives."""
        gaps = self.nodes[:, None] - self.nodes
        np.fill_diagonal(gaps, np.inf)
        slopes = self.barycentric / self.barycentric[:, None] / gaps
        np.fill_diagonal(slopes, -slopes.sum(axis=1))
        return np.einsum("qi,q,qj->ij", slopes, self.weights, slopes)


@cache
def gauss(count: int) -> Rule:
    """Gauss-Legendre: exact to degree 2·count − 1."""
    nodes, weights = legendre.leggauss(count)
    signs = (-1.0) ** np.arange(count)
    return Rule((nodes + 1) / 2, weights / 2, signs * np.sqrt((1 - nodes**2) * weights))


@cache
def lobatto(count: int) -> Rule:
    """Gauss-Lobatto: both ends are nodes, and it is exact to degree 2·count − 3."""
    # The inner nodes are the eigenvalues of the Jacobi(1, 1) polynomials' recurrence.
    order = np.arange(1, count - 2)
    band = np.sqrt(order * (order + 2) / ((2 * order + 1) * (2 * order + 3)))
    inner = np.linalg.eigvalsh(np.diag(band, -1))[: count - 2]
    nodes = np.concatenate([[-1.0], inner, [1.0]])
    last = legendre.legval(nodes, np.eye(count)[-1])
    return Rule((nodes + 1) / 2, 1 / (count * (count - 1) * last**2), 1 / last)


def convergence_rate(pole: Array) -> Floats:
    """The r for which a complex pole leaves an error of exp(−2·r·count) in a Gauss rule."""
    return np.arccosh(np.maximum(np.abs(pole) + np.abs(pole - 1), 1 + 1e-15))
