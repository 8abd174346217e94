"""Start-up, two workers and a very large cohort, through the real command."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import best_times, report, run_popvar

# The least that any numba program with HDF5 output pays.
FLOOR = """
import numba, h5py, scipy.linalg

@numba.njit(cache=True)
def double(x):
    return 2 * x

double(1.0)
"""
ONE_RUN = ("cv=0.5", "mortality_curve=dome", "mortality_level=high", "replicates=1")


def main() -> None:
    print("The runner")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def expt1(*assignments: str, workers: int = 1) -> tuple[float, float]:
            sets = [f"--set={assignment}" for assignment in assignments]
            options = ("-o", folder / "out.h5", "--force", "-q", "--workers", workers)
            return run_popvar("run", "expt1", *options, *sets)

        (folder / "floor.py").write_text(FLOOR)
        floor = partial(subprocess.run, [sys.executable, folder / "floor.py"], check=True)
        tiny = partial(expt1, *ONE_RUN, "individuals=100")
        floor(), tiny()
        times = best_times({"floor": floor, "tiny": tiny}, rounds=7)
        report("tiny run / imports and one cached call", _ratio(times["tiny"], times["floor"]))

        long = partial(expt1, "individuals=100000", "replicates=50")
        times = best_times({"one": long, "two": partial(long, workers=2)}, rounds=3)
        report("one worker / two workers, start-up included", _ratio(times["one"], times["two"]))

        for animals in (10**7, 10**8):
            turns = [(tiny(), expt1(*ONE_RUN, f"individuals={animals}")) for _ in range(3)]
            (start_up, _), (seconds, memory) = map(min, zip(*turns, strict=True))
            each = (seconds - start_up) / animals * 1e6
            report(f"{animals:,} animals in one run", f"{each:.3f} µs each, {memory:.0f} MB")


def _ratio(first: float, second: float) -> str:
    return f"{first / second:.2f}x ({first:.2f} s, {second:.2f} s)"
