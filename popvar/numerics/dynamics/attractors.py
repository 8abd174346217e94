"""The attractor that an orbit ends on, for any flow or map.

The orbit is followed in legs, each twice as long as the last. After each it is tried against an
equilibrium and a cycle, which count only if they are stable and the orbit is within their linear
pull. One that does neither for thousands of returns is judged by its Lyapunov exponent.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics import irregular, recurrence
from popvar.numerics.dynamics.cycles import NEUTRAL, solve_cycles
from popvar.numerics.dynamics.orbits import FINEST_RTOL, NOISE, Leg, Orbits, new_tangents
from popvar.numerics.dynamics.rest import find_rest
from popvar.numerics.dynamics.sections import NO_SECTION, FlowOrbits
from popvar.numerics.dynamics.space import Space, any_direction, length
from popvar.numerics.ode.flow import Ending


class Regime(IntEnum):
    STABLE = 0
    NEUTRAL = 1
    CYCLE = 2
    QUASIPERIODIC = 3
    CHAOS = 4
    UNBOUNDED = 5
    UNDECIDED = 6


SEARCHING = -1
SURVEY, FIRST_LEG = 0, 3
"""In returns. A survey is a leg of a flow that has no section."""
LONGEST_LEG = 3072
"""In returns, or 8 times the horizon if that is more."""
MOST_ROUNDS, MOST_JUMPS = 400, 150
MOST_NUMBERS = 4_000_000
NUDGE = 1e-3
DEEP = 23.0
"""A density whose logarithm is this far below its highest may be dying out, and is held."""
SUNK = 300.0
"""It is lowered this much more, to see that nothing depends on it and that it still falls."""
ABSENT = -1e30
"""The logarithm of a density of 0."""
BOTTOMLESS = 1e9
"""A logarithm so far below 0 is too coarse to follow back up step by step."""
HUGE = 1e100
MEASURED_RETURNS = 128


@dataclass(frozen=True)
class Attractors:
    """A row for each cell."""

    regimes: Array
    points: Floats
    """On the attractor, or past a ceiling."""
    durations: Floats
    """A cycle's least period; for irregular motion, a time that samples it; 0 at rest."""
    lyapunov: Floats
    """The largest exponent, for each unit of time."""
    faded: Mask
    """(cells, variables): the densities that sink without end."""
    stalled: Mask
    """The undecided cells whose orbit could not be computed."""

    def fail(self, cells: Ints, ends: Floats, endings: Ints, logarithmic: Mask) -> None:
        sizes = np.where(logarithmic, ends, np.log(abs(ends) + 1))
        escaped = (endings == Ending.ABOVE) | (sizes > np.log(HUGE)).any(axis=1)
        self.regimes[cells] = np.where(escaped, Regime.UNBOUNDED, Regime.UNDECIDED)
        self.points[cells], self.stalled[cells] = ends, ~escaped
        self.durations[cells] = self.lyapunov[cells] = np.nan


def find_attractors(
    orbits: Orbits,
    space: Space,
    starts: Floats,
    horizon: int,
    mortal: bool = True,
    coarsest: float = 1e-6,
) -> Attractors:
    """The variables that `space` holds are left out. If `mortal`, logarithmic ones may die out.

    No orbit is called chaotic in fewer than twice `horizon` returns, which is 3 times a power of 2.
    `coarsest` is the tolerance of an orbit that is changing fast.
    """
    search = _Search(orbits, space, starts, horizon, mortal, coarsest)
    with np.errstate(all="ignore"):
        search.run()
    return search.found


class _Search:
    def __init__(
        self,
        orbits: Orbits,
        space: Space,
        starts: Floats,
        horizon: int,
        mortal: bool,
        coarsest: float,
    ):
        cells, size = starts.shape
        self.orbits, self.horizon, self.states = orbits, horizon, starts.copy()
        self.longest = max(8 * horizon, LONGEST_LEG)
        self.space, self.fixed = space.take(np.arange(cells)), space.held
        self.absent = space.held | space.logarithmic & (starts == ABSENT)
        self.space.held[:] = self.absent
        self.may_die, self.mortal = mortal, space.logarithmic & mortal
        self.flow = orbits if isinstance(orbits, FlowOrbits) and not orbits.fixed else None
        self.counts = np.full(cells, SURVEY if self.flow else FIRST_LEG)
        self.coarsest, self.highest = coarsest, starts.copy()
        # A neutral orbit keeps for ever the error that it makes before that is known.
        self.rtol = np.full(cells, min(coarsest, 1e-9) if mortal else coarsest)
        self.rounds, self.jumps, self.phases = np.zeros((3, cells), dtype=np.int64)
        self.last_drift, self.trial = (recurrence.Drift.unknown(cells, size) for _ in range(2))
        self.amplitudes, self.refuted = np.zeros(cells), np.zeros(cells, dtype=bool)
        self.statistics = irregular.Statistics.unknown(cells, size)
        self.tangents = np.zeros(starts.shape)
        self.landed, self.strides = np.zeros(cells, dtype=bool), np.ones(cells)
        regimes, points = np.full(cells, SEARCHING, np.int8), np.full(starts.shape, np.nan)
        durations, lyapunov = np.full((2, cells), np.nan)
        faded, stalled = np.zeros(starts.shape, dtype=bool), np.zeros(cells, dtype=bool)
        self.found = Attractors(regimes, points, durations, lyapunov, faded, stalled)

    def run(self) -> None:
        """Short legs go first, so that the cells which need long ones fill the lanes together."""
        regimes, last = self.found.regimes, SURVEY
        while (waiting := self.trial.lags > 0).any() or (regimes == SEARCHING).any():
            ready = np.flatnonzero((regimes == SEARCHING) & ~waiting)
            count = int(self.counts[ready].min()) if ready.size else last + 1
            if count > last and waiting.any():
                self._try_cycles(np.flatnonzero(waiting))
                continue
            last, cells = count, ready[self.counts[ready] == count]
            parts = 1 + len(cells) * max(count, 64) * self.states.shape[1] // MOST_NUMBERS
            for part in np.array_split(cells, min(parts, len(cells))):
                self._follow(part, count)
            self.rounds[cells] += 1
            spent = self.rounds[cells] > MOST_ROUNDS
            spent |= self.counts[cells] > self.longest
            regimes[cells[spent & (regimes[cells] == SEARCHING)]] = Regime.UNDECIDED

    def _follow(self, cells: Ints, count: int) -> None:
        tangents = self._new_tangents(cells, count) if 2 * count >= self.horizon else None
        starts = self.states[cells]
        if self.flow and count == SURVEY:
            leg = self.flow.survey(self.space.take(cells), cells, starts)
        else:
            counts = np.full(len(cells), count)
            leg = self.orbits.returns(cells, starts, counts, self.rtol[cells], tangents)
        if (undone := self._undo_wild_jumps(cells, leg, count)).any():
            cells, starts, leg = cells[~undone], starts[~undone], leg.take(~undone)
            tangents = None if tangents is None else tangents[~undone]
            if not cells.size:
                return
        going = leg.complete | (leg.endings == Ending.AT_END) & (self.flow is not None)
        going &= ((abs(leg.ends) < HUGE) | self.space.logarithmic).all(axis=1)
        if not going.all():
            failed = leg.ends[~going], leg.endings[~going]
            self.found.fail(cells[~going], *failed, self.space.logarithmic)
        if self.may_die:
            going &= ~self._hold_the_deep(cells, starts, leg)
        if self.space.totals.size:
            leg.ends[:] = self.space.take(cells).restored(leg.ends)
        self.states[cells] = leg.ends
        if self.flow:
            surveyed = (count == SURVEY) & (self.flow.variables[cells] != NO_SECTION)
            self.counts[cells[~leg.complete]] = np.where(surveyed, FIRST_LEG, SURVEY)[~leg.complete]
            going[going] = self._try_rest(cells[going], starts[going], leg.take(going))
        if (going := going & leg.complete).any():
            cells, leg = cells[going], leg if going.all() else leg.take(going)
            self._read_returns(cells, leg, count)
            if tangents is not None:
                self._judge_irregular(cells, leg, tangents[going])

    def _undo_wild_jumps(self, cells: Ints, leg: Leg, count: int) -> Mask:
        """Chaos can seem to drift, by chance, and a jump from there may land in another basin."""
        undone = self.landed[cells] & (count >= 2 * self.last_drift.lags[cells])
        self.landed[cells] = False
        if (rows := np.flatnonzero(undone)).size:
            own = cells[rows]
            drift, space = self.last_drift.take(own), self.space.take(own)
            undone[rows] = ~recurrence.drifts_on(space, drift, self.states[own], leg.take(rows))
            back = undone[rows]
            self.strides[own] = np.minimum(self.strides[own] * np.where(back, 0.25, 2), 1)
            self.states[own[back]], self.counts[own[back]] = drift.points[back], 2 * count
        return undone

    def _hold_the_deep(self, cells: Ints, starts: Floats, leg: Leg) -> Mask:
        """Return the orbits that are given up."""
        recent = np.fmax(leg.ends, np.fmax.reduce(np.ascontiguousarray(leg.points.mT), axis=2))
        # What has stopped falling is rare, but not dying.
        stopped = self.space.held[cells] & (abs(leg.points[:, -1] - leg.points[:, 0]) < 1e-6)
        stopped &= recent > -BOTTOMLESS
        self.highest[cells] = np.where(stopped, recent, np.fmax(self.highest[cells], recent))
        deep = self.mortal & (recent < self.highest[cells] - DEEP)
        gone = np.where(
            self.mortal, recent == ABSENT, (recent == 0) & (self.space.offsets[cells] == 0)
        )
        self.absent[cells] = self.fixed[cells] | gone
        self.space.held[cells] = self.absent[cells] | deep
        # Ever longer visits to saddles, as on a heteroclinic cycle, end beyond all accuracy.
        lost = (self.mortal & (leg.ends > starts + BOTTOMLESS) & (starts > ABSENT)).any(axis=1)
        # Densities that have a floor are better followed in logarithms once they head for it.
        floored = (self.space.offsets[cells] == 0) & bool(self.orbits.flow.group_ends)
        sinking = (floored & ~gone & (recent < 1e-3 * self.highest[cells])).any(axis=1)
        ended = np.flatnonzero((lost | sinking) & (self.found.regimes[cells] == SEARCHING))
        self.found.regimes[cells[ended]], self.found.stalled[cells[ended]] = (
            Regime.UNDECIDED,
            sinking[ended],
        )
        return lost | sinking

    def _fading(self, cells: Ints) -> Mask:
        return self.space.held[cells] & ~self.absent[cells]

    def _try_rest(self, cells: Ints, starts: Floats, leg: Leg) -> Mask:
        """Return which orbits go on as they were."""
        assert self.flow
        space, fading = self.space.take(cells), self._fading(cells)
        still = (leg.endings == Ending.AT_END) & (space.distance(leg.ends, starts) < 1e-9)
        sunk = leg.ends - SUNK * fading
        rest = find_rest(self.flow.flow, space, cells, sunk, still, fading)
        rows = rest.rows
        bottomless = (fading & (leg.ends < -BOTTOMLESS))[rows]
        falling = np.where(
            bottomless, rest.slopes < 0, (leg.ends < starts)[rows] & (rest.slopes <= 0)
        )
        closed = (falling | ~fading[rows]).all(axis=1)
        neutral = (rest.growth == 0) & (rest.distances < 1e-9) & still[rows]
        ended = closed & (rest.attracts | neutral)
        regimes = np.where(neutral, Regime.NEUTRAL, Regime.STABLE)[ended]
        self._finish(cells[rows[ended]], regimes, rest.points[ended], 0, rest.growth[ended])
        # Which side of a saddle an orbit leaves by is its own affair, as long as that can be told.
        stuck = closed & (rest.growth > 0) & (rest.distances < np.where(rest.spirals, 1e-4, 1e-9))
        self._nudge(cells[rows[stuck]], NUDGE)
        invaded = (bottomless & (rest.slopes > 0)).any(axis=1) & still[rows]
        invaded &= self.jumps[cells[rows]] < MOST_JUMPS
        self._skip_to_invasion(cells[rows[invaded]], rest.slopes[invaded])
        self.jumps[cells[rows[invaded]]] += 10
        stuck |= invaded
        self.flow.forget_sections(cells[rows[stuck]])
        self.counts[cells[rows[stuck]]] = SURVEY
        going = np.ones(len(cells), dtype=bool)
        going[rows[ended | stuck]] = False
        return going

    def _read_returns(self, cells: Ints, leg: Leg, count: int) -> None:
        """Choose how each orbit goes on, and whether a cycle is worth seeking first."""
        space, noise = self.space.take(cells), NOISE * self.rtol[cells]
        gaps, centres = recurrence.gaps_by_lag(space, leg), self.orbits.centres(cells)
        lags = recurrence.best_lags(gaps, noise)
        self.phases[cells] += count
        drift = recurrence.drift_at(leg, lags, self.phases[cells] % lags)
        whole = np.ones(len(cells)) if centres is None else space.distance(drift.points, centres)
        # If nothing else swings, a held variable does, and is in a trough at the section.
        troughs = self._fading(cells) & (whole == 0)[:, None]
        self.highest[cells] = np.where(troughs, drift.points, self.highest[cells])
        whole = np.minimum(whole, 1)
        amplitudes = np.minimum(whole, recurrence.spacings(gaps, lags))
        old = self.last_drift.take(cells)
        skipped, remaining = recurrence.plan_jumps(space, drift, old, amplitudes, noise)
        skipped *= self.strides[cells]
        self.last_drift.put(cells, drift)

        short = 1 + (gaps < 1e-3 * whole[:, None] + noise[:, None]).argmax(axis=1)
        trial = recurrence.drift_at(
            leg, np.where(self.refuted[cells], lags, np.minimum(short, lags))
        )
        near = recurrence.is_closing(space, trial, whole, noise)
        near = np.where((skipped > 0) & (trial.lags == lags), remaining < 0.08 * amplitudes, near)
        self.trial.put(cells[near], trial.take(near))
        self.amplitudes[cells] = whole

        weights = space.weights(drift.points)
        speeds = np.maximum(length(drift.last * weights), 0.1 * length(drift.earlier * weights))
        # An error matters only beside what the orbit itself does in a turn.
        needed = 1e-4 * np.minimum(speeds, amplitudes)
        self.rtol[cells] = np.clip(needed, FINEST_RTOL, self.coarsest)
        self.counts[cells] = 2 * count
        jumping = (skipped > FIRST_LEG) & (skipped * lags > (count / 4 if count < 48 else count))
        jumping &= self.jumps[cells] < MOST_JUMPS
        self._jump(cells[jumping], drift.take(jumping), skipped[jumping], count)

    def _jump(self, cells: Ints, drift: recurrence.Drift, skipped: Floats, count: int) -> None:
        space = self.space.take(cells)
        steps = np.floor(skipped)[:, None] * drift.last * space.weights(drift.points)
        self.states[cells] = space.move(drift.points, steps)
        self.jumps[cells], self.phases[cells] = self.jumps[cells] + 1, 0
        self.landed[cells] = True
        shorter = count // np.where(count > 8 * drift.lags, 4, 2)
        self.counts[cells] = np.where(count > 4 * drift.lags, shorter, count)
        self.statistics.stretches[cells] = np.nan

    def _try_cycles(self, cells: Ints) -> None:
        trial, space, fading = self.trial.take(cells), self.space.take(cells), self._fading(cells)
        self.trial.lags[cells], amplitudes = 0, self.amplitudes[cells]
        sunk, reach = space.restored(trial.points - SUNK * fading), 0.3 * amplitudes
        cycles = solve_cycles(self.orbits, space, cells, sunk, trial.lags, trial.periods, reach)

        # A deep trough is no extinction: the rest depends on it, or it does not go on falling.
        speeds = length(trial.last * space.weights(trial.points))
        matters = ~(cycles.first_residuals < 3 * speeds + NOISE * self.coarsest)
        falling = (trial.last < 0) & (cycles.changes < -1e-7)
        rising = fading & (trial.last > 0) & (cycles.changes > 1e-7)
        kept = fading & (matters[:, None] | cycles.attracts[:, None] & ~falling & ~rising)
        self.highest[cells] = np.where(kept, trial.points, self.highest[cells])
        closed = (falling | ~fading).all(axis=1) & ~kept.any(axis=1)

        # Only an orbit that came to a cycle by itself, and quickly, shows that its neighbours stay.
        neutral = (cycles.distances < 1e-9) & (abs(cycles.growth) < NEUTRAL)
        sure = (amplitudes > 1e6 * NOISE * FINEST_RTOL) & (self.jumps[cells] < 8)
        ended = closed & np.where(neutral, sure, cycles.attracts & (cycles.distances < reach))
        invasion = np.where(fading, cycles.changes, -np.inf).max(axis=1)
        lyapunov = np.maximum(cycles.growth, invasion) / trial.periods
        lyapunov[neutral | (self.orbits.centres(cells) is not None)] = 0
        regimes = np.where(neutral, Regime.NEUTRAL, Regime.CYCLE)
        results = regimes, cycles.points, cycles.periods, lyapunov
        self._finish(cells[ended], *(values[ended] for values in results))

        unstable = (cycles.growth > 0) & ~neutral
        self.refuted[cells] = unstable | np.isnan(cycles.growth) & ~self.refuted[cells]
        stuck = unstable & (cycles.distances < 1e-7)
        self._nudge(cells[stuck], NUDGE * amplitudes[stuck])
        invaded = cycles.attracts & rising.any(axis=1) & ~matters
        self._skip_to_invasion(cells[invaded], (trial.last * rising)[invaded])
        self.counts[cells[(stuck | invaded) & (self.jumps[cells] < MOST_JUMPS)]] = FIRST_LEG
        self.jumps[cells[stuck | invaded]] += 10

    def _skip_to_invasion(self, cells: Ints, rises: Floats) -> None:
        """Move the deep densities, each at its own rate, until the first is no longer deep."""
        states, goals = self.states[cells], self.highest[cells] - DEEP + 1
        turns = np.where(rises > 0, np.maximum(goals - states, 0) / rises, np.inf)
        first = turns.min(axis=1, keepdims=True)
        moved = np.maximum(states + np.floor(first) * rises, np.minimum(states, 0.1 * ABSENT))
        self.states[cells] = np.where((turns == first) & (states < -BOTTOMLESS), goals, moved)

    def _new_tangents(self, cells: Ints, count: int) -> Floats:
        fresh = cells[np.isnan(self.statistics.stretches[cells])]
        # Rounding can keep an orbit in a subspace, such as that of equal patches, that repels.
        self._nudge(fresh, 1e-6)
        self.tangents[fresh] = any_direction(self.states.shape[1])
        # Chaos comes near itself by chance, which is no reason to follow it so closely.
        needed = np.minimum(1e-5 * self.amplitudes[cells], 100 * self.rtol[cells])
        self.rtol[cells] = np.clip(needed, 1e-9, 1e-6)
        space, states = self.space.take(cells), self.states[cells]
        scaled = space.project(states, self.tangents[cells])
        return new_tangents(scaled / length(scaled)[:, None] * space.scales(states))

    def _judge_irregular(self, cells: Ints, leg: Leg, tangents: Floats) -> None:
        space, old, count = self.space.take(cells), self.statistics.take(cells), leg.times.shape[1]
        vectors = tangents[:, :-1] * space.weights(leg.ends)
        new = irregular.Statistics.of(leg, np.log(length(vectors)) + np.log(2) * tangents[:, -1])
        jumped = self.phases[cells] == 0
        self.statistics.put(cells[~jumped], new.take(~jumped))
        self.tangents[cells] = vectors

        trends = irregular.trends(space, old, new)
        dying = self._fading(cells) & (trends < 0)
        settled = ((trends == 0) | dying | self.absent[cells]).all(axis=1)
        # A cycle that is still to be tried can overrule this.
        settled &= ~jumped
        chaotic = settled & irregular.is_chaotic(old, new)
        ended = chaotic.copy()
        if count == self.longest:
            ended |= settled & irregular.is_quasiperiodic(space, leg, old, new)
        regimes = np.where(chaotic, Regime.CHAOS, Regime.QUASIPERIODIC)
        lyapunov = (old.stretches + new.stretches) / (old.durations + new.durations)
        lyapunov[~chaotic] = 0
        durations = leg.times[:, min(max(MEASURED_RETURNS, self.horizon // 6), count) - 1]
        self.space.held[cells[ended]] = (dying | self.absent[cells])[ended]
        results = regimes, leg.ends, durations, lyapunov
        self._finish(cells[ended], *(values[ended] for values in results))
        invaders = self._fading(cells) & (trends > 0)
        invaded = invaders.any(axis=1)
        self._skip_to_invasion(cells[invaded], ((new.means - old.means) * invaders)[invaded])

    def _nudge(self, cells: Ints, sizes: Floats | float) -> None:
        space, states = self.space.take(cells), self.states[cells]
        directions = space.project(states, any_direction(states.shape[1], self.rounds[cells]))
        self.states[cells] = space.move(states, (directions.T * sizes).T)

    def _finish(
        self,
        cells: Ints,
        regimes: Array,
        points: Floats,
        durations: Floats | float,
        lyapunov: Floats,
    ) -> None:
        found = self.found
        found.regimes[cells], found.points[cells] = regimes, points
        found.durations[cells], found.lyapunov[cells] = durations, lyapunov
        found.faded[cells] = self._fading(cells)
        # Such a logarithm stands still only because its changes are rounded away.
        frozen = cells[(self.mortal & ~self.space.held[cells] & (points < -BOTTOMLESS)).any(axis=1)]
        found.regimes[frozen] = Regime.UNDECIDED
        found.durations[frozen] = found.lyapunov[frozen] = np.nan
