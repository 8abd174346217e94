"""The model's parameters. Defaults are those of the paper's Fig. 3a."""

from collections.abc import Iterator

import numpy as np

from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Parameter, Problem

PRESS = kinds.number(0, 1000)
SHAPE = kinds.number(1e-6, 1e12)
TABLE = kinds.table(shortest=1, value=PRESS, weight=kinds.number(0))
DISTRIBUTION = kinds.choice("gamma", "beta", "uniform", "lognormal", "table")
# A gap between the mean and a_min that is smaller than this is taken for rounding.
ROUNDING = 1e-12

# fmt: off
PARAMETERS = (
    Parameter("gamma", 0.046, kinds.number(0, 1000), "1",
              "strength of the Allee effect, which is specific to a species", "γ",
              label="strength of the Allee effect"),
    Parameter("distribution", "gamma", DISTRIBUTION, "",
              "the initial law of the environmental press a"),
    Parameter("mean", 5.4, PRESS, "1",
              "initial mean of the press a", "E0[a]", label="initial mean press"),
    Parameter("variance", 0.054, kinds.number(0, 1e6), "1",
              "initial variance of a in those laws; 0 is the homogeneous map", "Var0[a]",
              label="initial variance of the press"),
    Parameter("a_min", 0.0, PRESS, "1",
              "where the gamma and lognormal laws start; a uniform one may not reach below", "b",
              label="least press"),
    Parameter("alpha", 2.0, SHAPE, "1",
              "first shape of the beta law, which is that of f = exp(-a)", "α",
              label="first shape of the beta law"),
    Parameter("beta", 200.0, SHAPE, "1",
              "second shape of the beta law", "β"),
    Parameter("table", None, TABLE | kinds.NULL, "1",
              "the table law: values of a and their weights, which need not sum to 1"),
    Parameter("N0", 0.1, kinds.number(above=0, maximum=1e100), "1",
              "initial population size, scaled as in the map", label="initial population size"),
    Parameter("steps", 500, kinds.integer(1, 10**9), "1",
              "how many steps of 2 days `simulate` takes", label="steps"),
    Parameter("samples", 100_001, kinds.integer(2, 10**7 + 1), "1",
              "most steps at which series are recorded, evenly spaced from 0 to `steps`"),
    Parameter("snapshots", 11, kinds.integer(2, 1001), "1",
              "most steps at which `density` is recorded, evenly spaced from 0 to `steps`"),
    Parameter("bins", 201, kinds.integer(2, 10_001), "1",
              "bins of a over which `density` is averaged"),
)
# fmt: on

LAW_PARAMETERS = ("mean", "variance", "a_min", "alpha", "beta", "table")


def check(block: Block) -> Iterator[Problem]:
    distribution = block.setting("distribution")
    if distribution == "table":
        if (table := block.setting("table")) is None:
            message = "distribution is table, so table must give [value, weight] rows or a CSV file"
            yield Problem(("table", "distribution"), message)
        elif not any(weight for _, weight in table):
            yield Problem(("table",), "every weight in table is 0; at least one must be positive")
    elif distribution != "beta":
        yield from _check_moments(block)


def _check_moments(block: Block) -> Iterator[Problem]:
    mean, variance, a_min = map(block.numbers, ("mean", "variance", "a_min"))
    room, reach = mean - a_min, np.sqrt(3 * variance)
    if (wrong := np.flatnonzero((variance > 0) & (room < ROUNDING))).size:
        row = wrong[0]
        yield Problem(
            ("mean", "a_min", "variance"),
            f"mean ({mean[row]:g}) must be above a_min ({a_min[row]:g}) when variance is "
            "positive, as no value of a lies below a_min",
        )
    elif block.setting("distribution") == "uniform":
        for row in np.flatnonzero((variance > 0) & (reach > room + ROUNDING))[:1]:
            yield Problem(
                ("variance", "mean", "a_min", "distribution"),
                f"a uniform law with mean {mean[row]:g} and variance {variance[row]:g} reaches "
                f"down to {mean[row] - reach[row]:g}, below a_min ({a_min[row]:g}); variance can "
                f"be at most (mean - a_min)^2 / 3 = {room[row] ** 2 / 3:g}",
            )


def unused(block: Block) -> Iterator[str]:
    by_moments = ["mean", "variance"] + ["a_min"] * bool(block.numbers("variance").any())
    own = {"beta": ["alpha", "beta"], "table": ["table"]}
    used = own.get(block.setting("distribution"), by_moments)
    return (name for name in LAW_PARAMETERS if name not in used)
