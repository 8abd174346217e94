"""Cohorts of zooplankton that differ in growth and in risk, and one predator.

dZ_i/dt = Σ_j w_ij·R_j·Z_j − g_i·B,    dB/dt = B·(ω·Σ g_i − δ),
g_i = a_i·Z_i / (1 + b·Σ_j (a_j/ā)·Z_j).
"""

from functools import partial

import numpy as np

from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Model, Output
from popvar.models.morozov_cohorts.parameters import PARAMETERS, SIMULATION_ONLY, check, unused
from popvar.models.predator_prey import declarations as shared
from popvar.models.window import KINDS
from popvar.numerics.arrays import Floats

COHORT = Dimension(
    "cohort", "1", "cohort number", span=lambda block: (1, (n := len(block.setting("a"))), n)
)


def _cost(days: Floats | float, block: Block) -> Floats:
    """That of simulating so many days."""
    n = len(block.setting("a"))
    return np.full(block.size, (n * n + 20 * n) / 4000) * days


def _simulation_cost(block: Block) -> Floats:
    days, interval = block.numbers("t_end"), block.numbers("swap_interval")
    return _cost(days + 4 * days / np.where(interval > 0, interval, np.inf), block)


MODEL = Model(
    name="morozov-cohorts",
    summary="A predator and any number of prey cohorts that differ in growth and vulnerability",
    paper="Morozov (2013), Incorporating complex foraging of zooplankton in models: role of micro- "
    "and mesoscale processes in macroscale patterns",
    parameters=PARAMETERS,
    analyses=(
        Analysis(
            name="simulate",
            meaning="follow the densities in time",
            run="popvar.models.morozov_cohorts.analyses:simulate",
            outputs=(
                *shared.SERIES,
                Output("Z", shared.BIOMASS, "prey in each cohort", (shared.TIME, COHORT)),
            ),
            headline=("final_prey", "final_predator"),
            drawn=("prey", "predator"),
            phase_plane=("prey", "predator"),
            statuses=shared.SIMULATE_STATUSES,
            cost=_simulation_cost,
            is_random=lambda block: bool(block.numbers("swap_interval").any()),
            scratch=lambda block, own: np.full(1, 16.0 * own["time"] * len(block.setting("a"))),
            check=check,
            unused=unused,
        ),
        Analysis(
            name="equilibrium",
            meaning="solve for the equilibrium and its leading eigenvalue",
            run="popvar.models.morozov_cohorts.analyses:equilibrium",
            outputs=(
                *shared.EQUILIBRIUM,
                Output("eq_Z", shared.BIOMASS, "prey in each cohort at the equilibrium", (COHORT,)),
            ),
            headline=("eq_prey", "eq_predator", "eig_real", "eig_imag"),
            statuses=shared.EQUILIBRIUM_STATUSES,
            cost=partial(_cost, 1000),
            check=check,
            unused=lambda block: SIMULATION_ONLY,
        ),
        Analysis(
            name="regime",
            meaning="tell the fate of a small push off the equilibrium",
            run="popvar.models.morozov_cohorts.analyses:regime",
            outputs=shared.REGIME + shared.EQUILIBRIUM,
            headline=("regime", "eig_real", "period", "prey_min", "prey_max"),
            cost=partial(_cost, 20_000),
            least_block=16_384,
            check=check,
            unused=lambda block: SIMULATION_ONLY,
        ),
        Analysis(
            name="continuation",
            meaning="trace Hopf curves, cycles and their folds over one or two parameters",
            run="popvar.models.morozov_cohorts.analyses:continuation",
            outputs=shared.CONTINUATION,
            drawn=("eq_prey", "prey_min", "prey_max"),
            headline=("period", "eq_prey", "eq_predator", "prey_min", "prey_max"),
            check=check,
            unused=lambda block: SIMULATION_ONLY,
            kinds=KINDS,
        ),
    ),
)
