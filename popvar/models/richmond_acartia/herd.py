"""The living animals of a stepped run, and the hot loops that take them through an hour.

They lie side by side, WIDTH to a group of FIELDS rows. Spare lanes hold zeros, under which nothing
happens. Rates are daily and before Q10, but for the hazard, which is hourly.
"""

import math

from popvar.models.richmond_acartia.growth import binomial_series, sum_series
from popvar.models.richmond_acartia.physiology import saturation
from popvar.models.richmond_acartia.runs import Record
from popvar.numerics.arrays import Ints
from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import (
    WIDTH,
    Lanes,
    Rows,
    bits_set,
    broadcast,
    floor,
    get,
    maximum,
    put,
    rows_from,
    where,
)

FIELDS = 11
WEIGHT, MOLT, POWER, THRESHOLD, BUDGET, HAZARD, I_MAX, ALPHA, BETA1, BETA2, KAPPA = range(FIELDS)
"""POWER is W^(θ − 1). An adult's THRESHOLD is infinite."""
DIED, MOLTED, OUTRAN_SERIES = range(3)
"""What can befall an animal in an hour."""


@inline
def read(herd: Rows, animal: int, field: int) -> float:
    return get(herd, animal // WIDTH * FIELDS + field, animal % WIDTH)


@inline
def write(herd: Rows, animal: int, field: int, value: float) -> None:
    put(herd, animal // WIDTH * FIELDS + field, animal % WIDTH, value)


@inline
def groups_for(animals: int) -> int:
    return (animals + WIDTH - 1) // WIDTH


@inline
def _ingestion(group: Rows, food: Lanes) -> Lanes:
    """Per day and unit of weight, before Q10."""
    return group[I_MAX] * saturation(group[ALPHA] * food) * group[POWER]


@inline
def _total(lanes: Lanes, scratch: Rows) -> float:
    scratch[0], total = lanes, 0.0
    for lane in range(WIDTH):
        total += get(scratch, 0, lane)
    return total


@helper
def appetite(herd: Rows, count: int, food: float, scratch: Rows) -> float:
    """The carbon that those who will survive the hour would eat in a day, before Q10."""
    total = broadcast(0.0)
    for index in range(groups_for(count)):
        group = rows_from(herd, index * FIELDS)
        wanted = _ingestion(group, food) * group[WEIGHT]
        total += where(group[BUDGET] >= group[HAZARD], wanted, 0.0)
    return _total(total, scratch)


@helper
def live_an_hour(
    run: Record,
    herd: Rows,
    groups: int,
    factors: tuple[float, float, float],
    events: Ints,
    scratch: Rows,
) -> float:
    """Returns the carbon laid as eggs. `events` gets a bit for each lane, by event and group."""
    per_hour, food, ration = factors
    efficiency, zero = per_hour * run.gamma * ration, broadcast(0.0)
    series, largest_growth = binomial_series(run.theta - 1)
    laid, in_whole_eggs, egg_weight = zero, run.inferred, run.egg_weight
    for index in range(groups):
        group = rows_from(herd, index * FIELDS)
        weight, molt, kappa = group[WEIGHT], group[MOLT], group[KAPPA]
        budget, adult = group[BUDGET] - group[HAZARD], group[THRESHOLD] == math.inf
        alive = budget >= 0.0
        intake, upkeep = efficiency * _ingestion(group, food), per_hour * group[BETA1]
        surplus = maximum(kappa * intake - upkeep, zero)
        if in_whole_eggs:
            clutch = floor(surplus * weight / egg_weight) * egg_weight
            laid += where(alive & adult, clutch, zero)
        else:
            laid += where(alive & adult, maximum(intake - upkeep, zero) * weight, zero)
        growth = where(adult, zero, surplus)
        molt += maximum((1 - kappa) * intake * weight - per_hour * group[BETA2] * molt, zero)
        group[WEIGHT], group[MOLT], group[BUDGET] = weight + weight * growth, molt, budget
        group[POWER] *= sum_series(growth, series)
        events[DIED, index] = bits_set(budget < 0.0)
        events[MOLTED, index] = bits_set(alive & (molt > group[THRESHOLD]))
        events[OUTRAN_SERIES, index] = bits_set(growth > largest_growth)
    return _total(laid, scratch)
