"""The `simulate` analysis: a cohort for each row of a block."""

import math

import numpy as np
from numba import from_dtype, types

from popvar.models.block import Block, Outputs
from popvar.models.richmond_acartia.calibration import calibrate
from popvar.models.richmond_acartia.cohort import raise_chunk
from popvar.models.richmond_acartia.growth import POOL, new_pools
from popvar.models.richmond_acartia.outputs import (
    BY_ANIMAL,
    BY_DAY,
    BY_STAGE,
    NO_LEVEL,
    OVERFLOW,
    SCALARS,
    STATUSES,
    TRACKED_ANIMALS,
)
from popvar.models.richmond_acartia.runs import HOURS_PER_DAY, RUN, runs_of, table_of
from popvar.models.richmond_acartia.summary import SUMMARY, summarise
from popvar.models.richmond_acartia.tally import HOURLY, TOTALS
from popvar.models.richmond_acartia.tracks import track
from popvar.models.richmond_acartia.traits import CHUNK, TRAITS, draw_traits
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.jit import kernel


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
    _simulate_runs(runs, table, traits, pools, totals, summaries, by_day, by_animal)

    overflowed = ~np.isfinite(totals["weight"] + totals["eggs_as_females"])
    overflowed |= np.isinf(fixed).any(axis=1)
    fixed[overflowed] = by_day[overflowed] = by_animal[overflowed] = np.nan
    # A tracked animal outlives its own death, so it can overflow in a run that is sound.
    by_animal[np.isinf(by_animal)] = np.nan
    status = np.zeros(block.size, np.int8)
    status[overflowed] = 1 + STATUSES.index(OVERFLOW)
    status[np.isnan(runs["mortality_multiplier"])] = 1 + STATUSES.index(NO_LEVEL)

    out["status"] = status
    for output in SCALARS + BY_STAGE:
        out[output.name] = summaries[output.name]
    for outputs, values in ((BY_DAY, by_day), (BY_ANIMAL, by_animal)):
        for index, output in enumerate(outputs):
            out[output.name] = values[:, index]


@kernel(
    types.void(
        from_dtype(RUN)[::1],
        types.float64[:, ::1],
        *(from_dtype(record)[::1] for record in (TRAITS, POOL, TOTALS, SUMMARY)),
        types.float64[:, :, ::1],
        types.float64[:, :, :, ::1],
    )
)
def _simulate_runs(
    runs: Array,
    table: Floats,
    traits: Array,
    pools: Array,
    totals: Array,
    summaries: Array,
    by_day: Floats,
    by_animal: Floats,
) -> None:
    for row in range(len(runs)):
        run = runs[row]
        if math.isnan(run.mortality_multiplier):
            continue
        hourly = np.zeros(run.days * HOURS_PER_DAY + 1, HOURLY)
        for first in range(0, run.individuals, CHUNK):
            count = min(CHUNK, run.individuals - first)
            draw_traits(run, first, count, traits[0])
            raise_chunk(run, table, traits[0], count, pools, totals[row], hourly)
            if first == 0:
                for i in range(min(count, by_animal.shape[2])):
                    track(run, traits[0], i, by_animal[row, 0, i], by_animal[row, 1, i])
        summarise(run, totals[row], hourly, summaries[row], by_day[row, 0], by_day[row, 1])
