"""Acartia's stepped path on one core, against a plain numba loop over the same animals.

The peer is handed its traits, budgets and water, and gives only survival and eggs. It drops the
dead at once, and keeps W**theta of adults. popvar's time includes every draw and output.
"""

from functools import partial

import numba
import numpy as np
from benchmarks.acartia import run_block
from benchmarks.acartia_peers import Values
from benchmarks.timing import best_times, report

from popvar.models.block import Block
from popvar.models.richmond_acartia import MODEL
from popvar.models.richmond_acartia.events import draw_kappas
from popvar.models.richmond_acartia.runs import Record, runs_of
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from popvar.models.richmond_acartia.water import water_of
from popvar.numerics.arrays import Array, Floats

VARIANTS = {
    "logistic food": {"food_dynamics": "logistic"},
    "fluctuating food and temperature": {"food_cv": 0.25, "temperature_jitter": 2.0},
    "variable kappa": {"kappa_cv": 0.15},
    "a series": {"environment_series": ((0, 18, 400), (15, 25, 1100), (40, 22, 600))},
}
BASE = {**MODEL.defaults, "cv": 0.5, "mortality_curve": "dome"}
SEEDS = np.arange(1, 5, dtype=np.uint64)
TARGET = 3


def main() -> None:
    print("Acartia's variants: 10,000 animals, cv 0.5, dome-shaped mortality, one core")
    for name, variant in VARIANTS.items():
        for level in ("low", "high"):
            _race(f"{name}, {level} mortality", {**BASE, **variant, "mortality_level": level})


def _race(label: str, values: Values) -> None:
    ours = run_block(values, SEEDS)
    solved = {**values, "mortality_level": ours["mortality_multiplier"][0]}
    runs = runs_of(Block(len(SEEDS), solved, {}, lambda: SEEDS))
    series = values["environment_series"] and np.transpose(values["environment_series"])
    inputs = [(run, water_of(run, series), _animals(run)) for run in runs]

    def peer() -> Array:
        return np.array([_plain_loop(*arguments) for arguments in inputs])

    gap = abs(peer() / np.column_stack([ours["survival"], ours["eggs"]]) - 1).max()
    if not gap < 1e-6:
        raise SystemExit(f"{label}: popvar and the plain loop differ by {gap:.1e}")
    best = best_times({"ours": partial(run_block, values, SEEDS), "peer": peer})
    mine, theirs = (best[name] / runs["individuals"].sum() * 1e9 for name in ("ours", "peer"))
    verdict = "" if theirs >= TARGET * mine else f", short of {TARGET}x"
    times = f"{mine:,.0f} ns an animal against {theirs:,.0f}"
    report(label, f"{times}, {theirs / mine:.1f}x as fast{verdict}; equal to {gap:.0e}")


def _animals(run: Record) -> Floats:
    """Rows of weight, I_max, alpha, beta1, beta2, budget and kappa."""
    count = run["individuals"]
    chunks, kappas = np.zeros(-(-count // CHUNK), TRAITS), np.empty(count)
    for index, chunk in enumerate(chunks):
        draw_traits(run, index * CHUNK, CHUNK, chunk)
    draw_kappas(run, 0, kappas)
    return np.array([*(chunks[name].ravel()[:count] for name in TRAITS.names), kappas])


@numba.njit(fastmath=True, error_model="numpy")
def _plain_loop(run: Record, water: Floats, animals: Floats) -> tuple[float, float]:
    weight, i_max, alpha, beta1, beta2, budget, kappa = animals.copy()
    count = len(weight)
    living, stage = np.arange(count), np.zeros(count, np.int64)
    molt, eaten, size = np.zeros(count), np.zeros(count), weight**run.theta
    hazard = np.array([_hazard(w, run) for w in weight])
    stock, matured, egg_carbon = water[1, 0], 0, 0.0
    for hour in range(water.shape[1]):
        temperature, food, patch = water[:, hour]
        warming = run.q10 ** ((temperature - run.reference_temperature) / 10)
        rate, met = warming / 24, warming * patch * (stock if run.grazed else food)
        survivors, demand, ration = 0, 0.0, 1.0
        for i in living[:count]:
            budget[i] -= hazard[i]
            if budget[i] >= 0:
                living[survivors] = i
                survivors += 1
                eaten[i] = rate * i_max[i] * alpha[i] * met / (1 + alpha[i] * met) * size[i]
                demand += eaten[i]
        count = survivors
        if run.grazed:
            if demand > stock * run.volume:
                ration = stock * run.volume / demand
            stock, growth = max(stock - demand / run.volume, 0.0), np.exp(rate * run.food_growth)
            stock *= growth / (1 + stock * (growth - 1) / food)
        for i in living[:count]:
            assimilated, upkeep = run.gamma * ration * eaten[i], rate * beta1[i] * weight[i]
            if stage[i] == 11:
                egg_carbon += max(assimilated - upkeep, 0.0)
                continue
            weight[i] += max(kappa[i] * assimilated - upkeep, 0.0)
            molt[i] += max((1 - kappa[i]) * assimilated - rate * beta2[i] * molt[i], 0.0)
            size[i] = weight[i] ** run.theta
            if molt[i] > run.thresholds[stage[i]]:
                molt[i], hazard[i] = 0.0, _hazard(weight[i], run)
                stage[i] += 1
                matured += stage[i] == 11
    return matured / len(weight), egg_carbon * run.female_fraction / run.egg_weight


@numba.njit(fastmath=True, error_model="numpy")
def _hazard(weight: float, run: Record) -> float:
    """Hourly, on the dome-shaped curve."""
    length = min(np.log(8.45 / max(4.45 - np.log(weight), 1e-12)), run.max_length)
    return run.mortality_multiplier / 24 * max(0.1, 1 - ((length - 0.8) / 0.5) ** 2)
