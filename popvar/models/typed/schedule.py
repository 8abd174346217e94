"""The times at which a typed flow's integration must stop: its pulses and its switches in `t`."""

import numpy as np

from popvar.language.evaluate import Values, evaluate
from popvar.language.switches import MOST_STOPS, SAME_TIME, TooManyStops, switch_times, switches
from popvar.language.system import Pulse, System
from popvar.numerics.arrays import Floats


def timing_parameters(system: System) -> set[str]:
    """The names that decide the stops, and some that are not parameters."""
    formulas = [switch.gap for switch in switches(system.rates, system.states)]
    formulas += [time for pulse in system.pulses for time in (*pulse.times, pulse.every) if time]
    return {name for formula in formulas for name in formula.symbols}


def stop_rows(system: System, values: Values, start: float, end: float) -> Floats:
    """One run's rows of `Stops`, after the start and up to the end. A start at 0 is included."""
    switched = switch_times(switches(system.rates, system.states), values, start, end)
    parts = [switched, *(_pulse_times(pulse, values, start, end) for pulse in system.pulses)]
    times, pulses = np.concatenate(parts), np.repeat(range(len(parts)), list(map(len, parts)))
    if len(times) > MOST_STOPS:
        raise TooManyStops
    # Pulses whose times differ only by rounding take place together, in the order listed.
    order = np.argsort(times, kind="stable")
    times, pulses = times[order], pulses[order]
    is_new = np.diff(times, prepend=-np.inf) > SAME_TIME * times
    times = times[is_new][np.cumsum(is_new) - 1]
    pulses = pulses[np.lexsort((pulses, times))]
    edges = np.concatenate([[start], times, [end]])
    return np.column_stack(
        [np.append(times, np.inf), np.append(pulses, 0), (edges[:-1] + edges[1:]) / 2]
    )


def _pulse_times(pulse: Pulse, values: Values, start: float, end: float) -> Floats:
    times = np.array(evaluate(pulse.times, values))
    if pulse.every is not None:
        [every] = evaluate([pulse.every], values)
        if end - max(start, times[0]) > MOST_STOPS * every:
            raise TooManyStops
        first, last = np.maximum((np.array([start, end]) - times[0]) // every, 0)
        times = times[0] + every * np.arange(first, last + 2)
    times = np.where(abs(times - end) <= SAME_TIME * end, end, times)
    return times[(times <= end) & ((times > start + SAME_TIME * start) | (start == 0))]
