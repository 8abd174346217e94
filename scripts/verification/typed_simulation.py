"""`simulate` on random food webs with seasons, a table and harvests, against SciPy.

SciPy follows the logarithms, piece by piece between times that are known from how a case is made.
"""

import warnings
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from scripts.verification._tally import tally
from scripts.verification._webs import Web, draw_web
from tests.language.support import run

CASES = 300
END, SAMPLES = 60.0, 13
TOLERANCE = 1e-5
"""In the logarithm, at the default settings."""


@dataclass(frozen=True)
class Case:
    web: Web
    period: float
    season: float
    """The length of the season in which the first species dies faster."""
    deaths: float
    table: list[list[float]]
    """Of the last species' extra growth."""
    every: float
    kept: float
    """The share of the first species that a harvest leaves."""


def draw(random: np.random.Generator) -> Case:
    period = round(random.uniform(0.5, 40), 1)
    times = np.unique(np.round([0, END, *random.uniform(0, END, random.integers(20))], 2))
    table = np.column_stack([times, random.normal(0, 0.2, len(times)).round(3)]).tolist()
    season, deaths = period * 10 ** random.uniform(-4, -0.1), 10 ** random.uniform(-1, 3)
    every, kept = random.choice([0.7, 2.5, 5, 17.3]), 10 ** -random.exponential(0.5)
    return Case(draw_web(random), period, season, deaths, table, float(every), kept)


def reference(case: Case, rtol: float) -> np.ndarray:
    def rates(t: float, logs: np.ndarray, deaths: float) -> np.ndarray:
        slopes = case.web.per_head(np.exp(np.minimum(logs, 50)))
        slopes[0] -= deaths * (1 + np.sin(t) / 2)
        slopes[-1] += np.interp(t, *np.transpose(case.table))
        return slopes

    seasons, samples = np.arange(0, END, case.period), np.linspace(0, END, SAMPLES)
    harvests = (case.every * np.arange(1, END / case.every + 1)).round(10)
    edges = np.unique(
        [*seasons, *seasons + case.season, *harvests, *samples, *np.transpose(case.table)[0]]
    )
    series = [logs := np.zeros(case.web.size)]
    for start, end in pairwise(edges[edges <= END]):
        deaths = case.deaths * ((start + end) / 2 % case.period < case.season)
        logs = solve_ivp(
            rates, (start, end), logs, "DOP853", args=(deaths,), rtol=rtol, atol=rtol
        ).y[:, -1]
        logs[0] += np.log(case.kept) * (end in harvests)
        series += [logs.copy()] * (end in samples)
    return np.array(series)


def judge(case: Case, _: np.random.Generator) -> tuple[str, str]:
    last, in_season = case.web.names[-1], f"mod(t, {case.period}) < {case.season}"
    model = case.web.typed() | {"parameters": {"extra": case.table}}
    model["processes"] |= {
        "season": f"x0 -> 0 at if({in_season}, {case.deaths}*(1 + sin(t)/2), 0)*x0",
        "forcing": f"{last} -> 2 {last} at extra*{last}",
    }
    model["pulses"] = {"harvest": {"every": case.every, "set": {"x0": f"{case.kept}*x0"}}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        out, exact = run(model, t_end=END, samples=SAMPLES), reference(case, 1e-13)
        # Below this a sample has underflowed, though the run goes on from its logarithm.
        found = np.log([out[name] for name in case.web.names]).T.clip(-700)
        error, doubt = (
            abs(logs.clip(-700) - exact.clip(-700)).max()
            for logs in (found, reference(case, 1e-10))
        )
    details = f"{'deep' if exact.min() < -460 else 'shallow'}; {out['status']}, error {error:.1e}"
    return (
        "right" if error < TOLERANCE else "unclear" if doubt > TOLERANCE / 100 else "wrong",
        details,
    )


def main(cases: int, seed: int) -> bool:
    return tally("Forced and harvested typed food webs", cases, seed, draw, judge)
