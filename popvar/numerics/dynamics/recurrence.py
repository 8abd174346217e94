"""What the last returns of an orbit show: at which lag it nearly repeats, and how it drifts.

Beside a bifurcation an orbit may drift one way for a million turns. It then jumps ahead along its
drift (projective integration), never so far that the drift could have died out on the way.
"""

from dataclasses import dataclass

import numpy as np

from popvar.numerics.arrays import Floats, Ints, Mask
from popvar.numerics.dynamics.orbits import Leg
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.space import Space, dot, length

LONGEST_LAG = 512
STEADY = 0.15
"""A drift is steady if one lag changes it by less than this share."""
STRIDE = 0.4
"""The longest jump, as a share of the amplitude."""


@dataclass(frozen=True)
class Drift(Record):
    """Over the lag that ends at `points`, and the one before it."""

    lags: Ints
    points: Floats
    periods: Floats
    last: Floats
    earlier: Floats

    @classmethod
    def unknown(cls, cells: int, size: int) -> "Drift":
        points, last, earlier = np.zeros((3, cells, size))
        return cls(np.zeros(cells, dtype=np.int64), points, np.zeros(cells), last, earlier)


def gaps_by_lag(space: Space, leg: Leg) -> Floats:
    """(cells, lags): from the last return to those before it, as far as two lags fit in the leg."""
    most, last = min((leg.points.shape[1] - 1) // 2, LONGEST_LAG), leg.points[:, -1]
    earlier = leg.points[:, -2 : -most - 2 : -1]
    return length((earlier - last[:, None]) * space.weights(last)[:, None])


def best_lags(gaps: Floats, noise: Floats) -> Ints:
    """The shortest lag that does about as well as any."""
    return 1 + (gaps <= 3 * gaps.min(axis=1, keepdims=True) + noise[:, None]).argmax(axis=1)


def spacings(gaps: Floats, lags: Ints) -> Floats:
    """How near the last return is to the others of the same period; inf if there are none."""
    return np.where(np.arange(1, gaps.shape[1] + 1) < lags[:, None], gaps, np.inf).min(axis=1)


def drift_at(leg: Leg, lags: Ints, phases: Ints | int = 0) -> Drift:
    """Ends `phases` returns before the last, where the leg is long enough for that."""
    rows, last = np.arange(len(lags)), leg.points.shape[1] - 1
    ends = np.where(last - phases >= 2 * lags, last - phases, last)
    one, two, three = (leg.points[rows, ends - back * lags] for back in (2, 1, 0))
    periods = leg.times[rows, ends] - leg.times[rows, ends - lags]
    return Drift(lags, three, periods, three - two, two - one)


def is_closing(space: Space, drift: Drift, amplitudes: Floats, noise: Floats) -> Mask:
    """Whether a cycle is worth seeking. Chaos comes near itself too, but does not stay near."""
    weights = space.weights(drift.points)
    last, earlier = length(drift.last * weights), length(drift.earlier * weights)
    near = (last < 1e-3 * amplitudes) & (earlier < 0.1 * amplitudes / drift.lags)
    return near & (last < 1.5 * earlier + noise) & (amplitudes > 1e-7)


def plan_jumps(
    space: Space, drift: Drift, old: Drift, amplitudes: Floats, noise: Floats
) -> tuple[Floats, Floats]:
    """The lags that each orbit can skip, and the distance to where its drift would vanish.

    `old` is the drift of its last leg. An orbit that does not drift steadily gets 0 and inf.
    """
    weights = space.weights(drift.points)
    last, local = drift.last * weights, (drift.last - drift.earlier) * weights
    speeds = length(last)
    steady = (length(local) <= STEADY * speeds) & (speeds > 10 * noise)

    # The change over one lag is often lost in the noise, unlike that since the last leg.
    way, change = (drift.points - old.points) * weights, (drift.last - old.last) * weights
    spans = length(way)
    known = (old.lags == drift.lags) & (spans > speeds) & (spans < 2 * amplitudes)
    way, change = np.where(known[:, None], way, last), np.where(known[:, None], change, local)
    spans, along = np.where(known, spans, speeds), dot(change, way) / dot(way, way)
    # Variables that follow the others quickly are the noisiest, and turn the drift to and fro.
    turning = length(change - along[:, None] * way) - STEADY * speeds
    rates = np.maximum(abs(along) + noise / spans, np.maximum(turning, 0.01 * speeds) / spans)
    rates = np.maximum(rates, (abs(dot(local, last)) / dot(last, last) - 0.02))
    slowing = along < -0.7 * rates
    # A drift that dips to 0 is convex there, so the secant stops short of the dip.
    skipped = np.minimum(np.where(slowing, 0.9, 0.5) / rates, STRIDE * amplitudes / speeds)
    return np.where(steady, skipped, 0), np.where(steady & slowing, speeds / rates, np.inf)


def drifts_on(space: Space, drift: Drift, landings: Floats, leg: Leg) -> Mask:
    """Whether the leg after a jump goes on as slowly, once it has had one lag to settle."""
    rows, weights = np.arange(len(landings)), space.weights(drift.points)
    moves = leg.points[rows, 2 * drift.lags - 1] - leg.points[rows, drift.lags - 1]
    jumps = length((landings - drift.points) * weights)
    return length(moves * weights) <= 3 * length(drift.last * weights) + 0.2 * jumps
