"""Random consumers with two stages that differ in `a`, as a text and on a fine even grid."""

import math

import numpy as np
from scipy import stats
from scipy.integrate import solve_ivp

POINTS, END, HARVEST = 401, 8.0, 3.0


def draw_case(rng):
    bounds = {"a": (0.8, 1.5), "h": (0.1, 1), "e": (0.5, 1.5), "g": (0.3, 1), "c": (0, 0.1)}
    bounds |= {"q": (0, 0.2), "s": (0.5, 1), "inflow": (0, 0.05)}
    values = {name: float(rng.uniform(*ends)) for name, ends in bounds.items()}
    kind = str(rng.choice(["fixed", "none", "clonal", "mutation", "quantitative"]))
    families = ["lognormal", "normal", "gamma", "uniform", "beta"]
    family = str(rng.choice(families[: 2 if kind == "quantitative" else 5]))
    line = {"in": ["J", "A"], "distribution": family, "inheritance": kind}
    line["cv"] = float(rng.uniform(0.05, 0.12 if family == "normal" else 0.3))
    if kind == "quantitative":
        line["heritability"] = float(rng.uniform(0, 1))
    elif kind == "mutation" or family == "beta" or rng.random() < 0.3:
        line["range"] = [float(rng.uniform(0, 0.3)), float(rng.uniform(2.4, 3))]
    if kind == "mutation":
        line |= {"inheritance": "clonal", "mutation": float(rng.uniform(0.05, 0.5))}
        if family == "uniform":
            del line["cv"]
    return {"values": values, "line": line, "pooled": bool(rng.integers(2))}


def config_of(case):
    handled = "mean(a)" if case["pooled"] else "a"
    processes = {
        "growth": "N -> 2 N at N*(1 - N/3)",
        "feeding": f"N + A -> A + (e) J at a*N*A/(1 + h*{handled}*N)",
        "maturing": "J -> (s) A at g*J/(1 + 0.1*a^2)",
        "cannibalism": "A + J -> A at q*a*A*J",
        "fighting": "2 A -> A at q*tanh(a)*A^2",
        "death": "A -> 0 at (0.2 + c*a^2)*A",
        "arrival": "0 -> J at inflow",
    }
    model = {"parameters": case["values"], "start": {"N": 1, "J": 0, "A": 0.5}}
    pulses = {"harvest": {"at": [HARVEST], "set": {"A": "A*exp(-0.3*a)"}}}
    return {
        "model": model | {"processes": processes, "pulses": pulses},
        "vary": {"a": case["line"]},
        "params": {"t_end": END, "samples": 2},
    }


def _law(mean, line):
    family, (low, high) = line["distribution"], line.get("range", (0, 0))
    if "cv" not in line:
        return stats.uniform(low, high - low)
    cv, sd = line["cv"], line["cv"] * mean
    size = (mean - low) * (high - mean) / sd**2 - 1
    p, q = (size * gap / (high - low or 1) for gap in (mean - low, high - mean))
    return {
        "lognormal": stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=mean / math.hypot(1, cv)),
        "normal": stats.norm(mean, sd),
        "gamma": stats.gamma(cv**-2, scale=mean * cv**2),
        "uniform": stats.uniform(mean - 3**0.5 * sd, 12**0.5 * sd),
        "beta": stats.beta(p, q, low, high - low),
    }[family]


def solve(case, points=POINTS):
    """N, J, A, and the mean and variance of a, at the end."""
    a0, h, e, g, c, q, s, inflow = case["values"].values()
    line = case["line"]
    kind, law = line["inheritance"], _law(a0, line)
    low, high = line.get("range", (-np.inf, np.inf))
    if "mutation" not in line:
        low, high = max(low, law.ppf(1e-25)), min(high, law.isf(1e-25))
    grid = np.linspace(low, high, points)
    simpson = np.r_[1, np.resize([4, 2], points - 2), 1]
    initial = simpson * law.pdf(np.clip(grid, low + 1e-13, high - 1e-13))
    initial /= initial.sum()
    kernel = np.eye(points) if kind == "clonal" else np.outer(initial, np.ones(points))
    if "mutation" in line:
        kernel = simpson[:, None] * stats.norm.pdf(grid[:, None], grid, line["mutation"])
        kernel /= kernel.sum(axis=0)
    keeps, is_log = kind in ("none", "clonal"), line["distribution"] == "lognormal"
    z = np.log(grid) if is_log and kind == "quantitative" else grid
    response = line.get("heritability", 0) * initial * (z - initial @ z)

    def parts(y):
        n, shift, (young, old) = y[0], y[1], y[2:].reshape(2, -1)
        a = grid * np.exp(shift) if is_log else grid + shift
        return n, shift, a, *((young, old) if keeps else (initial * young, initial * old))

    def packed(n, shift, young, old):
        return np.r_[n, shift, young, old] if keeps else np.r_[n, shift, young.sum(), old.sum()]

    def rates(_, y):
        n, shift, a, young, old = parts(y)
        everyone = young.sum() + old.sum()
        intake = a * n / (1 + h * n * (a @ (young + old) / everyone if case["pooled"] else a))
        maturing, dying = g / (1 + 0.1 * a**2), 0.2 + c * a**2 + q * np.tanh(a) * old.sum()
        growth = (e * intake - dying) * old.sum() - (1 - s) * maturing * young.sum()
        eaten = q * (a @ old) * young
        return packed(
            n * (1 - n / 3) - intake @ old,
            (response @ growth - inflow * shift) / everyone,
            kernel @ (e * intake * old) + inflow * initial - maturing * young - eaten,
            s * maturing * young - dying * old,
        )

    def follow(y, start, end):
        return solve_ivp(rates, (start, end), y, "DOP853", rtol=1e-10, atol=1e-14).y[:, -1]

    n, shift, a, young, old = parts(follow(packed(1, 0, 0 * initial, 0.5 * initial), 0, HARVEST))
    left = old * np.exp(-0.3 * a)
    shift += response @ np.exp(-0.3 * a) * old.sum() / (young.sum() + left.sum())
    n, _, a, young, old = parts(follow(packed(n, shift, young, left), HARVEST, END))
    shares = (young + old) / (young + old).sum()
    return np.array([n, young.sum(), old.sum(), shares @ a, shares @ (a - shares @ a) ** 2])


def finals(found):
    return np.array([found[f"final_{name}"] for name in ("N", "J", "A", "mean_a", "var_a")])
