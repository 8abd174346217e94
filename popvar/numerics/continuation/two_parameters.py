"""Hopf curves, generalized Hopf points and folds of cycles in a plane of parameters."""

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation.bifurcations import SCAN_RTOL, Branch, Portrait
from popvar.numerics.continuation.curve_search import (
    curves_through,
    root_between,
    scan_points,
    sign_changes,
    smooth_equations,
    zero_curves,
)
from popvar.numerics.continuation.curves import REASONS, Equations
from popvar.numerics.continuation.cycle_curves import CycleSpace

SCAN_SIDE = 64
SMALLEST_FOLD = 0.1
"""Growth varies as the amplitude's fourth power along a fold, so smaller ones drown in error."""
ROUNDING = 1e-11
"""A damping or a Lyapunov coefficient below this has no sign."""


def bifurcation_curves(portrait: Portrait) -> list[Branch]:
    equations, space = smooth_equations(portrait.damping), CycleSpace(portrait, SMALLEST_FOLD)
    side = round(SCAN_SIDE * portrait.effort**0.7)
    scanned = portrait.damping(scan_points(side, side).reshape(-1, 2)).reshape(side, side)
    branches = []
    for curve in zero_curves(equations, portrait.box.view, scanned - ROUNDING):
        points, marks = _mark_generalized(space, equations, curve.points)
        ends = REASONS[curve.ends[0]], REASONS[curve.ends[1]]
        branches.append(Branch("hopf", points, ends=ends, marks=marks))
    return branches + _folds(space, [mark for branch in branches for mark in branch.marks])


def _mark_generalized(
    space: CycleSpace, equations: Equations, points: Floats
) -> tuple[Floats, list[Branch]]:
    """Find where the Lyapunov coefficient changes sign, and add those points to the curve."""
    coefficients = space.portrait.first_lyapunov(points)
    signed = np.flatnonzero(abs(coefficients) > ROUNDING)
    changes = np.flatnonzero(np.diff(coefficients[signed] > 0))
    marks: list[Branch] = []
    for before, after in zip(signed[changes][::-1], signed[changes + 1][::-1], strict=True):
        found = _locate(space, equations, points[[before, after]], coefficients[[before, after]])
        if found is not None:
            share = (points[before:after] - found) @ (points[after] - points[before])
            points = np.insert(points, before + (share < 0).sum(), found, axis=0)
            marks.insert(0, Branch("generalized_hopf", found[None]))
    return points, marks


def _locate(space: CycleSpace, equations: Equations, ends: Floats, values: Floats) -> Floats | None:
    chord = ends[1] - ends[0]

    def on_curve(share: float) -> Floats:
        return equations.correct((ends[0] + share * chord)[None], chord[None]).points

    def coefficient(share: float) -> float:
        return space.portrait.first_lyapunov(on_curve(share))[0]

    share = root_between(coefficient, values[0], values[1], 1e-8)
    # The coefficient also changes sign through a pole, and where every orbit is closed.
    if not abs(coefficient(share)) < abs(values).min():
        return None
    (point,) = on_curve(share)
    return point if space.is_isolated(np.r_[point, 0]) else None


def _folds(space: CycleSpace, generalized: list[Branch]) -> list[Branch]:
    """Those that start at a generalized Hopf point, and those that cross a line of the scan."""
    guesses = [np.array([np.r_[mark.points[0], 0] for mark in generalized]).reshape(-1, 3)]
    normals = [np.tile([0.0, 0, 1], (len(generalized), 1))]
    effort = space.portrait.effort
    for axis in range(2):
        counts = [round(33 * effort), round(33 * effort), 30 if effort > 0.5 else 16]
        counts[1 - axis] = 5 if effort > 0.5 else 2
        points = np.moveaxis(scan_points(*counts), axis, 0)
        guesses.append(_vanishing_dips(points, space.growth(points, SCAN_RTOL)))
        normals.append(np.tile(np.eye(3)[1 - axis], (len(guesses[-1]), 1)))

    def view(points: Floats) -> tuple[Floats, Floats]:
        return space.portrait.box.view(points[:, :2])

    seeds = np.concatenate(guesses), np.concatenate(normals)
    curves = curves_through(space.fold_equations, view, *seeds, space.is_isolated)
    return [space.branch("fold_of_cycles", curve, generalized) for curve in curves]


def _vanishing_dips(points: Floats, growth: Floats) -> Floats:
    """Where growth's deepest dip or highest hump over amplitude, the last axis, touches 0.

    Its depth changes sign at a fold, however thin the band that has a stable cycle.
    """
    guesses = []
    for sign in (1, -1):
        below, at, above = (sign * growth[..., cut] for cut in np.s_[:-2, 1:-1, 2:])
        bend = below - 2 * at + above
        dips = (at <= below) & (at <= above) & (bend > 100 * SCAN_RTOL)
        with np.errstate(all="ignore"):
            shift = (below - above) / (2 * bend)
            depths = np.where(dips, at - bend * shift**2 / 2, np.inf)
        deepest = depths.argmin(axis=-1)[..., None]
        places = points[:, :, 0].copy()
        rung = deepest + 1 + np.take_along_axis(np.where(dips, shift, 0), deepest, axis=-1)
        places[..., -1:] = rung / (growth.shape[-1] - 1)
        guesses.append(sign_changes(places, depths.min(axis=-1)))
    return np.concatenate(guesses)
