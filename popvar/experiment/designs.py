"""Points in the unit cube. Any point is worked out from its number, so no design is ever stored.

A design gives one coordinate of some points, strictly between 0 and 1.
"""

from collections.abc import Callable, Sequence

import numpy as np

from popvar.experiment.seeds import hash_text, mix
from popvar.numerics.arrays import Array, Floats, Ints, Seeds

Points = Callable[[str, Ints], Floats]
"""Given a parameter's name and the numbers of some draws."""

SALTELLI = "saltelli"
BITS = 30
FEISTEL_ROUNDS = 8


def sobol(names: Sequence[str], num: int, seed: int) -> Points:
    sequence, order = _SobolSequence(len(names), num, seed), sorted(names)
    return lambda name, draws: sequence.at(order.index(name), draws)


def saltelli(names: Sequence[str], num: int, seed: int) -> Points:
    """For each of `num` base points: A, B, and A with each parameter in turn taken from B."""
    sequence, order = _SobolSequence(2 * len(names), num, seed), sorted(names)

    def points(name: str, draws: Ints) -> Floats:
        base, place = np.divmod(draws, len(names) + 2)
        is_from_b = (place == 1) | (place == 2 + names.index(name))
        return sequence.at(order.index(name) + len(names) * is_from_b, base)

    return points


def latin(names: Sequence[str], num: int, seed: int) -> Points:
    def points(name: str, draws: Ints) -> Floats:
        key = _key(seed, name)
        # Few enough bits that the sum is exact, and stays inside its stratum.
        return (_shuffled(draws, num, mix(key)) + _uniform(draws, key, 20)) / num

    return points


def random(names: Sequence[str], num: int, seed: int) -> Points:
    return lambda name, draws: _uniform(draws, _key(seed, name), 52)


DESIGNS = {"sobol": sobol, "latin": latin, "random": random, SALTELLI: saltelli}


class _SobolSequence:
    """SciPy's scrambled sequence, which SciPy itself can only step through.

    As a string of bits, a point is the first one XOR a fixed term for each bit set in its number.
    The points at the powers of two give those terms, and two small tables give their sums.
    """

    def __init__(self, dimensions: int, num: int, seed: int) -> None:
        from scipy.stats import qmc

        engine = qmc.Sobol(dimensions, bits=BITS, rng=np.random.default_rng(seed))

        def point(number: int) -> Array:
            if skipped := number - engine.num_generated:
                engine.fast_forward(skipped)
            return (engine.random(1)[0] * 2**BITS).astype(np.uint32)

        first = point(0)
        terms = [point(1 << bit) ^ first for bit in range((num - 1).bit_length())]
        self._split = len(terms) // 2
        self._low = _sums(first, terms[: self._split])
        self._high = _sums(np.zeros_like(first), terms[self._split :])

    def at(self, dimension: int | Ints, numbers: Ints) -> Floats:
        high, low = numbers >> self._split, numbers & ((1 << self._split) - 1)
        return (self._low[low, dimension] ^ self._high[high, dimension]) / 2**BITS + 0.5 / 2**BITS


def _sums(first: Array, terms: list[Array]) -> Array:
    table = first[None]
    for term in terms:
        table = np.concatenate([table, table ^ term])
    return table


def _key(seed: int, name: str) -> Seeds:
    return np.array([hash_text(f"draws of {name} from {seed}")], dtype=np.uint64)


def _uniform(draws: Ints, key: Seeds, bits: int) -> Floats:
    hashes = mix(mix(draws.astype(np.uint64)) ^ key)
    return ((hashes >> np.uint64(64 - bits)) + 0.5) / 2**bits


def _shuffled(draws: Ints, num: int, key: Seeds) -> Ints:
    """A random permutation of range(num): a Feistel cipher, repeated until it lands in range."""
    half = np.uint64(max(2, -(-(num - 1).bit_length() // 2)))
    mask = (np.uint64(1) << half) - np.uint64(1)
    keys = mix(key ^ np.arange(FEISTEL_ROUNDS, dtype=np.uint64))
    numbers, outside = draws.astype(np.uint64), np.arange(len(draws))
    while outside.size:
        left, right = numbers[outside] >> half, numbers[outside] & mask
        for round_key in keys:
            left, right = right, left ^ (mix(right ^ round_key) & mask)
        numbers[outside] = left << half | right
        outside = outside[numbers[outside] >= num]
    return numbers.astype(np.int64)
