"""Gauss rules of many probability laws at once, with weights that stay exact far out in a tail."""

from functools import cache

import numpy as np

from popvar.numerics.arrays import Floats


@np.errstate(all="ignore")
def from_recurrence(diagonal: Floats, band: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights, (laws, count), from the Jacobi matrices of the orthonormal polynomials."""
    laws, count = diagonal.shape
    matrices, steps = np.zeros((laws, count, count)), np.arange(count)
    matrices[:, steps, steps], matrices[:, steps[1:], steps[:-1]] = diagonal, band
    nodes = np.linalg.eigvalsh(np.nan_to_num(matrices))
    # Christoffel's sums: an eigenvector's small components have no relative accuracy.
    before, now, sums = np.zeros_like(nodes), np.ones_like(nodes), np.ones_like(nodes)
    for k in range(count - 1):
        after = (nodes - diagonal[:, k, None]) * now - band[:, k - 1, None] * before
        before, now = now, after / band[:, k, None]
        sums += now**2
    weights = np.nan_to_num(1 / sums)
    weights[~weights.any(axis=1)] = 1
    return nodes, weights / weights.sum(axis=1, keepdims=True)


@cache
def hermite(count: int) -> tuple[Floats, Floats]:
    """Of the standard normal."""
    return from_recurrence(np.zeros((1, count)), np.sqrt(np.arange(1.0, count))[None])


def laguerre(shapes: Floats, count: int) -> tuple[Floats, Floats]:
    """Of gamma laws with a column of shapes; the nodes are in SDs from the mean."""
    k = np.arange(count)
    return from_recurrence(2 * k / np.sqrt(shapes), np.sqrt(k * (k - 1 + shapes) / shapes)[:, 1:])


@np.errstate(all="ignore")
def condensed(points: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """Of laws that are given on many more points, by Stieltjes's procedure."""
    now, before = np.sqrt(weights / weights.sum(axis=-1, keepdims=True)), np.zeros_like(points)
    centre = (now**2 * points).sum(axis=1, keepdims=True)
    points, (diagonal, band) = points - centre, np.zeros((2, len(points), count))
    for k in range(count):
        diagonal[:, k] = (points * now**2).sum(axis=1)
        after = (points - diagonal[:, k, None]) * now - band[:, k - 1, None] * before
        band[:, k] = np.sqrt((after**2).sum(axis=1))
        before, now = now, after / band[:, k, None]
    nodes, shares = from_recurrence(diagonal, band[:, :-1])
    return centre + nodes, shares
