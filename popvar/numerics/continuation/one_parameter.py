"""The equilibrium, its Hopf points, and the cycles with their folds, along one parameter."""

from dataclasses import replace

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation.bifurcations import SCAN_RTOL, Branch, Portrait
from popvar.numerics.continuation.curve_search import (
    MOST_HALVINGS,
    STRAIGHTNESS,
    root_between,
    scan_points,
    zero_curves,
)
from popvar.numerics.continuation.curves import Curve
from popvar.numerics.continuation.cycle_curves import CycleSpace
from popvar.numerics.continuation.two_parameters import ROUNDING

SAMPLES = 201
SMALLEST_CYCLE = 0.01


def bifurcation_diagram(portrait: Portrait) -> list[Branch]:
    branches = [_with_hopf_points(portrait, branch) for branch in _equilibria(portrait)]
    births = [mark for branch in branches for mark in branch.marks]
    space = CycleSpace(portrait, SMALLEST_CYCLE)
    scanned = space.growth(scan_points(round(65 * portrait.effort), 24), SCAN_RTOL)

    def view(points: Floats) -> tuple[Floats, Floats]:
        values, sizes = portrait.box.view(points[:, :1])
        # Deep troughs are drawn on a log scale, which is the amplitude itself.
        amplitudes = space.amplitudes(points)
        troughs = np.exp(-amplitudes)
        shown = np.column_stack([values, amplitudes, troughs])
        return shown, np.column_stack([sizes, amplitudes, np.maximum(troughs, 1e-6)])

    # Where every orbit is closed, error alone would give signs.
    for curve in zero_curves(space.cycle_equations, view, scanned - 1000 * SCAN_RTOL):
        curve, folds = _with_folds(space, curve)
        branches.append(replace(space.branch("cycle", curve, births), marks=folds))
    return branches


def _equilibria(portrait: Portrait) -> list[Branch]:
    """Each stretch with an equilibrium, sampled until its totals are straight between points."""
    points = np.linspace(0, 1, SAMPLES)
    sizes, doubted = portrait.totals(points[:, None]), np.arange(SAMPLES - 1)
    for _ in range(MOST_HALVINGS):
        middles = (points[doubted] + points[doubted + 1]) / 2
        start, middle, stop = (
            portrait.box.values(at[:, None])
            for at in (points[doubted], middles, points[doubted + 1])
        )
        before, found, after = sizes[doubted], portrait.totals(middles[:, None]), sizes[doubted + 1]
        miss = abs(before + (middle - start) / (stop - start) * (after - before) - found)
        bent = (miss > STRAIGHTNESS * abs(found)).any(axis=1)
        bent |= np.isnan(before[:, 0]) != np.isnan(after[:, 0])
        points = np.insert(points, doubted[bent] + 1, middles[bent])
        sizes = np.insert(sizes, doubted[bent] + 1, found[bent], axis=0)
        halves = doubted[bent] + np.arange(bent.sum())
        doubted = np.sort(np.concatenate([halves, halves + 1]))
    exists = ~np.isnan(sizes[:, 0])
    branches = []
    for stretch in np.split(np.arange(len(points)), np.flatnonzero(np.diff(exists)) + 1):
        if exists[stretch[0]]:
            first, last = (
                "window_edge" if points[i] % 1 == 0 else "undefined" for i in stretch[[0, -1]]
            )
            branches.append(Branch("equilibrium", points[stretch, None], ends=(first, last)))
    return branches


def _with_hopf_points(portrait: Portrait, branch: Branch) -> Branch:
    damping = portrait.damping(branch.points)
    signed = np.flatnonzero(abs(damping) > ROUNDING)
    marks = []
    for change in np.flatnonzero(np.diff(damping[signed] > 0)):
        pair = signed[[change, change + 1]]
        if (point := _hopf_between(portrait, branch.points[pair], damping[pair])) is not None:
            marks.append(Branch("hopf", point))
    points = np.concatenate([branch.points, *(mark.points for mark in marks)])
    return replace(branch, points=np.unique(points)[:, None], marks=marks)


def _hopf_between(portrait: Portrait, ends: Floats, damping: Floats) -> Floats | None:
    def at(share: float) -> Floats:
        return ends[:1] + share * (ends[1] - ends[0])

    point = at(root_between(lambda share: portrait.damping(at(share))[0], damping[0], damping[1]))
    return point if abs(portrait.damping(point)[0]) < 1e-6 else None


def _with_folds(space: CycleSpace, curve: Curve) -> tuple[Curve, list[Branch]]:
    """Put a fold in place of each point at which the branch turns back."""
    points, folds = curve.points.copy(), []
    moves = np.diff(points[:, 0])
    for turn in np.flatnonzero(moves[:-1] * moves[1:] < 0) + 1:
        if not space.is_isolated(point := points[turn]):
            continue
        for _ in range(6):
            (values,), (slopes,) = space.fold_equations.linearise(point[None])
            if not np.isfinite(slopes).all():
                break
            step = np.linalg.lstsq(slopes, values)[0]
            point = (point - step).clip(0, 1)
            if (abs(step) < space.fold_equations.tolerances).all():
                points[turn] = point
                break
        folds.append(Branch("fold_of_cycles", points[[turn], :1], space.amplitudes(points[[turn]])))
    return replace(curve, points=points), folds
