"""Gauss-Lobatto nodes on a column of depth 1, stretched so that they crowd at the surface."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from popvar.numerics.arrays import Floats
from popvar.numerics.quadrature import Rule, lobatto

# Under self-shading P falls like 1/depth, which a logarithmic coordinate makes smooth.
STRETCH = 6.0

SLOPE, CURVATURE, INTEGRAL, VECTORS = range(4)
"""The layers of `Mesh.operators`. In the first three, [j, i] is node j's effect on node i."""
PLACE, WEIGHT, TAIL, NODE, BARYCENTRIC = 0, 1, 2, 4, 5
"""The rows of VECTORS. TAIL has two, for the last two Legendre coefficients of a density."""


@dataclass(frozen=True)
class Mesh:
    rule: Rule
    weights: Floats
    operators: Floats
    """All that kernels need, in one array."""


@cache
def mesh_of(count: int) -> Mesh:
    rule = lobatto(count)
    places = np.expm1(STRETCH * rule.nodes) / np.expm1(STRETCH)
    widths = np.exp(STRETCH * rule.nodes)
    widths /= (rule.weights * widths).sum()
    weights = rule.weights * widths

    gaps = rule.nodes[:, None] - rule.nodes
    np.fill_diagonal(gaps, np.inf)
    slope = rule.barycentric / rule.barycentric[:, None] / gaps
    np.fill_diagonal(slope, -slope.sum(axis=1))
    slope /= widths[:, None]

    # The rule makes Legendre polynomials orthogonal. einsum's sums ignore BLAS's thread count.
    points = 2 * rule.nodes - 1
    values = legendre.legvander(points, count - 1)
    weighted = values.T * rule.weights
    coefficients = weighted / (weighted * values.T).sum(axis=1, keepdims=True) * widths
    areas = legendre.legval(points, legendre.legint(np.eye(count), lbnd=-1, scl=0.5))

    operators = np.zeros((4, count, count))
    operators[SLOPE] = slope.T
    # In this weak form, no flux through either end is the natural boundary condition.
    operators[CURVATURE] = -np.einsum("qj,q,qi->ji", slope, weights, slope) / weights
    operators[INTEGRAL] = np.einsum("ki,kj->ji", areas, coefficients)
    operators[VECTORS, :6] = places, weights, *coefficients[-2:], rule.nodes, rule.barycentric
    return Mesh(rule, weights, operators)
