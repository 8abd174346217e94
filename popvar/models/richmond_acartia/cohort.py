"""Raise a chunk of animals, all through one stage before any starts the next.

Within a stage an animal's hazard is constant, so its exponential budget tells at once how long it
could live there. Adults do not change at all, and need no stepping.
"""

import math

import numpy as np
from numba import from_dtype, types

from popvar.models.richmond_acartia.growth import MOLTED, POOL, grow_through_stage
from popvar.models.richmond_acartia.mortality import CONSTANT, apply_curve
from popvar.models.richmond_acartia.physiology import fill_lengths, hourly_factors, saturation
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, Record
from popvar.models.richmond_acartia.tally import (
    ADULT,
    HOURLY,
    TOTALS,
    count_adult_life,
    count_laying,
)
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.simd.elementary import at_least, at_most, bits_of, exp, log_of_normal
from popvar.numerics.simd.jit import helper, kernel

REGROUP_STAGES = (0, 2, 4, 6, 8, 10, ADULT)
"""The order ages slowly, and to renew it at every stage costs more than the idle lanes do."""

# Animals are sorted by their expected hours in the stage, into 16 buckets to each doubling.
BUCKET_SHIFT = 48
LONGEST_SORTED = 1024.0
GONE = 16 * 10 + 1
"""The bucket after the last, for those that died or were still juvenile when the run ended."""


@helper
def _hatch(run: Record, traits: Record, count: int, pool: Record) -> None:
    per_hour, food = hourly_factors(run, run.temperature, run.food)
    efficiency, power = per_hour * run.gamma, run.theta - 1
    for i in range(count):
        pool.intake[i] = log_of_normal(traits.weight[i])
    for i in range(count):
        feeding = efficiency * traits.I_max[i] * saturation(traits.alpha[i] * food)
        pool.intake[i] = feeding * exp(power * pool.intake[i])
    for i in range(count):
        pool.animal[i] = i
        pool.weight[i] = traits.weight[i]
        pool.beta1[i] = per_hour * traits.beta1[i]
        pool.beta2[i] = per_hour * traits.beta2[i]
        pool.budget[i] = traits.budget[i]
        pool.age[i] = 0.0
        pool.last[i] = MOLTED


@helper
def _enter_stage(run: Record, stage: int, table: Floats, pool: Record, count: int) -> None:
    """Set each animal's hazard from its new length, and the age that it could reach under it."""
    multiplier, end = run.mortality_multiplier / HOURS_PER_DAY, float(run.days * HOURS_PER_DAY)
    if run.curve != CONSTANT:
        fill_lengths(pool.weight, run.max_length, pool.hazard[:count])
    apply_curve(run, table, pool.hazard[:count])
    if run.inferred and stage == 0:
        for i in range(count):
            pool.budget[i] += multiplier * pool.hazard[i]
    for i in range(count):
        hazard = multiplier * pool.hazard[i]
        pool.hazard[i] = hazard
        last = at_most(pool.age[i] + np.floor(pool.budget[i] / hazard), end)
        pool.last[i] = last if pool.last[i] == MOLTED else math.nan


@helper
def _bucket_by_stay(run: Record, threshold: float, pool: Record, count: int) -> None:
    """Estimate the hours that each will spend in the stage. No life depends on the estimate."""
    kappa, theta = run.kappa, run.theta
    for i in range(count):
        speedup = theta * at_least(kappa * pool.intake[i] - pool.beta1[i], 0.0) - pool.beta2[i]
        mean_gain = (1 - kappa) * pool.intake[i] * pool.weight[i] + threshold * speedup / 2
        stay = at_most(threshold / at_least(mean_gain, 0.0), pool.last[i] - pool.age[i])
        stay = at_most(at_least(stay, 1.0), LONGEST_SORTED)
        bucket = (bits_of(stay) - bits_of(1.0)) >> BUCKET_SHIFT
        pool.bucket[i] = GONE if math.isnan(pool.last[i]) else bucket


@helper
def _take(values: Array, order: Array, count: int, out: Array) -> None:
    """One field at a time, so that the scattered reads stay in the fastest cache."""
    for i in range(count):
        out[i] = values[order[i]]


@helper
def _regroup(pool: Record, count: int, out: Record, hourly: Array) -> int:
    """Copy the living to `out` by bucket, so that lanes which step together finish together.

    Tallies those that are gone, and returns the number of the others.
    """
    starts = np.zeros(GONE + 1, np.uint32)
    for i in range(count):
        bucket = pool.bucket[i]
        rank = starts[bucket]
        starts[bucket], pool.rank[i] = rank + 1, rank
    total = 0
    for bucket in range(GONE + 1):
        starts[bucket], total = total, total + starts[bucket]
    order, living = out.rank, int(starts[GONE])
    for i in range(count):
        order[starts[pool.bucket[i]] + pool.rank[i]] = i

    for i in range(living, count):
        hourly[int(pool.age[order[i]])].last_seen += 1
    _take(pool.animal, order, living, out.animal)
    _take(pool.weight, order, living, out.weight)
    _take(pool.intake, order, living, out.intake)
    _take(pool.beta1, order, living, out.beta1)
    _take(pool.beta2, order, living, out.beta2)
    _take(pool.age, order, living, out.age)
    _take(pool.last, order, living, out.last)
    _take(pool.hazard, order, living, out.hazard)
    _take(pool.budget, order, living, out.budget)
    return living


@helper
def _dies(run: Record, pool: Record, i: int, entered: float) -> bool:
    """Under the inferred reading, whether its last hour ends in death, as the run's last may."""
    is_cut_short = pool.last[i] < run.days * HOURS_PER_DAY
    return is_cut_short or pool.budget[i] < (pool.last[i] - entered + 1) * pool.hazard[i]


@helper
def _tally_unfinished(run: Record, stage: int, pool: Record, count: int, totals: Record) -> None:
    """For the inferred reading, in which the dead live through an hour that they do not survive."""
    for i in range(count):
        if pool.last[i] >= 0:
            totals.unfinished_hours[stage] += pool.age[i] - pool.entered[i]
            pool.age[i] -= _dies(run, pool, i, pool.entered[i])


@helper
def _leave_stage(stage: int, pool: Record, count: int, stays: Array, totals: Record) -> None:
    """Charge the stage to each budget, and tally it for those that molted."""
    molted = hours = 0
    for i in range(count):
        completed = pool.last[i] == MOLTED
        stay = pool.age[i] - pool.entered[i]
        pool.budget[i] = at_least(pool.budget[i] - stay * pool.hazard[i], 0.0)
        pool.hazard[i] = pool.hazard[i] if completed else 0.0
        molted += completed
        hours += int(stay) if completed else 0
    hazard = 0.0
    for i in range(count):
        hazard += pool.hazard[i]
        stays[stage, pool.animal[i]] = pool.age[i] - pool.entered[i]
    totals.animals[stage] += molted
    totals.hours[stage] += hours
    totals.hazard[stage] += hazard


@helper
def _tally_adults(
    run: Record,
    traits: Record,
    pool: Record,
    count: int,
    stays: Array,
    totals: Record,
    hourly: Array,
) -> None:
    lengths = pool.molt[:count]
    fill_lengths(pool.weight, run.max_length, lengths)
    totals.animals[ADULT] += count
    for i in range(count):
        matured, last, animal = int(pool.age[i]), int(pool.last[i]), pool.animal[i]
        intake = run.kappa * pool.intake[i] if run.inferred else pool.intake[i]
        eggs = at_least(intake - pool.beta1[i], 0.0) * pool.weight[i] / run.egg_weight
        survived = last
        if run.inferred:
            eggs, died = np.floor(eggs), _dies(run, pool, i, matured)
            count_adult_life(totals, hourly, matured, last, died)
            survived -= died
        count_laying(hourly, matured, last, eggs)
        hourly[survived].last_seen += 1
        for stage in range(ADULT):
            totals.hours_of_adults[stage] += stays[stage, animal]
        totals.hours[ADULT] += last - matured
        totals.hazard[ADULT] += pool.hazard[i]
        totals.eggs_as_females += eggs * (last - matured)
        totals.length += lengths[i]
        totals.weight += pool.weight[i]
        totals.I_max += traits.I_max[animal]
        totals.alpha += traits.alpha[animal]
        totals.beta1 += traits.beta1[animal]


@kernel(
    types.int64(
        from_dtype(RUN),
        types.float64[:, ::1],
        from_dtype(TRAITS),
        types.int64,
        from_dtype(POOL)[::1],
        from_dtype(TOTALS),
        from_dtype(HOURLY)[::1],
    )
)
def raise_chunk(
    run: Record,
    table: Floats,
    traits: Record,
    count: int,
    pools: Array,
    totals: Record,
    hourly: Array,
) -> int:
    """Add the lives of `count` animals to the tally, working in two `pools`.

    Returns the number that mature. They are left at the front of the first pool.
    """
    stays = np.empty((ADULT, CHUNK), np.int32)
    # Each regrouping swaps the pools, and the last must end in the first.
    pool, spare = pools[len(REGROUP_STAGES) % 2], pools[1 - len(REGROUP_STAGES) % 2]
    _hatch(run, traits, count, pool)
    for stage in range(ADULT + 1):
        threshold = run.thresholds[stage] if stage < ADULT else 0.0
        _enter_stage(run, stage, table, pool, count)
        if stage in REGROUP_STAGES:
            _bucket_by_stay(run, threshold, pool, count)
            count = _regroup(pool, count, spare, hourly)
            pool, spare = spare, pool
        if stage < ADULT:
            molt = run.initial_molt if stage == 0 else 0.0
            for i in range(count):
                pool.entered[i], pool.molt[i] = pool.age[i], molt
            grow_through_stage(pool, count, run.kappa, run.theta, threshold)
            if run.inferred:
                _tally_unfinished(run, stage, pool, count, totals)
            _leave_stage(stage, pool, count, stays, totals)
    _tally_adults(run, traits, pool, count, stays, totals, hourly)
    return count
