"""Runs with a variant on, in which all animals take each hour together.

Animals that graze share their food, so the herd is the whole cohort. Otherwise it is one chunk
after another.
"""

import numpy as np
from numba import from_dtype, types

from popvar.models.kinds import Value
from popvar.models.richmond_acartia import herd as fields
from popvar.models.richmond_acartia.events import (
    draw_kappas,
    hatch,
    list_animals,
    molt,
    remove,
    tally_last_stage,
)
from popvar.models.richmond_acartia.herd import FIELDS, appetite, groups_for, live_an_hour
from popvar.models.richmond_acartia.parameters import STAGES
from popvar.models.richmond_acartia.physiology import hourly_factors
from popvar.models.richmond_acartia.runs import RUN, Record
from popvar.models.richmond_acartia.summary import SUMMARY, summarise
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS, count_laying
from popvar.models.richmond_acartia.tracks import track
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from popvar.models.richmond_acartia.water import (
    FOOD,
    PATCH,
    TEMPERATURE,
    fill_daily_means,
    regrow,
    water_of,
)
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.simd.elementary import at_least
from popvar.numerics.simd.jit import helper, kernel
from popvar.numerics.simd.lanes import WIDTH, new_rows, rows_from, rows_of


def step_runs(
    rows: Ints,
    runs: Array,
    table: Floats,
    series: Value,
    totals: Array,
    summaries: Array,
    by_day: Floats,
    by_animal: Floats,
) -> None:
    columns = None if series is None else np.array(series).T.copy()
    largest = runs["individuals"][rows].max() if runs["grazed"].any() else CHUNK
    # The first row is scratch. Each run leaves the herd's rows zeroed, as it found them.
    memory = new_rows(1 + -(-largest // WIDTH) * FIELDS)
    history, traits = np.zeros((largest, len(STAGES)), np.int32), np.zeros(1, TRAITS)[0]
    for row in rows:
        results = totals[row], summaries[row], by_day[row], by_animal[row]
        _step_run(runs[row], table, water_of(runs[row], columns), traits, memory, history, *results)


@helper
def _raise_herd(
    run: Record,
    table: Floats,
    water: Floats,
    factors: Floats,
    memory: Floats,
    history: Array,
    count: int,
    totals: Record,
    hourly: Array,
) -> None:
    """Under grazing, each hour's capacity in `water` is replaced by its food, and `factors` too."""
    scratch = rows_of(memory)
    herd = rows_from(scratch, 1)
    events, animals = np.empty((3, CHUNK // WIDTH), np.int64), np.empty(CHUNK, np.int64)
    work, stock = np.empty((3, CHUNK)), water[FOOD, 0]
    for hour in range(len(factors)):
        if run.grazed:
            capacity, water[FOOD, hour] = water[FOOD, hour], stock
            per_hour, food = hourly_factors(
                run, water[TEMPERATURE, hour], stock * water[PATCH, hour]
            )
            wanted = per_hour * appetite(herd, count, food, scratch) / run.volume
            factors[hour, 1], factors[hour, 2] = food, stock / wanted if wanted > stock else 1.0
            stock = regrow(at_least(stock - wanted, 0.0), capacity, per_hour * run.food_growth)
        elif count == 0:
            break
        now, laid = (factors[hour, 0], factors[hour, 1], factors[hour, 2]), 0.0
        # Last chunk first, so that an animal which fills a gap has already lived this hour.
        for first in range((count - 1) // CHUNK * CHUNK, -1, -CHUNK):
            groups = groups_for(min(CHUNK, count - first))
            chunk = rows_from(herd, first // WIDTH * FIELDS)
            laid += live_an_hour(run, chunk, groups, now, events, scratch)
            for i in range(list_animals(events, fields.OUTRAN_SERIES, groups, first, animals)):
                weight = fields.read(herd, animals[i], fields.WEIGHT)
                fields.write(herd, animals[i], fields.POWER, weight ** (run.theta - 1))
            molting = list_animals(events, fields.MOLTED, groups, first, animals)
            if molting:
                molt(run, table, herd, history, animals[:molting], hour + 1, totals, work)
            dead = list_animals(events, fields.DIED, groups, first, animals)
            if run.inferred:
                for animal in animals[:dead]:
                    tally_last_stage(history[animal], hour, True, totals, hourly)
            else:
                hourly[hour].last_seen += dead
            for i in range(dead - 1, -1, -1):
                count -= 1
                remove(herd, history, animals[i], count, hour, totals)
        count_laying(hourly, hour, hour + 1, laid / run.egg_weight)
        totals.eggs_as_females += laid / run.egg_weight
    for animal in range(count):
        if run.inferred:
            died = fields.read(herd, animal, fields.BUDGET) < fields.read(
                herd, animal, fields.HAZARD
            )
            tally_last_stage(history[animal], len(factors), died, totals, hourly)
        remove(herd, history, animal, animal, len(factors), totals)


@kernel(
    types.void(
        from_dtype(RUN),
        types.float64[:, ::1],
        types.float64[:, ::1],
        from_dtype(TRAITS),
        types.float64[:, ::1],
        types.int32[:, ::1],
        from_dtype(TOTALS),
        from_dtype(SUMMARY),
        types.float64[:, ::1],
        types.float64[:, :, ::1],
    )
)
def _step_run(
    run: Record,
    table: Floats,
    water: Floats,
    traits: Record,
    memory: Floats,
    history: Array,
    totals: Record,
    summary: Record,
    by_day: Floats,
    by_animal: Floats,
) -> None:
    hours, herd = water.shape[1], rows_from(rows_of(memory), 1)
    hourly, factors, kappas = np.zeros(hours + 1, HOURLY), np.ones((hours, 3)), np.empty(CHUNK)
    for hour in range(hours):
        met = water[FOOD, hour] * water[PATCH, hour]
        factors[hour, 0], factors[hour, 1] = hourly_factors(run, water[TEMPERATURE, hour], met)
    waiting = 0
    for first in range(0, run.individuals, CHUNK):
        count = min(CHUNK, run.individuals - first)
        draw_traits(run, first, count, traits)
        draw_kappas(run, first, kappas[:count])
        hatch(run, table, traits, kappas[:count], herd, history, waiting)
        waiting += count
        if not run.grazed or waiting == run.individuals:
            _raise_herd(run, table, water, factors, memory, history, waiting, totals, hourly)
            waiting = 0

    tracked = min(run.individuals, by_animal.shape[1])
    draw_traits(run, 0, tracked, traits)
    draw_kappas(run, 0, kappas[:tracked])
    for i in range(tracked):
        track(run, traits, i, kappas[i], factors, by_animal)
    summarise(run, totals, hourly, summary, by_day[0], by_day[1])
    for hour in range(hours):
        water[FOOD, hour] *= water[PATCH, hour]
    fill_daily_means(water[TEMPERATURE], by_day[2])
    fill_daily_means(water[FOOD], by_day[3])
