"""The regime map of the foraging chapter's Fig. 7b, against the `solve_ivp` yardstick."""

import tempfile
from pathlib import Path

from benchmarks.timing import report, run_popvar
from benchmarks.workloads import FIGURE_7B
from benchmarks.yardstick import CELLS, solve_ivp_yardstick

import popvar
from popvar.results.result import Runs

SIDE = 200
ROUNDS = 3


def main() -> None:
    print("The regime map of Fig. 7b, one core")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.h5")
        # The first round may have to compile.
        seconds, _ = min(
            run_popvar(*FIGURE_7B.arguments(SIDE), "-o", output) for _ in range(ROUNDS)
        )
        with popvar.open(output) as result:
            undecided = Runs(result).tally("regime").get("undecided", 0) / SIDE**2
    report(f"{SIDE} × {SIDE}, start-up included", f"{seconds:.2f} s; {undecided:.3%} undecided")
    yardstick, setting = solve_ivp_yardstick()
    report(f"solve_ivp, {CELLS} two-cohort cells", f"{yardstick:.2f} s; {setting}")
    report("map / solve_ivp", f"{seconds / yardstick:.2f}x")
