"""Following curves by pseudo-arclength continuation, many of them in step with each other."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from popvar.numerics.arrays import Floats
from popvar.numerics.continuation.corrector import End, Equations, Guess, Point, correct

FIRST_STRIDE, LONGEST_STRIDE, SHORTEST_STRIDE = 0.04, 0.25, 1e-7
LONGEST_MOVE = 0.1
"""Of the parameters, in one stride."""
SHARPEST_TURN = 0.55
"""In radians, between neighbouring points."""
CORNER = 1e-5
"""A turn that is still too sharp at this stride is a kink of the equations, and is taken."""
CROSSING = 3e-3
"""Another curve is crossed with strides this short, lest the walk jump to it."""
MOST_SLACK = 1e-3
"""A walk needs its points only roughly. Those that are shown are corrected again, all at once."""
MOST_POINTS = 1000
CRAWL_POINTS, CRAWL_LENGTH = 40, 1e-3
"""A walk that gets no further than this in so many steps is following rounding error."""


@dataclass(frozen=True)
class Arc:
    """The cubic between two points of one discretisation that has their tangents."""

    equations: Equations
    held: int
    knots: Floats
    """The first place, the last, and then the derivative at each by the share of the arc."""

    @classmethod
    def between(cls, start: Point, stop: Point) -> "Arc":
        own = stop.equations
        place, tangent = (own.adopted(start.equations, v) for v in (start.place, start.tangent))
        metric = own.metric((place + stop.place)[None] / 2)[0]
        knots = np.array([place, stop.place, tangent, stop.tangent])
        lengths = np.linalg.norm(np.array([stop.place - place, *knots[2:]]) * metric, axis=1)
        knots[2:] *= (lengths[0] / lengths[1:])[:, None]
        return cls(own, stop.held, knots)

    def reversed(self) -> "Arc":
        return replace(self, knots=self.knots[[1, 0, 3, 2]] * np.array([[1], [1], [-1], [-1]]))

    def guess(self, share: float) -> Guess:
        rest, rise = 1 - share, share * share * (3 - 2 * share)
        place = np.array([1 - rise, rise, share * rest * rest, -share * share * rest]) @ self.knots
        return Guess(self.equations, place, self.knots[1] - self.knots[0], self.held)


@dataclass(eq=False)
class Curve:
    """A position on it is the number of an arc plus a share of that arc."""

    arcs: list[Arc]
    points: list[Point]
    ends: tuple[End, End]
    positions: list[float] = field(default_factory=list)
    """Of the points, in order."""

    def __post_init__(self) -> None:
        self.positions = self.positions or list(map(float, range(len(self.points))))

    @property
    def signatures(self) -> Floats:
        return np.array([point.signature for point in self.points])

    def guess(self, position: float) -> Guess:
        index = min(int(position), len(self.arcs) - 1)
        return self.arcs[index].guess(position - index)

    def nearest(self, position: float) -> tuple[float, Point]:
        index = int(abs(np.array(self.positions) - position).argmin())
        return self.positions[index], self.points[index]

    def insert(self, position: float, point: Point) -> None:
        index = int(np.searchsorted(self.positions, position))
        known = self.positions[index : index + 1] == [position]
        self.positions[index : index + known] = [position]
        self.points[index : index + known] = [point]

    def reversed(self) -> "Curve":
        return Curve(
            [arc.reversed() for arc in reversed(self.arcs)],
            [_turned(point) for point in reversed(self.points)],
            (self.ends[1], self.ends[0]),
            [len(self.arcs) - position for position in reversed(self.positions)],
        )


def _turned(point: Point) -> Point:
    return replace(point, tangent=-point.tangent, orientation=-point.orientation)


@dataclass(frozen=True)
class Start:
    point: Point
    birth: End | None = None
    """If the curve is known to end just behind the point, the reason."""
    is_far_enough: Callable[[Sequence[Point]], bool] = lambda path: False


def trace(starts: Sequence[Start]) -> list[Curve]:
    """The curve through each."""
    closed: set[int] = set()
    walks = []
    for number, start in enumerate(starts):
        both = replace(start, birth=None), replace(start, point=_turned(start.point))
        walks += [_walk(way, number, closed) for way in both]
    halves = _in_step(walks)
    curves = []
    for ahead, behind in zip(halves[::2], halves[1::2], strict=True):
        if loops := [half for half in (ahead, behind) if half.ends[1] is End.CLOSED]:
            curves.append(replace(loops[0], ends=(End.CLOSED, End.CLOSED)))
            continue
        back = behind.reversed()
        points = back.points[:-1] + ahead.points
        curve = Curve(back.arcs + ahead.arcs, points, (behind.ends[1], ahead.ends[1]))
        rightwards = tuple(points[0].signature) <= tuple(points[-1].signature)
        curves.append(curve if rightwards else curve.reversed())
    return curves


Walk = Generator[list[Guess], list[Point | End], Curve]
"""Yields the guesses that it needs corrected, so that many walks can share each batch."""


def _in_step(walks: list[Walk]) -> list[Curve]:
    curves: dict[int, Curve] = {}
    answers: dict[int, list[Point | End] | None] = dict.fromkeys(range(len(walks)))
    while answers:
        asked = {}
        for number, answer in answers.items():
            try:
                asked[number] = (
                    next(walks[number]) if answer is None else walks[number].send(answer)
                )
            except StopIteration as stop:
                curves[number] = stop.value
        found = iter(correct([guess for guesses in asked.values() for guess in guesses]))
        answers = {number: [next(found) for _ in guesses] for number, guesses in asked.items()}
    return [curves[number] for number in range(len(walks))]


def _walk(start: Start, number: int, closed: set[int]) -> Walk:
    """One way from the start. `closed` has the numbers of the curves that need no second way."""
    arcs: list[Arc] = []
    path, point, size = [start.point], start.point, start.point.equations.parameters
    stride, failures, bend = FIRST_STRIDE, 0, np.zeros(len(point.place))

    def ended(end: End) -> Curve:
        return Curve(arcs, path, (end, end))

    if start.birth:
        return ended(start.birth)
    while len(path) < MOST_POINTS and number not in closed:
        if not failures and (finer := point.equations.resolved(point)):
            if isinstance(finer, End) or isinstance(same := (yield [finer])[0], End):
                return ended(End.UNRESOLVED)
            path[-1] = point = same
            bend = np.zeros(len(same.place))
        better = point.equations.adapted(point, failures)
        if better is not None and isinstance(same := (yield [better])[0], Point):
            path[-1] = point = replace(same, stride=point.stride)
            bend = np.zeros(len(same.place))
        moves, at = point.tangent[:size], point.place[:size]
        # How far the tangent runs before it leaves the box, through each parameter's face.
        room = np.divide((moves > 0) - at, moves, np.full(size, np.inf), where=abs(moves) > 1e-9)
        if room.min() <= 1e-12:
            return ended(End.EDGE)
        stride = min(stride, LONGEST_MOVE / (abs(moves).max() + 1e-300))
        stride = min(stride, point.equations.longest_stride(path))
        tried = yield _guesses(point, stride, bend, room)
        if (new := next(filter(None, (_follows(point, p, stride) for p in tried)), None)) is None:
            stride, failures = stride / 3, failures + 1
            if stride < SHORTEST_STRIDE:
                end = point.equations.lost if End.UNDEFINED in tried else End.STALLED
                # Many a model degenerates where a parameter is 0.
                end = End.EDGE if room.min() < 1e-4 else end
                return ended(point.equations.ending(path, stalled=True) or end)
            continue

        arcs.append(arc := Arc.between(point, new))
        path.append(new)
        new.stride = stride
        if len(path) > 5 and (share := _passes_start(path)) is not None:
            closed.add(number)
            loop = Curve(arcs, path[:-1], (End.CLOSED, End.CLOSED))
            loop.insert(len(arcs) - 1 + share, path[0])
            return loop
        recent = path[-CRAWL_POINTS:]
        if len(path) > CRAWL_POINTS and sum(step.stride for step in recent) < CRAWL_LENGTH:
            return ended(new.equations.ending(path, stalled=True) or End.STALLED)
        if start.is_far_enough(path):
            return ended(End.EDGE)
        if end_here := new.equations.ending(path):
            return ended(end_here)
        # The cubic's second derivative at its end.
        length = np.linalg.norm(arc.knots[3]) / np.linalg.norm(new.tangent)
        bend = np.array([6, -6, 2, 4]) @ arc.knots / length**2 * (new.turn < SHARPEST_TURN)
        growth = min(0.55 * SHARPEST_TURN / (new.turn + 1e-9), 2 if new.iterations < 5 else 1)
        stride = min(stride * max(min(growth, 1 if failures else 2), 0.5), LONGEST_STRIDE)
        point, failures = new, 0
    return ended(End.STALLED)


def _guesses(point: Point, stride: float, bend: Floats, room: Floats) -> list[Guess]:
    ahead = point.place + stride * point.tangent + stride**2 / 2 * bend
    slack = min(0.1 * stride * abs(point.tangent[: len(room)]).max(), MOST_SLACK)
    guesses = [Guess(point.equations, ahead, point.tangent, point.held, slack=slack)]
    # A curve may also just graze a face, so going on past it is tried first.
    if room[face := int(room.argmin())] < 1.5 * stride:
        landing = point.place + room[face] * point.tangent
        landing[face] = point.tangent[face] > 0
        guesses.append(Guess(point.equations, landing, point.tangent, point.held, face))
    return guesses


def _follows(last: Point, point: Point | End, stride: float) -> Point | None:
    if isinstance(point, End) or point.equations.is_jump(last, point):
        return None
    is_flipped = last.orientation * point.orientation < 0 and last.equations == point.equations
    if is_flipped and stride > CROSSING:
        return None
    if stride < CORNER:
        return point if point.miss < 10 * stride and point.turn < 1.5 else None
    return point if point.miss < 0.3 * stride and point.turn < SHARPEST_TURN else None


def _passes_start(path: Sequence[Point]) -> float | None:
    """The share of the last chord at which the path comes by its start again."""
    start, second, before, last = (path[index].signature for index in (0, 1, -2, -1))
    chord = last - before
    share = float((start - before) @ chord / (chord @ chord + 1e-300))
    if not 0 < share <= 1 or chord @ (second - start) <= 0:
        return None
    miss = np.linalg.norm(before + share * chord - start)
    return share if miss < 0.1 * np.linalg.norm(chord) else None
