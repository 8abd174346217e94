"""A run's parameters as one record, the form in which kernels take them."""

from typing import Any

import numpy as np

from popvar.models.block import Block
from popvar.models.richmond_acartia.parameters import CURVES, MOLTS, is_grazed, is_inferred
from popvar.numerics.arrays import Array, Floats

Record = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""

HOURS_PER_DAY = 24
TABLE = len(CURVES)
"""The `curve` of a run whose mortality comes from the user's table."""

GROWTH_CONSTANTS = (
    *("I_max", "alpha", "beta1", "beta2", "theta", "gamma", "kappa", "thresholds"),
    *("initial_weight", "initial_weight_cv", "initial_molt", "max_length"),
    *("q10", "q10_alpha", "reference_temperature"),
)
"""With the conditions and cv, these decide an animal's size at every hour."""

_NUMBERS = (
    *GROWTH_CONSTANTS,
    *("cv", "temperature", "food", "egg_weight", "female_fraction", "hatch_fraction"),
    *("food_growth", "volume", "food_cv", "temperature_jitter", "kappa_cv", "series_start"),
)
_INTEGERS = ("individuals", "days", "correlated", "curve", "grazed", "inferred")
RUN = np.dtype(
    [
        *((name, "f8", (MOLTS,) if name == "thresholds" else ()) for name in _NUMBERS),
        ("mortality_multiplier", "f8"),
        ("seed", "u8"),
        *((name, "i8") for name in _INTEGERS),
    ],
    align=True,
)


def runs_of(block: Block) -> Array:
    """A RUN for each row. Where the level is low or high the multiplier is NaN, to be solved."""
    runs = np.zeros(block.size, RUN)
    for name in (*_NUMBERS, "individuals", "days"):
        runs[name] = block.numbers(name)
    curve = block.setting("mortality_curve")
    runs["curve"] = CURVES.index(curve) if isinstance(curve, str) else TABLE
    runs["correlated"] = block.setting("makeup") == "correlated"
    runs["grazed"] = is_grazed(block)
    if is_inferred(block):
        runs["inferred"], runs["q10_alpha"] = True, False
    named = isinstance(block.setting("mortality_level"), str)
    runs["mortality_multiplier"] = np.nan if named else block.numbers("mortality_level")
    runs["seed"] = block.seeds()
    return runs


def table_of(block: Block) -> Floats:
    """The user's [length, rate] rows; none for a named curve."""
    curve = block.setting("mortality_curve")
    return np.empty((0, 2)) if isinstance(curve, str) else np.array(curve, dtype=float)
