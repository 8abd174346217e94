"""Prey structured by a continuous growth rate R, on which their vulnerability a(R) depends:

    ∂z/∂t = (1 − Z/K)·∫ w(R, r)·r·z(r) dr + k·∂²z/∂R² − a·z·F/(1 + bZ),
    dF/dt = θ·F·∫ a·z dR/(1 + bZ) − m·F.

Quadrature turns it into the system of `predator_prey`.
"""

import numpy as np

from popvar.models.block import Block
from popvar.models.contract import Analysis, Model
from popvar.models.morozov_trait.checks import check, unused_at_rest, unused_in_simulation
from popvar.models.morozov_trait.outputs import (
    DENSITY_AT_REST,
    DENSITY_SERIES,
    MEAN_TRAIT,
    STATUSES,
)
from popvar.models.morozov_trait.parameters import MOST_NODES, PARAMETERS
from popvar.models.morozov_trait.traits import trait_range
from popvar.models.predator_prey import declarations as shared
from popvar.models.window import KINDS
from popvar.numerics.arrays import Floats


def _rough_nodes(block: Block) -> Floats:
    if block.setting("nodes") is not None:
        return block.numbers("nodes")
    low, high = trait_range(block)
    per_reach = 2.2 if block.setting("kernel") == "gaussian" else 12
    return 12 + per_reach * (high - low) / block.numbers("D")


def _equilibrium_cost(block: Block) -> Floats:
    """In microseconds, like the next two."""
    nodes = _rough_nodes(block)
    return nodes**2 * (0.6 + nodes / 400)


def _daily_cost(block: Block) -> Floats:
    """Diffusion takes the stiff method, which factors a matrix at every step."""
    nodes = _rough_nodes(block)
    return nodes**2 / 2000 * np.where(block.numbers("k") > 0, 5 + nodes / 3, 1)


def _simulate_cost(block: Block) -> Floats:
    days = np.minimum(block.numbers("t_end"), block.numbers("max_steps"))
    return _equilibrium_cost(block) + days * _daily_cost(block) + 0.2 * block.numbers("samples")


def _regime_cost(block: Block) -> Floats:
    return _equilibrium_cost(block) + 10 * _rough_nodes(block) ** 2 + 1000 * _daily_cost(block)


MODEL = Model(
    name="morozov-trait",
    summary="A predator and prey whose growth rate and vulnerability vary continuously",
    paper="Morozov, Pasternak & Arashkevich (2013), Revisiting the role of individual "
    "variability in population persistence and stability",
    parameters=PARAMETERS,
    analyses=(
        Analysis(
            name="simulate",
            meaning="follow prey and predator through time",
            run="popvar.models.morozov_trait.analyses:simulate",
            outputs=(*shared.SERIES, DENSITY_SERIES),
            headline=("final_prey", "final_predator"),
            drawn=("prey", "predator"),
            phase_plane=("prey", "predator"),
            statuses=(*shared.SIMULATE_STATUSES, *STATUSES),
            cost=_simulate_cost,
            scratch=lambda block, own: 16 * own["time"] * _rough_nodes(block).clip(max=MOST_NODES),
            check=check,
            unused=unused_in_simulation,
        ),
        Analysis(
            name="equilibrium",
            meaning="find the equilibrium, its trait distribution and its leading eigenvalue",
            run="popvar.models.morozov_trait.analyses:equilibrium",
            outputs=(*shared.EQUILIBRIUM, MEAN_TRAIT, DENSITY_AT_REST),
            headline=("eq_prey", "eq_predator", "eig_real", "mean_trait"),
            drawn=("density",),
            statuses=(*shared.EQUILIBRIUM_STATUSES, *STATUSES),
            cost=_equilibrium_cost,
            check=check,
            unused=unused_at_rest,
        ),
        Analysis(
            name="regime",
            meaning="classify the fate of a small push off the equilibrium",
            run="popvar.models.morozov_trait.analyses:regime",
            outputs=(*shared.REGIME, *shared.EQUILIBRIUM, MEAN_TRAIT),
            headline=("regime", "eig_real", "period"),
            statuses=STATUSES,
            cost=_regime_cost,
            least_block=8192,
            check=check,
            unused=unused_at_rest,
        ),
        Analysis(
            name="continuation",
            meaning="trace Hopf curves, cycles and their folds over one or two parameters",
            run="popvar.models.morozov_trait.continuation:continuation",
            outputs=shared.CONTINUATION,
            drawn=("eq_prey", "prey_min", "prey_max"),
            headline=("period", "eq_prey", "eq_predator", "prey_min", "prey_max"),
            check=check,
            unused=unused_at_rest,
            kinds=KINDS,
        ),
    ),
)
