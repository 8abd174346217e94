"""Time for each cell and peak memory as a two-cohort grid grows to 1000 × 1000."""

import tempfile
from pathlib import Path

from benchmarks.timing import report, run_popvar
from benchmarks.workloads import TWO_COHORTS

# Smaller grids are quick enough to repeat, and noise weighs more on them.
ROUNDS_BY_SIDE = {250: 3, 500: 1, 1000: 1}
RTOL = 1e-7


def main() -> None:
    print(f"Two cohorts to t = 1000 on growing grids, one core, rtol {RTOL:g}")
    with tempfile.TemporaryDirectory() as folder:

        def best(side: int, rounds: int) -> tuple[float, float]:
            options = (f"--set=rtol={RTOL}", "-o", Path(folder, "out.h5"))
            arguments = (*TWO_COHORTS.arguments(side), *options)
            return min(run_popvar(*arguments) for _ in range(rounds))

        start_up, _ = best(2, rounds=4)
        each = []
        for side, rounds in ROUNDS_BY_SIDE.items():
            seconds, memory = best(side, rounds)
            each.append((seconds - start_up) / side**2 * 1e6)
            report(f"{side} × {side} less start-up", f"{each[-1]:.1f} µs a cell, {memory:.0f} MB")
    report("time for a cell, largest grid / smallest", f"{each[-1] / each[0]:.2f}x")
