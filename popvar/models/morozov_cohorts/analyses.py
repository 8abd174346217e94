"""From a block of parameters to the shared predator-prey system, and back to outputs."""

from collections.abc import Iterator

import numpy as np

from popvar.models.block import Block, Outputs
from popvar.models.predator_prey.analyses import report_equilibrium, report_regime, report_series
from popvar.models.predator_prey.community import Community, batches
from popvar.models.predator_prey.continuation import Classes, PredatorPrey
from popvar.models.predator_prey.series import Swaps
from popvar.models.window import Trace, Window
from popvar.numerics.arrays import Floats, Ints


def simulate(block: Block, out: Outputs) -> None:
    for part, own in _parts(block, out):
        prey, predator = (
            None if part.setting(name) is None else part.numbers(name) for name in ("Z0", "B0")
        )
        swaps = None
        if (interval := part.numbers("swap_interval")).any():
            swaps = Swaps(interval, part.numbers("swap_probability"), part.seeds())
        own["Z"], _ = report_series(community_of(part), part, own, prey, predator, swaps)


def equilibrium(block: Block, out: Outputs) -> None:
    for part, own in _parts(block, out):
        own["eq_Z"] = report_equilibrium(community_of(part), own).prey


def regime(block: Block, out: Outputs) -> None:
    for part, own in _parts(block, out):
        report_regime(community_of(part), own)


def continuation(window: Window) -> Iterator[Trace]:
    return _Cohorts(window).trace()


class _Cohorts(PredatorPrey):
    def classes(self, block: Block, refinement: int) -> list[tuple[Ints, Classes]]:
        return [(np.arange(block.size), Classes(len(block.setting("a"))))]

    def community(self, block: Block, classes: Classes) -> Community:
        return community_of(block)


def _parts(block: Block, out: Outputs) -> Iterator[tuple[Block, Outputs]]:
    """Runs with swaps are integrated in another way, so they go apart from the rest."""
    swapping = block.numbers("swap_interval") > 0
    for rows in batches(block.size, len(block.setting("a")), len(out.axes.get("time", ()))):
        for part in (rows[swapping[rows]], rows[~swapping[rows]]):
            if part.size:
                yield block.take(part), out.take(part)


def community_of(block: Block) -> Community:
    attack = block.numbers("a")
    weighted = block.setting("saturation") == "weighted"
    varies = any(name == "w" or name.startswith("R_") for name in block.columns)
    return Community(
        births=_births(block if varies else block.take(np.arange(1))),
        attack=attack,
        weights=attack / attack.mean(axis=1, keepdims=True) if weighted else np.ones_like(attack),
        saturation=block.numbers("b"),
        efficiency=block.numbers("omega"),
        mortality=block.numbers("delta"),
        crowding=np.zeros(block.size),
    )


def _births(block: Block) -> Floats:
    rates, w = block.numbers("R"), block.numbers("w")
    n = rates.shape[1]
    if w.ndim == 1:
        # A lone cohort has nowhere else to send its offspring.
        own = w[:, None, None] if n > 1 else np.ones((block.size, 1, 1))
        w = np.where(np.eye(n, dtype=bool), own, (1 - own) / max(n - 1, 1))
    return w * rates[:, None, :]
