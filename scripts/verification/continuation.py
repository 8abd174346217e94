"""Random windows of random models: do the curves separate the regimes, and is each point right?

Special points and a sample of each curve's points are tested with SciPy, on the same equations
evaluated by Python. Each border in a regime grid must be crossed by a curve, or be warned of.
"""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import popvar
from popvar.experiment.window_axes import window_of
from popvar.models.bifurcations import find_branches
from popvar.models.typed.continuation import TypedFamily
from popvar.numerics.continuation.orbits import equations_of
from popvar.numerics.continuation.readings import read_branch
from popvar.numerics.continuation.shooting import MOST_NOISE
from scripts.verification._tally import tally
from tests.continuation.borders import clearance, crossings
from tests.continuation.tracing import flow, iterated

CASES = 30
SIDE, SAMPLES = 20, 4

# The right-hand sides, whether they are a map's, and the range of each parameter.
MODELS: dict[str, tuple[dict[str, str], bool, dict[str, tuple[float, float]]]] = {
    "enrichment": (
        {"N": "N*(1 - N/K) - a*N*P/(1 + h*a*N)", "P": "e*a*N*P/(1 + h*a*N) - m*P"},
        False,
        {"K": (0.5, 12), "a": (0.5, 2), "h": (0.3, 1), "e": (0.4, 0.9), "m": (0.05, 0.6)},
    ),
    "bazykin": (
        {"N": "N*(1 - N/K) - N*P/(1 + h*N)", "P": "N*P/(1 + h*N) - m*P - c*P**2"},
        False,
        {"K": (3, 60), "h": (0.1, 0.7), "m": (0.5, 1.2), "c": (0.02, 0.5)},
    ),
    "group defence": (
        {"N": "N*(1 - N/K) - N*P/(1 + h*N + g*N**2)", "P": "N*P/(1 + h*N + g*N**2) - m*P"},
        False,
        {"K": (1, 8), "h": (0.1, 1), "g": (0.02, 0.3), "m": (0.2, 0.8)},
    ),
    "food chain": (
        {
            "x": "x*(1 - x) - 5*x*y/(1 + b*x)",
            "y": "5*x*y/(1 + b*x) - 0.1*y*z/(1 + 2*y) - d*y",
            "z": "0.1*y*z/(1 + 2*y) - m*z",
        },
        False,
        {"b": (1, 2.5), "d": (0.3, 0.9), "m": (0.008, 0.03)},
    ),
    "parasitoid": (
        {"H": "H*exp(r*(1 - H/K) - P)", "P": "c*H*(1 - exp(-P))"},
        True,
        {"r": (0.3, 2.6), "K": (0.5, 4), "c": (0.5, 1.2)},
    ),
    "stages": (
        {"J": "f*A*exp(-A - c*J)", "A": "s*J + p*A"},
        True,
        {"f": (0.5, 30), "c": (0.1, 1), "s": (0.3, 0.9), "p": (0.05, 0.6)},
    ),
}


@dataclass(frozen=True)
class Case:
    name: str
    params: dict[str, float]
    window: dict[str, tuple[float, float]]

    def config(self, analysis: str, **more: int) -> dict[str, Any]:
        rates, is_map, _ = MODELS[self.name]
        model = (iterated if is_map else flow)(self.params, dict.fromkeys(rates, 0.5), **rates)
        sweep = {name: {"from": a, "to": b, **more} for name, (a, b) in self.window.items()}
        return {"model": model, "analysis": analysis, "sweep": sweep}

    def right_hand_side(self, values: Any) -> Callable[[Any], Any]:
        rates = MODELS[self.name][0]
        names = self.params | dict(zip(self.window, values, strict=True)) | {"exp": np.exp}
        code = compile(f"[{', '.join(rates.values())}]", "rates", "eval")
        return lambda state: np.array(eval(code, names | dict(zip(rates, state, strict=True))))


def draw(rng: np.random.Generator) -> Case:
    name = str(rng.choice(list(MODELS)))
    ranges = MODELS[name][2]
    params = {key: round(rng.uniform(*span), 3) for key, span in ranges.items()}
    window = {}
    for key in rng.choice(list(ranges), rng.choice([1, 2, 2]), replace=False).tolist():
        shares = rng.uniform(0, 0.3), rng.uniform(0.6, 1)
        low, high = np.interp(shares, [0, 1], ranges[key]).round(4).tolist()
        window[key] = low, high
    return Case(name, params, window)


def _jacobian(function: Callable[[Any], Any], state: Any) -> Any:
    return function(state[:, None] + 1e-30j * np.eye(len(state))).imag * 1e30


def _spectrum(case: Case, point: Any) -> tuple[float, Any]:
    """How far the orbit is from closing, and its eigenvalues or its nontrivial multipliers."""
    own, is_map = equations_of(point), MODELS[case.name][1]
    function = case.right_hand_side(own.box.values(point.place[: own.parameters]))
    (states,), (durations,) = own.split(point.place[None])
    states, size = own.form.plain(states), states.shape[1]
    if not own.has_multipliers:
        gap = abs(function(states[0]) / (states[0] + 1e-300)).max()
        return gap, np.linalg.eigvals(_jacobian(function, states[0]))

    def variational(_: float, both: Any) -> Any:
        state, matrix = both[:size], both[size:].reshape(size, size)
        return np.r_[function(state), (_jacobian(function, state) @ matrix).ravel()]

    product, gap = np.eye(size), 0.0
    for node, (state, following) in enumerate(zip(states, np.roll(states, -1, 0), strict=True)):
        if is_map:
            image, block = function(state), _jacobian(function, state)
        else:
            start, atol = (
                np.r_[state, np.eye(size).ravel()],
                np.repeat([1e-300, 1e-14], [size, size**2]),
            )
            run = solve_ivp(
                variational, (0, durations[node]), start, "DOP853", rtol=1e-11, atol=atol
            )
            image, block = run.y[:size, -1], run.y[size:, -1].reshape(size, size)
        gap, product = (
            max(gap, abs(np.log((image + 1e-300) / (following + 1e-300))).max()),
            block @ product,
        )
    if not is_map:
        along = function(states[0])
        product -= np.outer(along, along) @ product / (along @ along)
    return gap, np.linalg.eigvals(product)


def _miss(kind: str, values: Any, are_multipliers: bool) -> float:
    """How far the values are from what the kind of point requires."""
    gaps = np.sort(abs(values - are_multipliers))
    if kind == "bogdanov_takens":
        return float(gaps[1] ** 2)
    if kind in ("hopf", "generalized_hopf", "torus"):
        pairs = values[abs(values.imag) > 0]
        return float(abs(abs(pairs) - 1 if are_multipliers else pairs.real).min(initial=gaps[-1]))
    return float(abs(values + 1).min() if kind == "period_doubling" else gaps[0])


def _tested_points(branches: list[Any], rng: np.random.Generator) -> Iterator[tuple[str, Any]]:
    for branch in branches:
        yield from ((mark.kind, mark.point) for mark in branch.marks)
        if inner := branch.curve.points[1:-1]:
            yield from ((branch.kind, inner[i]) for i in rng.integers(len(inner), size=SAMPLES))


def _wrong_point(case: Case, branches: list[Any], rng: np.random.Generator) -> str | None:
    for kind, point in _tested_points(branches, rng):
        own, facts = equations_of(point), point.facts
        # Plain densities underflow, and a product of unstable steps drowns the small multipliers.
        is_noisy = facts.noise > MOST_NOISE or abs(facts.values).max(initial=0) > 1e5
        if facts.lows.min() < -200 or is_noisy:
            continue
        gap, values = _spectrum(case, point)
        where = f"{kind} at {own.box.values(point.place[: own.parameters])}"
        if gap > 1e-5:
            return f"open {where}, by {gap:.1e}"
        if kind in ("equilibrium", "cycle"):
            ours = np.r_[facts.values, facts.invasions]
            leading = [max(abs(v)) if own.has_multipliers else max(v.real) for v in (ours, values)]
            miss = abs(leading[0] - leading[1]) / max(1, abs(leading[1]))
        else:
            miss = _miss(kind, values, own.has_multipliers)
        if miss > (1e-3 if own.is_timed else 1e-6):
            return f"miss {where}, by {miss:.1e}"
    return None


def _open_borders(case: Case, branches: list[Any]) -> int:
    """Neighbours in a regime grid that differ, with no curve or special point between them."""
    side = SIDE if len(case.window) == 2 else 5 * SIDE
    with tempfile.TemporaryDirectory() as folder:
        experiment = popvar.load(case.config("regime", num=side))
        with popvar.run(experiment, Path(folder, "grid.h5"), workers=1) as result:
            regimes = np.array(result.categories("regime"))[result["regime"]]
            labels = np.char.add(regimes, result["survivors"].astype(str))
    judged = np.isin(regimes, ["stable", "cycle"])
    axes = [np.linspace(*span, side) for span in case.window.values()]
    if len(axes) == 1:
        points = [mark.point for branch in branches for mark in branch.marks]
        points += [branch.curve.points[end] for branch in branches for end in (0, -1)]
        inside = [p for p in points if 0 < p.place[0] < 1]
        places = [equations_of(p).box.values(p.place[:1])[0] for p in inside]
        crossed = np.histogram(places, axes[0])[0] > 0
        return int(((labels[1:] != labels[:-1]) & judged[1:] & judged[:-1] & ~crossed).sum())
    curves = [read_branch(branch).values for branch in branches]
    judged &= clearance(curves, *axes) > 1e-3
    count = 0
    for order in (np.s_[:], np.s_[::-1]):
        own, known = (grid.T if order.step else grid for grid in (labels, judged))
        crossed = crossings([curve[:, order] for curve in curves], *axes[order]) > 0
        count += ((own[1:] != own[:-1]) & known[1:] & known[:-1] & ~crossed).sum()
    return int(count)


def judge(case: Case, rng: np.random.Generator) -> tuple[str, str]:
    experiment, warnings = popvar.load(case.config("continuation")), list[str]()
    window = replace(window_of(experiment.grid), warn=warnings.append)
    (system,) = experiment.analysis.arguments
    branches = find_branches(window, TypedFamily(system, window))
    if wrong := _wrong_point(case, branches, rng):
        return "wrong", wrong
    is_lost = any("stalled" in branch.curve.ends for branch in branches)
    if (count := _open_borders(case, branches)) and not (warnings or is_lost):
        return "wrong", f"silent about {count} borders"
    return "right", "stalled" if is_lost else "warned" if count else "complete"


def main(cases: int, seed: int) -> bool:
    return tally("continuation", cases, seed, draw, judge)
