"""Raise a chunk of animals, all through one stage before any starts the next.

Within a stage an animal's hazard is constant, so its exponential budget tells at once how long it
could live there. Adults do not change at all, and need no stepping.
"""

import numpy as np
from numba import from_dtype, types

from popvar.models.richmond_acartia.growth import MOLTED, POOL, grow_through_stage
from popvar.models.richmond_acartia.mortality import CONSTANT, apply_curve
from popvar.models.richmond_acartia.physiology import hourly_factors, length_at, saturation
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, Record
from popvar.models.richmond_acartia.tally import ADULT, HOURLY, TOTALS, count_laying
from popvar.models.richmond_acartia.traits import TRAITS
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.elementary import at_least, at_most, bits_of, exp, log_of_normal
from popvar.numerics.jit import helper, kernel

# Animals are sorted by their expected hours in the stage, into 16 buckets to each doubling.
BUCKET_SHIFT = 48
LONGEST_SORTED = 1024.0
BUCKETS = 16 * 10 + 1


@helper
def _hatch(run: Record, traits: Record, count: int, pool: Record) -> None:
    per_hour, food = hourly_factors(run)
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


@helper
def _enter_stage(run: Record, table: Floats, pool: Record, count: int) -> None:
    """Set each animal's hazard from its new length, and the age that it could reach under it."""
    max_length, multiplier = run.max_length, run.mortality_multiplier / HOURS_PER_DAY
    end = float(run.days * HOURS_PER_DAY)
    if run.curve != CONSTANT:
        for i in range(count):
            pool.hazard[i] = length_at(pool.weight[i], max_length)
    apply_curve(run.curve, table, pool.hazard[:count])
    for i in range(count):
        hazard = multiplier * pool.hazard[i]
        pool.hazard[i] = hazard
        pool.last[i] = at_most(pool.age[i] + np.floor(pool.budget[i] / hazard), end)


@helper
def _sort_by_stay(run: Record, threshold: float, pool: Record, count: int, out: Record) -> None:
    """Copy the animals to `out` so that those which step together finish at about the same hour.

    The estimate only saves idle lanes: no life depends on it.
    """
    kappa, theta = run.kappa, run.theta
    for i in range(count):
        speedup = theta * at_least(kappa * pool.intake[i] - pool.beta1[i], 0.0) - pool.beta2[i]
        mean_gain = (1 - kappa) * pool.intake[i] * pool.weight[i] + threshold * speedup / 2
        stay = at_most(threshold / at_least(mean_gain, 0.0), pool.last[i] - pool.age[i])
        stay = at_most(at_least(stay, 1.0), LONGEST_SORTED)
        pool.bucket[i] = (bits_of(stay) - bits_of(1.0)) >> BUCKET_SHIFT

    starts = np.zeros(BUCKETS, np.uint64)
    for i in range(count):
        pool.rank[i] = rank = starts[pool.bucket[i]]
        starts[pool.bucket[i]] = rank + np.uint64(1)
    total = np.uint64(0)
    for bucket in range(BUCKETS):
        starts[bucket], total = total, total + starts[bucket]
    for i in range(count):
        out.rank[starts[pool.bucket[i]] + pool.rank[i]] = i
    for i in range(count):
        source = out.rank[i]
        _copy(pool, source, out, i)
        out.last[i], out.hazard[i] = pool.last[source], pool.hazard[source]


@helper
def _copy(pool: Record, source: int, out: Record, target: int) -> None:
    out.animal[target] = pool.animal[source]
    out.weight[target] = pool.weight[source]
    out.intake[target] = pool.intake[source]
    out.beta1[target] = pool.beta1[source]
    out.beta2[target] = pool.beta2[source]
    out.age[target] = pool.age[source]
    out.budget[target] = pool.budget[source]


@helper
def _leave_stage(
    stage: int, pool: Record, count: int, out: Record, totals: Record, hourly: Array
) -> int:
    """Tally the stage, copy the animals that molted to `out`, and return their number."""
    molted, hours, hazard = 0, 0.0, 0.0
    for i in range(count):
        if pool.last[i] == MOLTED:
            stay = pool.age[i] - pool.entered[i]
            hours += stay
            hazard += pool.hazard[i]
            pool.budget[i] = at_least(pool.budget[i] - stay * pool.hazard[i], 0.0)
            _copy(pool, i, out, molted)
            molted += 1
        else:
            hourly[int(pool.age[i])].last_seen += 1
    totals.animals[stage] += molted
    totals.hours[stage] += hours
    totals.hazard[stage] += hazard
    return molted


@helper
def _tally_adults(
    run: Record, traits: Record, pool: Record, count: int, totals: Record, hourly: Array
) -> None:
    max_length = run.max_length
    for i in range(count):
        pool.molt[i] = length_at(pool.weight[i], max_length)
    totals.animals[ADULT] += count
    for i in range(count):
        matured, last, animal = int(pool.age[i]), int(pool.last[i]), pool.animal[i]
        eggs = at_least(pool.intake[i] - pool.beta1[i], 0.0) * pool.weight[i] / run.egg_weight
        count_laying(hourly, matured, last, eggs)
        hourly[last].last_seen += 1
        totals.hours[ADULT] += last - matured
        totals.hazard[ADULT] += pool.hazard[i]
        totals.eggs_per_female += eggs
        totals.age += matured
        totals.length += pool.molt[i]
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
    waiting, growing = pools[0], pools[1]
    _hatch(run, traits, count, waiting)
    _enter_stage(run, table, waiting, count)
    for stage in range(ADULT):
        threshold = run.thresholds[stage]
        _sort_by_stay(run, threshold, waiting, count, growing)
        molt = run.initial_molt if stage == 0 else 0.0
        for i in range(count):
            growing.entered[i], growing.molt[i] = growing.age[i], molt
        grow_through_stage(growing, count, run.kappa, run.theta, threshold)
        count = _leave_stage(stage, growing, count, waiting, totals, hourly)
        _enter_stage(run, table, waiting, count)
    _tally_adults(run, traits, waiting, count, totals, hourly)
    return count
