"""Random small models against their master equation, with two types of individuals."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse, stats
from scipy.integrate import solve_ivp

import popvar
from popvar.experiment.compute import compute_runs
from scripts.verification._tally import tally

CASES = 100
RUNS, MOST, END = 4000, 6, 2.0
TYPES, SHARES = np.array([0.3, 2.0]), np.array([0.7, 0.3])
RAMP = [[0, 0], [0.5, 3], [0.6, 0], [2, 1]]

# Of the value a, the densities A and B, and a function that averages over the types.
FACTORS: dict[str, Callable[..., float]] = {
    "1": lambda a, x, y, mean: 1,
    "a": lambda a, x, y, mean: a,
    "a/(1 + a*B)": lambda a, x, y, mean: a / (1 + a * y),
    "exp(-(a - mean(a))^2)": lambda a, x, y, mean: np.exp(-((a - mean(TYPES)) ** 2)),
    "mean(a/(1 + a*A))": lambda a, x, y, mean: mean(TYPES / (1 + TYPES * x)),
    "mean(a^2*A + B)/2": lambda a, x, y, mean: mean(TYPES**2 * x + y) / 2,
    "if(a > 1, A, 0.2)/(A + B)": lambda a, x, y, mean: (x if a > 1 else 0.2) / (x + y),
}
SEASONS: dict[str, Callable[[float], float]] = {
    "1": lambda t: 1,
    "(1 + sin(7*t))": lambda t: 1 + np.sin(7 * t),
    "if(mod(t, 1) < 0.25, 3, 0)": lambda t: 3 * (t % 1 < 0.25),
    "ramp": lambda t: float(np.interp(t, *np.transpose(RAMP))),
}
# The state of the individual that sets the rate, and what may follow: a chance, whether it stays,
# the state that it moves to, another state that loses one at random, and the state of a newborn.
Fate = tuple[float, bool, int | None, int | None, int | None]
REACTIONS: dict[str, tuple[int, list[Fate]]] = {
    "A -> 2 A": (0, [(1, True, None, None, 0)]),
    "B -> B + (0.4) A": (1, [(0.4, True, None, None, 0), (0.6, True, None, None, None)]),
    "A -> 0": (0, [(1, False, None, None, None)]),
    "A -> (0.7) B": (0, [(0.7, False, 1, None, None), (0.3, False, None, None, None)]),
    "B -> A": (1, [(1, False, 0, None, None)]),
    "B -> 2 A": (1, [(1, False, 0, None, 0)]),
    "A + B -> 2 B": (0, [(1, False, 1, None, None)]),
    "B + A -> B": (1, [(1, True, None, 0, None)]),
    "2 A -> 0": (0, [(1, False, None, 0, None)]),
}


@dataclass(frozen=True)
class Case:
    inheritance: str
    size: float
    processes: tuple[tuple[str, float, str, str], ...]
    """Reaction, speed, factor and season."""
    seed: int


def main(cases: int, seed: int) -> bool:
    return tally("Stochastic runs against the master equation", cases, seed, _draw, _judge)


def _draw(rng: np.random.Generator) -> Case:
    def one_of(options: Any) -> str:
        return str(rng.choice(list(options)))

    seasons = SEASONS if rng.random() < 0.5 else ["1"]
    processes = tuple(
        (reaction, round(10 ** rng.uniform(-1, 0.5), 3), one_of(FACTORS), one_of(seasons))
        for reaction in ("A + B -> 2 B", *(one_of(REACTIONS) for _ in range(rng.integers(1, 5))))
    )
    kind = one_of(["fixed", "none", "clonal"])
    return Case(kind, float(rng.choice([1, 2.5])), processes, int(rng.integers(1 << 30)))


def _simulated(case: Case) -> dict[str, Any]:
    room = f"((A + B)*{case.size} < {MOST - 0.5})"
    processes = {
        f"p{i}": f"{reaction} at {speed}*{'AB'[REACTIONS[reaction][0]]}*{factor}*{season}*{room}"
        for i, (reaction, speed, factor, season) in enumerate(case.processes)
    }
    model = {
        "parameters": {"a": 1, "ramp": RAMP},
        "start": {"A": 2 / case.size, "B": 1 / case.size},
        "processes": processes,
    }
    rows = np.column_stack([TYPES, SHARES]).tolist()
    config = {
        "model": model,
        "analysis": "stochastic",
        "vary": {"a": {"in": ["A", "B"], "distribution": rows, "inheritance": case.inheritance}},
        "params": {"t_end": END, "system_size": case.size},
        "record": ["final_A", "final_B", "final_mean_a"],
    }
    with warnings.catch_warnings(action="ignore"):
        experiment = popvar.load(config | {"replicates": RUNS, "seed": case.seed})
    return compute_runs(experiment, np.arange(RUNS))


def _jumps(case: Case, reaction: str, factor: str, now: Any) -> Iterator[tuple[Any, float]]:
    """From counts by state and type: each new set of them, and its rate."""
    (state, fates), is_fixed = REACTIONS[reaction], case.inheritance == "fixed"
    left = reaction.split("->")[0]
    needed = [2 * ("2 A" in left) or "A" in left, "B" in left]
    if now.sum() >= MOST or (now.sum(axis=1) < needed).any():
        return
    shares = SHARES if is_fixed else now.sum(axis=0) / now.sum()
    rates = [FACTORS[factor](a, *now.sum(axis=1) / case.size, shares.dot) for a in TYPES]
    for kind, (chance, stays, moved, victim, born) in product(range(2), fates):
        rate = now[state, kind] * chance * (SHARES @ rates if is_fixed else rates[kind])
        after = now.copy()
        after[state, kind] -= not stays
        if moved is not None:
            after[moved, kind] += 1
        for other in range(2) if rate else ():
            new, share = after.copy(), float(other == kind)
            if victim is not None:
                new[victim, other] -= 1
                share = after[victim, other] / after[victim].sum()
            elif born is not None:
                new[born, other] += 1
                share = share if case.inheritance == "clonal" else SHARES[other]
            if share:
                yield new, rate * share


def _exact(case: Case) -> Counter[tuple[int, ...]]:
    """The chance of each number of A, of B and, unless fixed, of the second type."""
    states = [x for x in product(range(MOST + 1), repeat=4) if sum(x) <= MOST]
    place, parts = {x: i for i, x in enumerate(states)}, []
    for reaction, speed, factor, season in case.processes:
        matrix = np.zeros((len(states), len(states)))
        for index, counts in enumerate(states):
            for new, rate in _jumps(case, reaction, factor, np.reshape(counts, (2, 2))):
                matrix[place[tuple(new.ravel())], index] += speed * rate
                matrix[index, index] -= speed * rate
        parts.append((sparse.csr_array(matrix), SEASONS[season]))
    _, first, _, second = (columns := np.transpose(states))
    chances = stats.binom.pmf(first, 2, SHARES[1]) * stats.binom.pmf(second, 1, SHARES[1])
    chances *= (columns[0] + first == 2) & (columns[2] + second == 1)

    def slope(t: float, p: Any) -> Any:
        return sum(season(t) * (matrix @ p) for matrix, season in parts)

    chances = solve_ivp(slope, (0, END), chances, rtol=1e-7, atol=1e-10, max_step=0.02).y[:, -1]
    found: Counter[tuple[int, ...]] = Counter()
    for (a, b, c, d), chance in zip(states, chances, strict=True):
        found[a + b, c + d, (b + d) * (case.inheritance != "fixed")] += chance
    return found


def _judge(case: Case, _: np.random.Generator) -> tuple[str, str]:
    out, exact = _simulated(case), _exact(case)
    if out["status"].any():
        return "wrong", f"{case.inheritance}, with status {out['status'].max()}"
    a, b = (np.rint(case.size * out[name]) for name in ("final_A", "final_B"))
    second = (a + b) * np.nan_to_num(out["final_mean_a"] - TYPES[0]) / np.ptp(TYPES)
    rows = np.rint([a, b, second * (case.inheritance != "fixed")]).astype(int).T.tolist()
    seen = Counter(map(tuple, rows))
    common = [key for key, chance in exact.items() if chance * RUNS > 10]
    observed, expected = (np.array([x[key] for key in common]) for x in (seen, exact))
    observed, expected = np.append(observed, RUNS - observed.sum()), RUNS * np.append(expected, 0)
    expected[-1] = max(RUNS - expected.sum(), 0)
    misfit = ((observed - expected) ** 2 / np.maximum(expected, 10)).sum()
    p = stats.chi2.sf(misfit, len(common))
    is_right = p > 1e-5 and all(exact[key] > 1e-9 for key in seen)
    return "right" if is_right else "wrong", f"{case.inheritance}, p = {p:.2g}"
