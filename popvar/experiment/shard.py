"""Dealing a grid's runs out to shards.

Runs go in rounds of N consecutive ones, one to each shard, which shares a cost that changes along
an axis. Each round starts at another shard, by steps of the golden ratio. Otherwise a last
axis whose length shares a factor with N would always give a shard the same levels.
"""

import re
from dataclasses import dataclass

import numpy as np

from popvar.inputs.mistakes import InputError, shown
from popvar.numerics.arrays import Ints

MOST_SHARDS = 1_000_000_000
_GOLDEN_FRACTION = 0x9E3779B9
"""In units of 2**-32."""


@dataclass(frozen=True)
class Shard:
    index: int
    count: int

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    @property
    def label(self) -> str:
        """For file names."""
        return f"shard-{self.index}-of-{self.count}"

    def runs_at(self, positions: Ints) -> Ints:
        """The run at each of the shard's own positions, which are also the rounds."""
        first_shard = (positions * _GOLDEN_FRACTION % 2**32) * self.count >> 32
        return positions * self.count + (self.index - first_shard) % self.count

    def size(self, runs: int) -> int:
        """How many of a grid's runs it gets."""
        rounds = runs // self.count
        return rounds + int(self.runs_at(np.array([rounds]))[0] < runs)


def parse_shard(text: str) -> Shard:
    match = re.fullmatch(r"\s*([0-9]{1,12})\s*/\s*([0-9]{1,12})\s*", text)
    if not match:
        raise InputError(f"--shard: expected I/N, such as 0/8; got {shown(text)}")
    index, count = map(int, match.groups())
    if not 0 < count <= MOST_SHARDS:
        raise InputError(f"--shard {text}: N must be from 1 to {MOST_SHARDS:,}")
    if index >= count:
        raise InputError(f"--shard {text}: shards are counted from 0, so the last is {count - 1}")
    return Shard(index, count)
