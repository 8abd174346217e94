"""Whether curves separate the domains of a regime grid."""

from itertools import pairwise

import numpy as np

from popvar.models.predator_prey.declarations import REGIMES

STABLE, CYCLE, UNBOUNDED = (REGIMES.index(name) for name in ("stable", "cycle", "unbounded"))


def crossings(curves, along, across):
    """How often the curves cut each line between neighbours on the first axis."""
    counts = np.zeros((len(along) - 1, len(across)), dtype=int)
    # A curve that ends on the window's edge cuts the line that lies there.
    inside = across + 1e-9 * (across.mean() - across)
    for curve in curves:
        (x0, y0), (x1, y1) = curve[:-1].T, curve[1:].T
        chord, line = np.nonzero((y0[:, None] > inside) != (y1[:, None] > inside))
        x = x0[chord] + (inside[line] - y0[chord]) / (y1 - y0)[chord] * (x1 - x0)[chord]
        np.add.at(counts, (np.searchsorted(along, x).clip(1, len(along) - 1) - 1, line), 1)
    return counts


def clearance(curves, x, y):
    """Each cell's distance from the nearest curve, relative to its own coordinates."""
    cells = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    sizes = np.maximum(abs(cells), [1e-4 * np.ptp(x), 1e-4 * np.ptp(y)])
    nearest = np.full(cells.shape[:2], np.inf)
    for curve in curves:
        for start, stop in pairwise(curve):
            offset, chord = (cells - start) / sizes, (stop - start) / sizes
            share = ((offset * chord).sum(-1) / ((chord**2).sum(-1) + 1e-300)).clip(0, 1)
            nearest = np.minimum(
                nearest, np.linalg.norm(offset - share[..., None] * chord, axis=-1)
            )
    return nearest


def disagreements(regime, x, y, hopf, folds):
    """Cells whose change of regime to the next cell is not what the curves between them imply.

    Cells within 0.1% of a curve are left out, since chords are only that close to it.
    """
    judged = np.isin(regime, (STABLE, CYCLE, UNBOUNDED)) & (clearance(hopf + folds, x, y) > 1e-3)
    wrong = []
    for flip in (False, True):
        grid, known, axes = (regime.T, judged.T, (y, x)) if flip else (regime, judged, (x, y))
        hopfs, folded = (
            crossings([c[:, ::-1] if flip else c for c in curves], *axes)
            for curves in (hopf, folds)
        )
        one, other = grid[:-1], grid[1:]
        bad = ((one == STABLE) != (other == STABLE)) != (hopfs % 2 == 1)
        unstable = (one != STABLE) & (other != STABLE) & (hopfs == 0)
        bad |= unstable & (one != other) & (folded == 0)
        bad |= unstable & (one == UNBOUNDED) & (other == UNBOUNDED) & (folded % 2 == 1)
        for i, j in np.argwhere(bad & known[:-1] & known[1:]):
            wrong.append((x[j], y[i]) if flip else (x[i], y[j]))
    return wrong
