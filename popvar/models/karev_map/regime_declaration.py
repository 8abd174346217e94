"""What the `regime` analysis takes and gives."""

from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Parameter, Status
from popvar.numerics.arrays import Floats

DOMAINS = ("I", "II", "III", "IV")
INITIAL_LAW = ("distribution", "variance", "a_min", "alpha", "beta", "table")
SIMULATION_ONLY = (*INITIAL_LAW, "N0", "steps", "samples", "snapshots", "bins")
COUNTS = ("transient", "iterations", "max_period", "orbit_samples")
UNBOUNDED = 1

# fmt: off
REGIME_PARAMETERS = (
    Parameter("transient", 2000, kinds.integer(0, 100_000_000), "1",
              "steps that an orbit is given to settle before it is measured"),
    Parameter("iterations", 1000, kinds.integer(1, 100_000_000), "1",
              "steps over which the Lyapunov exponent of an orbit without a period is averaged"),
    Parameter("max_period", 128, kinds.integer(2, 1_000_000), "1",
              "the longest period looked for"),
    Parameter("orbit_samples", 64, kinds.integer(1, 100_000), "1",
              "successive sizes kept in orbit"),
)
# fmt: on


def _samples(block: Block) -> tuple[int, int, int]:
    most = int(block.integers("orbit_samples").max())
    return 1, most, most


def _cost(block: Block) -> Floats:
    steps = block.numbers("transient") + block.numbers("iterations") + block.numbers("max_period")
    return 0.2 + 0.002 * steps + 0.01 * block.numbers("orbit_samples")


SAMPLE = Dimension("sample", "1", "steps after the transient", span=_samples, role="samples")

REGIME = Analysis(
    name="regime",
    meaning="place the homogeneous map at a = mean in the parametric portrait",
    run="popvar.models.karev_map.regime:regime",
    outputs=(
        Output(
            "regime",
            "",
            "domain: I extinction, II bistability, III cycles or chaos, IV extinction after "
            "oscillations",
            categories=DOMAINS,
            label="domain",
            category_labels=(
                "I, extinction",
                "II, bistability",
                "III, cycles or chaos",
                "IV, extinction after oscillations",
            ),
        ),
        Output(
            "lower_fixed_point",
            "1",
            "the unstable size below which extinction is certain",
            label="lower fixed point",
        ),
        Output(
            "upper_fixed_point",
            "1",
            "the larger stationary size, stable in domain II",
            label="upper fixed point",
        ),
        Output(
            "period",
            "1",
            "steps in the stable cycle that the orbit reached; 0 if none",
            label="period",
        ),
        Output(
            "lyapunov",
            "1",
            "Lyapunov exponent for each step, if the orbit persists",
            label="Lyapunov exponent",
        ),
        Output(
            "orbit",
            "1",
            "successive sizes after the transient",
            (SAMPLE,),
            symbol="N",
            label="long-run population size",
        ),
    ),
    headline=("regime", "period", "lyapunov", "lower_fixed_point", "upper_fixed_point"),
    drawn=("orbit",),
    statuses=(Status("unbounded", "at a = 0 the population grows without bound", failed=False),),
    cost=_cost,
    unused=lambda block: SIMULATION_ONLY,
)
