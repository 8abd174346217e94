"""The `simulate` analysis."""

from collections.abc import Sequence

import numpy as np

from popvar.language.equations import with_sentinel
from popvar.language.system import System
from popvar.models.block import Block, Outputs
from popvar.models.typed.batch import Batch, batches
from popvar.models.typed.declarations import STEP, TIME
from popvar.numerics.arrays import Array, Floats


def follow(batch: Batch, times: Floats) -> tuple[Floats, Floats, Array]:
    """The states at the end, those at the `times`, and each run's status."""
    # A map need not wait for the integrator to load, nor a flow for the iteration.
    if batch.system.is_map:
        from popvar.models.typed.iteration import follow_map

        return follow_map(batch, times)
    from popvar.models.typed.integration import follow_flow

    return follow_flow(batch, times)


def simulate(system: System, block: Block, out: Outputs) -> None:
    times = out.axes.get((STEP if system.is_map else TIME).name, np.empty(0)).astype(float)
    for rows, batch in batches(with_sentinel(system), block):
        own = out.take(rows)
        finals, samples, status = follow(batch, times)
        finals[status != 0] = np.nan
        own["status"] = status
        report_values(system.states, batch, times, samples, finals, own)


def report_values(
    names: Sequence[str], batch: Batch, times: Floats, samples: Floats, finals: Floats, out: Outputs
) -> None:
    """Store the named states, which are the batch's first, and the outputs computed from them."""
    outputs = batch.system.outputs
    for index, state in enumerate(names):
        out[state], out[f"final_{state}"] = samples[..., index], finals[:, index]
    ends = batch.binding.numbers["steps" if batch.system.is_map else "t_end"][:, None]
    for prefix, states, at in (("", samples, times), ("final_", finals[:, None], ends)):
        if any(prefix + name in out for name in outputs):
            values = batch.evaluate(list(outputs.values()), states, at)
            values[np.isnan(states[..., 0])] = np.nan
            for index, name in enumerate(outputs):
                out[prefix + name] = values[:, 0, index] if prefix else values[..., index]
