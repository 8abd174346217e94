"""What the model reports besides the outputs of any predator-prey system."""

from popvar.models.block import Block
from popvar.models.contract import Dimension, Output, Status
from popvar.models.morozov_trait.traits import trait_range
from popvar.models.predator_prey.declarations import TIME


def _trait_span(block: Block) -> tuple[float, float, int]:
    low, high = trait_range(block)
    return float(low.min()), float(high.max()), 201


TRAIT = Dimension(
    "trait",
    "d-1",
    "growth rate R of the prey",
    span=_trait_span,
    symbol="R",
    label="growth rate of the prey",
)

_DENSITY = "distribution of the prey's growth rate, z(R)/Z"
DENSITY_SERIES = Output(
    "density", "d", _DENSITY, (TIME, TRAIT), symbol="z(R)/Z", label="probability density"
)
DENSITY_AT_REST = Output(
    "density",
    "d",
    f"{_DENSITY}, at the equilibrium",
    (TRAIT,),
    symbol="z(R)/Z",
    label="probability density",
)
MEAN_TRAIT = Output(
    "mean_trait",
    "d-1",
    "mean growth rate of the prey at the equilibrium",
    label="mean growth rate of the prey",
)

NONPOSITIVE_ATTACK = Status(
    "nonpositive_attack", "the attack rate is 0 or less somewhere on the range", failed=False
)
COARSE = Status(
    "coarse", "too few nodes, so the values may be far off; leave nodes unset", failed=False
)
STATUSES = (NONPOSITIVE_ATTACK, COARSE)
