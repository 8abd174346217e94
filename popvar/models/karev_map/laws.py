"""The initial law of a in each run, in the terms that its formulas take."""

from dataclasses import dataclass

import numpy as np

from popvar.models.block import Block
from popvar.numerics.arrays import Floats

GAMMA, BETA, UNIFORM, LOGNORMAL, TABLE = range(5)
# With variance / mean² below this, a law is one point to every digit of a double.
NO_SPREAD = 1e-40
TAIL_SDS = 8


@dataclass(frozen=True)
class Laws:
    rows: Floats
    """For each run: the family, the least a, and two numbers that describe x = a − least.

    GAMMA: the mean and the scale, which is 0 for a single point. BETA: the shapes of exp(−x).
    UNIFORM: the width. LOGNORMAL: the mean and SD of log x.
    """
    classes: Floats
    """The values of x in TABLE, rising from 0, and under them the logs of their weights."""
    highest: Floats
    """An a above which little or nothing lies, at any step."""


def laws_of(block: Block) -> Laws:
    distribution = block.setting("distribution")
    if distribution == "table":
        return _table(block)
    return _beta(block) if distribution == "beta" else _by_moments(block)


def _table(block: Block) -> Laws:
    table = np.array(block.setting("table"))
    values, weights = table[table[:, 1] > 0].T
    classes = np.array([values - values[0], np.log(weights) - np.log(weights.max())])
    return Laws(_rows(block, TABLE, values[0], 0, 0), classes, np.full(block.size, values[-1]))


def _beta(block: Block) -> Laws:
    alpha, beta = block.numbers("alpha"), block.numbers("beta")
    # Upper bounds, as the exact moments need the polygamma functions.
    mean = np.log1p(beta / alpha) + 1 / alpha
    variance = 1 / alpha**2 + beta / (alpha * (alpha + beta))
    highest = mean + TAIL_SDS * np.sqrt(variance)
    return Laws(_rows(block, BETA, 0, alpha, beta), np.empty((2, 0)), highest)


def _by_moments(block: Block) -> Laws:
    mean, variance, a_min = map(block.numbers, ("mean", "variance", "a_min"))
    distribution = block.setting("distribution")
    least = np.where(variance > 0, a_min, mean)
    highest = mean + TAIL_SDS * np.sqrt(variance)
    if distribution == "uniform":
        reach = np.sqrt(3 * variance)
        least, highest = np.maximum(mean - reach, least), mean + reach
    excess = mean - least
    rows = _rows(block, GAMMA, least, excess, 0)
    spread = (excess > 0) & (variance > NO_SPREAD * excess**2)
    excess, variance = excess[spread], variance[spread]
    if distribution == "gamma":
        rows[spread, 3] = variance / excess
    elif distribution == "uniform":
        rows[spread, 0], rows[spread, 2] = UNIFORM, 2 * reach[spread]
    else:
        log_variance = np.log1p(variance / excess**2)
        rows[spread, 0] = LOGNORMAL
        rows[spread, 2], rows[spread, 3] = np.log(excess) - log_variance / 2, np.sqrt(log_variance)
    return Laws(rows, np.empty((2, 0)), highest)


def _rows(block: Block, *columns: Floats | float) -> Floats:
    return np.column_stack([np.broadcast_to(c, block.size) for c in columns]).astype(float)
