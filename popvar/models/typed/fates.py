"""Where a typed model goes from each start, by the attractor finder."""

import math
from dataclasses import dataclass, replace

import numpy as np

from popvar.language.densities import at_zero
from popvar.language.equations import SENTINEL
from popvar.language.graph import ONE, TIME, ZERO, Expr, apply, constant, substitute, symbol, total
from popvar.language.logarithms import Expansion
from popvar.language.program import Program
from popvar.language.system import System
from popvar.models.block import groups
from popvar.models.typed.batch import Batch, row_labels, scales_of
from popvar.models.typed.seasons import first_season
from popvar.models.typed.simulate import follow
from popvar.models.typed.values import PERIOD
from popvar.numerics.arrays import Array, Floats, Ints, Mask
from popvar.numerics.dynamics.attractors import ABSENT, HUGE, Attractors, Regime, find_attractors
from popvar.numerics.dynamics.conservation import conservation_laws
from popvar.numerics.dynamics.maps import ForcedOrbits, MapOrbits
from popvar.numerics.dynamics.measures import Measures, measure
from popvar.numerics.dynamics.orbits import Orbits
from popvar.numerics.dynamics.records import Record
from popvar.numerics.dynamics.sections import FlowOrbits
from popvar.numerics.dynamics.space import Space

Logged = tuple[str, ...] | None
"""The densities that are logarithms; None for none, as long as none sinks."""

DEEPEST = -1e6
"""The logarithm at which a map's density stays while it dies out, and from which it can return."""
TRACE = 1e-200


@dataclass(frozen=True)
class Fates(Record):
    regimes: Array
    points: Floats
    """A state on the attractor, with the time last if the model depends on it."""
    alive: Mask
    periods: Floats
    lyapunov: Floats
    lows: Floats
    """This and the next two have the states, and then the outputs."""
    highs: Floats
    means: Floats
    peaks: Floats
    heights: Floats
    statuses: Array
    """Those of `simulate`, for a run that could not even begin."""

    @classmethod
    def unknown(cls, batch: Batch, heights: int) -> "Fates":
        size, states = batch.size, len(_reported(batch))
        periods, lyapunov, peaks = np.full((3, size), np.nan)
        lows, highs, means = np.full((3, size, states + len(batch.system.outputs)), np.nan)
        return cls(
            np.full(size, Regime.UNDECIDED, np.int8),
            np.full((size, len(batch.variables)), np.nan),
            np.zeros((size, states), dtype=bool),
            *(periods, lyapunov, lows, highs, means, peaks),
            np.full((size, heights), np.nan),
            np.zeros(size, np.int8),
        )


@np.errstate(all="ignore")
def find_fates(batch: Batch, heights: int = 1) -> Fates:
    """Densities are logarithms, so that no trough is too deep. One that reaches 0 in finite time,
    or leaves it, stalls the orbit, which is then tried again with fewer logarithms.

    Most flows need none, and are several times faster without. So those come first, and give up
    where a density sinks.
    """
    fates = Fates.unknown(batch, heights)
    starts, fates.statuses[:] = _begin(batch)
    rows = np.flatnonzero(fates.statuses == 0)
    attempts: list[Logged] = [*dict.fromkeys([batch.density_names, _self_made(batch), ()])]
    if batch.density_names and not batch.system.is_map and not batch.system.depends_on_time:
        attempts.insert(0, None)
    for logged in attempts:
        if not rows.size:
            break
        by_period = batch.system.is_map and batch.system.depends_on_time
        periods = batch.binding.numbers[PERIOD][rows] if by_period else np.zeros(len(rows))
        stalled = np.zeros(batch.size, dtype=bool)
        labels = row_labels([periods, batch.binding.numbers["transient"][rows]])
        for own in (rows[group] for group in groups(labels)):
            found, stalled[own] = _search(batch.take(own), starts[own], logged, heights)
            fates.put(own, found)
        rows = np.flatnonzero(stalled)
    return fates


def _begin(batch: Batch) -> tuple[Floats, Array]:
    """The variables once the forcing has become periodic, and any inflow has filled a 0."""
    system, starts = batch.system, batch.starts()
    size, times = len(system.states), first_season(batch.binding)
    if not system.is_map and not system.depends_on_time:
        times = 1e-9 * ((starts == 0) & batch.densities).any(axis=1)
    rates = batch.evaluate(system.rates, starts[:, None, :size], 0.0)[:, 0]
    # A short run lets `simulate` name what is wrong.
    broken = ~np.isfinite(rates + starts[:, :size]).all(axis=1) & (times == 0)
    times = np.where(broken, 1.0, times)
    statuses = np.zeros(batch.size, np.int8)
    if (rows := np.flatnonzero(times)).size:
        brief = batch.take(rows).with_numbers({"steps" if system.is_map else "t_end": times[rows]})
        starts[rows, :size], _, statuses[rows] = follow(brief, np.empty(0))
    starts[:, size:] = times[:, None]
    return starts, statuses


def _reported(batch: Batch) -> tuple[str, ...]:
    """The variables after these, a sentinel and the time, are only carried along."""
    return tuple(state for state in batch.system.states if state != SENTINEL)


def _self_made(batch: Batch) -> tuple[str, ...]:
    """The densities that no inflow or pulse can take to 0 or from it."""
    system = batch.system
    pulsed = {state for pulse in system.pulses for state in pulse.values}
    rates = dict(zip(system.states, system.rates, strict=True))
    return tuple(
        name
        for name in batch.density_names
        if name not in pulsed and at_zero(rates[name], name) is ZERO
    )


def _search(batch: Batch, starts: Floats, attempt: Logged, heights: int) -> tuple[Fates, Mask]:
    system, size = batch.system, len(_reported(batch))
    logged = attempt or ()
    logs = np.array([name in logged for name in batch.variables])
    orbits, program = _orbits(batch, starts, logs)
    if attempt is None:
        orbits.flow = replace(orbits.flow, group_ends=tuple(range(1, size + 1)))
    scales, laws = _scales(batch), conserved_sums(batch)
    # A brief season may have escaped the search for laws, but not the first period.
    moved = ((starts - batch.starts())[:, None, :size] * laws[..., :size]).sum(axis=-1)
    laws *= (abs(moved) <= 1e-6 * abs(laws * scales[:, None]).sum(axis=-1))[..., None]
    starts = np.where(logs, np.maximum(np.log(starts), ABSENT), starts)
    offsets = np.where(logs, 1.0, np.where(batch.offsets > 0, scales, 0.0))
    carried = np.broadcast_to(np.arange(starts.shape[1]) >= size, starts.shape).copy()
    space = Space.new(starts, offsets, logs, carried, laws)
    horizon = 3 * 2 ** math.ceil(math.log2(batch.binding.numbers["transient"][0] / 6))
    found = find_attractors(orbits, space, starts, horizon)
    if attempt is not None:
        _doubt_underflows(orbits, found, ~logs & (batch.offsets == 0) & (starts > 0), logs)

    fates = Fates.unknown(batch, heights)
    observed = _observed(batch, program, logged)
    logarithmic = np.append(logs[:size], np.zeros(len(system.outputs), dtype=bool))
    rows = np.flatnonzero(found.regimes < Regime.UNBOUNDED)
    gone = found.faded | (logs & (found.points < DEEPEST / 2)) | (found.points == 0)
    firsts = _totals(system, size)[gone[rows, :size].argmin(axis=1)]
    for group in groups(firsts) if rows.size else ():
        own = rows[group]
        measures = measure(orbits, found, own, logarithmic, firsts[group[0]], observed, heights)
        _describe(fates, own, found, measures, space.take(own), _totals(system, size))
    fates.regimes[:] = found.regimes
    fates.points[:] = np.where(found.faded, 0, space.densities(found.points))
    return fates, found.stalled


def _doubt_underflows(orbits: Orbits, found: Attractors, present: Mask, logs: Mask) -> None:
    """A plain density that has reached 0 is extinct only if a trace of it cannot grow back."""
    lost = present & (found.points < TRACE) & (found.regimes < Regime.UNBOUNDED)[:, None]
    if (rows := np.flatnonzero(lost.any(axis=1))).size:
        durations = np.where(found.durations[rows] > 0, found.durations[rows], 1.0)
        traces = np.where(lost, TRACE, found.points)[rows]
        ends, _ = orbits.run(rows, traces, durations, np.full(len(rows), 1e-9))
        rows = rows[(lost[rows] & (ends > TRACE * (1 + 1e-8))).any(axis=1)]
        found.fail(rows, found.points[rows], np.zeros(len(rows), dtype=np.int64), logs)


def _totals(system: System, size: int) -> Ints:
    """Each state's place among the quantities; for a class, that of the output that sums it."""
    places = np.arange(size)
    for place, name in enumerate(system.outputs, size):
        places[system.members.get(name, [])] = place
    return places


def _orbits(batch: Batch, starts: Floats, logs: Mask) -> tuple[Orbits, Program]:
    system = batch.system
    logged = {name: ONE for name, log in zip(batch.variables, logs, strict=True) if log}
    program, periods = batch.own_program(logged), np.zeros(batch.size)
    if system.depends_on_time:
        periods = batch.binding.numbers[PERIOD]
    if system.is_map:
        pairs = zip(program.rates, program.variables, strict=True)
        values = [_floored(value, name) if name in logged else value for value, name in pairs]
        program = batch.program(values, batch.variables)
        # An offset of 0 would stop the iteration where a density underflows.
        flow = batch.flow(program)
    else:
        flow, _ = batch.own_flow(starts[:, -1], starts[:, -1] + periods, logged)
        flow = replace(flow, offsets=np.where(logs, 1.0, flow.offsets))
    most = np.log(flow.ceilings if system.is_map else HUGE)
    flow = replace(flow, ceilings=np.where(logs, most, HUGE))
    if system.is_map:
        return MapOrbits(flow, int(periods[0]) or 1), program
    return ForcedOrbits(flow, periods) if system.depends_on_time else FlowOrbits(flow), program


def _floored(value: Expr, name: str) -> Expr:
    """A density that a step takes to exactly 0 is only very rare, unless it was absent."""
    vanished = apply("eq", value, -np.inf) * apply("lt", 0.1 * ABSENT, symbol(name))
    low = apply("if", vanished, DEEPEST, ABSENT)
    floored = apply("if", apply("lt", value, DEEPEST), DEEPEST, value)
    return apply("if", apply("lt", value, 1e-10 * ABSENT), low, floored)


def _scales(batch: Batch) -> Floats:
    times = [batch.binding.numbers[PERIOD]] if batch.system.depends_on_time else []
    return np.column_stack([scales_of(batch.binding.starts), *times])


def conserved_sums(batch: Batch) -> Floats:
    system = batch.system
    # Each pulse's change comes in with a weight that differs from one sampled time to the next.
    rates = [
        rate
        + total(
            apply("sin", number * TIME) * (pulse.values[state] - symbol(state))
            for number, pulse in enumerate(system.pulses, 1)
            if state in pulse.values
        )
        for state, rate in zip(system.states, system.rates, strict=True)
    ]
    # Nor is the time part of any law.
    rates += [apply("cos", TIME)] * system.depends_on_time
    flow = batch.flow(batch.program(rates, batch.variables), batch.offsets)
    return conservation_laws(flow, _scales(batch), system.is_map)


def _observed(batch: Batch, program: Program, logged: tuple[str, ...]) -> int:
    """The function that gives the states as they are integrated, and then the outputs."""
    outputs = tuple(batch.system.outputs.values())
    if not batch.system.depends_on_time:
        outputs = tuple(substitute(outputs, {"t": constant(np.nan)}))
    plain = Expansion.of_variables(outputs, dict.fromkeys(logged, ONE)).plain
    return program.function([*map(symbol, _reported(batch)), *(plain[x] for x in outputs)])


def _describe(
    fates: Fates, rows: Ints, found: Attractors, measures: Measures, space: Space, totals: Ints
) -> None:
    size, regimes = fates.alive.shape[1], found.regimes[rows]
    reach = np.maximum(abs(measures.lows), abs(measures.highs))[:, :size]
    # A state that is no density has no logarithm to sink, and only comes very near 0.
    floors = np.where(space.logarithmic, 0, 1e-9 * space.offsets)[:, :size]
    alive = ~found.faded[rows, :size] & (reach > floors)
    extremes = [values.copy() for values in (measures.lows, measures.highs, measures.means)]
    for values in extremes:
        values[:, :size][~alive & ~np.isnan(reach)] = 0
        for place in np.unique(totals[totals >= size]):
            values[(values[:, :size][:, totals == place] == 0).all(axis=1), place] = 0
    lows, highs, _ = extremes
    still = ((highs - lows)[:, :size] - 1e-6 * reach).max(axis=1) <= 0
    at_rest = (regimes == Regime.CYCLE) | (regimes == Regime.NEUTRAL) & ~alive.any(axis=1)
    found.regimes[rows[still & at_rest]] = Regime.STABLE
    heights = measures.heights * alive.any(axis=1, keepdims=True)
    heights[still] = np.nan
    heights[still, 0] = highs[still, totals[alive[still].argmax(axis=1)]]
    fates.alive[rows], fates.heights[rows] = alive, heights
    fates.lows[rows], fates.highs[rows], fates.means[rows] = extremes
    periodic = (regimes <= Regime.CYCLE) & ~still
    fates.periods[rows] = np.where(periodic, found.durations[rows], np.nan)
    fates.peaks[rows] = np.where(periodic, measures.peaks, np.nan)
    fates.lyapunov[rows] = found.lyapunov[rows]
