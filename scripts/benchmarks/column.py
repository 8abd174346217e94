"""The water column's equilibria on one core, against integrating each case to rest."""

from collections.abc import Callable
from functools import partial

import numpy as np
from benchmarks.timing import best_times, report
from scipy.integrate import solve_ivp

import popvar
from popvar.experiment.compute import compute_runs
from popvar.models.morozov_column import MODEL
from popvar.models.morozov_column.mesh import CURVATURE, INTEGRAL, PLACE, SLOPE, VECTORS, mesh_of
from popvar.numerics.arrays import Array, Floats

SWEEP = {"mu": [0.8, 1, 1.2, 1.35], "r0": np.linspace(0.24, 2, 100).tolist()}
SAMPLE = np.arange(8, 400, 17)
ACCURACY = 1e-5
# Loose, because only where the peer ends counts, and not its path.
STEP_ERROR, AT_REST = 1e-3, 1e-7


def main() -> None:
    print("The water column, 4 × 100 equilibria over mu × r0, one core")
    outputs = ["mean_P", "response", "local_response", "P", "grazers"]
    ours, with_stability = _sweep(outputs), _sweep([*outputs, "eig_real"])
    exact = _sweep(["mean_P"], nodes=64)()["mean_P"]
    peers = {method: partial(_sample, method) for method in ("LSODA", "BDF", "Radau")}
    errors = {name: abs(peer() / exact[SAMPLE] - 1).max() for name, peer in peers.items()}
    errors["popvar"] = abs(ours()["mean_P"] / exact - 1).max()
    if not all(error < ACCURACY for error in errors.values()):
        raise SystemExit(f"an error in mean_P is above {ACCURACY:g}: {errors}")
    best = best_times({"popvar": ours, "stability": with_stability, **peers})
    report("popvar", f"{best['popvar']:.3f} s, error {errors['popvar']:.0e}")
    report("popvar with eig_real, which the peers lack", f"{best['stability']:.3f} s")
    for name in peers:
        theirs = best[name] * len(exact) / len(SAMPLE)
        verdict = f"popvar is {theirs / best['popvar']:.0f}x as fast"
        report(
            f"solve_ivp, {name}, scaled up", f"{theirs:.2f} s, error {errors[name]:.0e}, {verdict}"
        )


def _sweep(record: list[str], **params: int) -> Callable[[], dict[str, Array]]:
    config = {"model": MODEL.name, "analysis": "equilibrium", "params": params, "sweep": SWEEP}
    return partial(compute_runs, popvar.load(config | {"record": record}), np.arange(400))


def _sample(method: str) -> Floats:
    cases = [(mu, r0) for mu in SWEEP["mu"] for r0 in SWEEP["r0"]]
    return np.array([_integrate_to_rest(method, *cases[run]) for run in SAMPLE])


def _integrate_to_rest(method: str, mu: float, r0: float) -> float:
    """Mean P, in NumPy with popvar's own few nodes and an exact Jacobian."""
    p, mesh = MODEL.defaults, mesh_of(MODEL.defaults["nodes"])
    slope, curvature, integral = (mesh.operators[k].T for k in (SLOPE, CURVATURE, INTEGRAL))
    mixing, shade = p["D"] / p["H"] ** 2, p["shading"] * p["H"] * integral
    clear = r0 * np.exp(-p["attenuation"] * p["H"] * mesh.operators[VECTORS, PLACE])
    grazing = p["a"] * p["Z0"]

    def local(v: Floats) -> tuple[Floats, Floats]:
        share = np.exp(mu * v)
        return clear * np.exp(-(shade @ np.exp(v))), share / (mesh.weights @ share)

    def rate(time: float, v: Floats) -> Floats:
        growth, share = local(v)
        return mixing * (curvature @ (v - v[0]) + (slope @ v) ** 2) + growth - grazing * share

    def jacobian(time: float, v: Floats) -> Floats:
        growth, share = local(v)
        mixed = mixing * (curvature + 2 * (slope @ v)[:, None] * slope)
        lured = grazing * mu * (np.outer(share, mesh.weights * share) - np.diag(share))
        return mixed - growth[:, None] * shade * np.exp(v) + lured

    def moving(time: float, v: Floats) -> float:
        return float(mesh.weights @ abs(rate(time, v))) - AT_REST

    moving.terminal = True  # type: ignore[attr-defined]
    options = {"jac": jacobian, "events": moving, "atol": STEP_ERROR, "rtol": 1e-12}
    path = solve_ivp(rate, (0, 1e6), np.zeros(len(clear)), method, **options)
    return float(mesh.weights @ np.exp(path.y[:, -1]))
