"""Equilibria, cycles and their special points, where one parameter varies."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation import spectra
from popvar.numerics.continuation.branches import Branch, Line, Seed, follow, join
from popvar.numerics.continuation.corrector import FREE, End, Point
from popvar.numerics.continuation.orbits import equations_of
from popvar.numerics.continuation.readings import extremes
from popvar.numerics.continuation.sampling import ROUGH, View, refine
from popvar.numerics.continuation.special_points import mark_special_points
from popvar.numerics.continuation.survey import Border, Survey
from popvar.numerics.continuation.switching import (
    count_doublings,
    cycle_around,
    doubled,
    halved,
    invaded,
)

MOST_DOUBLINGS = 2
MOST_GENERATIONS = 12

Progress = Callable[[str], None]


def bifurcation_diagram(survey: Survey, progress: Progress) -> tuple[list[Branch], list[Border]]:
    branches: list[Branch] = []
    line, cells = Line(), survey.cells.tolist()
    grow(list(survey.equilibrium_seeds(cells, line, FREE)), branches, progress)
    progress("looking for isolated cycles")
    grow(list(survey.cycle_seeds(cells, line, FREE)), branches, progress)
    ends = [b.curve.points[side] for b in branches for side in (0, -1) if _explains(b, side)]
    points = ends + [mark.point for branch in branches for mark in branch.marks]
    return branches, list(survey.unexplained([point.place[None, :1] for point in points]))


def _explains(branch: Branch, side: int) -> bool:
    return branch.curve.ends[side] not in (End.EDGE, End.CLOSED, End.STALLED)


def grow(seeds: list[Seed], known: list[Branch], progress: Progress) -> list[Branch]:
    """Follow the seeds, and then whatever branches off theirs. Return what that adds to `known`.

    Branches on a cut across a plane serve only to find special points, and are left rough.
    """
    first = len(known)
    for _ in range(MOST_GENERATIONS):
        if not seeds:
            break
        are_cycles = any(seed.kind == "cycle" for seed in seeds)
        what = "doubled cycles" if seeds[0].doublings else "cycles" if are_cycles else "equilibria"
        progress(f"following {what} from {len(seeds)} points; {len(known)} branches so far")
        new = follow(seeds, known, _doublings_if_few)
        if is_shown := seeds[0].guess.held == FREE:
            refine([branch.curve for branch in new], list(map(_view_of, new)))
        mark_special_points(new, 1e-11 if is_shown else ROUGH)
        join(known, known)
        seeds = [seed for branch in new for seed in _offshoots(branch)]
    return known[first:]


def _doublings_if_few(cycle: Point) -> int | None:
    count = count_doublings(cycle)
    return count if count <= MOST_DOUBLINGS else None


def _offshoots(branch: Branch) -> Iterator[Seed]:
    line, doublings = branch.line, branch.doublings
    for mark in branch.marks:
        if mark.kind == "hopf":
            # A slow-fast system leaves the Hopf point's linear range very soon.
            for radius in (3.6e-3, 4e-4) if mark.point.held == FREE else (0.1, 0.01, 1e-3):
                yield Seed(cycle_around(mark.point, radius), "cycle", line, mark)
        elif mark.kind == "period_doubling" and doublings < MOST_DOUBLINGS:
            yield Seed(doubled(mark.point), "cycle", line, mark, doublings + 1)
        elif mark.is_invasion:
            yield Seed(invaded(mark.point), branch.kind, line, mark, doublings)
    for side in (0, -1):
        if branch.curve.ends[side] is End.PERIOD_DOUBLING and not branch.births[side]:
            guess = halved(branch.curve.points[side])
            is_cycle = equations_of(guess).is_cycle
            yield Seed(guess, "cycle" if is_cycle else "equilibrium", line, None, doublings - 1)


def _view_of(branch: Branch) -> View:
    box = equations_of(branch.curve.points[0]).box
    lows, highs = extremes(branch.curve.points)
    spans = np.nanmax(np.maximum(abs(lows), abs(highs)), axis=0, initial=1e-300)
    is_signed = (lows < 0).any(axis=0)
    floors = np.tile(np.where(is_signed, 0.05, 1e-3) * spans, 2)
    floors[: len(spans)] *= np.where(is_signed, 1, 0.01)
    fastest = max(abs(point.facts.values[:1].sum()) for point in branch.curve.points) + 1e-300

    def view(points: Sequence[Point]) -> tuple[Floats, Floats]:
        values, sizes = box.view(np.array([point.place[:1] for point in points]))
        bounds, multipliers = np.hstack(extremes(points)), equations_of(points[0]).has_multipliers
        periods = np.array([[point.facts.period] for point in points])
        # Stability can be lost and regained between two points of a straight branch.
        leading = np.array([point.facts.values[:1].sum() for point in points])[:, None]
        growth = spectra.growth(leading, multipliers)
        damping = np.tanh(growth) if multipliers else growth / (abs(leading) + fastest)
        shown = np.hstack([values, bounds, periods, damping])
        allowed = [sizes, np.maximum(abs(bounds), floors), periods, np.full(damping.shape, 20)]
        return shown, 4 * np.hstack(allowed)

    return view
