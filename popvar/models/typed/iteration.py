"""Following a typed map from its start."""

import numpy as np

from popvar.language.equations import pulsed
from popvar.language.graph import ZERO, symbol
from popvar.language.logarithms import deep_map
from popvar.models.typed import declarations as declared
from popvar.models.typed.batch import CEILING, Batch
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.dynamics.iteration import DONE, LAST, iterate
from popvar.numerics.ode.flow import FLOOR


def follow_map(batch: Batch, times: Floats) -> tuple[Floats, Floats, Array]:
    """The states at the end, those at the steps `times`, and each run's status."""
    system, size = batch.system, len(batch.system.states)
    states = batch.starts()
    if system.pulses:
        first = pulsed(system, list(map(symbol, system.states)), ZERO)
        states[:, :size] = batch.evaluate(first, states[:, None, :size], 0.0)[:, 0]
    counters = np.column_stack([np.zeros(batch.size), batch.binding.numbers["steps"]])
    samples = np.full((batch.size, len(times), size), np.nan)
    samples[:, :1] = states[:, None, :size]
    program = batch.own_program()
    iterate(batch.flow(program, batch.offsets), states, counters, samples)

    # A density that would underflow goes on with its logarithm beside it.
    is_bounded = (abs(states) <= CEILING).all(axis=1)
    if (deep := np.flatnonzero(is_bounded & (counters[:, DONE] < counters[:, LAST]))).size:
        part, densities = batch.take(deep), batch.density_names
        flow = part.flow(
            part.program(*deep_map(program.rates, program.variables, densities, FLOOR))
        )
        own = np.pad(states[deep], ((0, 0), (0, len(densities)))), counters[deep], samples[deep]
        iterate(flow, *own)
        states[deep], samples[deep] = own[0][:, : states.shape[1]], own[2]

    causes = [np.isnan(states).any(axis=1), (abs(states) > CEILING).any(axis=1)]
    codes = [1 + declared.MAP_STATUSES.index(s) for s in (declared.NAN, declared.OVERFLOW)]
    return states[:, :size], samples, np.select(causes, codes)
