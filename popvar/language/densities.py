"""Which states are densities: those that the equations keep from going negative.

That can depend on the parameters' values, so it is decided for each run.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from popvar.language.differentiate import derivatives
from popvar.language.evaluate import Values
from popvar.language.graph import ZERO, Expr, apply, substitute, symbol, walk
from popvar.language.intervals import ANY, NOT_NEGATIVE, Interval, bounds
from popvar.language.system import System
from popvar.numerics.arrays import Floats, Mask


def find_densities(system: System, values: Values, starts: Floats) -> Mask:
    """(runs, states): the largest set that start at 0 or more, and whose rates cannot be negative
    at 0 while the others are not. Nor may a pulse or a map send 0, or just above 0, below it."""
    states, densities = system.states, starts >= 0
    densities[:, sum(map(len, system.members.values())) :] = False
    owners, floors, slopes = _tests(system)
    while True:
        ranges: dict[str, Interval] = {"t": NOT_NEGATIVE} | {
            state: (np.where(densities[:, index], 0.0, ANY[0]), ANY[1])
            for index, state in enumerate(states)
        }
        before = densities.copy()
        pairs = zip(bounds(floors, values, ranges), bounds(slopes, values, ranges), strict=True)
        for index, ((least, _), (_, steepest)) in zip(owners, pairs, strict=True):
            densities[:, index] &= (least > 0) | ((least == 0) & np.logical_not(steepest < 0))
        if (densities == before).all():
            return densities


@lru_cache(maxsize=32)
def _tests(system: System) -> tuple[list[int], list[Expr], list[Expr]]:
    """For each rule that changes a state: the state, and the rule's value and slope at 0."""
    owners, floors, slopes = [], [], []
    for index, (state, rate) in enumerate(zip(system.states, system.rates, strict=True)):
        if state in system.counts:
            continue
        jumps = [pulse.values[state] for pulse in system.pulses if state in pulse.values]
        for rule, is_jump in [(rate, system.is_map), *((jump, True) for jump in jumps)]:
            owners.append(index)
            floors.append(at_zero(rule, state))
            slopes.append(at_zero(derivatives([rule], state)[0], state) if is_jump else ZERO)
    return owners, floors, slopes


def at_zero(expression: Expr, *states: str) -> Expr:
    """Its value where these states are 0. A factor that vanishes wins over one that diverges."""
    return substitute([expression], dict.fromkeys(states, ZERO))[0]


def guarded(rate: Expr, state: str, states: tuple[str, ...]) -> Expr:
    """Keeps an absent density absent where its rate is 0·∞, as `N*log(K/N)` is."""
    if has_pole([rate], states) and at_zero(rate, state) is ZERO:
        return apply("vanishing", symbol(state), rate)
    return rate


def has_pole(rates: Sequence[Expr], states: tuple[str, ...]) -> bool:
    """Where all the states are 0."""
    poles = [
        node.args[node.op == "div"]
        for node in walk(rates)
        if node.op in ("div", "log", "log10")
        or (node.op == "pow" and not _is_positive(node.args[1]))
    ]
    return ZERO in substitute(poles, dict.fromkeys(states, ZERO))


def _is_positive(expression: Expr) -> bool:
    return expression.op == "constant" and expression.label > 0
