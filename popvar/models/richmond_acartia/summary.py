"""From a run's tally to its outputs."""

import math

import numpy as np

from popvar.models.richmond_acartia.growth_rates import euler_lotka, matrix_growth, molting_share
from popvar.models.richmond_acartia.outputs import BY_STAGE, SCALARS
from popvar.models.richmond_acartia.parameters import STAGES
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, Record
from popvar.models.richmond_acartia.tally import ADULT
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.simd.jit import helper

SUMMARY = np.dtype(
    [
        *((output.name, "f8") for output in SCALARS),
        *((output.name, "f8", len(STAGES)) for output in BY_STAGE),
    ],
    align=True,
)
"""The outputs of fixed size. They start as NaN, and those that do not exist are left so."""


@helper
def summarise(
    run: Record, totals: Record, hourly: Array, out: Record, alive: Floats, daily_eggs: Floats
) -> None:
    births = _replay_hours(run, hourly, out, alive, daily_eggs)
    if run.inferred:
        adult_hazard = _fill_inferred_stage_table(run, totals, hourly, daily_eggs, out)
    else:
        adult_hazard = _fill_stage_table(run, totals, out)
    adults = totals.animals[ADULT]
    out.mortality_multiplier = run.mortality_multiplier
    out.survival = adults / run.individuals
    if adults == 0:
        return
    out.age_at_maturity = 0.0
    for stage in range(ADULT):
        out.stage_duration_of_adults[stage] = totals.hours_of_adults[stage] / adults / HOURS_PER_DAY
        out.age_at_maturity += out.stage_duration_of_adults[stage]
    out.stage_duration_of_adults[ADULT] = out.stage_duration[ADULT]
    out.length_at_maturity = totals.length / adults
    out.weight_at_maturity = totals.weight / adults
    out.mean_I_max = totals.I_max / adults
    out.mean_alpha = totals.alpha / adults
    out.mean_beta1 = totals.beta1 / adults

    stay, advance = out.stage_P[:ADULT], out.stage_G[:ADULT]
    hourly_stay, daily_fertility = math.exp(-adult_hazard), out.stage_F[ADULT]
    out.lambda_euler_lotka = euler_lotka(births)
    if math.isnan(adult_hazard):
        return
    out.lambda_matrix = matrix_growth(stay, advance, hourly_stay, daily_fertility / HOURS_PER_DAY)
    out.lambda_paper = matrix_growth(stay, advance, out.stage_P[ADULT], daily_fertility)


@helper
def _replay_hours(
    run: Record, hourly: Array, out: Record, alive: Floats, daily_eggs: Floats
) -> Floats:
    """Fill the outputs by day and `eggs`; return each hour's nauplii per founder."""
    births = np.zeros(len(hourly))
    living, layers, laying = run.individuals, 0, 0.0
    nauplii_per_egg = run.hatch_fraction / run.individuals
    alive[0], daily_eggs[0], out.eggs = 1.0, 0.0, 0.0
    for day in range(run.days):
        today = 0.0
        for hour in range(day * HOURS_PER_DAY, (day + 1) * HOURS_PER_DAY):
            changes = hourly[hour]
            living -= changes.last_seen
            layers += changes.layers_change
            # Rounding in the running sum must not leave eggs behind when the last layer dies.
            laying = max(laying + changes.laying_change, 0.0) if layers else 0.0
            eggs = laying * run.female_fraction
            births[hour + 1] = eggs * nauplii_per_egg
            today += eggs
        alive[day + 1], daily_eggs[day + 1] = living / run.individuals, today
        out.eggs += today
    return births


@helper
def _fill_stage_table(run: Record, totals: Record, out: Record) -> float:
    """The paper's Table A2, as its text describes it. Returns the adults' hourly hazard."""
    for stage in range(ADULT):
        animals = totals.animals[stage]
        if animals:
            hazard = totals.hazard[stage] / animals
            _fill_juvenile_row(stage, totals.hours[stage] / animals, hazard, out)
    hazard = totals.hazard[ADULT] / totals.animals[ADULT]
    if totals.animals[ADULT]:
        eggs = totals.eggs_as_females / totals.hours[ADULT] * HOURS_PER_DAY
        _fill_adult_row(totals, hazard, eggs * run.female_fraction * run.hatch_fraction, out)
    return hazard


@helper
def _fill_inferred_stage_table(
    run: Record, totals: Record, hourly: Array, daily_eggs: Floats, out: Record
) -> float:
    """The same as its numbers suggest: from counts of all that enter a stage."""
    entrants = float(run.individuals)
    for stage in range(ADULT):
        leavers = totals.animals[stage]
        if leavers == 0:
            break
        hours = (totals.hours[stage] - leavers + totals.unfinished_hours[stage]) / entrants
        hazard = math.log(entrants / leavers) / max(hours, 1.0)
        _fill_juvenile_row(stage, hours, hazard, out)
        entrants = leavers
    hazard = totals.adult_deaths / totals.hours[ADULT]
    if totals.animals[ADULT]:
        adults, eggs = 0, 0.0
        for day in range(run.days):
            for hour in range(day * HOURS_PER_DAY, (day + 1) * HOURS_PER_DAY):
                adults += hourly[hour].adults_change
            eggs += daily_eggs[day + 1] / adults if adults else 0.0
        _fill_adult_row(totals, hazard, eggs / run.days * run.hatch_fraction, out)
    return hazard


@helper
def _fill_juvenile_row(stage: int, hours: float, hazard: float, out: Record) -> None:
    """In hourly steps, of which a stage takes at least one."""
    survival, molting = math.exp(-hazard), molting_share(hazard, max(hours, 1.0))
    _fill_row(stage, hours, survival, molting, 0.0, out)


@helper
def _fill_adult_row(totals: Record, hazard: float, fertility: float, out: Record) -> None:
    """In daily steps."""
    hours = totals.hours[ADULT] / totals.animals[ADULT]
    _fill_row(ADULT, hours, math.exp(-hazard * HOURS_PER_DAY), 0.0, fertility, out)


@helper
def _fill_row(
    stage: int, hours: float, survival: float, molting: float, fertility: float, out: Record
) -> None:
    out.stage_duration[stage] = hours / HOURS_PER_DAY
    out.stage_survival[stage] = survival
    out.stage_molting[stage] = molting
    out.stage_P[stage] = survival * (1 - molting)
    out.stage_G[stage] = survival * molting
    out.stage_F[stage] = fertility
