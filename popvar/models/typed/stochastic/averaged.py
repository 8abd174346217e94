"""Varying parameters of which individuals need no values: rates are averaged over their law."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from popvar.language.evaluate import evaluate_columns
from popvar.language.expansion import over_nodes
from popvar.language.graph import ZERO, Expr, apply, rewrite, symbol, total
from popvar.language.system import Process, System
from popvar.language.traits import Trait
from popvar.models.typed.batch import scales_of
from popvar.models.typed.values import Binding
from popvar.models.typed.vary.planning import Plans
from popvar.numerics.arrays import Floats, Mask

TOLERANCE = 1e-3
"""Between a rate on one set of nodes and on the next coarser. The finer is far closer than this."""
_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


@lru_cache(maxsize=32)
def averaged(system: System, plans: Plans) -> System:
    """Without the planned traits, whose means and variances become outputs."""
    traits = [plan.trait for plan in plans]

    def mean(expression: Expr) -> Expr:
        for trait in (trait for trait in traits if trait.name in expression.symbols):
            expression = over_nodes(expression, trait)
        return expression

    def inside(node: Expr) -> Expr:
        return apply("mean", mean(node.args[0])) if node.op == "mean" else node

    def process(old: Process) -> Process:
        rate = mean(old.rate)

        def count(typed: Expr) -> Expr:
            """Among the events that take place."""
            alone = mean(typed)
            return (
                typed if alone is typed else apply("if", rate, mean(typed * old.rate) / rate, alone)
            )

        sides = (tuple((count(n), state) for n, state in side) for side in (old.left, old.right))
        return Process(old.name, next(sides), next(sides), rate)

    if not traits:
        return system
    system = system.transformed(lambda roots: rewrite(roots, inside))
    outputs = {name: mean(output) for name, output in system.outputs.items()}
    for trait in traits:
        own, members = symbol(trait.name), total(map(symbol, system.carriers[trait.name]))
        moments = {"mean": mean(own), "var": _variance(trait, mean(own))}
        outputs |= {
            f"{k}_{trait.name}": apply("if", members, x, math.nan) for k, x in moments.items()
        }
    pulses = (
        replace(p, values={x: mean(new) for x, new in p.values.items()}) for p in system.pulses
    )
    processes = tuple(map(process, system.processes))
    return replace(system, processes=processes, pulses=tuple(pulses), outputs=outputs)


def _variance(trait: Trait, mean: Expr) -> Expr:
    parts = (trait.weight(k) * (trait.value(k) - mean) ** 2 for k in range(trait.count))
    return total(parts) if trait.count > 1 else ZERO


def agree(coarse: Binding, fine: Binding, states: Floats, time: Floats | float) -> Mask:
    """Whether two sets of nodes give the same rules at some multiples of these states."""
    is_close = np.ones(len(states), dtype=bool)
    for factor in _FACTORS:
        point = dict(zip(fine.system.states, factor * states.T, strict=True)) | {"t": time}
        one, other = (
            evaluate_columns(_rules(own.system), own.values | point, len(states))
            for own in (coarse, fine)
        )
        with np.errstate(all="ignore"):
            allowed = TOLERANCE * np.minimum(abs(one), abs(other)) + 1e-12
            is_close &= ~(abs(one - other) > allowed).any(axis=1)
    return is_close


def agree_at_first(coarse: Binding, fine: Binding) -> Mask:
    sizes, end = scales_of(fine.starts), fine.numbers["t_end"]
    return np.all([agree(coarse, fine, sizes, share * end) for share in (0, 0.382, 1)], axis=0)


def _rules(system: System) -> list[Expr]:
    return [
        *(
            rule
            for process in system.processes
            for rule in (process.rate, *process.changes.values())
        ),
        *(value for pulse in system.pulses for value in pulse.values.values()),
        *system.outputs.values(),
    ]
