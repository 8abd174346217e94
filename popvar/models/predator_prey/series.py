"""Simulation from given densities, with or without random swaps of the attack rates."""

from dataclasses import dataclass

import numpy as np
from numba import types

from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equations import ATTACK, density_flow
from popvar.numerics.arrays import Array, Floats, Ints, Seeds
from popvar.numerics.ode.flow import Ending
from popvar.numerics.ode.integrator import integrate
from popvar.numerics.simd.jit import kernel
from popvar.numerics.simd.random import uniform


@dataclass(frozen=True)
class Swaps:
    """Every `interval`, two classes exchange attack rates with `probability`."""

    interval: Floats
    probability: Floats
    seeds: Seeds


def simulate(
    community: Community,
    states: Floats,
    clocks: Array,
    cells: Ints,
    times: Floats,
    swaps: Swaps | None,
) -> tuple[Floats, Floats]:
    """Advance `cells` in place. Return the state and the intake at the `times` reached."""
    flow, n = density_flow(community), community.classes
    samples = np.full((len(states), len(times), n + 1), np.nan)
    if swaps is None:
        integrate(flow, states, clocks, cells, times=times, samples=samples)
        return samples, community.intake(samples[..., :n])

    intake, ends = np.full(samples.shape[:2], np.nan), clocks["end"].copy()
    turn = 0
    while cells.size:
        turn += 1
        starts = clocks["time"][cells]
        clocks["end"] = np.minimum(turn * swaps.interval, ends)
        integrate(flow, states, clocks, cells, times=times, samples=samples)
        firsts, stops = np.searchsorted(times, starts), clocks["time"][cells]
        rates = flow.parameters[:, ATTACK : ATTACK + 2 * n]
        _add_intake(rates, cells, firsts, stops, times, samples, intake)
        cells = cells[(clocks["ending"][cells] == Ending.AT_END) & (stops < ends[cells])]
        spent = clocks["steps_left"][cells] <= 0
        clocks["ending"][cells[spent]] = Ending.OUT_OF_STEPS
        cells = cells[~spent]
        _swap(rates, cells, swaps.probability, swaps.seeds, turn)
    return samples, intake


_VECTOR, _RATES, _ROWS = types.float64[::1], types.float64[:, :], types.int64[::1]
_SAMPLES, _INTAKE = types.float64[:, :, ::1], types.float64[:, ::1]


@kernel(types.void(_RATES, _ROWS, _VECTOR, types.uint64[::1], types.int64))
def _swap(rates: Floats, cells: Ints, probability: Floats, seeds: Seeds, turn: int) -> None:
    """`rates` holds each cell's attack rates and then the saturation weights tied to them."""
    n = rates.shape[1] // 2
    for cell in cells:
        if n > 1 and uniform(seeds[cell], 3 * turn) < probability[cell]:
            one = int(n * uniform(seeds[cell], 3 * turn + 1))
            other = (one + 1 + int((n - 1) * uniform(seeds[cell], 3 * turn + 2))) % n
            for i, j in ((one, other), (n + one, n + other)):
                rates[cell, i], rates[cell, j] = rates[cell, j], rates[cell, i]


@kernel(types.void(_RATES, _ROWS, _ROWS, _VECTOR, _VECTOR, _SAMPLES, _INTAKE))
def _add_intake(
    rates: Floats,
    cells: Ints,
    firsts: Ints,
    stops: Floats,
    times: Floats,
    samples: Floats,
    intake: Floats,
) -> None:
    """Fill in the intake for the samples taken since the last swap."""
    n = rates.shape[1] // 2
    for index, cell in enumerate(cells):
        sample = firsts[index]
        while sample < len(times) and times[sample] <= stops[index]:
            exposed = weighted = 0.0
            for i in range(n):
                exposed += rates[cell, i] * samples[cell, sample, i]
                weighted += rates[cell, n + i] * samples[cell, sample, i]
            intake[cell, sample] = exposed / (1 + weighted)
            sample += 1
