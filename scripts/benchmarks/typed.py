"""Typed models: a food chain against heyoka, a stiff grid against libroadrunner, and compiling."""

import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from itertools import count, product
from pathlib import Path

import numpy as np
from benchmarks.accuracy import Setting, loosest, worst_error
from benchmarks.race import report_peer
from benchmarks.timing import best_times, report, run_popvar
from scipy.integrate import solve_ivp

import popvar
from popvar.experiment.starters import STARTERS
from popvar.numerics.arrays import Floats

Window = Mapping[str, tuple[float, float]]

CHAIN: Window = {"b1": (2, 6.2), "d2": (0.006, 0.014)}
STIFF: Window = {"K": (3, 8), "speed": (1e4, 1e6)}
# Rosenzweig and MacArthur's model with its mechanism: predators search (S) or handle prey (H), and
# change between the two `speed` times as fast as anything else happens.
HANDLING = {
    "parameters": {"K": 4, "speed": 1e5},
    "start": {"N": 1, "S": 0.3, "H": 0.2},
    "equations": {
        "dN/dt": "N*(1 - N/K) - N*S",
        "dS/dt": "speed*(2*H - N*S) + H - 0.4*S",
        "dH/dt": "speed*(N*S - 2*H) - 0.4*H",
    },
}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for part in (_food_chain, _stiff_grid, _compiling):
            part(Path(name))


def cells_of(window: Window, side: int) -> Floats:
    return np.array(list(product(*(np.linspace(*ends, side) for ends in window.values()))))


def _finals(
    model: object, states: str, window: Window, folder: Path, side: int, rtol: float
) -> Floats:
    """Through the Python API, from the config to the result file."""
    sweep = {name: {"from": low, "to": high, "num": side} for name, (low, high) in window.items()}
    record = [f"final_{state}" for state in states]
    experiment = popvar.load({"model": model, "sweep": sweep, "record": record}, {"rtol": rtol})
    with popvar.run(experiment, folder / "out.h5", workers=1, force=True) as result:
        return np.column_stack([result[name].ravel() for name in record])


def _race(
    ours: Callable[[], Floats],
    setting: Setting,
    label: str,
    peer: Callable[[], Floats],
    own: Setting,
) -> None:
    counts = len(ours()), len(peer())
    times = best_times({"popvar": ours, "peer": peer}, clock=time.process_time)
    rate = counts[0] / times["popvar"]
    report("popvar", f"{rate:,.0f} cells/s; {setting}")
    report_peer(label, counts[1] / times["peer"], own, rate)


def _food_chain(folder: Path) -> None:
    """Chaos leaves the worst cell with no digits at any tolerance, so the median is held."""
    print("Hastings and Powell's food chain to t = 1000, one core, median error 1e-6")
    sample = cells_of(CHAIN, 16)
    b1, d2 = sample.T

    def rates(_: float, flat: Floats) -> Floats:
        x, y, z = flat.reshape(3, -1)
        grazing, predation = 5 * x * y / (1 + b1 * x), 0.1 * y * z / (1 + 2 * y)
        return np.ravel([x * (1 - x) - grazing, grazing - predation - 0.4 * y, predation - d2 * z])

    start = np.repeat([0.8, 0.2, 8], len(sample))
    exact = solve_ivp(rates, (0, 1000), start, "DOP853", [1000], rtol=1e-13, atol=1e-300).y

    def error(finals: Floats) -> float:
        return float(np.median(abs(finals / exact.reshape(3, -1).T - 1).max(axis=1)))

    ours = partial(_finals, "hastings-powell", "xyz", CHAIN, folder)
    setting = loosest(lambda rtol: error(ours(16, rtol)))
    try:
        from benchmarks.heyoka_chain import FoodChain
    except ImportError as missing:
        report("heyoka", f"left out: {missing}")
        return
    own = loosest(lambda tolerance: error(FoodChain(tolerance, 1).solve(sample)))
    peers = {str(factor): FoodChain(own.tolerance, factor) for factor in (1, 2, 4)}
    trial = {name: partial(peer.solve, cells_of(CHAIN, 32)) for name, peer in peers.items()}
    times = best_times(trial, clock=time.process_time)
    peer = peers[min(times, key=times.__getitem__)]
    rival = partial(peer.solve, cells_of(CHAIN, 128))
    _race(partial(ours, 200, setting.tolerance), setting, f"heyoka, batch {peer.size}", rival, own)


def _stiff_grid(folder: Path) -> None:
    print("Predators that search and handle, stiff, to t = 100, one core, error 1e-6")
    sample = cells_of(STIFF, 4)

    def rates(_: float, state: Floats, capacity: float, speed: float) -> list[float]:
        prey, searching, handling = state
        release = speed * (2 * handling - prey * searching)
        growth = prey * (1 - prey / capacity) - prey * searching
        return [growth, release + handling - 0.4 * searching, -release - 0.4 * handling]

    solve = partial(solve_ivp, rates, (0, 100), [1, 0.3, 0.2], "LSODA", rtol=1e-12, atol=1e-30)
    exact = np.array([solve(args=tuple(cell)).y[:, -1] for cell in sample])
    ours = partial(_finals, HANDLING, "NSH", STIFF, folder)
    setting = loosest(lambda rtol: worst_error(ours(4, rtol), exact))
    try:
        from benchmarks.roadrunner_peer import solver
    except ImportError as missing:
        report("libroadrunner", f"left out: {missing}")
        return
    peer = solver(HANDLING, list(STIFF), 100)
    own = loosest(lambda tolerance: worst_error(peer(sample, tolerance), exact))
    rival = partial(peer, cells_of(STIFF, 14), own.tolerance)
    _race(partial(ours, 80, setting.tolerance), setting, "libroadrunner, CVODE", rival, own)


def _compiling(folder: Path) -> None:
    print("Compiling")
    path, edits = folder / "model.yaml", count(1)

    def run(edit: bool) -> None:
        term = f"m*P*(1 + tanh(P/{next(edits) if edit else 1}))"
        path.write_text(STARTERS["equations"].replace("m*P", term), encoding="utf-8")
        run_popvar("run", path, "-o", folder / "out.h5", "--force", "--quiet")

    run(edit=False)
    times = best_times({"edited": partial(run, True), "repeat": partial(run, False)}, rounds=9)
    ratio = times["edited"] / times["repeat"]
    report(
        "the command after editing an equation", f"{times['edited']:.2f} s; {ratio:.2f}x a repeat"
    )
    small = {"start": {"x": 1}, "equations": {"dx/dt": "x*(1 - x/3)"}}
    random, names = np.random.default_rng(0), [f"x{i}" for i in range(100)]
    chain = [
        f"{x}*(1 - {x} + 0.5*{below}/(1 + {below}) - {above}/(1 + {x}))"
        for x, below, above in zip(names, np.roll(names, 1), np.roll(names, -1), strict=True)
    ]
    dense = [
        f"{x}*(1 - {x}" + "".join(f" - {random.random() / 50}*{y}" for y in names) + ")"
        for x in names
    ]
    models = {"1 state": small} | {
        f"100 states, {label}": {
            "start": dict.fromkeys(names, 1),
            "equations": {f"d{x}/dt": rate for x, rate in zip(names, rates, strict=True)},
        }
        for label, rates in (
            ("a ring of predators", chain),
            ("all 10,000 pairs interacting", dense),
        )
    }
    for label, model in models.items():
        start = time.process_time()
        popvar.run(popvar.load(model, {"samples": 2}), folder / "out.h5", force=True).close()
        report(f"read, compile and run: {label}", f"{time.process_time() - start:.2f} s")
