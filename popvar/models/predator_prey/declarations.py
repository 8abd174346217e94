"""The parameters, outputs and statuses that both models have."""

from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Dimension, Output, Parameter, Status
from popvar.models.window import STABILITIES

BIOMASS = "ug L-1"
RATE = kinds.number(0, 1e6)
POSITIVE_RATE = kinds.number(1e-9, 1e6)
DENSITY = kinds.number(0, 1e50)

# fmt: off
INTEGRATION = (
    Parameter("t_end", 1000.0, kinds.number(above=0, maximum=1e9), "d",
              "how long `simulate` runs", label="duration"),
    Parameter("samples", 1001, kinds.integer(2, 10**6), "1",
              "evenly spaced times at which series are recorded, from 0 to t_end"),
    Parameter("rtol", 1e-9, kinds.number(1e-13, 1e-3), "1",
              "relative error of the densities allowed in each step of `simulate`"),
    Parameter("max_steps", 1_000_000, kinds.integer(1, 10**10), "1",
              "steps after which `simulate` gives a run up"),
)
# fmt: on


def _time_span(block: Block) -> tuple[float, float, int]:
    return 0.0, float(block.numbers("t_end").max()), int(block.integers("samples").max())


TIME = Dimension("time", "d", "time", span=_time_span)

SERIES = (
    Output("prey", BIOMASS, "total prey", (TIME,)),
    Output("predator", BIOMASS, "predator", (TIME,)),
    Output("intake", "d-1", "overall response: prey eaten by a unit of predator", (TIME,)),
    Output("final_prey", BIOMASS, "total prey at t_end", label="final total prey"),
    Output("final_predator", BIOMASS, "predator at t_end", label="final predator"),
)
EQUILIBRIUM = (
    Output("eq_prey", BIOMASS, "total prey at the equilibrium"),
    Output("eq_predator", BIOMASS, "predator at the equilibrium"),
    Output("eig_real", "d-1", "real part of the leading eigenvalue"),
    Output("eig_imag", "d-1", "size of the leading eigenvalue's imaginary part"),
)
# Result files store a regime as its place in this list, so new ones go last.
REGIMES = (
    *("stable", "neutral", "cycle", "unbounded", "no_equilibrium", "undecided"),
    *("chaos", "quasiperiodic"),
)
REGIME = (
    Output("regime", "", "fate of a small push off the equilibrium", categories=REGIMES),
    Output("period", "d", "least period of the stable cycle"),
    Output("prey_min", BIOMASS, "least total prey on the cycle, or seen in irregular motion"),
    Output("prey_max", BIOMASS, "most total prey on the cycle, or seen in irregular motion"),
    Output("peaks", "1", "peaks of total prey in a period"),
    Output("lyapunov", "d-1", "largest Lyapunov exponent of the attractor"),
)

NO_EQUILIBRIUM = Status(
    "no_equilibrium", "prey and predator have no equilibrium together", failed=False
)
NO_START = Status(
    "no_equilibrium",
    "there is no equilibrium to start from; give both initial densities",
    failed=False,
)
UNBOUNDED = Status("unbounded", "a density grew past 1e100", failed=False)
COLLAPSED = Status("collapsed", "all prey, or the predator, fell below 1e-200", failed=False)
STEP_LIMIT = Status("step_limit", "the run took more than max_steps steps; raise that or rtol")

# A model's own statuses come after these.
EQUILIBRIUM_STATUSES = (NO_EQUILIBRIUM,)
SIMULATE_STATUSES = (NO_START, UNBOUNDED, COLLAPSED, STEP_LIMIT)

FLOQUET = Dimension("floquet", "1", "rank of a multiplier, by size", span=lambda _: (1, 3, 3))
CONTINUATION = (
    Output("stability", "", "of the equilibrium or cycle on the branch", categories=STABILITIES),
    *EQUILIBRIUM[:3],
    Output("frequency", "rad d-1", "angular frequency at a Hopf point"),
    Output("lyapunov_coefficient", "1", "first Lyapunov coefficient at a Hopf point"),
    Output("period", "d", "period of the cycle"),
    Output("prey_min", BIOMASS, "least total prey on the cycle"),
    Output("prey_max", BIOMASS, "most total prey on the cycle"),
    Output("predator_min", BIOMASS, "least predator on the cycle"),
    Output("predator_max", BIOMASS, "most predator on the cycle"),
    Output("multiplier", "1", "size of the largest Floquet multiplier besides the trivial one"),
    Output("floquet_real", "1", "real part of a Floquet multiplier", (FLOQUET,)),
    Output("floquet_imag", "1", "imaginary part of a Floquet multiplier", (FLOQUET,)),
)
