"""The temperature and food of each hour, which the whole cohort shares."""

import math

import numpy as np
from numba import from_dtype, types

from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, Record
from popvar.models.richmond_acartia.traits import FOOD_STREAM, TEMPERATURE_STREAM, draw_around
from popvar.numerics.arrays import Floats
from popvar.numerics.simd.jit import helper, kernel
from popvar.numerics.simd.random import random_bits, uniform

TEMPERATURE, FOOD, PATCH = range(3)
"""The rows of a run's water. The cohort meets the food times the hour's patch factor."""


def water_of(run: Record, series: Floats | None) -> Floats:
    """A column for each hour, before any grazing. `series` has rows of day, temperature, food."""
    water = np.empty((3, run["days"] * HOURS_PER_DAY))
    if series is None:
        water[TEMPERATURE], water[FOOD] = run["temperature"], run["food"]
    else:
        days, temperatures, foods = series
        middles = run["series_start"] + (np.arange(water.shape[1]) + 0.5) / HOURS_PER_DAY
        water[TEMPERATURE] = np.interp(middles, days, temperatures)
        water[FOOD] = np.interp(middles, days, foods)
    _add_noise(run, water)
    return water


@kernel(types.void(from_dtype(RUN), types.float64[:, ::1]))
def _add_noise(run: Record, water: Floats) -> None:
    draw_around(random_bits(run.seed, FOOD_STREAM), 0, 1.0, run.food_cv, np.inf, water[PATCH])
    key = random_bits(run.seed, TEMPERATURE_STREAM)
    for hour in range(water.shape[1]):
        shift = 2 * uniform(key, hour // HOURS_PER_DAY) - 1
        water[TEMPERATURE, hour] += run.temperature_jitter * shift


@helper
def regrow(food: float, capacity: float, rate: float) -> float:
    """An hour of logistic growth, solved exactly so that no rate overshoots."""
    divisor = capacity * math.exp(-rate) - food * math.expm1(-rate)
    return capacity * (food / divisor) if divisor > 1e-290 else food


@helper
def fill_daily_means(hourly: Floats, daily: Floats) -> None:
    """Day 0 has no past, and takes the first hour."""
    daily[0] = hourly[0]
    for day in range(len(hourly) // HOURS_PER_DAY):
        daily[day + 1] = hourly[day * HOURS_PER_DAY : (day + 1) * HOURS_PER_DAY].mean()
