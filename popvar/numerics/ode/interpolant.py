"""The polynomial that either method fits to a step (dense output).

Over a fraction θ of the step a variable changes by θ·(t0 + (1 − θ)·(t1 + θ·(t2 + ...))).
`terms` holds TERMS rows for each variable.
"""

from popvar.numerics.simd.jit import helper, inline
from popvar.numerics.simd.lanes import Lanes, Rows, get

TERMS = 7


@inline
def interpolate(terms: Rows, variable: int, lane: int, fraction: float) -> float:
    """A variable's change in one lane."""
    change = 0.0
    for term in range(TERMS - 1, -1, -1):
        change += get(terms, TERMS * variable + term, lane)
        change *= 1 - fraction if term % 2 else fraction
    return change


@inline
def interpolate_lanes(terms: Rows, variable: int, fraction: Lanes) -> Lanes:
    """A variable's change in all lanes."""
    change, rest = terms[TERMS * variable + TERMS - 1] * fraction, 1 - fraction
    for term in range(TERMS - 2, -1, -1):
        change = (change + terms[TERMS * variable + term]) * (rest if term % 2 else fraction)
    return change


@helper
def find_crossing(variable: int, before: float, after: float, terms: Rows, lane: int) -> float:
    """The fraction of the step at which a variable passes a level, by the Illinois method.

    `before` and `after` are its heights above that level at the step's ends.
    """
    start, old, new = before, 0.0, 1.0
    for _ in range(60):
        fraction = new - after * (new - old) / (after - before)
        if not abs(fraction - new) > 1e-14:
            break
        value = start + interpolate(terms, variable, lane, fraction)
        old, before = (new, after) if (value > 0) != (after > 0) else (old, before / 2)
        new, after = fraction, value
    return new
