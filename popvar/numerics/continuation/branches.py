"""Branches of orbits or of bifurcations, and following each one that a seed lies on, once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation.corrector import End, Guess, Point, correct
from popvar.numerics.continuation.curves import Curve, Start, trace
from popvar.numerics.continuation.orbits import by_equations, depth_of, equations_of
from popvar.numerics.continuation.sampling import near

BIRTHS = {End.HOPF: 0.05, End.GENERALIZED_HOPF: 0.25, End.PERIOD_DOUBLING: 0.02}
BIRTHS |= {End.TRANSCRITICAL: 0.01}
"""The ends that are special points of another branch, and how far off that point may be."""
MOST_ALIKE = 24
"""Branches of one kind with the same species, on one line."""


@dataclass(frozen=True, eq=False)
class Line:
    """Where one parameter varies: all of the window if it has only one, or else a cut across it."""

    lows: Floats | float = 0.0
    highs: Floats | float = 1.0
    """Of the parameters."""
    deepest: float = np.inf
    """Cycles are given up once a density swings by the exponential of this."""
    ends_at_folds: bool = False
    """Whether cycles are given up where they turn back, since they may go very deep after it."""

    def is_left_by(self, path: Sequence[Point]) -> bool:
        point, count = path[-1], path[-1].equations.parameters
        at, has_turned = point.place[:count], point.tangent[:count] @ path[0].tangent[:count] < 0
        if self.ends_at_folds and has_turned and equations_of(point).is_timed:
            return True
        return bool(((at < self.lows) | (at > self.highs)).any()) or depth_of(point) > self.deepest


@dataclass(eq=False)
class Mark:
    """A special point."""

    kind: str
    point: Point
    is_invasion: bool = False
    """Whether the critical direction is that of absent densities."""


@dataclass(frozen=True, eq=False)
class Seed:
    guess: Guess
    kind: str
    line: Line | None
    """None for a bifurcation in the plane."""
    source: Mark | None = None
    """The special point that the branch starts at, just behind the guess."""
    doublings: int | None = 0
    """Since the cycle's family was born; None if that is not known."""


@dataclass(eq=False)
class Branch:
    kind: str
    line: Line | None
    curve: Curve
    doublings: int
    marks: list[Mark] = field(default_factory=list)
    births: list[Mark | None] = field(default_factory=lambda: [None, None])
    """The special point of another branch that each end runs into."""

    @property
    def key(self) -> Hashable:
        return _key(self.kind, self.line, self.curve.points[0])


def _key(kind: str, line: Line | None, point: Point | Guess) -> Hashable:
    equations = equations_of(point)
    period = None if equations.is_timed else equations.nodes
    return kind, line, equations.form.face, period


def follow(
    seeds: Sequence[Seed], known: list[Branch], doublings_of: Callable[[Point], int | None]
) -> list[Branch]:
    """Add to `known` the branches through the seeds that it lacks, and return those.

    `doublings_of` is asked about seeds that do not know theirs, and gives None to leave one out.
    """
    first, queues = len(known), _queues(seeds)
    while queues:
        heads = []
        for key, queue in list(queues.items()):
            alike = _alike(queue[0][0], known)
            queue[:] = _unvisited(queue, alike) if len(alike) < MOST_ALIKE else []
            heads += [queue.pop(0)[0]] if queue else []
            if not queue:
                del queues[key]
        chosen = []
        points = map(_resolved, correct([seed.guess for seed in heads]))
        for seed, point in zip(heads, points, strict=True):
            if isinstance(point, Point) and _unvisited(
                [(seed, point.signature)], _alike(seed, known)
            ):
                doublings = doublings_of(point) if seed.doublings is None else seed.doublings
                chosen += [] if doublings is None else [(seed, point, doublings)]
        curves = trace([_start(seed, point) for seed, point, _ in chosen])
        for (seed, point, doublings), curve in zip(chosen, curves, strict=True):
            if curve.arcs and not _is_repeat(seed, curve, known):
                known.append(branch := Branch(seed.kind, seed.line, curve, doublings))
                gaps = np.linalg.norm(curve.signatures[[0, -1]] - point.signature, axis=1)
                branch.births[gaps.argmin()] = seed.source if seed.line else None
                join([branch], known)
    return known[first:]


def _resolved(point: Point | End) -> Point | End:
    """On too coarse a mesh a seed lies beside its branch, which would be followed again."""
    if isinstance(point, Point) and isinstance(finer := point.equations.resolved(point), Guess):
        return correct([finer])[0]
    return point


Queue = list[tuple[Seed, Floats]]
"""Seeds that may lie on one branch, in the order given, with the signatures of their guesses."""


def _queues(seeds: Sequence[Seed]) -> dict[tuple[Hashable, Mark | None], Queue]:
    sketches: dict[int, tuple[Floats, float]] = {}
    for numbers, equations, places in by_equations([seed.guess for seed in seeds]):
        sketches |= dict(zip(numbers, zip(*equations.sketch(places), strict=True), strict=True))
    queues = defaultdict(list)
    for number, seed in enumerate(seeds):
        signature, depth = sketches[number]
        if np.isfinite(signature).all() and not (seed.line and depth > seed.line.deepest):
            # Most branches that start at different special points are different, and go together.
            queues[_key(seed.kind, seed.line, seed.guess), seed.source].append((seed, signature))
    return queues


def _alike(seed: Seed, known: list[Branch]) -> list[Branch]:
    key = _key(seed.kind, seed.line, seed.guess)
    return [branch for branch in known if branch.key == key]


def _is_repeat(seed: Seed, curve: Curve, known: list[Branch]) -> bool:
    alike = _alike(seed, known)
    if seed.source and any(seed.source in branch.births for branch in alike):
        return True
    return bool(near(curve.signatures, [branch.curve for branch in alike]).mean() > 0.8)


def _start(seed: Seed, point: Point) -> Start:
    # A fold is seeded some way from its generalized Hopf point, so it is followed back too.
    start = Start(point, End(seed.source.kind) if seed.source and seed.line else None)
    return replace(start, is_far_enough=seed.line.is_left_by) if seed.line else start


def _unvisited(queue: Queue, alike: list[Branch]) -> Queue:
    if source := queue[0][0].source:
        return [] if any(source in branch.births for branch in alike) else queue
    visited = near(np.array([signature for _, signature in queue]), [b.curve for b in alike])
    return list(compress(queue, ~visited))


def join(branches: Iterable[Branch], known: Sequence[Branch]) -> None:
    """Find the special points that their ends have all but reached."""
    for branch in branches:
        for side in (0, -1):
            end, point = branch.curve.ends[side], branch.curve.points[side]
            if end not in BIRTHS or branch.births[side]:
                continue
            others = (other for other in known if other.line is branch.line and other is not branch)
            marks = [mark for other in others for mark in other.marks if mark.kind == end]
            gaps = [_gap(mark.point, point, end) for mark in marks]
            if min(gaps, default=np.inf) < BIRTHS[end]:
                branch.births[side] = marks[int(np.argmin(gaps))]


def _gap(birth: Point, point: Point, end: End) -> float:
    parent, own = equations_of(birth), equations_of(point)
    if (parent.form.face == own.form.face) == (end is End.TRANSCRITICAL):
        return np.inf
    gaps = point.signature[: len(birth.signature)] - birth.signature[: len(point.signature)]
    if end in (End.HOPF, End.GENERALIZED_HOPF):
        gaps[own.parameters :] *= 0.1
    elif parent.is_cycle and own.is_cycle:
        factor = 2 if end is End.PERIOD_DOUBLING else 1
        gaps[-1] = 0.1 * np.log(point.facts.period / (factor * birth.facts.period))
    return float(np.linalg.norm(gaps))
