"""The fate of an orbit from a long plain integration: no sections, jumps or Newton's method.

A system is `slope(y, constants)`, compiled by numba. It watches one quantity, whose rate of change
is `slope(...)[watched]`, and records the state at each of its peaks and troughs.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.integrate import RK45

A, B, E = np.ascontiguousarray(RK45.A), RK45.B.copy(), RK45.E.copy()
RTOL, STIFF_RTOL = 1e-9, 1e-7
MOST_WORK = 4e6
"""For one orbit, in explicit steps of a small system."""
DEAD = -60.0
"""The logarithm below which a density that goes on falling has died out."""
STIFF_AFTER = 3000
"""Explicit steps without a turning point."""


@dataclass(frozen=True)
class Fate:
    regime: str
    """`unknown` if the integration does not show it."""
    period: float = np.nan
    low: float = np.nan
    high: float = np.nan
    peaks: float = np.nan
    end: np.ndarray | None = None
    alive: np.ndarray | None = None
    """The variables that do not fall on for ever."""
    clear_peaks: float = np.nan
    """Those that stand out by 1e-6. The finder's own threshold lies between that and 1e-7."""

    def is_cycle_of(self, period, low, high, peaks):
        exact = self.period, self.low, self.high
        is_near = np.allclose((period, low, high), exact, rtol=1e-5, atol=[0, 1e-5, 1e-5])
        return is_near and self.clear_peaks <= peaks <= self.peaks


@njit(error_model="numpy")
def _explicit(slope, constants, y, h, k):
    """Dormand and Prince's step and its error. k[0] is the slope, and k[6] the new one."""
    new, error = y.copy(), np.zeros(len(y))
    for stage in range(1, 7):
        for i in range(len(y)):
            change = 0.0
            for j in range(stage):
                change += (A[stage, j] if stage < 6 else B[j]) * k[j, i]
            new[i] = y[i] + h * change
        rates = slope(new, constants)
        for i in range(len(y)):
            k[stage, i] = rates[i]
    for j in range(7):
        for i in range(len(y)):
            error[i] += h * E[j] * k[j, i]
    return new, error


@njit(error_model="numpy")
def _implicit(slope, constants, y, h, k, floors):
    """The same by extrapolating the linearly implicit Euler method."""
    jacobian, table = np.empty((len(y), len(y))), np.empty((5, len(y)))
    for j in range(len(y)):
        near = y.copy()
        near[j] += 1e-8 * (abs(y[j]) + floors[j])
        jacobian[:, j] = (slope(near, constants) - k[0]) / (near[j] - y[j])
    if not np.isfinite(jacobian).all():
        return y, y * np.inf
    for row in range(5):
        part, z = h / (row + 2), y.copy()
        inverse = np.linalg.inv(np.eye(len(y)) - part * jacobian)
        for _ in range(row + 2):
            z += part * (inverse @ slope(z, constants))
        table[row] = z
        for left in range(row - 1, -1, -1):
            table[left] = table[left + 1] + (table[left + 1] - table[left]) * (left + 2) / (
                row - left
            )
    k[6] = slope(table[0], constants)
    return table[0].copy(), (table[0] - table[1]) * (RTOL / STIFF_RTOL)


@njit(error_model="numpy")
def _integrate(slope, constants, y, floors, watched, ceiling, duration, count, stiff, work):
    """Rows of the time and the state: at up to `count` turning points, and then at the end.

    Also the `work` that is left.
    """
    rows, k = np.empty((count + 1, len(y) + 1)), np.empty((7, len(y)))
    k[0] = slope(y, constants)
    t, h, found, since = 0.0, 1e-9 * duration, 0, 0

    def step(h):
        if stiff or since > STIFF_AFTER:
            return _implicit(slope, constants, y, h, k, floors)
        return _explicit(slope, constants, y, h, k)

    while found < count and t < duration and y[watched] < ceiling and work > 0:
        h, since, error = min(h, duration - t), since + 1, 0.0
        work -= (1 + len(y) ** 2 / 200) * (30 if stiff or since > STIFF_AFTER else 1)
        new, gaps = step(h)
        for i in range(len(y)):
            error += (gaps[i] / (RTOL * (floors[i] + abs(y[i])))) ** 2
        if error <= 1:
            last = k[6].copy()
            if k[0, watched] * last[watched] < 0:
                low, high = 0.0, h
                for _ in range(20):
                    middle = (low + high) / 2
                    rows[found, 0], rows[found, 1:] = t + middle, step(middle)[0]
                    low, high = (
                        (middle, high) if k[6, watched] * last[watched] < 0 else (low, middle)
                    )
                found, since = found + 1, 0
            t, y[:], k[0] = t + h, new, last
        h *= min(4.0, max(0.2, 0.8 * (error + 1e-30) ** -0.1)) if error < np.inf else 0.2
    rows[found, 0], rows[found, 1:] = t, y
    return rows[: found + 1], work


@dataclass(frozen=True)
class System:
    slope: object
    constants: object
    floors: np.ndarray
    """The error allowed in a variable is RTOL times this plus its size."""
    watched: int
    ceiling: float
    turn: float
    """Roughly how long a turn takes."""
    stiff: bool = False

    def turning_points(self, start, batches, count=64):
        """Yield all rows so far, and the state, after each batch. It stops at the ceiling."""
        rows, t, y, duration = np.empty((0, len(start) + 1)), 0, start, 64 * self.turn
        work = MOST_WORK
        for _ in range(batches):
            limits = self.floors, self.watched, self.ceiling, duration, count, self.stiff
            new, work = _integrate(self.slope, self.constants, y.copy(), *limits, work)
            rows = _prominent(np.vstack([rows, new[:-1] + t * np.eye(len(y) + 1)[0]]), self.watched)
            duration *= 4 if len(new) < 8 and new[-1, 0] >= duration else 1
            t, y = t + new[-1, 0], new[-1, 1:].copy()
            yield rows, y
            if y[self.watched] >= self.ceiling or work <= 0:
                return

    def fate(self, start, batches, is_at_rest):
        """`is_at_rest(rows, state)` says whether the orbit has come to an equilibrium."""
        rows = np.empty((0, len(start) + 1))
        for rows, y in self.turning_points(start, batches):
            if y[self.watched] >= self.ceiling:
                return Fate("unbounded")
            if is_at_rest(rows, y):
                return Fate("stable", end=y, alive=y > DEAD)
            if cycle := self._cycle(rows):
                return cycle
        late = rows[len(rows) // 2 :, 1 + self.watched]
        if len(late) > 500 and not _is_spiralling(late) and self._is_sensitive(y):
            return Fate("chaos", low=late.min(), high=late.max(), end=y, alive=_alive(rows))
        return Fate("unknown")

    def _cycle(self, rows):
        if len(rows) <= 8:
            return None
        states = rows[:, 1:][:, (self.floors >= 1) & _alive(rows)]
        heights = rows[:, 1 + self.watched]
        for lag in range(2, min(len(rows) // 4, 256) + 1, 2):
            if abs(heights[-1] - heights[-1 - lag]) > 1e-5 * (1 + abs(heights[-1])):
                continue
            # Far back, so that a slow drift shows.
            back = lag * (max(len(rows) // (6 * lag), 1))
            swing, scale = np.ptp(heights[-lag:]), 1 + abs(states[-lag:]).max(axis=0)
            # A peak may lie on a plateau, where its time is uncertain. The deepest trough is sharp.
            low = heights[-lag:].argmin() - lag
            drift = (abs(states[low] - states[low - back]) / scale).max()
            is_returning = (rows[low, 1:] > rows[low - lag, 1:])[~_alive(rows)].any()
            if swing > 1e-4 and drift < 3e-6 * min(swing, 1) and not is_returning:
                # An orbit that closes in from both sides comes back better after two periods.
                if (
                    lag % 4 == 0
                    and abs(heights[-lag:] - heights[-lag - lag // 2 : -lag // 2]).max()
                    < 1e-4 * swing
                ):
                    break
                period = rows[low, 0] - rows[low - lag, 0]
                extremes = heights[-lag:].min(), heights[-lag:].max()
                tour = np.roll(rows[-lag:], -heights[-lag:].argmax(), axis=0)
                clear = len(_prominent(tour, self.watched, 1e-6)) / 2
                return Fate("cycle", period, *extremes, lag / 2, rows[-1, 1:], _alive(rows), clear)
            # A multiple of this lag might pass by chance, while the orbit is still closing in.
            if abs(heights[-1] - heights[-1 - lag]) < 1e-5 * swing:
                break
        return None

    def _is_sensitive(self, y):
        pair = (y + shift * np.eye(len(y))[self.watched] for shift in (0, 1e-8))
        one, other = (list(self.turning_points(start, 40))[-1][0] for start in pair)
        shared = min(len(one), len(other))
        one, other = one[:shared, 1 + self.watched], other[:shared, 1 + self.watched]
        return abs(one - other).max(initial=0) > 1e-2


def _is_spiralling(heights):
    """Slowly outwards or inwards."""
    steps = np.diff([part.max() for part in np.array_split(heights, 10)])
    return (steps > 0).all() or (steps < 0).all()


def _alive(rows):
    third, last = (part[:, 1:].max(axis=0) for part in np.array_split(rows, 4)[2:])
    return (last > DEAD) | (last > third - 1)


def _prominent(rows, watched, least=1e-7):
    """Without the pairs of turning points that are only ripples on a plateau."""
    while (ripples := np.flatnonzero(abs(np.diff(rows[:, 1 + watched])) < least)).size:
        ripples = ripples[np.diff(ripples, prepend=-2) > 1]
        rows = np.delete(rows, [*ripples, *ripples + 1], axis=0)
    return rows


def agreed(fates):
    """The fate that all share, or None."""
    first = fates[0]
    same = all(
        fate.regime == first.regime and not abs(fate.period - first.period) > 1e-5 * first.period
        for fate in fates
    )
    return first if same and first.regime != "unknown" else None
