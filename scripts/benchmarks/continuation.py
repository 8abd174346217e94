"""The curves of the foraging chapter's Fig. 7 and of two typed models, against `solve_ivp`."""

import tempfile
from pathlib import Path

from benchmarks.timing import report, run_popvar
from benchmarks.yardstick import CELLS, solve_ivp_yardstick

ROUNDS = 3
WORKLOADS = {
    **{f"Fig. 7{panel}": (f"cohorts-fig7{panel}-curves",) for panel in "abcd"},
    "Fussmann's chemostat, over D": ("fussmann-chemostat", "--axis", "D=0.05:1.6"),
    "Rosenzweig and MacArthur, over K and m": (
        *("rosenzweig-macarthur", "--axis", "K=0.5:10", "--axis", "m=0.1:0.9"),
    ),
}


def main() -> None:
    print("Bifurcation diagrams, one core, start-up included")
    yardstick, setting = solve_ivp_yardstick()
    report(f"solve_ivp, {CELLS} two-cohort cells", f"{yardstick:.2f} s; {setting}")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.h5")
        for label, workload in WORKLOADS.items():
            arguments = ("continue", *workload, "--workers", 1, "--force", "--quiet", "-o", output)
            # The first round may have to compile.
            seconds, _ = min(run_popvar(*arguments) for _ in range(ROUNDS))
            report(label, f"{seconds:.2f} s; {seconds / yardstick:.2f}x solve_ivp")
