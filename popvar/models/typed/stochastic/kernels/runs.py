"""What both event loops know about a run, and the ways in which one ends."""

import numpy as np
from numba import from_dtype, types

OK, NAN, NEGATIVE_RATE, NEGATIVE, UNBOUNDED, EVENT_LIMIT, POPULATION_LIMIT, EMPTY_RANGE = range(8)
"""The codes of the declared statuses."""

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
ROUNDING = 1e-12
"""A rate below 0 by less than this share of all rates is 0."""
SAME_TIME = 1e-14
TRIES_PER_EVENT, SPARE_TRIES = 10, 1e7
"""Steps without an event are limited too, or thinning could go on for ever."""
