"""The multipliers that `low` and `high` stand for: those at which 10% mature at cv 0.

At cv 0 animals differ only in initial weight. One that takes a total hazard H to mature under a
multiplier of 1 does so with probability exp(−m·H) under m. So raising evenly spaced quantiles of
initial weight once gives the expected survival for every m, with no random numbers.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from popvar.models.richmond_acartia.cohort import raise_chunk
from popvar.models.richmond_acartia.growth import new_pools
from popvar.models.richmond_acartia.mortality import FITTED_LEVELS
from popvar.models.richmond_acartia.runs import GROWTH_CONSTANTS, HOURS_PER_DAY, RUN
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS
from popvar.models.richmond_acartia.traits import TRAITS
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.simd.random import CENTRAL_LIMIT

TARGET_SURVIVAL = 0.1
CONDITIONS = {"low": (12.0, 500.0), "high": (24.0, 1000.0)}
"""Temperature and food: the paper's poor and favorable conditions."""
QUANTILES = 512
DAYS_TO_MATURE = 1000
"""Not the run's own `days`: watching a cohort for longer should not change its mortality."""


def calibrate(runs: Array, table: Floats, level: str) -> Floats:
    """The multiplier of each run of a block, per day, or NaN if none gives the target."""
    if runs["inferred"][0] and (fitted := FITTED_LEVELS.get((runs["curve"][0], level))):
        return np.full(len(runs), fitted)
    references = np.zeros(len(runs), RUN)
    for name in (*GROWTH_CONSTANTS, "curve", "inferred"):
        references[name] = runs[name]
    references["temperature"], references["food"] = CONDITIONS[level]
    references["days"], references["egg_weight"] = DAYS_TO_MATURE, 1.0
    distinct, which = np.unique(references.view(f"V{RUN.itemsize}"), return_inverse=True)
    rows = table.tobytes()
    return np.array([_multiplier(reference.tobytes(), rows) for reference in distinct])[which]


@lru_cache(maxsize=4096)
def _multiplier(reference: bytes, rows: bytes) -> float:
    run = np.frombuffer(reference, RUN).copy()[0]
    hazards = _hazards_to_mature(run, np.frombuffer(rows).reshape(-1, 2).copy())
    target = TARGET_SURVIVAL * QUANTILES
    if not np.count_nonzero(hazards == 0) < target < len(hazards):
        return math.nan
    # Log survival is convex and falls with the multiplier, so Newton's steps cannot overshoot.
    multiplier = 0.0
    for _ in range(100):
        chances = np.exp(-multiplier * hazards)
        survivors = chances.sum()
        step = math.log(survivors / target) * survivors / (chances * hazards).sum()
        multiplier += step
        if step <= 1e-13 * multiplier:
            break
    return multiplier


def _hazards_to_mature(run: np.void, table: Floats) -> Floats:
    """The total hazard under a multiplier of 1, for each quantile that matures."""
    traits, pools = np.zeros(1, TRAITS)[0], new_pools()
    traits["weight"][:QUANTILES] = run["initial_weight"] * _quantiles(run["initial_weight_cv"])
    for name in ("I_max", "alpha", "beta1", "beta2"):
        traits[name] = run[name]
    # So small a multiplier that none can use up a budget of 1. No named curve exceeds 10.
    run["mortality_multiplier"] = small = 0.5 / (DAYS_TO_MATURE * table[:, 1].max(initial=10))
    traits["budget"] = 1.0
    totals, hourly = np.zeros(1, TOTALS)[0], np.zeros(DAYS_TO_MATURE * HOURS_PER_DAY + 1, HOURLY)
    adults = raise_chunk(run, table, traits, QUANTILES, pools, totals, hourly)
    return (1 - pools[0]["budget"][:adults]) / small


@lru_cache(maxsize=16)
def _quantiles(cv: float) -> Floats:
    """Midpoint quantiles of initial weight over its mean."""
    normal = NormalDist()
    low = normal.cdf(-1 / max(cv, 1 / CENTRAL_LIMIT))
    shares = low + (normal.cdf(CENTRAL_LIMIT) - low) * (np.arange(QUANTILES) + 0.5) / QUANTILES
    return 1 + cv * np.array([normal.inv_cdf(share) for share in shares.tolist()])
