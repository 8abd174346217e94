"""The `simulate` analysis: a cohort for each row of a block."""

import numpy as np
from numba import from_dtype, types

from popvar.models.block import Block, Outputs
from popvar.models.richmond_acartia.calibration import calibrate
from popvar.models.richmond_acartia.cohort import raise_chunk
from popvar.models.richmond_acartia.growth import POOL, new_pools
from popvar.models.richmond_acartia.mortality import apply_curve
from popvar.models.richmond_acartia.outputs import (
    BY_ANIMAL,
    BY_DAY,
    BY_STAGE,
    LENGTH_SPAN,
    MORTALITY,
    NO_LEVEL,
    OVERFLOW,
    SCALARS,
    STATUSES,
    TRACKED_ANIMALS,
)
from popvar.models.richmond_acartia.parameters import needs_stepping
from popvar.models.richmond_acartia.physiology import hourly_factors
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, Record, runs_of, table_of
from popvar.models.richmond_acartia.summary import SUMMARY, summarise
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS
from popvar.models.richmond_acartia.tracks import track
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.simd.jit import kernel


def simulate(block: Block, out: Outputs) -> None:
    runs, table = runs_of(block), table_of(block)
    if isinstance(level := block.setting("mortality_level"), str):
        runs["mortality_multiplier"] = calibrate(runs, table, level)

    points = runs["days"].max() + 1
    tracked = TRACKED_ANIMALS if any(output.name in out for output in BY_ANIMAL) else 0
    fixed = np.full((block.size, SUMMARY.itemsize // 8), np.nan)
    summaries = fixed.view(SUMMARY)[:, 0]
    by_day = np.full((block.size, len(BY_DAY), points), np.nan)
    by_animal = np.full((block.size, len(BY_ANIMAL), tracked, points), np.nan)
    traits, pools = np.zeros(1, TRAITS), new_pools()
    totals = np.zeros(block.size, TOTALS)
    solved, stepped = ~np.isnan(runs["mortality_multiplier"]), needs_stepping(block)
    plain = np.flatnonzero(solved & ~stepped)
    _simulate_runs(plain, runs, table, traits, pools, totals, summaries, by_day, by_animal)
    if len(rows := np.flatnonzero(solved & stepped)):
        # Importing compiles it, which plain runs should not wait for.
        from popvar.models.richmond_acartia.stepped import step_runs

        series = block.setting("environment_series")
        step_runs(rows, runs, table, series, totals, summaries, by_day, by_animal)

    overflowed = ~np.isfinite(totals["weight"] + totals["eggs_as_females"])
    overflowed |= np.isinf(fixed).any(axis=1)
    fixed[overflowed] = by_day[overflowed] = by_animal[overflowed] = np.nan
    # A tracked animal outlives its own death, so it can overflow in a run that is sound.
    by_animal[np.isinf(by_animal)] = np.nan
    status = np.zeros(block.size, np.int8)
    status[overflowed] = 1 + STATUSES.index(OVERFLOW)
    status[~solved] = 1 + STATUSES.index(NO_LEVEL)

    out["status"] = status
    for output in SCALARS + BY_STAGE:
        out[output.name] = summaries[output.name]
    for outputs, values in ((BY_DAY, by_day), (BY_ANIMAL, by_animal)):
        for index, output in enumerate(outputs):
            out[output.name] = values[:, index]
    if MORTALITY.name in out:
        curve = np.linspace(*LENGTH_SPAN)
        _apply_curve(runs[0], table, curve)
        multipliers = np.where(overflowed, np.nan, runs["mortality_multiplier"])
        out[MORTALITY.name] = np.outer(multipliers, curve)


@kernel(types.void(from_dtype(RUN), types.float64[:, ::1], types.float64[::1]))
def _apply_curve(run: Record, table: Floats, values: Floats) -> None:
    apply_curve(run, table, values)


@kernel(
    types.void(
        types.int64[::1],
        from_dtype(RUN)[::1],
        types.float64[:, ::1],
        *(from_dtype(record)[::1] for record in (TRAITS, POOL, TOTALS, SUMMARY)),
        types.float64[:, :, ::1],
        types.float64[:, :, :, ::1],
    )
)
def _simulate_runs(
    rows: Ints,
    runs: Array,
    table: Floats,
    traits: Array,
    pools: Array,
    totals: Array,
    summaries: Array,
    by_day: Floats,
    by_animal: Floats,
) -> None:
    for row in rows:
        run = runs[row]
        per_hour, food = hourly_factors(run, run.temperature, run.food)
        factors = np.ones((1, 3))
        factors[0, 0], factors[0, 1] = per_hour, food
        by_day[row, 2, : run.days + 1], by_day[row, 3, : run.days + 1] = run.temperature, run.food
        hourly = np.zeros(run.days * HOURS_PER_DAY + 1, HOURLY)
        for first in range(0, run.individuals, CHUNK):
            count = min(CHUNK, run.individuals - first)
            draw_traits(run, first, count, traits[0])
            raise_chunk(run, table, traits[0], count, pools, totals[row], hourly)
            if first == 0:
                for i in range(min(count, by_animal.shape[2])):
                    track(run, traits[0], i, run.kappa, factors, by_animal[row])
        summarise(run, totals[row], hourly, summaries[row], by_day[row, 0], by_day[row, 1])
