"""What is reported about the points of a branch, in plain variables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popvar.numerics.arrays import Array, Floats
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.branches import Branch, Mark
from popvar.numerics.continuation.corrector import Point
from popvar.numerics.continuation.hopf import hopf_points
from popvar.numerics.continuation.orbits import Orbit, by_equations, equations_of

MULTIPLIERS = 3


@dataclass(frozen=True)
class Readings:
    """A row for each point, and NaN for what does not apply."""

    is_cycle: bool
    values: Floats
    """Of the parameters."""
    lows: Floats
    highs: Floats
    """Of the shown variables, and then of the outputs."""
    periods: Floats
    growth: Floats
    """The largest real part of an eigenvalue, or the logarithm of the largest multiplier."""
    noise: Floats
    multipliers: Array
    """The MULTIPLIERS largest."""
    frequencies: Floats
    vectors: Array
    """At a Hopf point, the eigenvector in the shown variables."""
    coefficients: Floats
    """The first Lyapunov coefficient, for that eigenvector."""


def extremes(points: Sequence[Point]) -> tuple[Floats, Floats]:
    def plain(point: Point, values: Floats) -> Floats:
        form = equations_of(point).form
        size = len(form.absent)
        return np.concatenate([form.plain(values[:size])[form.shown], values[size:]])

    return (
        np.array([plain(point, point.facts.lows) for point in points]),
        np.array([plain(point, point.facts.highs) for point in points]),
    )


def read_branch(branch: Branch) -> Readings:
    """With the special points of other branches at which it ends."""
    points = branch.curve.points
    first, last = ([_born(birth, points[0])] if birth else [] for birth in branch.births)
    return _read(branch.kind, first + points + last, points[0])


def read_mark(mark: Mark) -> Readings:
    return _read(mark.kind, [mark.point], mark.point)


def _born(birth: Mark, like: Point) -> Point:
    """A special point, seen as a point of the branch that starts there."""
    facts: Orbit = birth.point.facts
    values, period = np.r_[facts.values, facts.invasions], facts.period
    if birth.kind == "period_doubling":
        values, period = values**2, 2 * np.nan_to_num(period, nan=1)
    elif equations_of(like).is_timed and not equations_of(birth.point).is_timed:
        upper = np.where(facts.values.imag > 0, abs(facts.values.real), np.inf).argmin()
        period = 2 * np.pi / facts.values[upper].imag
        values = np.exp(period * values)
        # One of the critical pair becomes the trivial multiplier.
        values[upper : upper + 2] = 1, 0
    noise = 1e-4 if equations_of(like).has_multipliers else facts.noise
    facts = replace(facts, values=values, invasions=values[:0], period=period, noise=noise)
    return replace(birth.point, facts=facts)


@np.errstate(all="ignore")
def _read(kind: str, points: Sequence[Point], like: Point) -> Readings:
    equations, count = equations_of(like), len(points)
    has_multipliers, shown = equations.has_multipliers, equations.form.shown
    # The conserved sums and the direction of the flow have values that mean nothing.
    place = like.place[None]
    gradients, _ = equations.sums(equations.systems(place), equations.split(place)[0])
    idle = equations.is_timed + (np.linalg.matrix_rank(gradients[0, 0]) if gradients.size else 0)
    leading = np.full((count, MULTIPLIERS), complex(np.nan, np.nan))
    for row, point in zip(leading, points, strict=True):
        values = spectra.by_growth(
            np.r_[point.facts.values, point.facts.invasions], has_multipliers
        )
        values = values[: min(len(values) - idle, MULTIPLIERS)]
        row[: len(values)] = values

    frequencies, coefficients = np.full((2, count), np.nan)
    vectors = np.full((count, len(shown)), complex(np.nan, np.nan))
    for rows, own, places in by_equations(points) if kind in ("hopf", "generalized_hopf") else ():
        found, states = hopf_points(own, places), own.split(places)[0][:, 0]
        plain = found.vectors * np.where(own.form.logarithmic, own.form.plain(states), 1)
        frequencies[rows], coefficients[rows] = found.frequencies, found.coefficients
        vectors[rows] = plain[:, own.form.shown]
    periods = np.array([point.facts.period for point in points])
    return Readings(
        equations.is_cycle,
        equations.box.values(np.array([point.place[: equations.parameters] for point in points])),
        *extremes(points),
        np.where(frequencies > 0, 2 * np.pi / frequencies, periods),
        spectra.growth(leading[:, 0], has_multipliers),
        np.array([point.facts.noise for point in points]),
        leading if has_multipliers else np.nan * leading,
        frequencies,
        vectors,
        coefficients,
    )
