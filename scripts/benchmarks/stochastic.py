"""Stochastic runs: counts against rebop, and individuals against a plain loop and their number."""

import math
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from benchmarks.timing import best_times, report, run_popvar

import popvar
from popvar.inputs.yaml_io import dump_yaml

# Mass action, which rebop runs fastest. It rests at N = 1 and P = 0.75.
MASS_ACTION = {
    "start": {"N": 1, "P": 0.75},
    "processes": {
        "birth": "N -> 2 N at N",
        "crowding": "N -> 0 at 0.25*N^2",
        "feeding": "N + P -> 2 P at 0.5*N*P",
        "killing": "N + P -> P at 0.5*N*P",
        "death": "P -> 0 at 0.5*P",
    },
}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for part in (_counts, _individuals):
            part(Path(name))


def _events(config: dict[str, Any], folder: Path) -> float:
    """Through the Python API, from the config to the result file."""
    with popvar.run(popvar.load(config), folder / "out.h5", workers=1, force=True) as result:
        return float(result["events"].sum())


def _counts(folder: Path) -> None:
    print("Predator and prey in five processes, 101 samples, one core")
    size, end = 1000, 100
    params = {"system_size": size, "t_end": end, "samples": 101}
    config = {"model": MASS_ACTION, "analysis": "stochastic", "params": params, "replicates": 512}
    ours = partial(_events, config, folder)
    events = ours()
    try:
        import rebop
    except ImportError as missing:
        report("rebop", f"left out: {missing}")
        return
    peer = rebop.Gillespie()
    peer.add_reaction(1.0, ["N"], ["N", "N"])
    peer.add_reaction(0.25 / size, ["N", "N"], ["N"])
    peer.add_reaction(0.5 / size, ["N", "P"], ["P", "P"])
    peer.add_reaction(0.5 / size, ["N", "P"], ["P"])
    peer.add_reaction(0.5, ["P"], [])

    def rival() -> None:
        for seed in range(32):
            peer.run({"N": size, "P": 3 * size // 4}, end, 100, rng=seed)

    times = best_times({"popvar": ours, "rebop": rival}, rounds=3, clock=time.process_time)
    own, other = times["popvar"] / events, times["rebop"] / (events * 32 / 512)
    report("popvar", f"{own * 1e9:.1f} ns an event")
    report("rebop", f"{other * 1e9:.1f} ns an event; popvar is {other / own:.1f}x as fast")


def _varied(predators: int, end: float) -> dict[str, Any]:
    params = {"system_size": predators, "t_end": end, "N_start": 1.4, "P_start": 1}
    return {
        "model": "rosenzweig-macarthur",
        "analysis": "stochastic",
        "vary": {"a": {"in": "P", "cv": 0.5, "inheritance": "none"}},
        "params": params,
    }


@numba.njit(error_model="numpy")
def _plain_loop(size: int, events: int) -> float:
    """The same model, with every predator's rate computed for every event. Returns the time."""
    sd = math.sqrt(math.log(1.25))
    attacks, rates = np.exp(np.random.normal(-sd * sd / 2, sd, 4 * size)), np.empty(4 * size)
    prey, predators, now = 1.4 * size, size, 0.0
    for _ in range(events):
        food, hunting = prey / size, 0.0
        for i in range(predators):
            rates[i] = attacks[i] * food / (1 + 0.5 * attacks[i] * food)
            hunting += rates[i]
        crowding, deaths = prey * food / 4, 0.4 * predators
        total = prey + crowding + deaths + hunting
        wait, pick, coin, fresh = np.random.random(4)
        now, pick = now - math.log(wait) / total, pick * total - prey - crowding - deaths
        if pick < -deaths:
            prey += 1 if pick < -deaths - crowding else -1
        elif pick < 0:
            predators -= 1
            attacks[int(coin * predators)] = attacks[predators]
        else:
            hunter = 0
            while pick > rates[hunter] and hunter < predators - 1:
                pick, hunter = pick - rates[hunter], hunter + 1
            prey -= 1
            if coin < 0.5:
                attacks[predators] = attacks[2 * size + int(fresh * 2 * size)]
                predators += 1
    return now


def _individuals(folder: Path) -> None:
    print("Rosenzweig and MacArthur's predators, each with its own attack rate, one core")
    rivals = {str(n): partial(_events, _varied(n, 1e6 / n), folder) for n in (10**3, 10**4, 10**6)}
    events = {name: rival() for name, rival in rivals.items()} | {"plain": 20_000}
    _plain_loop(10, 1)
    plain = partial(_plain_loop, 10**4, 20_000)
    times = best_times({**rivals, "plain": plain}, rounds=3, clock=time.process_time)
    small, middle, large, slow = (1e9 * times[name] / count for name, count in events.items())
    report("1,000 predators", f"{small:.0f} ns an event")
    report("10,000", f"{middle:.0f} ns; {slow / middle:.0f}x as fast as a plain loop ({slow:,.0f})")
    report("1,000,000", f"{large:.0f} ns; {large / small:.1f}x the cost with 1,000")
    peaks = []
    for predators in (10**3, 4 * 10**6):
        path = folder / "config.yaml"
        path.write_text(dump_yaml(_varied(predators, 1e-3)), encoding="utf-8")
        peaks.append(run_popvar("run", path, "-o", folder / "out.h5", "--force", "--quiet")[1])
    report("memory", f"{(peaks[1] - peaks[0]) / 4:.0f} bytes a predator")
