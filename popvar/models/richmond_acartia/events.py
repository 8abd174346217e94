"""What befalls a stepped animal now and then: hatching, molting and death.

An animal's row of `history` holds its stage s, then its age in hours at each of its s molts.
"""

import math

import numpy as np
from numba import from_dtype, types
from numba.cpython.unsafe.numbers import trailing_zeros

from popvar.models.richmond_acartia import herd as fields
from popvar.models.richmond_acartia.herd import FIELDS, read, write
from popvar.models.richmond_acartia.mortality import apply_curve
from popvar.models.richmond_acartia.physiology import fill_lengths
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, Record
from popvar.models.richmond_acartia.tally import ADULT, count_adult_life
from popvar.models.richmond_acartia.traits import KAPPA_STREAM, draw_around
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.simd.elementary import exp, log_of_normal
from popvar.numerics.simd.jit import helper, inline, kernel
from popvar.numerics.simd.lanes import WIDTH, Rows
from popvar.numerics.simd.random import random_bits


@kernel(types.void(from_dtype(RUN), types.int64, types.float64[::1]))
def draw_kappas(run: Record, first: int, kappas: Floats) -> None:
    draw_around(random_bits(run.seed, KAPPA_STREAM), first, run.kappa, run.kappa_cv, 1.0, kappas)


@helper
def hatch(
    run: Record,
    table: Floats,
    traits: Record,
    kappas: Floats,
    herd: Rows,
    history: Array,
    first: int,
) -> None:
    """Put a chunk into the herd, from place `first`."""
    rates, powers = np.empty(len(kappas)), np.empty(len(kappas))
    fill_lengths(traits.weight, run.max_length, rates)
    apply_curve(run, table, rates)
    power = run.theta - 1
    for i in range(len(kappas)):
        powers[i] = exp(power * log_of_normal(traits.weight[i]))
    for i in range(len(kappas)):
        animal, hazard = first + i, run.mortality_multiplier / HOURS_PER_DAY * rates[i]
        history[animal, 0] = 0
        write(herd, animal, fields.WEIGHT, traits.weight[i])
        write(herd, animal, fields.MOLT, run.initial_molt)
        write(herd, animal, fields.POWER, powers[i])
        write(herd, animal, fields.THRESHOLD, run.thresholds[0])
        write(herd, animal, fields.BUDGET, traits.budget[i] + (hazard if run.inferred else 0.0))
        write(herd, animal, fields.HAZARD, hazard)
        write(herd, animal, fields.I_MAX, traits.I_max[i])
        write(herd, animal, fields.ALPHA, traits.alpha[i])
        write(herd, animal, fields.BETA1, traits.beta1[i])
        write(herd, animal, fields.BETA2, traits.beta2[i])
        write(herd, animal, fields.KAPPA, kappas[i])


@inline
def list_animals(events: Ints, event: int, groups: int, first: int, animals: Ints) -> int:
    """List, in rising order, those whose bits are set, and return their number."""
    count = 0
    for group in range(groups):
        bits = events[event, group]
        while bits:
            animals[count] = first + group * WIDTH + trailing_zeros(bits)
            count += 1
            bits &= bits - 1
    return count


@helper
def molt(
    run: Record,
    table: Floats,
    herd: Rows,
    history: Array,
    animals: Ints,
    age: int,
    totals: Record,
    work: Floats,
) -> None:
    count = len(animals)
    weights, lengths, rates = work[0, :count], work[1, :count], work[2, :count]
    for i in range(count):
        weights[i] = read(herd, animals[i], fields.WEIGHT)
    fill_lengths(weights, run.max_length, lengths)
    for i in range(count):
        rates[i] = lengths[i]
    apply_curve(run, table, rates)
    multiplier = run.mortality_multiplier / HOURS_PER_DAY
    for i in range(count):
        animal = animals[i]
        left = history[animal, 0]
        totals.animals[left] += 1
        totals.hours[left] += age - (history[animal, left] if left else 0)
        totals.hazard[left] += read(herd, animal, fields.HAZARD)
        stage = left + 1
        history[animal, 0], history[animal, stage] = stage, age
        write(herd, animal, fields.MOLT, 0.0)
        write(herd, animal, fields.HAZARD, multiplier * rates[i])
        write(herd, animal, fields.THRESHOLD, run.thresholds[stage] if stage < ADULT else math.inf)
        if stage == ADULT:
            _tally_adult(herd, history, animal, lengths[i], totals)


@inline
def _tally_adult(herd: Rows, history: Array, animal: int, length: float, totals: Record) -> None:
    for stage in range(ADULT):
        entered = history[animal, stage] if stage else 0
        totals.hours_of_adults[stage] += history[animal, stage + 1] - entered
    totals.animals[ADULT] += 1
    totals.hazard[ADULT] += read(herd, animal, fields.HAZARD)
    totals.length += length
    totals.weight += read(herd, animal, fields.WEIGHT)
    totals.I_max += read(herd, animal, fields.I_MAX)
    totals.alpha += read(herd, animal, fields.ALPHA)
    totals.beta1 += read(herd, animal, fields.BETA1)


@helper
def tally_last_stage(history: Array, age: int, died: bool, totals: Record, hourly: Array) -> None:
    """For the inferred reading: the stage in which one animal's `history` ends, at `age`."""
    stage = history[0]
    entered = history[stage] if stage else 0
    if stage == ADULT:
        count_adult_life(totals, hourly, entered, age, died)
    else:
        totals.unfinished_hours[stage] += age - entered
    hourly[age - died].last_seen += 1


@inline
def remove(herd: Rows, history: Array, animal: int, last: int, age: int, totals: Record) -> None:
    """End a life of `age` hours. The herd's `last` animal takes its place."""
    if history[animal, 0] == ADULT:
        totals.hours[ADULT] += age - history[animal, ADULT]
    for field in range(FIELDS):
        write(herd, animal, field, read(herd, last, field))
        write(herd, last, field, 0.0)
    for column in range(ADULT + 1):
        history[animal, column] = history[last, column]
