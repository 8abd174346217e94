"""What both event loops know about a run, and the ways in which one ends."""

import math
from typing import Any

import numpy as np
from numba import from_dtype, types

from popvar.models.typed.stochastic.kernels.jit import inline

OK, NAN, NEGATIVE_RATE, NEGATIVE, UNBOUNDED, EVENT_LIMIT, POPULATION_LIMIT = range(7)
"""The codes of the declared statuses."""
NEEDS_ROOM = -1

RUN = np.dtype(
    [
        ("seed", "u8"),
        ("end", "f8"),
        ("max_events", "f8"),
        ("max_individuals", "f8"),
        ("first_stop", "i8"),
        ("events", "f8"),
        ("status", "i8"),
    ]
)

RUNS = from_dtype(RUN)[::1]
VECTOR, MATRIX, CUBE = (types.Array(types.float64, rank, "C") for rank in (1, 2, 3))
INDICES, INDEX_TABLE = (types.Array(types.int64, rank, "C") for rank in (1, 2))

WINDOWS = 1024
"""Rates in `t` are bounded over at most this share of a run, and so checked as often."""
LEAST_WINDOW = 1e-15
STRETCH = 1.25
"""A window this near to a stop goes on to it, and leaves no sliver in which rounding rules."""
ROUNDING = 1e-12
"""A rate below 0 by less than this share of all rates is 0."""
NEGLIGIBLE = 1e-9
"""So is one that would undo fewer events than this in a whole run."""
SAME_TIME = 1e-14
TRIES_PER_EVENT, SPARE_TRIES = 10, 1e7
"""Steps without an event are limited too, or thinning could go on for ever."""


@inline
def are_sound(total: Any, negatives: Any, leeway: float) -> Any:
    """Whether rates will do, from their sum and the negative ones'; on numbers or on lanes."""
    return (negatives >= -ROUNDING * total - leeway) & (total < math.inf)


@inline
def rates_status(total: float, negatives: float, end: float) -> int:
    if are_sound(total, negatives, NEGLIGIBLE / end):
        return OK
    return NAN if math.isnan(total) else UNBOUNDED if total == math.inf else NEGATIVE_RATE


@inline
def amount_status(amount: float) -> int:
    """Of a number of individuals that a start or a pulse asks for."""
    if amount >= -ROUNDING:
        return OK if amount < math.inf else POPULATION_LIMIT
    return NEGATIVE if amount < 0 else NAN
