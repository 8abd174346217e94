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
    _fill_stage_table(run, totals, out)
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
    hourly_stay, daily_fertility = math.exp(-totals.hazard[ADULT] / adults), out.stage_F[ADULT]
    out.lambda_euler_lotka = euler_lotka(births)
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
def _fill_stage_table(run: Record, totals: Record, out: Record) -> None:
    """The paper's Table A2: hourly juvenile rows and a daily adult row."""
    for stage in range(ADULT + 1):
        animals = totals.animals[stage]
        if animals == 0:
            return
        hours, hazard = totals.hours[stage] / animals, totals.hazard[stage] / animals
        if stage < ADULT:
            survival, molting, fertility = math.exp(-hazard), molting_share(hazard, hours), 0.0
        else:
            survival, molting = math.exp(-hazard * HOURS_PER_DAY), 0.0
            eggs = totals.eggs_as_females / totals.hours[ADULT] * HOURS_PER_DAY
            fertility = eggs * run.female_fraction * run.hatch_fraction
        out.stage_duration[stage] = hours / HOURS_PER_DAY
        out.stage_survival[stage] = survival
        out.stage_molting[stage] = molting
        out.stage_P[stage] = survival * (1 - molting)
        out.stage_G[stage] = survival * molting
        out.stage_F[stage] = fertility
