"""The `attractors` analysis."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.stats import qmc

from popvar.language.equations import with_sentinel
from popvar.language.system import System
from popvar.models.block import Block, Outputs, groups
from popvar.models.typed.batch import Batch, batches, scales_of
from popvar.models.typed.declarations import quantities
from popvar.models.typed.fate_declarations import MOST_ATTRACTORS
from popvar.models.typed.fates import Fates, conserved_sums, find_fates
from popvar.models.typed.regime import survivor_codes
from popvar.numerics.arrays import Array, Floats, Ints
from popvar.numerics.dynamics.attractors import Regime
from popvar.numerics.dynamics.space import Space

MOST_ORBITS = 16_384
"""At once."""


def attractors(system: System, block: Block, out: Outputs) -> None:
    for rows, batch in batches(with_sentinel(system), block):
        counts = batch.binding.numbers["starts"]
        for same in groups(counts):
            count = int(counts[same[0]])
            for part in np.array_split(same, min(1 + len(same) * count // MOST_ORBITS, len(same))):
                _report(batch.take(part), system, count, out.take(rows[part]))


def scattered(batch: Batch, count: int) -> Batch:
    """Each run `count` times, from starts spread evenly in logarithms around its own.

    A state that is no density takes either sign. Conserved sums keep their values.
    """
    size, many = len(batch.system.states), batch.take(np.repeat(np.arange(batch.size), count))
    # The classes of a state move together, and the mean of a trait stays.
    members, owners = batch.system.members.values(), np.full(size, -1)
    for number, places in enumerate(members):
        owners[places] = number
    shares = np.tile(qmc.Halton(len(members), seed=0).random(count)[:, owners], (batch.size, 1))
    signs = np.where(batch.densities | (shares > 0.5), 1, -1)
    powers = np.where(batch.densities, 2 * shares - 1, 2 * abs(2 * shares - 1) - 1)
    own, factors = many.binding.starts, many.binding.numbers["start_factor"][:, None]
    starts = np.where(batch.densities, own, scales_of(own)) * signs * factors**powers
    starts = np.where(owners < 0, own, starts)
    laws = np.repeat(conserved_sums(batch), count, axis=0)[..., :size]
    if laws.any():
        space = Space.new(own, np.where(batch.densities, 0, scales_of(own)), laws=laws)
        for _ in range(200):
            normals, excess = space.normals(starts)
            steps = (normals * excess[:, :, None]).sum(axis=1)
            steps /= np.maximum(2 * abs(steps).max(axis=1, keepdims=True), 1)
            starts -= steps * space.scales(starts) * (starts != 0)
    return replace(many, binding=replace(many.binding, starts=starts))


def _report(batch: Batch, system: System, count: int, out: Outputs) -> None:
    fates, names = find_fates(scattered(batch, count)), quantities(system)
    survivors, most = survivor_codes(system, fates), min(count, MOST_ATTRACTORS)
    shares, means = (
        np.full((batch.size, most), np.nan),
        np.full((len(names), batch.size, most), np.nan),
    )
    kinds, living = np.zeros((2, batch.size, most), dtype=np.int8)
    totals, statuses = np.full(batch.size, np.nan), fates.statuses.reshape(-1, count)
    for run in np.flatnonzero(~statuses.all(axis=1)):
        own = np.arange(run * count, (run + 1) * count)
        basins = sorted(_basins(fates.take(own)), key=lambda rows: (-len(rows), rows[0]))
        totals[run] = sum(fates.regimes[own[rows[0]]] < Regime.UNBOUNDED for rows in basins)
        for place, rows in enumerate(own[basin] for basin in basins[:most]):
            shares[run, place], means[:, run, place] = len(rows) / count, fates.means[rows].mean(0)
            kinds[run, place], living[run, place] = 1 + fates.regimes[rows[0]], survivors[rows[0]]
    out["status"] = np.where(statuses.all(axis=1), statuses[:, 0], 0)
    out["attractors"], out["basin_share"] = totals, shares
    out["regime"], out["survivors"] = kinds, living
    for name, values in zip(names, means, strict=True):
        out[f"{name}_mean"] = values


def _basins(fates: Fates) -> list[Ints]:
    """The starts that share a fate. A continuum of neutral orbits counts as one."""
    size, regimes = fates.alive.shape[1], fates.regimes
    lows, highs, means = (values[:, :size] for values in (fates.lows, fates.highs, fates.means))
    # Irregular motion is only sampled, so its statistics agree roughly, even on one attractor.
    loose = np.where(regimes == Regime.CHAOS, 0.2, 0.03) * (regimes > Regime.CYCLE)
    slack = loose[:, None] * (highs - lows) + 1e-5 * np.maximum(abs(lows), abs(highs))

    def near(values: Floats, slack: Floats) -> Array:
        return (abs(values[:, None] - values) > slack[:, None] + slack).sum(axis=2) == 0

    alike = near(lows, slack) & near(highs, slack) & near(means, slack / 2)
    alike &= near(fates.periods[:, None], 1e-4 * fates.periods[:, None])
    alike |= regimes == Regime.NEUTRAL
    alike &= (regimes[:, None] == regimes) & (fates.alive[:, None] == fates.alive).all(axis=2)
    return list(groups(connected_components(alike, directed=False)[1]))
