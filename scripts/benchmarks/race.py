"""popvar's command against heyoka on one workload, at equal error and on one core."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.accuracy import SAMPLE_SIDE, Setting, loosest, reference, worst_error
from benchmarks.timing import best_times, report, run_popvar
from benchmarks.workloads import Workload

import popvar
from popvar.numerics.arrays import Floats

ROUNDS = 3
TRIAL_SIDE = 32


def race(workload: Workload, side: int, peer_side: int) -> float:
    """Report both rates, and return popvar's in cells a second. The grids span one window."""
    sample = workload.cells(SAMPLE_SIDE)
    exact = reference(sample)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.h5")
        setting = _popvar_setting(workload, exact, output)

        def sweep(side: int) -> None:
            run_popvar(*workload.arguments(side), f"--set=rtol={setting.tolerance}", "-o", output)

        rivals = {"start-up": partial(sweep, 2), "popvar": partial(sweep, side)}
        try:
            from benchmarks.heyoka_peer import tuned
        except ImportError as error:
            report("heyoka", f"left out: {error}")
        else:
            peer, peer_setting = tuned(sample, exact, workload.cells(TRIAL_SIDE))
            rivals["heyoka"] = partial(peer.solve, workload.cells(peer_side))
        sweep(2)
        times = best_times(rivals, ROUNDS)
    rate = (workload.count(side) - workload.count(2)) / (times["popvar"] - times["start-up"])
    report(f"popvar, {side} × {side} less start-up", f"{rate:,.0f} cells/s; {setting}")
    if "heyoka" in times:
        peer_rate = workload.count(peer_side) / times["heyoka"]
        report_peer(f"heyoka, {peer.label}", peer_rate, peer_setting, rate)
    return rate


def report_peer(label: str, rate: float, setting: Setting, ours: float) -> None:
    report(label, f"{rate:,.0f} cells/s; {setting}; popvar is {ours / rate:,.2f}x as fast")


def _popvar_setting(workload: Workload, exact: Floats, output: Path) -> Setting:
    """In this process, since a command for each rung would spend its time starting."""
    params = dict(workload.params)
    config = {
        "model": workload.model,
        "analysis": params.pop("analysis"),
        "record": params.pop("record"),
        "params": params,
        "sweep": {
            name: {"from": low, "to": high, "num": SAMPLE_SIDE}
            for name, (low, high) in workload.window.items()
        },
    }

    def error_at(tolerance: float) -> float:
        experiment = popvar.load(config, {"rtol": tolerance})
        with popvar.run(experiment, output, workers=1, force=True) as result:
            finals = [result[name].ravel() for name in config["record"]]
        return worst_error(np.column_stack(finals), exact)

    return loosest(error_at)
