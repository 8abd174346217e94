"""`vary`: the typed trait model against heyoka, and a varied regime map against a plain one."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.accuracy import loosest, reference, worst_error
from benchmarks.race import report_peer
from benchmarks.timing import best_times, report
from benchmarks.typed import cells_of
from benchmarks.workloads import T_END, Systems

import popvar
from popvar.numerics.arrays import Floats
from popvar.numerics.quadrature import gauss

WINDOW = {"delta_a": (-0.4, -0.2), "b": (0, 0.02)}
NODES, CHECK_NODES = 13, 8
"""Those of popvar's answer, and of the run that checks it. Its time includes both."""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        _regime_map(Path(name) / "out.h5")
        _trait_model(Path(name) / "out.h5")


def _regime_map(path: Path, side: int = 200) -> None:
    print(f"A {side} x {side} regime map, one core")

    def run(axis: dict[str, object], vary: object) -> None:
        sweep = axis | {"K": {"from": 2, "to": 8, "num": side}}
        config = {"model": "variable-predators", "vary": vary, "analysis": "regime", "sweep": sweep}
        popvar.run(popvar.load(config), path, workers=1, force=True).close()

    plain = partial(run, {"a": {"from": 0.8, "to": 1, "num": side}}, None)
    varied = partial(run, {"a_cv": {"from": 0, "to": 1, "num": side}}, {"a": {"in": "P"}})
    times = best_times({"plain": plain, "varied": varied}, rounds=2, clock=time.process_time)
    report("plain, over a and K", f"{times['plain']:.2f} s")
    ratio = times["varied"] / times["plain"]
    report("fixed, over a_cv and K", f"{times['varied']:.2f} s; {ratio:.1f} plain maps")


def _systems(side: int, nodes: int = NODES) -> Systems:
    rule, (delta_a, b) = gauss(nodes), cells_of(WINDOW, side).T
    rates = 0.2 + 1.3 * rule.nodes
    kernel = rule.weights[:, None] * np.exp(-(((rates[:, None] - rates) / 0.7) ** 2))
    births, start = kernel / kernel.sum(axis=0) * rates, np.append(0.5 * rule.weights, 1)
    return Systems(births, 1 + delta_a[:, None] * rates, b, False, 0.5, 0.1, start)


def _finals(path: Path, side: int, rtol: float) -> Floats:
    sweep = {name: {"from": low, "to": high, "num": side} for name, (low, high) in WINDOW.items()}
    record = ["final_Z", "final_F"]
    config = {"model": "morozov-trait-typed", "sweep": sweep, "record": record}
    experiment = popvar.load(config, {"rtol": rtol, "t_end": T_END})
    with popvar.run(experiment, path, workers=1, force=True) as result:
        return np.column_stack([result[name].ravel() for name in record])


def _trait_model(path: Path) -> None:
    print(f"The typed trait model on {NODES} nodes, to t = 1000, one core, error 1e-6")
    exact = reference(_systems(6))
    setting = loosest(lambda rtol: worst_error(_finals(path, 6, rtol), exact))
    try:
        from benchmarks.heyoka_peer import tuned
    except ImportError as missing:
        report("heyoka", f"left out: {missing}")
        return
    peer, own = tuned(_systems(6), exact, _systems(12))
    coarse = _systems(6, CHECK_NODES)
    checker, _ = tuned(coarse, reference(coarse), _systems(12, CHECK_NODES))
    rivals = {
        "popvar": partial(_finals, path, 100, setting.tolerance),
        "peer": partial(peer.solve, _systems(50)),
        "check": partial(checker.solve, _systems(50, CHECK_NODES)),
    }
    times = best_times(rivals, rounds=3, clock=time.process_time)
    rate = 100**2 / times["popvar"]
    report("popvar", f"{rate:,.0f} cells/s; {setting}")
    report_peer(f"heyoka, {peer.label}", 50**2 / times["peer"], own, rate)
    both = 50**2 / (times["peer"] + times["check"])
    report_peer(f"heyoka, on the {CHECK_NODES} nodes too", both, own, rate)
