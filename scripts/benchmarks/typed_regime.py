"""The regime map of a typed food chain, against heyoka merely integrating the same cells."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.timing import best_times, report
from benchmarks.typed import CHAIN, cells_of

import popvar

SIDE, PEER_SIDE, T_END = 200, 64, 10_000.0
TOLERANCE = 1e-8
"""What heyoka needs for a median error of 1e-6 at t = 1000; see the benchmark `typed`."""


def main() -> None:
    print(f"The regimes of Hastings and Powell's food chain, {SIDE} × {SIDE}, one core")
    sweep = {name: {"from": low, "to": high, "num": SIDE} for name, (low, high) in CHAIN.items()}
    experiment = popvar.load({"model": "hastings-powell", "analysis": "regime", "sweep": sweep})
    with tempfile.TemporaryDirectory() as folder:
        popvar.run(
            popvar.load("hastings-powell", {"analysis": "regime"}), Path(folder, "a.h5")
        ).close()
        start = time.process_time()
        with popvar.run(experiment, Path(folder, "b.h5"), workers=1) as result:
            ours = time.process_time() - start
            codes, counts = np.unique(result["regime"], return_counts=True)
            names = [result.categories("regime")[code] for code in codes]
    shares = ", ".join(
        f"{count / SIDE**2:.1%} {name}" for name, count in zip(names, counts, strict=True)
    )
    report("popvar", f"{ours:.1f} s; {shares}")
    try:
        from benchmarks.heyoka_chain import FoodChain
    except ImportError as missing:
        report("heyoka", f"left out: {missing}")
        return
    cells = cells_of(CHAIN, PEER_SIDE)
    peers = {
        str(size): partial(FoodChain(TOLERANCE, size).solve, cells, T_END) for size in (1, 2, 4)
    }
    peer = min(best_times(peers, 2, time.process_time).values()) * SIDE**2 / len(cells)
    report(f"heyoka to t = {T_END:g}, scaled from {len(cells)} cells", f"{peer:.1f} s")
    report("popvar / heyoka", f"{ours / peer:.2f}x")
