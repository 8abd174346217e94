"""The chapter's Eqs. 11 to 13 as printed, for SciPy."""

import numpy as np
from scipy.integrate import solve_ivp

from tests.support import compute


def cohorts(analysis, sweep=None, record=None, **params):
    return compute("morozov-cohorts", analysis, params=params, sweep=sweep, record=record)


def intakes(Z, a, b, saturation="weighted"):
    a = np.asarray(a)
    return a * Z / (1 + b * np.sum(a / a.mean() * Z if saturation == "weighted" else Z))


def equations(R, a, w, b, omega=0.25, delta=0.1, saturation="weighted"):
    if np.isscalar(w):
        w = np.where(np.eye(len(a)), w, (1 - w) / (len(a) - 1))

    def slope(t, y):
        Z, B = y[:-1], y[-1]
        g = intakes(Z, a, b, saturation)
        return np.append(np.asarray(w) @ (np.asarray(R) * Z) - g * B, B * (omega * g.sum() - delta))

    return slope


def solve(params, start, times, **options):
    span = (times[0], times[-1])
    tolerances = {"rtol": 1e-11, "atol": 1e-300}
    return solve_ivp(equations(**params), span, start, "DOP853", times, **tolerances, **options)


def random_params(rng, n):
    w = rng.random((n, n)) + np.eye(n)
    return {
        "R": rng.uniform(0.5, 2, n).tolist(),
        "a": rng.uniform(0.2, 2, n).tolist(),
        "w": (w / w.sum(axis=0)).tolist(),
        "b": rng.uniform(0, 0.05),
        "omega": rng.uniform(0.1, 0.5),
        "delta": rng.uniform(0.05, 0.2),
        "saturation": str(rng.choice(["weighted", "plain"])),
    }
