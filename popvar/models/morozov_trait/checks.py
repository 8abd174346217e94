"""Values that do not go together, and parameters that have no effect."""

from collections.abc import Iterator

import numpy as np

from popvar.models.block import Block
from popvar.models.contract import Problem
from popvar.models.morozov_trait.parameters import MOST_NODES
from popvar.models.morozov_trait.shapes import choose_shapes
from popvar.models.morozov_trait.traits import RANGE, attack, attack_is_positive, knots, trait_range
from popvar.models.predator_prey.declarations import INTEGRATION

NARROWEST_KERNEL = 0.01
NARROWEST_RANGE = 1e-6
MOST_KNOTS = 200
FASTEST_MIXING = 1e6
_PLACEMENT = ("R_width", "R_mid", "R_min", "R_max")


def check(block: Block) -> Iterator[Problem]:
    """The first problem only, since each step relies on those before it."""
    if problem := _range(block) or _table(block) or _resolution(block) or _attack(block):
        yield problem


def _range(block: Block) -> Problem | None:
    low, high = trait_range(block)
    for bad, advice in (
        (high <= low, "R_min must be below R_max"),
        (low < -1e-12 * high, "they cannot be negative"),
        (high - low < NARROWEST_RANGE * high, "that is too narrow; use morozov-cohorts"),
    ):
        if bad.any():
            row = bad.argmax()
            ends = f"growth rates would range from {low[row]:.9g} to {high[row]:.9g}"
            return Problem(_PLACEMENT, f"{ends}, but {advice}")
    return None


def _table(block: Block) -> Problem | None:
    low, high = trait_range(block)
    table = block.setting("tradeoff")
    if not isinstance(table, str):
        first, last, slack = table[0][0], table[-1][0], 1e-12 * high.max()
        if first > low.min() + slack or last < high.max() - slack:
            message = (
                f"the trade-off table runs from R = {first:g} to {last:g}, but must cover the "
                f"growth rates from {low.min():g} to {high.max():g}"
            )
            return Problem(("tradeoff",), message)
        if len(knots(block)) > MOST_KNOTS:
            message = f"the trade-off table has {len(table):,} rows, and each needs its own nodes"
            return Problem(("tradeoff",), f"{message}; keep at most {MOST_KNOTS + 2}")
    return None


def _attack(block: Block) -> Problem | None:
    if attack_is_positive(block).all():
        return None
    low, high = trait_range(block)
    places = np.stack([low, (low + high) / 2, high], axis=1)
    rates = attack(block, places)[0]
    message = (
        f"the trade-off gives an attack rate of {rates.min():.3g} at "
        f"R = {places[0, rates.argmin()]:g}, but it must be clearly above 0 over the whole range"
    )
    return Problem(("delta_a", "a0", "tradeoff", *RANGE), message, in_sweeps=False)


def _resolution(block: Block) -> Problem | None:
    low, high = trait_range(block)
    least, reach = NARROWEST_KERNEL * (high - low), block.numbers("D")
    if (narrow := reach < least * (1 - 1e-12)).any():
        row = narrow.argmax()
        message = (
            f"D = {reach[row]:g} is below {least[row]:g}, a hundredth of the range of growth "
            "rates: so narrow a kernel needs too many nodes, and the profile's tails underflow; "
            "for offspring just like their parents use morozov-cohorts with w: 1"
        )
        return Problem(("D", *_PLACEMENT), message)
    most_k, k = FASTEST_MIXING * (high - low) ** 2, block.numbers("k")
    if (fast := k > most_k).any():
        row = fast.argmax()
        message = (
            f"k = {k[row]:g} is above {most_k[row]:g}, a million times the squared range of growth "
            "rates: rounding errors in so fast a diffusion would swamp births and deaths"
        )
        return Problem(("k", *_PLACEMENT), message)
    rows = np.flatnonzero(attack_is_positive(block))
    if rows.size and block.setting("nodes") is None:
        most = max(shape.nodes for _, shape in choose_shapes(block.take(rows)))
        if most > MOST_NODES:
            message = (
                f"this trade-off and kernel need {most:,} nodes, and the limit is {MOST_NODES:,}; "
                "use a shorter table, a larger D or the gaussian kernel"
            )
            return Problem(("tradeoff", "kernel", "D"), message)
    return None


def unused_in_simulation(block: Block) -> Iterator[str]:
    if not isinstance(block.setting("tradeoff"), str):
        yield from ("a0", "delta_a")
    if block.setting("R_mid") is not None and block.setting("R_width") is not None:
        yield from ("R_min", "R_max")
    if not block.numbers("b").any():
        yield "saturation"


def unused_at_rest(block: Block) -> Iterator[str]:
    yield from unused_in_simulation(block)
    yield from ("Z0", "F0", *(parameter.name for parameter in INTEGRATION))
