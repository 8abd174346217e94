"""Phytoplankton in a water column, and grazers that follow their food.

∂P/∂t = D·∂²P/∂h² + r0·exp(−λh − γ∫P dh)·P·(1 − P/K) − Z·a·P/(1 + bP),    Z = Z0·P^μ/⟨P^μ⟩.
"""

from collections.abc import Mapping

from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Model, Output, Status
from popvar.models.morozov_column.parameters import BIOMASS, PARAMETERS, unused_at_rest
from popvar.models.predator_prey.declarations import STEP_LIMIT, TIME
from popvar.numerics.arrays import Floats


def _depth_span(block: Block) -> tuple[float, float, int]:
    return 0.0, float(block.numbers("H").max()), int(block.integers("depths").max())


def _cost(fixed: float, factorings: float, block: Block) -> Floats:
    nodes = block.numbers("nodes")
    return (
        fixed + factorings * nodes**2 * (nodes + 64) / 6000 + nodes * block.numbers("depths") / 200
    )


def _scratch(block: Block, own: Mapping[str, int]) -> Floats:
    """Series and interpolation weights by node."""
    return 8 * block.numbers("nodes") * max(5 * own["time"], own["depth"])


DEPTH = Dimension(
    "depth",
    "m",
    "depth below the surface",
    span=_depth_span,
    role="depth",
    symbol="h",
    label="depth",
)

STATE = (
    Output(
        "mean_P",
        BIOMASS,
        "phytoplankton, averaged over the column",
        symbol="⟨P⟩",
        label="mean phytoplankton",
    ),
    Output("response", "d-1", "overall response: phytoplankton eaten by a unit of grazers"),
    Output(
        "local_response",
        "d-1",
        "what a unit of grazers would eat at a uniform mean_P",
        label="local response",
    ),
    Output("surface_P", BIOMASS, "phytoplankton at the surface"),
    Output("P", BIOMASS, "phytoplankton", (DEPTH,)),
    Output("grazers", BIOMASS, "feeding grazers", (DEPTH,)),
)
HEADLINE = ("mean_P", "response", "local_response")

# Both analyses give these the codes 1 to 3.
FINDINGS = (
    Status("washout", "grazing outruns growth, and phytoplankton dies out", failed=False),
    Status("unbounded", "phytoplankton grows without bound", failed=False),
    Status("coarse", "too few nodes, so the values may be far off; raise nodes", failed=False),
)
NO_CONVERGENCE = Status(
    "no_convergence", "the branch of equilibria was lost; raise nodes or D, or use simulate"
)
OK, WASHOUT, UNBOUNDED, COARSE, GAVE_UP, OUT_OF_REACH = range(6)

MODEL = Model(
    name="morozov-column",
    summary="Self-shading phytoplankton in a water column, and grazers that follow their food",
    paper="Morozov (2013), Incorporating complex foraging of zooplankton in models: role of micro- "
    "and mesoscale processes in macroscale patterns",
    parameters=PARAMETERS,
    analyses=(
        Analysis(
            name="simulate",
            meaning="follow the profile from a uniform start to t_end",
            run="popvar.models.morozov_column.simulation:simulate",
            outputs=(
                *STATE,
                Output(
                    "mean_P_series",
                    BIOMASS,
                    "mean_P in time",
                    (TIME,),
                    symbol="⟨P⟩",
                    label="mean phytoplankton",
                ),
                Output(
                    "response_series",
                    "d-1",
                    "the overall response in time",
                    (TIME,),
                    label="overall response",
                ),
            ),
            headline=HEADLINE,
            drawn=("P", "grazers"),
            statuses=(*FINDINGS, STEP_LIMIT),
            cost=lambda block: _cost(100_000, 1000, block),
            scratch=_scratch,
            unused=lambda block: ("target_P",),
        ),
        Analysis(
            name="equilibrium",
            meaning="solve for the stationary profile and its leading eigenvalue",
            run="popvar.models.morozov_column.equilibrium:equilibrium",
            outputs=(
                *STATE,
                Output(
                    "eq_r0",
                    "d-1",
                    "the r0 of this equilibrium, solved for under target_P",
                    symbol="r0",
                    label="growth rate in full light",
                ),
                Output(
                    "washout_r0",
                    "d-1",
                    "the r0 below which sparse phytoplankton dies out",
                    symbol="r0",
                    label="growth rate at washout",
                ),
                Output("eig_real", "d-1", "real part of the leading eigenvalue; stable if < 0"),
            ),
            headline=(*HEADLINE, "eig_real"),
            drawn=("P", "grazers"),
            statuses=(
                *FINDINGS,
                NO_CONVERGENCE,
                Status(
                    "out_of_reach", "no bounded equilibrium has mean_P = target_P", failed=False
                ),
            ),
            cost=lambda block: _cost(0, 100, block),
            scratch=_scratch,
            unused=unused_at_rest,
        ),
    ),
)
