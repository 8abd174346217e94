"""What trait diffusion, which is stiff, adds to the cost of a cell."""

import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.timing import best_times, report

import popvar

WINDOW = {"delta_a": (-0.6, -0.4), "b": (0, 0.015)}
SIMULATE = {"analysis": "simulate", "record": ["final_prey", "final_predator"]}
REGIME = {"analysis": "regime"}


def main() -> None:
    print("The trait model with and without diffusion, to t = 1000, one core")
    with tempfile.TemporaryDirectory() as folder:
        run = partial(_run, Path(folder, "out.h5"))
        run(SIMULATE, 2, 0.5), run(REGIME, 2, 0.5)
        sides = {0.0: 80, 0.001: 24, 0.05: 24, 0.5: 24}
        rivals = {str(k): partial(run, SIMULATE, side, k) for k, side in sides.items()}
        times = best_times(rivals, 3, time.process_time)
        costs = {k: times[str(k)] / side**2 for k, side in sides.items()}
        for k, cost in costs.items():
            report(f"k = {k:g}", f"{1e3 * cost:.3f} ms a cell; {cost / costs[0]:.1f}x")
        (seconds,) = best_times({"": partial(run, REGIME, 20, 0.5)}, 2, time.process_time).values()
        report("a 20 × 20 regime map at k = 0.5", f"{seconds:.2f} s")


def _run(output: Path, config: dict[str, object], side: int, k: float) -> None:
    sweep = {name: {"from": low, "to": high, "num": side} for name, (low, high) in WINDOW.items()}
    experiment = popvar.load({"model": "morozov-trait", "sweep": sweep, **config}, {"k": k})
    popvar.run(experiment, output, workers=1, force=True).close()
