"""Karev's parametric portrait on one core, against a plain numba loop and pynamical."""

import math
import tempfile
from functools import partial
from pathlib import Path

import numba
import numpy as np
from benchmarks.timing import best_times, report, run_popvar
from benchmarks.workloads import Workload

import popvar
from popvar.experiment.compute import compute_runs
from popvar.models.karev_map import homogeneous
from popvar.numerics.arrays import Array, Floats

SIDE = 1000
# The plain loop would take minutes on the whole portrait, so it gets every tenth row and column.
STRIDE = 10
TRANSIENT, ITERATIONS, SAMPLES = 2000, 1000, 64
COUNTS = {"transient": TRANSIENT, "iterations": ITERATIONS, "orbit_samples": SAMPLES}
PORTRAIT = Workload(
    "karev-map",
    {"analysis": "regime", "record": ["regime", "period", "lyapunov"], **COUNTS},
    {"mean": (0.01, 8), "gamma": (0.001, 0.08)},
)


def main() -> None:
    print(f"Karev's map, {TRANSIENT} + {ITERATIONS} steps, one core")
    plain_loop(np.array([3.0]), np.array([0.046]))
    _whole_portrait()
    _chaotic_cells()
    _orbit_diagram()


@numba.njit(fastmath={"contract"}, error_model="numpy")
def plain_loop(a: Floats, gamma: Floats) -> Floats:
    """The Lyapunov exponent alone, with popvar's savings: no division, few logs, no dead steps."""
    exponents = np.full(len(a), np.nan)
    for cell in range(len(a)):
        press, allee = a[cell], gamma[cell]
        if 4 * press * allee > 1:
            continue
        lower = math.log((1 + math.sqrt(1 - 4 * press * allee)) / (2 * allee))
        y = math.log((1 + math.sqrt(1 - 8 * allee)) / (4 * allee))
        product, total = 1.0, 0.0
        for step in range(-TRANSIENT - 1, ITERATIONS):
            u = math.exp(y)
            y = (y + press) + u * (allee * u - 1)
            if y > lower:
                break
            if step >= 0:
                product *= abs(1 + u * (2 * allee * u - 1))
                if not 1e-100 < product < 1e100:
                    product, total = 1.0, total + math.log(product)
        else:
            exponents[cell] = (total + math.log(product)) / ITERATIONS
    return exponents


def _whole_portrait() -> None:
    axes = (np.linspace(*ends, SIDE)[STRIDE // 2 :: STRIDE] for ends in PORTRAIT.window.values())
    a, gamma = (axis.ravel() for axis in np.meshgrid(*axes))
    # Of those, the cells that popvar has to iterate.
    moving = homogeneous.domain(a, gamma) == homogeneous.OSCILLATION
    with tempfile.TemporaryDirectory() as folder:
        arguments = (*PORTRAIT.arguments(SIDE), "-o", Path(folder, "out.h5"))
        seconds, memory = min(run_popvar(*arguments) for _ in range(3))
    report(f"{SIDE} × {SIDE} portrait, the whole command", f"{seconds:.2f} s, {memory:.0f} MB")
    rivals = {
        "plain numba loop": partial(plain_loop, a, gamma),
        "plain numba loop, domain III only": partial(plain_loop, a[moving], gamma[moving]),
    }
    for name, sampled in best_times(rivals, 3).items():
        theirs = sampled * STRIDE**2
        report(f"{name}, scaled up", f"{theirs:.1f} s, popvar is {theirs / seconds:.1f}x as fast")


def _chaotic_cells() -> None:
    """Like for like: both take every step of every cell."""
    means = np.linspace(3, 4.6, 20_000)
    means = means[_regime(means, "lyapunov")()["lyapunov"] > 0.05]
    gamma, ours = np.full(len(means), 0.046), _regime(means, "lyapunov")
    best = best_times({"popvar": ours, "plain": partial(plain_loop, means, gamma)}, 3)
    _report_race(
        f"{len(means):,} chaotic cells", "plain", best, len(means) * (TRANSIENT + ITERATIONS)
    )
    gaps = ours()["lyapunov"] - plain_loop(means, gamma)
    report("exponents differ by", f"{gaps.mean():+.5f} on average, {gaps.std():.3f} a cell")
    if not abs(gaps.mean()) < 1e-3:
        raise SystemExit("popvar and the plain loop disagree on the Lyapunov exponent")


def _orbit_diagram() -> None:
    try:
        from pynamical.pynamical import make_jit_simulator
    except ImportError as error:
        report("pynamical", f"left out: {error}")
        return

    @numba.njit
    def rotifers(size: float, a: float) -> float:
        return size * math.exp(-a + 1 / size - 0.046 / size**2)

    # Its compiled core, made once: `simulate` would compile it again at every call.
    low, high, cells = 2.4, 5.0, 2000
    start = float(homogeneous.maximum(np.array(0.046)))
    theirs = make_jit_simulator(rotifers, SAMPLES, low, high, cells, TRANSIENT + 2, start)
    ours = _regime(np.linspace(low, high, cells), "orbit")
    if not np.allclose(theirs()[:SAMPLES, 1], ours()["orbit"][0]):
        raise SystemExit("popvar and pynamical disagree on the 2-cycle")
    best = best_times({"popvar": ours, "pynamical": theirs})
    _report_race("orbit diagram in domain III", "pynamical", best, cells * (TRANSIENT + SAMPLES))


def _regime(means: Floats, output: str) -> partial[dict[str, Array]]:
    config = {"model": "karev-map", "analysis": "regime", "params": COUNTS, "record": [output]}
    experiment = popvar.load(config | {"sweep": {"mean": means.tolist()}})
    return partial(compute_runs, experiment, np.arange(len(means)))


def _report_race(label: str, peer: str, seconds: dict[str, float], steps: int) -> None:
    ours, theirs = (seconds[name] / steps * 1e9 for name in ("popvar", peer))
    report(label, f"{ours:.2f} ns a step, {peer} {theirs:.1f}: {theirs / ours:.1f}x as fast")
