"""The sums that a run keeps in place of its animals. Their size does not grow with the cohort."""

import numpy as np

from popvar.models.richmond_acartia.parameters import MOLTS, STAGES
from popvar.models.richmond_acartia.runs import Record
from popvar.numerics.arrays import Array
from popvar.numerics.simd.jit import helper

ADULT = MOLTS

TOTALS = np.dtype(
    [
        # By stage, over the animals that complete it; for the adult stage, that enter it.
        *((name, "f8", len(STAGES)) for name in ("animals", "hours", "hazard")),
        # The rest of the time in each juvenile stage: of those that die or end the run in it.
        ("unfinished_hours", "f8", MOLTS),
        # Over the animals that mature.
        *((name, "f8") for name in ("length", "weight", "I_max", "alpha", "beta1")),
        ("hours_of_adults", "f8", MOLTS),  # spent in each juvenile stage
        ("adult_deaths", "f8"),
        ("eggs_as_females", "f8"),  # as if every adult were a whole female
    ],
    align=True,
)
"""Times are in hours and rates are hourly. Only the inferred reading keeps `unfinished_hours`
and `adult_deaths`."""

HOURLY = np.dtype(
    [
        ("last_seen", "i8"),
        ("adults_change", "i4"),
        ("layers_change", "i4"),
        ("laying_change", "f8"),
    ],
    align=True,
)
"""Element t: the animals that survive exactly t hours (or the run, if t is its end), and by how
much the adults (under the inferred reading), those that lay, and their eggs per female change from
hour t to hour t + 1."""


@helper
def count_adult_life(totals: Record, hourly: Array, matured: int, last: int, died: bool) -> None:
    """For the inferred reading: an adult from the hour in which it `matured` to its `last`."""
    hourly[matured - 1].adults_change += 1
    hourly[last].adults_change -= 1
    totals.adult_deaths += died


@helper
def count_laying(hourly: Array, matured: int, last: int, eggs_per_hour: float) -> None:
    """Enter an adult that lays at a steady rate in the hours after `matured`, up to `last`."""
    if eggs_per_hour > 0 and last > matured:
        start: Record = hourly[matured]
        stop: Record = hourly[last]
        start.layers_change += 1
        start.laying_change += eggs_per_hour
        stop.layers_change -= 1
        stop.laying_change -= eggs_per_hour
