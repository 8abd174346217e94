"""The curves of each panel of the foraging chapter's Fig. 7, against the `solve_ivp` yardstick."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import best_times, report, run_popvar
from benchmarks.yardstick import CELLS, solve_ivp_yardstick

import popvar

ROUNDS = 3


def main() -> None:
    print("The bifurcation curves of Fig. 7, one core")
    yardstick, setting = solve_ivp_yardstick()
    report(f"solve_ivp, {CELLS} two-cohort cells", f"{yardstick:.2f} s; {setting}")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.h5")
        for panel in "abcd":
            name = f"cohorts-fig7{panel}-curves"
            arguments = ("continue", name, "--workers", 1, "--force", "--quiet", "-o", output)
            # The first round may have to compile, or to import.
            whole, _ = min(run_popvar(*arguments) for _ in range(ROUNDS))
            bare = best_times({name: partial(_run, name, output)}, ROUNDS)[name]
            for label, seconds in (("start-up included", whole), ("without start-up", bare)):
                ratio = f"{seconds / yardstick:.2f}x solve_ivp"
                report(f"Fig. 7{panel}, {label}", f"{seconds:.2f} s; {ratio}")


def _run(name: str, output: Path) -> None:
    popvar.run(popvar.load(name), output, workers=1, force=True).close()
