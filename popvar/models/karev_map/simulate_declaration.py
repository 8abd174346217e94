"""What `simulate` records, and on which axes."""

from functools import partial

from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Status
from popvar.models.karev_map.laws import laws_of
from popvar.models.karev_map.parameters import check, unused
from popvar.models.karev_map.regime_declaration import REGIME_PARAMETERS
from popvar.numerics.arrays import Floats

# The axis of a is at least this long, so that a law with one value has bins too.
SHORTEST_SPAN = 0.1


def _step_span(most: str, block: Block) -> tuple[int, int, int]:
    steps = int(block.integers("steps").max())
    return 0, steps, min(steps + 1, int(block.integers(most).max()))


def _a_span(block: Block) -> tuple[float, float, int]:
    laws = laws_of(block)
    least = float(laws.rows[:, 1].min())
    highest = max(float(laws.highest.max()), least + SHORTEST_SPAN)
    return least, highest, int(block.integers("bins").max())


def _cost(block: Block) -> Floats:
    distribution = block.setting("distribution")
    classes = len(block.setting("table")) if distribution == "table" else 0
    step = 2.0 if distribution == "lognormal" else 0.1 + 0.04 * classes
    return step * block.numbers("steps") + 0.1 * block.numbers("snapshots") * block.numbers("bins")


STEP = Dimension(
    "step",
    "1",
    "step of 2 days",
    span=partial(_step_span, "samples"),
    symbol="t",
    label="time in steps of 2 days",
)
SNAPSHOT = Dimension("snapshot", "1", "step of 2 days", span=partial(_step_span, "snapshots"))
PRESS = Dimension(
    "a",
    "1",
    "environmental press at the middle of a bin",
    span=_a_span,
    label="environmental press",
)

SIMULATE = Analysis(
    name="simulate",
    meaning="follow the population's size and its distribution of a",
    run="popvar.models.karev_map.simulate:simulate",
    outputs=(
        Output("extinct", "", "whether extinction has become certain", categories=("no", "yes")),
        Output(
            "extinction_step",
            "1",
            "first step at which extinction is certain",
            label="step of extinction",
        ),
        Output("final_N", "1", "population size at the last step"),
        Output("N", "1", "population size", (STEP,)),
        Output("mean_a", "1", "mean of a", (STEP,)),
        Output("var_a", "1", "variance of a", (STEP,)),
        Output("mean_f", "1", "mean of f = exp(-a)", (STEP,), label="mean of f = exp(−a)"),
        Output(
            "density",
            "1",
            "probability density of a, averaged over a bin",
            (SNAPSHOT, PRESS),
            label="probability density",
        ),
    ),
    headline=("extinct", "extinction_step", "final_N"),
    drawn=("N", "mean_a"),
    statuses=(
        Status("overflow", "N passed 1.8e308 and is NaN there; the run went on", failed=False),
    ),
    cost=_cost,
    check=check,
    unused=lambda block: (*unused(block), *(parameter.name for parameter in REGIME_PARAMETERS)),
)
