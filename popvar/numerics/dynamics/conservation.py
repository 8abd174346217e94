"""Sums of variables that a flow or a map never changes, such as S + I + R."""

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.ode.flow import Flow

DEPENDENT = 1e-12
"""A singular value below this share of the largest is rounding error."""


@np.errstate(all="ignore")
def conservation_laws(flow: Flow, scales: Floats, discrete: bool = False) -> Floats:
    """(cells, laws, variables): orthonormal weights, then zeros where a cell has fewer laws.

    They annul the change at scattered states, from far below each cell's `scales` to far above.
    """
    cells, size = scales.shape
    count, random = size + 16, np.random.default_rng(0)
    spread = np.linspace(0.3, 3, count)[:, None] * random.uniform(-1, 1, (count, size))
    signs = np.where(flow.offsets > 0, random.choice([-1, 1], (count, size)), 1)
    points = scales[:, None] * signs * 10**spread
    changes = flow.slopes(points.reshape(-1, size), np.repeat(np.arange(cells), count))
    changes = changes.reshape(points.shape)
    if discrete:
        changes = changes - points
    changes[~np.isfinite(changes).all(axis=2)] = 0
    # Every state and every variable gets an equal say. A map's changes are differences, whose
    # rounding error is that of the states.
    units = np.where(discrete, scales, np.median(abs(changes), axis=1))
    units = np.where(units > 0, units, abs(changes).max(axis=1))
    units[units == 0] = 1
    changes /= units[:, None]
    sizes = np.maximum(abs(changes).max(axis=2), discrete * (10**spread).max(axis=1))
    changes /= np.where(sizes > 0, sizes, 1)[..., None]
    _, singular, directions = np.linalg.svd(changes, full_matrices=False)
    is_law = (singular <= DEPENDENT * np.maximum(singular[:, :1], discrete))[:, ::-1]
    most = is_law.sum(axis=1).max(initial=0)
    if not most:
        return np.empty((cells, 0, size))
    weights = np.where(abs(directions) > 100 * DEPENDENT, directions, 0)[:, ::-1] / units[:, None]
    return np.linalg.qr(weights.mT)[0].mT[:, :most] * is_law[:, :most, None]
