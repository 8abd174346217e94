"""heyoka's batch mode, at its best. Importing this needs the `benchmark` extra."""

from functools import partial

import heyoka
import numpy as np
from benchmarks.accuracy import Setting, loosest, totals, worst_error
from benchmarks.timing import best_times
from benchmarks.workloads import T_END, Systems

from popvar.numerics.arrays import Floats

WIDTH = heyoka.recommended_simd_size()


class Batches:
    """A compiled integrator. What differs between cells is a runtime parameter."""

    def __init__(self, systems: Systems, tolerance: float, size: int, compact: bool) -> None:
        self.size = size
        self.label = f"batch {size}, {'compact' if compact else 'unrolled'}"
        self._integrator = heyoka.taylor_adaptive_batch(
            _equations(systems),
            np.ones((len(systems.start), size)),
            tol=tolerance,
            compact_mode=compact,
            fast_math=True,
        )

    def solve(self, systems: Systems) -> Floats:
        integrator, cells = self._integrator, len(systems.attack)
        rows = np.minimum(np.arange(-(-cells // self.size) * self.size), cells - 1)
        columns = np.column_stack([systems.attack, systems.saturation])[rows]
        batches = columns.reshape(-1, self.size, columns.shape[1]).transpose(0, 2, 1).copy()
        start = np.repeat(systems.start[:, None], self.size, axis=1)
        finals = np.empty((len(batches), *start.shape))
        state, pars = integrator.state, integrator.pars
        for index, batch in enumerate(batches):
            integrator.set_time(0.0)
            state[:], pars[:] = start, batch
            integrator.propagate_until(T_END)
            finals[index] = state
        return totals(finals.transpose(0, 2, 1).reshape(len(rows), -1)[:cells])


def tuned(sample: Systems, exact: Floats, trial: Systems) -> tuple[Batches, Setting]:
    """The mode and batch size that are fastest on `trial`, at the loosest tolerance that does."""

    def error_at(tolerance: float) -> float:
        return worst_error(Batches(sample, tolerance, WIDTH, True).solve(sample), exact)

    def fastest(*candidates: Batches) -> Batches:
        times = best_times({c.label: partial(c.solve, trial) for c in candidates}, rounds=3)
        return min(candidates, key=lambda candidate: times[candidate.label])

    tolerance = loosest(error_at).tolerance
    best = fastest(
        *(
            Batches(sample, tolerance, WIDTH * factor, compact)
            for compact in (True, False)
            for factor in (1, 2, 4, 8)
        )
    )
    return best, Setting(tolerance, worst_error(best.solve(sample), exact))


def _equations(systems: Systems) -> list[tuple[heyoka.expression, heyoka.expression]]:
    classes = len(systems.births)
    *prey, predator = heyoka.make_vars(*(f"z{i}" for i in range(classes)), "B")
    exposed = [heyoka.par[i] * z for i, z in enumerate(prey)]
    eaten = heyoka.sum(exposed)
    load = eaten if systems.weighted else heyoka.sum(prey)
    grazing = predator / (1.0 + heyoka.par[classes] * load)
    births = [
        heyoka.sum([rate * z for rate, z in zip(row, prey, strict=True)])
        for row in systems.births.tolist()
    ]
    rates = [born - grazing * caught for born, caught in zip(births, exposed, strict=True)]
    growth = systems.efficiency * (grazing * eaten) - systems.mortality * predator
    return [*zip(prey, rates, strict=True), (predator, growth)]
