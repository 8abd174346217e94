"""The model's parameters. Defaults are those of the chapter's Fig. 8a."""

from collections.abc import Iterator

import numpy as np

from popvar.models import kinds
from popvar.models.block import Block
from popvar.models.contract import Parameter, Problem
from popvar.models.predator_prey.declarations import (
    BIOMASS,
    DENSITY,
    INTEGRATION,
    POSITIVE_RATE,
    RATE,
)

SUM_TOLERANCE = 1e-6
MOST_SWAPS = 10_000_000

# fmt: off
PARAMETERS = (
    Parameter("R", (1.0, 1.0), kinds.numbers(RATE), "d-1",
              "each cohort's birth rate", label="birth rate"),
    Parameter("a", (1.0, 0.6), kinds.numbers(POSITIVE_RATE), "L ug-1 d-1",
              "the predator's attack rate on each cohort", label="attack rate"),
    Parameter("w", 0.5, kinds.fraction() | kinds.matrix(kinds.number(0, 1)), "1",
              "share of cohort j's offspring that join cohort i, so columns sum to 1; a number is "
              "the diagonal, the rest shared equally", label="share of offspring kept"),
    Parameter("b", 0.02, RATE, "L ug-1",
              "saturation of predation"),
    Parameter("omega", 0.25, POSITIVE_RATE, "1",
              "predator made from a unit of prey", "ω"),
    Parameter("delta", 0.1, POSITIVE_RATE, "d-1",
              "the predator's mortality", "δ"),
    Parameter("saturation", "weighted", kinds.choice("weighted", "plain"), "",
              "whether a cohort saturates the predator in proportion to its attack rate"),
    Parameter("swap_interval", 0.0, kinds.number(0, 1e9), "d",
              "time between chances for two cohorts to exchange attack rates; 0 is never", "Δt",
              label="time between swaps"),
    Parameter("swap_probability", 0.5, kinds.fraction(), "1",
              "probability of an exchange at each chance", label="probability of a swap"),
    Parameter("Z0", None, kinds.numbers(DENSITY) | kinds.NULL, BIOMASS,
              "each cohort's initial density; null is 5% above the equilibrium",
              label="initial prey"),
    Parameter("B0", None, DENSITY | kinds.NULL, BIOMASS,
              "the predator's initial density; null is the equilibrium", label="initial predator"),
    *INTEGRATION,
)
# fmt: on

SIMULATION_ONLY = ("swap_interval", "swap_probability", "Z0", "B0", *(p.name for p in INTEGRATION))


def check(block: Block) -> Iterator[Problem]:
    n = len(block.setting("a"))
    for name in ("R", "Z0"):
        if (values := block.setting(name)) is not None and len(values) != n:
            message = f"{name} has {len(values)} elements but a has {n}; give one for each cohort"
            yield Problem((name, "a"), message)
    if isinstance(w := block.setting("w"), tuple) and (fault := _matrix_fault(w, n)):
        yield Problem(("w", "a"), fault)
    interval = block.numbers("swap_interval")
    if ((interval > 0) & (block.numbers("t_end") > MOST_SWAPS * interval)).any():
        message = f"t_end holds more than {MOST_SWAPS:,} swap intervals; lengthen swap_interval"
        yield Problem(("swap_interval", "t_end"), message)


def _matrix_fault(w: tuple[tuple[float, ...], ...], n: int) -> str | None:
    if len(w) != n or any(len(row) != n for row in w):
        return f"w must have {n} rows of {n} numbers, as a has {n} elements"
    sums = np.sum(w, axis=0)
    if (wrong := np.flatnonzero(abs(sums - 1) > SUM_TOLERANCE)).size:
        transposed = (abs(np.sum(w, axis=1) - 1) <= SUM_TOLERANCE).all()
        hint = "; its rows do, so it may be transposed: a column is one parent cohort's offspring"
        return (
            f"each column of w must sum to 1, but column {wrong[0] + 1} sums to "
            f"{sums[wrong[0]]:.7g}{hint if transposed else ''}"
        )
    return None


def unused(block: Block) -> Iterator[str]:
    if not block.numbers("swap_interval").any():
        yield "swap_probability"
