"""Each run's seed, from the experiment's seed, its replicate and its non-default values."""

import hashlib
from collections.abc import Mapping

import numpy as np

from popvar.models.block import Block
from popvar.models.kinds import Value, is_number
from popvar.numerics.arrays import Ints, Seeds


def common_seeds(seed: int, replicates: Ints) -> Seeds:
    seeds = replicates.astype(np.uint64)
    seeds += mix(np.array([seed], dtype=np.uint64))
    return mix(seeds)


def independent_seeds(block: Block, defaults: Mapping[str, Value]) -> Seeds:
    """Stir each run's non-default values into the block's common seeds.

    They are summed, so that neither the order of parameters nor a newly added one matters.
    """
    total = block.seeds().copy()
    varying = {*block.columns, *(name.rpartition("_")[0] for name in block.columns)}
    for name, default in defaults.items():
        value = block.setting(name)
        if name not in varying and value == default:
            continue
        if not _is_numeric(value):
            total += hash_text(f"{name}={value!r}") if value != default else 0
            continue
        rows = block.numbers(name).reshape(block.size, -1)
        hashes = np.full(block.size, hash_text(name), dtype=np.uint64)
        for column in rows.view(np.uint64).T:
            hashes = mix(hashes ^ column)
        if _is_numeric(default) and np.shape(default) == np.shape(value):
            hashes[(rows == default).all(axis=1)] = 0
        total += hashes
    return mix(total)


def _is_numeric(value: Value) -> bool:
    return is_number(value[0] if isinstance(value, tuple) else value)


def hash_text(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little")


def mix(bits: Seeds) -> Seeds:
    """One step of SplitMix64: one-to-one, and every input bit moves every output bit."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
