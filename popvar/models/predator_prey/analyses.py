"""The three analyses, as far as they are the same for both models."""

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.predator_prey import declarations as declared
from popvar.models.predator_prey.community import Community
from popvar.models.predator_prey.equilibrium import (
    Equilibrium,
    equilibrium_densities,
    find_equilibrium,
)
from popvar.models.predator_prey.regime import classify
from popvar.models.predator_prey.series import Swaps, simulate
from popvar.numerics.arrays import Floats, Mask
from popvar.numerics.ode.flow import Ending, new_clocks

PUSH = 1.05

_STATUS_OF_ENDING = np.zeros(len(Ending), dtype=np.int8)
_STATUS_OF_ENDING[[Ending.ABOVE, Ending.BELOW, Ending.OUT_OF_STEPS]] = [
    1 + declared.SIMULATE_STATUSES.index(status)
    for status in (declared.UNBOUNDED, declared.COLLAPSED, declared.STEP_LIMIT)
]


def report_equilibrium(community: Community, out: Outputs) -> Equilibrium:
    equilibrium = _report_scalars(community, out)
    missing = 1 + declared.EQUILIBRIUM_STATUSES.index(declared.NO_EQUILIBRIUM)
    out["status"] = np.where(equilibrium.exists, 0, missing)
    return equilibrium


def report_regime(community: Community, out: Outputs) -> tuple[Equilibrium, Mask]:
    """Also returns the cells that need more classes."""
    equilibrium, unresolved = _report_scalars(community, out), np.zeros(community.cells, dtype=bool)
    if any(output.name in out for output in declared.REGIME):
        fates = classify(community, equilibrium)
        for output in declared.REGIME:
            out[output.name] = getattr(fates, output.name)
        unresolved = fates.unresolved
    return equilibrium, unresolved


def _report_scalars(community: Community, out: Outputs) -> Equilibrium:
    found = find_equilibrium(community)
    out["eq_prey"], out["eq_predator"] = found.prey.sum(axis=1), found.predator
    out["eig_real"], out["eig_imag"] = found.eigenvalue.real, found.eigenvalue.imag
    return found


def report_series(
    community: Community,
    block: Block,
    out: Outputs,
    prey: Floats | None,
    predator: Floats | None,
    swaps: Swaps | None = None,
) -> tuple[Floats, Mask]:
    """Start from `prey` and `predator`; where None, from the equilibrium with 5% more prey.

    Returns prey by time and class, and the cells that need more classes.
    """
    if prey is None or predator is None:
        resting_prey, resting_predator = equilibrium_densities(community)
        prey = PUSH * resting_prey if prey is None else prey
        predator = resting_predator if predator is None else predator
    states = np.ascontiguousarray(np.column_stack([prey, predator]))
    starts = ~np.isnan(states).any(axis=1)
    clocks = new_clocks(block.size, *map(block.numbers, ("t_end", "rtol", "max_steps")))
    times = out.axes.get(declared.TIME.name, np.empty(0))
    samples, intake = simulate(community, states, clocks, np.flatnonzero(starts), times, swaps)

    no_start = 1 + declared.SIMULATE_STATUSES.index(declared.NO_START)
    status = np.where(starts, _STATUS_OF_ENDING[clocks["ending"]], no_start)
    unresolved = (clocks["ending"] == Ending.ABOVE) & (states[:, -1] > community.largest_predator)
    states[status != 0] = np.nan
    out["status"] = status
    out["final_prey"], out["final_predator"] = states[:, :-1].sum(axis=1), states[:, -1]
    out["prey"], out["predator"] = samples[..., :-1].sum(axis=2), samples[..., -1]
    out["intake"] = intake
    return samples[..., :-1], unresolved
