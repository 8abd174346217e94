"""The Acartia model as one would first write it, for the benchmark to time popvar against.

Both peers do less than popvar (survival and total eggs only), hoist what is constant, and stop
work on an animal when it dies. `p` holds plain parameter values, with a numeric mortality level.
"""

import math
from collections.abc import Mapping
from typing import Any

import numba
import numpy as np

from popvar.models.richmond_acartia.parameters import CURVES
from popvar.numerics.arrays import Floats

Values = Mapping[str, Any]


def plain_loop(p: Values, rng: np.random.Generator) -> tuple[float, float]:
    """One animal at a time, one hour at a time, compiled by numba."""
    curve = CURVES.index(p["mortality_curve"])
    matured, eggs = _live(
        *_animals(p, rng),
        np.array(p["thresholds"]),
        *(p["kappa"], p["theta"], curve, p["mortality_level"], 24 * p["days"], rng),
    )
    return matured / p["individuals"], eggs * p["female_fraction"] / p["egg_weight"]


@numba.njit(fastmath=True, error_model="numpy")
def _live(
    weights: Floats,
    feeding: Floats,
    beta1: Floats,
    beta2: Floats,
    thresholds: Floats,
    kappa: float,
    theta: float,
    curve: int,
    level: float,
    hours: int,
    rng: np.random.Generator,
) -> tuple[int, float]:
    matured, egg_carbon = 0, 0.0
    for i in range(len(weights)):
        weight, molt, stage, surplus = weights[i], 0.0, 0, 0.0
        dying = _chance_of_dying(weight, curve, level)
        for _ in range(hours):
            if rng.random() < dying:
                break
            if stage == 11:
                egg_carbon += surplus
                continue
            assimilated = feeding[i] * weight**theta
            weight += max(kappa * assimilated - beta1[i] * weight, 0.0)
            molt += max((1 - kappa) * assimilated - beta2[i] * molt, 0.0)
            if molt > thresholds[stage]:
                molt, stage = 0.0, stage + 1
                dying = _chance_of_dying(weight, curve, level)
                if stage == 11:
                    matured += 1
                    surplus = max(feeding[i] * weight**theta - beta1[i] * weight, 0.0)
    return matured, egg_carbon


@numba.njit(fastmath=True, error_model="numpy")
def _chance_of_dying(weight: float, curve: int, level: float) -> float:
    if curve:
        length = min(math.log(8.45 / max(4.45 - math.log(weight), 1e-12)), 2.0)
        if curve == 1:
            level *= max(0.1, 1.5 - length)
        elif curve == 2:
            level *= max(0.1, 1 - ((length - 0.8) / 0.5) ** 2)
        else:
            level *= length
    return 1 - math.exp(-level / 24)


def vectorised_numpy(p: Values, rng: np.random.Generator) -> tuple[float, float]:
    """All animals at once, one hour at a time. The dead are dropped daily."""
    weight, feeding, beta1, beta2 = _animals(p, rng)
    kappa, thresholds = p["kappa"], np.array([*p["thresholds"], np.inf])
    molt, stage = np.zeros_like(weight), np.zeros(len(weight), int)
    dying, matured, egg_carbon = _chances_of_dying(weight, p), 0, 0.0
    for _ in range(p["days"]):
        alive = np.ones(len(weight), bool)
        for _ in range(24):
            alive &= rng.random(len(weight)) >= dying
            juvenile = stage < 11
            assimilated, upkeep = feeding * weight ** p["theta"], beta1 * weight
            egg_carbon += (np.maximum(assimilated - upkeep, 0) * (alive & ~juvenile)).sum()
            weight += juvenile * np.maximum(kappa * assimilated - upkeep, 0)
            molt += np.maximum((1 - kappa) * assimilated - beta2 * molt, 0)
            if len(who := np.flatnonzero(alive & (molt > thresholds[stage]))):
                molt[who] = 0
                stage[who] += 1
                dying[who] = _chances_of_dying(weight[who], p)
                matured += np.count_nonzero(stage[who] == 11)
        weight, feeding, beta1, beta2, molt, stage, dying = (
            values[alive] for values in (weight, feeding, beta1, beta2, molt, stage, dying)
        )
        if not len(weight):
            break
    return matured / p["individuals"], egg_carbon * p["female_fraction"] / p["egg_weight"]


def _chances_of_dying(weight: Floats, p: Values) -> Floats:
    length = np.minimum(np.log(8.45 / np.maximum(4.45 - np.log(weight), 1e-12)), 2.0)
    match p["mortality_curve"]:
        case "constant":
            relative = np.ones_like(length)
        case "decreasing":
            relative = np.maximum(0.1, 1.5 - length)
        case "dome":
            relative = np.maximum(0.1, 1 - ((length - 0.8) / 0.5) ** 2)
        case _:
            relative = length
    return -np.expm1(-p["mortality_level"] * relative / 24)


def _animals(p: Values, rng: np.random.Generator) -> tuple[Floats, Floats, Floats, Floats]:
    """Initial weight, and hourly A / W**theta, beta1 and beta2. Needs cv <= 0.5."""

    def draw(mean: float, cv: float) -> Floats:
        if cv == 0:
            return np.full(p["individuals"], mean)
        z = rng.standard_normal(p["individuals"])
        while len(outside := np.flatnonzero(abs(z) >= 2)):
            z[outside] = rng.standard_normal(len(outside))
        return mean * (1 + cv * z)

    warming = p["q10"] ** ((p["temperature"] - p["reference_temperature"]) / 10)
    i_max, alpha, beta1, beta2 = (
        draw(warming * p[name], p["cv"]) for name in ("I_max", "alpha", "beta1", "beta2")
    )
    feeding = p["gamma"] * i_max * alpha * p["food"] / (1 + alpha * p["food"])
    return draw(p["initial_weight"], p["initial_weight_cv"]), feeding / 24, beta1 / 24, beta2 / 24
