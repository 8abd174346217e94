"""Where a model's rates jump, kink or peak along a varying parameter."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from popvar.language.averaging import unaveraged
from popvar.language.evaluate import evaluate
from popvar.language.graph import DRAWS, Expr, apply, walk
from popvar.language.switches import KINKS, STEPS
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.kinds import is_number
from popvar.numerics.arrays import Floats

MOST_BREAKS = 16
_SCAN = np.linspace(0, 1, 257)


@dataclass(frozen=True)
class Features:
    """All but `has_moving_break` depend only on the trait and on parameters that are numbers."""

    name: str
    steps: tuple[Expr, ...]
    """They change where a rate jumps or kinks. Inner ones come first."""
    curves: tuple[Expr, ...]
    """Those that could be a narrow peak."""
    has_moving_break: bool

    @property
    def parameters(self) -> list[str]:
        return sorted(
            {n for node in (*self.steps, *self.curves) for n in node.symbols} - {self.name}
        )

    def values(self, expression: Expr, block: Block, traits: Floats) -> Floats:
        numbers = {name: block.numbers(name)[:, None] for name in self.parameters}
        return np.asarray(evaluate([expression], numbers | {self.name: traits})[0])

    def breaks(self, block: Block, trait_at: Callable[[Floats], Floats]) -> Floats:
        """(runs, breaks): places between 0 and 1 on a scale of the trait, and then 1 to fill."""
        found = np.empty((block.size, 0))
        for step in self.steps:
            scan = np.sort(np.hstack([np.tile(_SCAN, (block.size, 1)), found]))
            levels = self.values(step, block, trait_at(scan))
            changes = abs(np.diff(levels)) > 0
            most = min(changes.sum(axis=1).max(), MOST_BREAKS)
            places = np.argsort(~changes, axis=1, kind="stable")[:, :most]
            low, high, level, is_real = (
                np.take_along_axis(x, places, 1) for x in (scan, scan[:, 1:], levels, changes)
            )
            for _ in range(46 if most else 0):
                middle = (low + high) / 2
                is_before = self.values(step, block, trait_at(middle)) == level
                low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
            found = np.sort(np.hstack([found, np.where(is_real, high, 1)]))
            found = np.sort(np.where(np.diff(found, prepend=0) < 1e-12, 1, found))
        return found[:, : (found < 1).sum(axis=1).max()]


def features_of(system: System, name: str, block: Block) -> Features:
    numbers = frozenset(n for n in block.shared if is_number(block.setting(n)))
    return _features(system, name, numbers.difference(system.carriers) | {name})


@lru_cache(maxsize=32)
def _features(system: System, name: str, steady: frozenset[str]) -> Features:
    steps, curves, has_moving_break = [], [], False
    for node in walk(system.expressions):
        if node.op not in (*STEPS, *KINKS, "exp", "div", "pow") or name not in unaveraged(node):
            continue
        is_steady = node.symbols <= steady and all(
            part.op not in ("mean", *DRAWS) for part in walk([node])
        )
        if node.op not in (*STEPS, *KINKS):
            curves += [node] * is_steady
        elif not is_steady:
            has_moving_break = True
        elif node.op in STEPS:
            steps.append(node)
        else:
            steps.append(apply("lt", node.args[0], 0 if node.op == "abs" else node.args[1]))
    return Features(name, tuple(steps), tuple(curves), has_moving_break)
