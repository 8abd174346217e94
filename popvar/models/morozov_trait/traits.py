"""The range of the growth rate R in each run, and the attack rate a(R) over it."""

import numpy as np

from popvar.models.block import Block
from popvar.numerics.arrays import Array, Floats, Mask

RANGE = ("R_min", "R_max", "R_mid", "R_width")
# Below this share of its largest value, a(R) is mostly rounding error and counts as 0.
LEAST_ATTACK = 1e-9


def trait_range(block: Block) -> tuple[Floats, Floats]:
    """`R_mid` moves the range from R_min to R_max, and `R_width` resizes it about its middle."""
    low, high = block.numbers("R_min"), block.numbers("R_max")
    moved, resized = (block.setting(name) is not None for name in ("R_mid", "R_width"))
    if not (moved or resized):
        return low, high
    middle = block.numbers("R_mid") if moved else (low + high) / 2
    width = block.numbers("R_width") if resized else high - low
    return middle - width / 2, middle + width / 2


def knots(block: Block) -> Floats:
    """Where a tabulated trade-off bends."""
    tradeoff = block.setting("tradeoff")
    return np.empty(0) if isinstance(tradeoff, str) else np.array(tradeoff)[1:-1, 0]


def attack(block: Block, growth: Floats) -> Floats:
    """a(R), for growth rates of shape (runs or 1, points)."""
    tradeoff = block.setting("tradeoff")
    if not isinstance(tradeoff, str):
        table = np.array(tradeoff)
        return np.interp(growth, table[:, 0], table[:, 1]) * np.ones((block.size, 1))
    if tradeoff == "parabolic":
        low, high = trait_range(block)
        growth = (growth - low[:, None]) * (high[:, None] - growth)
    return block.numbers("a0")[:, None] + block.numbers("delta_a")[:, None] * growth


def attack_is_positive(block: Block) -> Mask:
    """A formula's extremes are at the ends or in the middle, and a table's entries are positive."""
    low, high = trait_range(block)
    rates = attack(block, np.stack([low, (low + high) / 2, high], axis=1))
    return rates.min(axis=1) > LEAST_ATTACK * np.abs(rates).max(axis=1)


def refuges(block: Block) -> Floats:
    """(runs, any number): the growth rates at which a(R) is least, or nearly; some are repeated."""
    low, high = trait_range(block)
    bends = np.clip(knots(block), low[:, None], high[:, None])
    places = np.column_stack([low, (low + high) / 2, high, bends])
    rates = attack(block, places)
    least = np.take_along_axis(places, rates.argmin(axis=1, keepdims=True), axis=1)
    excess = rates - rates.min(axis=1, keepdims=True)
    return np.where(excess < 0.05 * excess.max(axis=1, keepdims=True), places, least)


def least_attack(block: Block) -> Floats:
    return attack(block, refuges(block)).min(axis=1)


def attack_zeros(block: Block, left: Floats, right: Floats) -> Array:
    """The complex R, (runs, 1 or 2), at which the piece of a(R) from left to right reaches 0."""

    def ratio(top: Floats, bottom: Floats) -> Floats:
        return top / np.where(np.abs(bottom) > 1e-12 * top, bottom, 1e-12 * top)

    if block.setting("tradeoff") == "parabolic":
        low, high = trait_range(block)
        offset = ratio(block.numbers("a0"), block.numbers("delta_a"))
        reach = np.sqrt(((high - low) / 2) ** 2 + offset + 0j)
        return ((low + high) / 2)[:, None] + np.stack([-reach, reach], axis=1)
    first, last = attack(block, np.stack([left, right], axis=1)).T
    return (left + (right - left) * ratio(first, first - last) + 0j)[:, None]
