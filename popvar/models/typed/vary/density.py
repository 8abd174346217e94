"""A trait's distribution on an even axis, from the classes at its nodes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from popvar.language.expansion import populations_of
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.typed.vary.laws import TYPES, Law
from popvar.models.typed.vary.nodes import Plan, Spread
from popvar.models.typed.vary.planning import Plans
from popvar.numerics.arrays import Array, Floats


def classes_by_node(system: System, plans: Plans, name: str) -> list[list[str]]:
    """Empty if individuals do not keep this value."""
    for own in populations_of(system, [plan.trait for plan in plans]):
        for trait in (trait for trait in own.traits if trait.name == name):
            names = [own.classes(state) for state in own.states]
            return [[x[n] for x in names for n in same] for same in own.sharing([trait]).values()]
    return []


@np.errstate(all="ignore")
def density(
    system: System, plans: Plans, name: str, block: Block, found: Mapping[str, Array], axis: Floats
) -> Floats:
    """(runs, times, axis). `found` has the trait's mean and the classes, each as (runs, times)."""
    spread, plan = Spread(system, name, block), next(p for p in plans if p.name == name)
    means, (values, weights) = found[f"mean_{name}"], spread.nodes(plan)
    members = classes_by_node(system, plans, name)
    lengths = spread.mutant_rule(plan)[1] if plan.mutants else values[:, :0]
    result = np.full((*means.shape, len(axis)), np.nan)
    for run, times in enumerate(np.isfinite(means)):
        law = spread.law.take(slice(run, run + 1))
        if not times.any():
            continue
        if plan.inheritance == "quantitative":
            mean = means[run, times, None]
            moved = replace(law, mean=mean, sd=law.sd * (mean / law.mean) ** plan.is_logarithmic)
            result[run, times] = moved.density(axis)
            continue
        shares = weights[run, None]
        if members:
            sizes = np.array([sum(found[x][run, times] for x in same) for same in members]).T
            shares = sizes / sizes.sum(axis=1, keepdims=True)
        result[run, times] = _curve(
            law, plan, values[run], weights[run], lengths[run], shares, axis
        )
    return result


def _curve(
    law: Law, plan: Plan, x: Floats, weights: Floats, lengths: Floats, shares: Floats, axis: Floats
) -> Floats:
    """Founders have their initial density times a smooth factor. A single value fills one bin."""
    first, step = slice(plan.founders), axis[1] - axis[0]
    curve = np.zeros((len(shares), len(axis)))
    if law.family == TYPES or not law.sd.any():
        bins = np.rint((x[first] - axis[0]) / step)
        curve += shares[:, first] @ (bins[:, None] == np.arange(len(axis))) / step
    elif plan.order:
        curve += law.density(axis) * _smooth(x[first], shares[:, first], weights[first], axis)
    if plan.mutants:
        rest = slice(plan.founders, None)
        inside = abs(axis - np.average(x[rest], weights=lengths)) <= lengths.sum() * (0.5 + 1e-9)
        curve += inside * _smooth(x[rest], shares[:, rest], lengths, axis)
    return np.where(np.isinf(curve), np.nan, curve)


def _smooth(x: Floats, shares: Floats, weights: Floats, axis: Floats) -> Floats:
    """Shares over weights, interpolated in logarithms, where selection is often a straight line."""
    x, own = np.unique(x[weights > 0], return_index=True)
    ratios = shares[:, weights > 0][:, own] / weights[weights > 0][own]
    if len(x) == 1:
        return ratios
    curve = PchipInterpolator(x, np.log(np.maximum(ratios, 1e-300)), axis=1)
    return np.exp(curve(np.clip(axis, 1.5 * x[0] - 0.5 * x[1], 1.5 * x[-1] - 0.5 * x[-2])))
