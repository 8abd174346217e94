"""How many nodes each run starts with, how they are refined, and the system that they give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise

import numpy as np

from popvar.language.expansion import expanded, populations_of
from popvar.language.system import System, start_of
from popvar.language.traits import Trait
from popvar.models.block import Block, groups
from popvar.models.typed.values import bindings
from popvar.models.typed.vary.laws import TYPES
from popvar.models.typed.vary.nodes import FARTHEST, Plan, Spread
from popvar.numerics.arrays import Floats, Ints, Mask

LADDER = (5, 8, 13, 20, 33, 52, 83, 132, 209)
"""Odd and even by turns, so that two rules do not both straddle a jump in the same way."""
MUTANT_LADDER = (*LADDER, 332, 527, 836)
WIDENING = 1.6
"""Of an open span's margin, from one rung to the next."""
WIDEST_GAP = 1.5
"""Between the nodes of mutants, in SDs of a mutation. Wider ones would hide it from any check."""
MOVING_BREAK = 52
MOST_CASES, MOST_KERNEL = 8000, 200_000
MOST_CLASSES, MOST_STEADY_CLASSES, MOST_RIVALS = 2200, 200, 40

Plans = tuple[Plan, ...]


@dataclass(frozen=True)
class Start:
    """A trait's first nodes, in runs that are alike in that."""

    plan: Plan
    is_exact: bool = False
    """Discrete types, or no spread."""
    is_chosen: bool = False
    """By the user."""
    is_too_coarse: bool = False
    """Whether those are too far apart for a mutation to cross."""


def starts_of(system: System, block: Block, is_steady: bool) -> Iterator[tuple[Ints, list[Start]]]:
    """`is_steady` is for an analysis of the long run."""
    lists, codes = [], np.zeros(block.size, dtype=np.int64)
    for name in system.carriers:
        spread, like = Spread(system, name, block).distinct()
        own = _Chooser(spread, is_steady).starts()
        numbers = {start: number for number, start in enumerate(dict.fromkeys(own))}
        codes = codes * len(numbers) + np.array([numbers[start] for start in own])[like]
        lists.append((own, like))
    for rows in groups(codes):
        yield rows, [own[like[rows[0]]] for own, like in lists]


class _Chooser:
    def __init__(self, spread: Spread, is_steady: bool) -> None:
        self.spread, self.is_steady, self.name = spread, is_steady, spread.name
        self._holding = cache(self._holds_law)

    def starts(self) -> list[Start]:
        spread, block = self.spread, self.spread.block
        plan = Plan(self.name, spread.inheritance, spread.law.family == "lognormal", 1)
        if spread.law.family == TYPES:
            return [Start(replace(plan, order=len(spread.law.types)), is_exact=True)] * block.size
        chosen = np.nan_to_num(block.numbers(f"{self.name}_nodes")).astype(int)
        return [self._start(plan, run, int(chosen[run])) for run in range(block.size)]

    def _start(self, plan: Plan, run: int, chosen: int) -> Start:
        spread, has_spread = self.spread, self.spread.law.sd[run, 0] > 0
        order, pieces = chosen or int(self._orders[run]), 1 + int(self._breaks[run])
        if spread.mutation[run, 0]:
            mutants = chosen or max(order, int(self._mutants[run]))
            order = max(order, min(mutants // 4, 52)) if has_spread else 1
            order *= not self._holding(mutants)[run]
            own = 1 + int(self._mutant_breaks[run])
            plan = replace(plan, order=order, pieces=pieces, mutants=mutants, mutant_pieces=own)
            # An open span only widens, so this reach serves for finer nodes too.
            reach = 2.0 ** math.ceil(math.log2(FARTHEST / self._steps[run]))
            plan = replace(plan, reach=min(reach, 1) if own == 1 else 1)
            is_too_coarse = np.pi / 2 * self._steps[run] / mutants > 2 * WIDEST_GAP
            return Start(plan, False, bool(chosen), bool(is_too_coarse))
        if not has_spread:
            return Start(replace(plan, inheritance="fixed"), is_exact=True)
        if plan.inheritance == "quantitative" and not self._heritabilities[run]:
            plan = replace(plan, inheritance="fixed")
        if plan.inheritance == "clonal" and self.is_steady:
            plan = replace(plan, ends=int(np.isfinite(spread.limits[run]).sum()))
        return Start(replace(plan, order=order, pieces=pieces), False, bool(chosen))

    def _holds_law(self, mutants: int) -> Mask:
        """Whether the initial law is smooth and wide enough for the mutants' own nodes."""
        values, lengths = self.spread.mutant_rule(Plan(self.name, "", False, 0, mutants=mutants))
        return np.asarray(abs((lengths * self.spread.law.density(values)).sum(axis=1) - 1) < 1e-6)

    @cached_property
    def _heritabilities(self) -> Floats:
        return self.spread.block.numbers(f"{self.name}_heritability")

    @cached_property
    def _breaks(self) -> Ints:
        return np.asarray((self.spread.breaks < FARTHEST).sum(axis=1))

    @cached_property
    def _mutant_breaks(self) -> Ints:
        return np.asarray((self.spread.mutant_breaks(WIDENING**4) < 1).sum(axis=1))

    @cached_property
    def _steps(self) -> Floats:
        """The first span of the mutants' nodes, in SDs of a mutation."""
        low, high = self.spread.span(1)
        return np.asarray((high - low) / np.maximum(self.spread.mutation, 1e-100))[:, 0]

    @cached_property
    def _mutants(self) -> Ints:
        """The first rung whose widest gap is narrow enough, or else the last."""
        needed = np.pi / 2 * self._steps / WIDEST_GAP
        return np.take(MUTANT_LADDER, np.searchsorted(MUTANT_LADDER, needed), mode="clip")

    @cached_property
    def _orders(self) -> Ints:
        """The first rung that gets the area of every peak to 1%: two could both miss it."""
        spread, features = self.spread, self.spread.features
        least = LADDER[len(spread.system.carriers) == 1]
        if features.has_moving_break or (features.steps and spread.inheritance == "quantitative"):
            least = MOVING_BREAK
        orders = np.full(spread.block.size, least)
        scores = np.linspace(-5, 5, 2001)[None]
        shares = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
        scan = spread.at_score(scores) if features.curves else scores
        for curve in features.curves:
            heights = abs(features.values(curve, spread.block, scan))
            is_missed = heights.max(axis=1) > 2 * heights[:, [0, -1]].max(axis=1)
            for order, following in pairwise(LADDER[:-1]):
                if order >= least and is_missed.any():
                    values, weights = spread.rule(order, 1 + spread.breaks.shape[1])
                    area = (weights * abs(features.values(curve, spread.block, values))).sum(axis=1)
                    is_missed &= abs(area - (shares * heights).sum(axis=1)) > 0.01 * area
                    orders[is_missed] = np.maximum(orders[is_missed], following)
        return orders


def ladder(system: System, starts: Sequence[Start], is_steady: bool) -> Iterator[Plans]:
    """Ever finer plans, as long as they are affordable. Chosen nodes get one, to check them."""
    loose = [start for start in starts if not start.is_exact]
    plans = tuple(start.plan for start in starts)
    is_free = any(not start.is_chosen for start in loose)
    if is_free and not _is_affordable(system, starts, plans, is_steady):
        return
    yield plans
    while loose:
        plans = tuple(p if s.is_exact else _finer(p) for s, p in zip(starts, plans, strict=True))
        if is_free and not _is_affordable(system, starts, plans, is_steady):
            return
        yield plans
        if not is_free:
            return


def _finer(plan: Plan) -> Plan:
    def following(count: int) -> int:
        return next((rung for rung in MUTANT_LADDER if rung > 1.2 * count), count * 3 // 2 + 1)

    is_settled = plan.mutants and plan.order <= 1
    order = plan.order if is_settled else following(plan.order)
    if not plan.mutants:
        return replace(plan, order=order)
    return replace(
        plan, order=order, mutants=following(plan.mutants), margin=plan.margin * WIDENING
    )


def _is_affordable(system: System, starts: Sequence[Start], plans: Plans, is_steady: bool) -> bool:
    loose = [plan for start, plan in zip(starts, plans, strict=True) if not start.is_exact]
    if any(plan.order > LADDER[-1] or plan.mutants > MUTANT_LADDER[-1] for plan in loose):
        return False
    traits = [plan.trait for plan in loose]
    classes = [len(own.indices) * len(own.states) for own in populations_of(system, traits)]
    kernels = sum(sum(map(len, t.parents)) * sum(classes) // t.count for t in traits)
    return (
        math.prod(trait.count for trait in traits) <= MOST_CASES
        and sum(classes) <= (MOST_STEADY_CLASSES if is_steady else MOST_CLASSES)
        and kernels <= MOST_KERNEL
        and not (is_steady and any(t.is_pure_clone and t.count > MOST_RIVALS for t in traits))
    )


@lru_cache(maxsize=32)
def system_on(system: System, plans: Plans) -> System:
    """The ordinary system on these nodes, which computes their values for any block."""
    traits = [plan.trait for plan in plans]
    supplied = partial(_columns, system, system.without_means(), plans, traits)
    return replace(expanded(system, traits), supplied=supplied)


def _columns(
    system: System, plain: System, plans: Plans, traits: list[Trait], block: Block
) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    means = {}
    for plan, trait in zip(plans, traits, strict=True):
        spread, like = Spread(system, plan.name, block).distinct()
        own = spread.columns(plan, trait).items()
        columns |= {name: x if x.shape[:-1] == (1,) else x[like] for name, x in own}
        means[plan.name] = spread.law.mean[like, 0]
    [(_, binding)] = bindings(plain, replace(block, columns={**block.columns, **means}))
    return columns | means | dict(zip(map(start_of, plain.states), binding.starts.T, strict=True))


def rivals(starts: Sequence[Start]) -> list[str]:
    """The traits that are a continuum of clones which do not mutate."""
    plans = (start.plan for start in starts if not start.is_exact)
    return [plan.name for plan in plans if plan.inheritance == "clonal" and not plan.mutants]
