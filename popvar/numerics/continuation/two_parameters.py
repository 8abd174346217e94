"""Curves of bifurcations in a plane of parameters, and their special points.

They are seeded by special points on cuts across the plane: first its edges, and then short cuts
between cells of the survey that differ although no curve passes between them.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.continuation.branches import Branch, Line, Mark, Seed, follow, join
from popvar.numerics.continuation.conditions import Condition, with_condition
from popvar.numerics.continuation.corrector import FREE, End, Guess, Point
from popvar.numerics.continuation.one_parameter import Progress, grow
from popvar.numerics.continuation.orbits import equations_of
from popvar.numerics.continuation.sampling import refine
from popvar.numerics.continuation.special_points import cut_at_real_pairs, mark_special_points
from popvar.numerics.continuation.survey import INSET, Border, Survey
from popvar.numerics.continuation.switching import cycle_around

CONDITIONS = {
    "fold": Condition.FOLD,
    "fold_of_cycles": Condition.FOLD,
    "transcritical": Condition.BRANCHING,
    "period_doubling": Condition.FLIP,
    "hopf": Condition.PAIR,
    "torus": Condition.PAIR,
}
MOST_ROUNDS = 8
CUTS_A_ROUND, MOST_CUTS = 3, 9
"""For each kind of difference between cells, after a first single cut."""


def bifurcation_curves(survey: Survey, progress: Progress) -> tuple[list[Branch], list[Border]]:
    curves: list[Branch] = []
    cells, tried = survey.cells, set[tuple[int, int]]()
    counts: Counter[Hashable] = Counter()
    cuts = [
        (Line(deepest=survey.deepest), side.tolist(), True)
        for side in (*cells[[0, -1]], *cells.T[[0, -1]])
    ]
    for done in range(MOST_ROUNDS):
        known = len(curves)
        _add_curves(_seeds_on(cuts, survey, progress), curves, progress)
        if done > 1 and len(curves) == known:
            break
        progress("checking the curves against a grid")
        cuts = []
        for labels, pairs, has_cycles in _unexplained(survey, curves):
            fresh = [pair for pair in map(tuple, pairs.tolist()) if pair not in tried]
            wanted = CUTS_A_ROUND if counts[labels] else 1
            count = min(wanted, MOST_CUTS - counts[labels], len(fresh))
            counts[labels] += count
            for part in range(count):
                tried.add(pair := fresh[(2 * part + 1) * len(fresh) // (2 * count)])
                start, stop = survey.places[list(pair)]
                line = Line(start - 2 * INSET, stop + 2 * INSET, ends_at_folds=True)
                cuts.append((line, list(pair), has_cycles))
        if not cuts:
            break
    return curves, list(survey.unexplained(list(map(_outline, curves))))


def _outline(branch: Branch) -> Floats:
    first, last = ([birth.point] if birth else [] for birth in branch.births)
    return np.array([point.place[:2] for point in first + branch.curve.points + last])


def _unexplained(survey: Survey, curves: list[Branch]) -> Iterator[tuple[Hashable, Ints, bool]]:
    """Neighbours that differ in the same way, and whether that may be a matter of cycles."""
    at_rest = [_outline(b) for b in curves if not equations_of(b.curve.points[0]).is_cycle]
    pairs = survey.neighbours()
    labels = np.sort(survey.equilibria.labels[pairs], axis=1)
    pairs, labels = (x[labels[:, 0] != labels[:, 1]] for x in (pairs, labels))
    pairs, labels = (x[~survey.are_crossed(pairs, at_rest)] for x in (pairs, labels))
    for both in np.unique(labels, axis=0):
        yield tuple(both), pairs[(labels == both).all(axis=1)], False
    outlines = list(map(_outline, curves))
    for fates, pairs in survey.changes_of_fate.items():
        yield fates, pairs[~survey.are_crossed(pairs, outlines)], True


def _seeds_on(
    cuts: Sequence[tuple[Line, list[int], bool]], survey: Survey, progress: Progress
) -> list[Seed]:
    branches: list[Branch] = []
    at_rest: list[Seed] = []
    cycles: list[Seed] = []
    for line, cells, has_cycles in cuts:
        held = int(survey.places[cells[0], 0] != survey.places[cells[-1], 0])
        at_rest += survey.equilibrium_seeds(cells, line, held)
        cycles += survey.cycle_seeds(cells, line, held) if has_cycles else ()
    grow(at_rest, branches, progress)
    grow(cycles, branches, progress)
    return [_seed_at(mark, branch) for branch in branches for mark in branch.marks]


def _seed_at(mark: Mark, branch: Branch) -> Seed:
    point = mark.point
    condition = Condition.INVASION if mark.is_invasion else CONDITIONS[mark.kind]
    equations, heading = with_condition(equations_of(point), condition), 0 * point.place
    heading[point.held] = 1
    guess = Guess(equations, point.place, heading, FREE, point.held)
    return Seed(guess, mark.kind, None, None, branch.doublings)


def _add_curves(seeds: list[Seed], curves: list[Branch], progress: Progress) -> None:
    def view(points: Sequence[Point]) -> tuple[Floats, Floats]:
        return equations_of(points[0]).box.view(np.array([point.place[:2] for point in points]))

    def add(own: list[Seed]) -> list[Branch]:
        if own:
            progress(f"following curves of {own[-1].kind.replace('_', ' ')}")
        new = follow(own, curves, lambda point: 0)
        cut_at_real_pairs(new)
        refine([branch.curve for branch in new], [view] * len(new))
        mark_special_points(new, 1e-11)
        return new

    # Folds of cycles wait for the generalized Hopf points, at which they may end.
    new = add([seed for seed in seeds if seed.kind != "fold_of_cycles"])
    marks = [mark for branch in curves for mark in branch.marks if mark.kind == "generalized_hopf"]
    goals = tuple((mark.point.place[0], mark.point.place[1]) for mark in marks)
    for folds in (
        [seed for seed in seeds if seed.kind == "fold_of_cycles"],
        [seed for branch in new for seed in _folds_from(branch)],
    ):
        for seed in folds:
            seed.guess.equations = replace(seed.guess.equations, goals=goals)  # type: ignore[type-var]
        add(folds)
    join(curves, curves)
    for branch in curves:
        first, last = (
            End.AMPLITUDE_LIMIT if end is End.GENERALIZED_HOPF and not birth else end
            for end, birth in zip(branch.curve.ends, branch.births, strict=True)
        )
        branch.curve.ends = first, last


def _folds_from(branch: Branch) -> Iterator[Seed]:
    for mark in branch.marks:
        for radius in (0.25, 0.08, 0.02) if mark.kind == "generalized_hopf" else ():
            guess = cycle_around(mark.point, radius)
            guess.equations = with_condition(equations_of(guess), Condition.FOLD)
            yield Seed(guess, "fold_of_cycles", None, mark)
