"""The density of a, averaged over bins, so that points, poles and narrow peaks all show."""

import numpy as np
from scipy import special

from popvar.models.block import groups
from popvar.models.karev_map import lognormal
from popvar.models.karev_map.laws import BETA, GAMMA, LOGNORMAL, TABLE, Laws
from popvar.numerics.arrays import Floats
from popvar.numerics.quadrature import gauss


def density(laws: Laws, steps: Floats, centres: Floats) -> Floats:
    """By run, step and bin."""
    width = (centres[-1] - centres[0]) / (len(centres) - 1)
    edges = np.append(centres - width / 2, centres[-1] + width / 2)
    distinct, law_of_run = np.unique(laws.rows, axis=0, return_inverse=True)
    shares = np.empty((len(distinct), len(steps), len(centres)))
    for rows in groups(distinct[:, 0]):
        alike = distinct[rows]
        if alike[0, 0] == TABLE:
            shares[rows] = _table_shares(laws.classes, steps, edges - alike[0, 1])
        elif alike[0, 0] == LOGNORMAL:
            part, rule = shares[rows], gauss(8)
            lognormal.fill_shares(alike, steps, edges, rule.nodes, rule.weights, part)
            shares[rows] = part
        else:
            shares[rows] = np.maximum(np.diff(_share_below(alike, steps, edges)), 0)
    return shares[law_of_run.ravel()] / width


def _share_below(alike: Floats, steps: Floats, edges: Floats) -> Floats:
    _, least, first, second = alike.T[:, :, None, None]
    x, t = np.maximum(edges - least, 0), steps[:, None]
    if alike[0, 0] == GAMMA:
        scale = np.where(second > 0, second, 1)
        spread = special.gammainc(first / scale, x * (1 / scale + t))
        return np.where(second > 0, spread, x > first)
    if alike[0, 0] == BETA:
        # Each form keeps its digits where its argument is small.
        near = special.betainc(second, first + t, -np.expm1(-x))
        return np.where(x < 1, near, 1 - special.betainc(first + t, second, np.exp(-x)))
    x = np.minimum(x, first)
    return np.asarray(x * special.exprel(-t * x) / (first * special.exprel(-t * first)))


def _table_shares(classes: Floats, steps: Floats, edges: Floats) -> Floats:
    x, log_weights = classes
    bins = np.searchsorted(edges[1:-1], x, side="right")
    # A step at a time, as a table may have a hundred thousand rows.
    return np.array(
        [np.bincount(bins, special.softmax(log_weights - t * x), len(edges) - 1) for t in steps]
    )
