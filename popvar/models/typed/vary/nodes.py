"""The nodes on which a varying parameter is followed: Gauss's rule of its own law, in pieces where
a rate jumps; and with mutation, Legendre's rule over all the values that mutants can reach."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtr

from popvar.language.system import System
from popvar.language.traits import Trait
from popvar.models.block import Block
from popvar.models.typed.vary.features import Features, features_of
from popvar.models.typed.vary.laws import TYPES, Law, law_of
from popvar.numerics.arrays import Floats, Ints
from popvar.numerics.gauss_rules import condensed, hermite, laguerre
from popvar.numerics.quadrature import gauss

FARTHEST = 8.0
"""In SDs of a normal: how far breaks are looked for, and how far a mutation can go."""
END_WEIGHT = 1e-12
LEAST_WEIGHT = 1e-150
"""A smaller one would start out too near to underflow."""


@dataclass(frozen=True)
class Plan:
    """What decides the equations on a trait's nodes. Runs with the same plans share their code."""

    name: str
    inheritance: str
    is_logarithmic: bool
    order: int
    """Nodes of the initial law, in each piece."""
    pieces: int = 1
    ends: int = 0
    """Rare types at the law's finite ends, where selection among clones often stops."""
    mutants: int = 0
    """Nodes for mutants, in each of their pieces. With `order` 0 they hold the initial law too."""
    mutant_pieces: int = 1
    reach: float = 1.0
    """Of a mutation, as a share of the span of those nodes."""
    margin: float = 1.0
    """How far that span goes beyond the initial law, where no range ends it."""

    @property
    def founders(self) -> int:
        return self.order * self.pieces + self.ends

    @property
    def count(self) -> int:
        return self.founders + self.mutants * self.mutant_pieces

    @cached_property
    def trait(self) -> Trait:
        basics = self.name, self.inheritance, self.count, self.is_logarithmic
        if not self.mutants:
            return Trait(*basics)
        places = np.tile(gauss(self.mutants).nodes, self.mutant_pieces)
        near = (
            np.flatnonzero(abs(places - place) <= self.reach) + self.founders for place in places
        )
        return Trait(*basics, self.founders, tuple(range(own[0], own[-1] + 1) for own in near))


@dataclass(frozen=True)
class Spread:
    """One varying parameter in the runs of a block. Arrays have a row for each run."""

    system: System
    name: str
    block: Block

    @cached_property
    def law(self) -> Law:
        return law_of(self.block, self.name)

    @cached_property
    def features(self) -> Features:
        return features_of(self.system, self.name, self.block)

    @cached_property
    def inheritance(self) -> str:
        return str(self.block.setting(f"{self.name}_inheritance"))

    @cached_property
    def mutation(self) -> Floats:
        steps = abs(self.block.numbers(f"{self.name}_mutation")[:, None])
        return steps * (self.inheritance == "clonal")

    def distinct(self) -> tuple["Spread", Ints]:
        """The runs whose nodes differ, and which of those each run is like."""
        keys = ("", "_cv", "_sd", "_range_1", "_range_2", "_mutation", "_heritability", "_nodes")
        names = (*(self.name + key for key in keys), *self.features.parameters)
        columns = [self.block.columns[name] for name in names if name in self.block.columns]
        table = np.column_stack([np.zeros(self.block.size), *columns])
        _, firsts, like = np.unique(table, axis=0, return_index=True, return_inverse=True)
        return Spread(self.system, self.name, self.block.take(firsts)), like.ravel()

    def at_score(self, scores: Floats) -> Floats:
        """The values that are as far out in the law as these are in a standard normal."""
        return self.law.quantile(ndtr(scores), ndtr(-scores))

    @cached_property
    def breaks(self) -> Floats:
        """As scores, and then FARTHEST to fill. A quantitative trait's would move."""
        if self.inheritance == "quantitative":
            return np.empty((self.block.size, 0))
        places = self.features.breaks(self.block, lambda x: self.at_score(FARTHEST * (2 * x - 1)))
        return FARTHEST * (2 * places - 1)

    @cached_property
    def limits(self) -> Floats:
        """(runs, 2): the least and greatest value at the start."""
        law = self.law
        reach = 3**0.5 * law.sd if law.family == "uniform" else np.inf
        return np.clip(np.hstack([law.mean - reach, law.mean + reach]), law.low, law.high)

    def span(self, margin: float) -> tuple[Floats, Floats]:
        """Of the mutants' nodes. Where the range leaves it open, it widens as they are refined."""
        law, ends = self.law, self.at_score(np.array([[-1, 1]]) * min(5.5 + margin / 2, FARTHEST))
        beyond = 10 * self.mutation * margin
        low, high = ends[:, :1] - beyond, ends[:, 1:] + beyond
        if self.block.setting(f"{self.name}_range") is not None:
            return law.low, law.high
        return np.maximum(low, law.low), high

    def mutant_breaks(self, margin: float) -> Floats:
        low, high = self.span(margin)
        return self.features.breaks(self.block, lambda place: low + (high - low) * place)

    def rule(self, order: int, pieces: int = 1) -> tuple[Floats, Floats]:
        """Values and weights of the initial law."""
        law = self.law
        if law.family == TYPES:
            return np.tile(law.types[:, 0], (self.block.size, 1)), law.shares
        is_cut = self.block.setting(f"{self.name}_range") is not None
        with np.errstate(all="ignore"):
            values, weights = self._in_pieces(order, pieces, is_cut)
        weights = np.where(law.sd > 0, weights, 1 / values.shape[1])
        return np.where(law.sd > 0, values, law.mean), weights * (weights > LEAST_WEIGHT)

    def _in_pieces(self, order: int, pieces: int, is_cut: bool) -> tuple[Floats, Floats]:
        law = self.law
        if pieces == 1 and law.family == "uniform":
            rule = gauss(order)
            return self.limits[:, :1] + np.diff(self.limits) * rule.nodes, rule.weights
        if pieces == 1 and not is_cut and law.family == "gamma":
            scores, weights = laguerre((law.mean / law.sd) ** 2, order)
            return law.mean + law.sd * scores, weights
        back: Callable[[Floats], Floats] = np.exp if law.family == "lognormal" else np.asarray
        if pieces == 1 and not is_cut:
            (centre, sd), (scores, weights) = law.normal_scale, hermite(order)
            return back(centre + sd * scores), weights
        edges = _edges(self.breaks, pieces, -np.inf, FARTHEST, np.inf)
        parts = list(map(partial(self._piece, order), edges[:-1], edges[1:]))
        return back(np.hstack([x for x, _ in parts])), np.hstack([w for _, w in parts])

    def _piece(self, order: int, first: Floats, last: Floats) -> tuple[Floats, Floats]:
        """Between two scores. The trapezoid rule in scores is not upset by a singular density."""
        steps = np.linspace(-1, 1, 12 * order + 129) * np.arcsinh(min(18, 4 + 1.5 * order**0.5))
        scores = 2 * np.sinh(steps)
        mass = np.where(first > 0, ndtr(-first) - ndtr(-last), ndtr(last) - ndtr(first))
        below, above = ndtr(first) + mass * ndtr(scores), ndtr(-last) + mass * ndtr(-scores)
        points = self.law.quantile(np.maximum(below, 1e-300), np.maximum(above, 1e-300))
        points = np.log(points) if self.law.family == "lognormal" else points
        nodes, weights = condensed(points, np.cosh(steps) * np.exp(-(scores**2) / 2), order)
        return np.clip(nodes, points[:, :1], points[:, -1:]), weights * mass

    def mutant_rule(self, plan: Plan) -> tuple[Floats, Floats]:
        """Values, and the length of the trait's axis that each stands for."""
        (low, high), rule = self.span(plan.margin), gauss(plan.mutants)
        edges = _edges(self.mutant_breaks(plan.margin), plan.mutant_pieces, 0, 1, 1)
        widths = np.diff(edges, axis=0)
        places = np.hstack(list(edges[:-1] + widths * rule.nodes))
        return low + (high - low) * places, (high - low) * np.hstack(list(widths * rule.weights))

    def nodes(self, plan: Plan) -> tuple[Floats, Floats]:
        """Every node's value and initial weight."""
        parts = [self.rule(plan.order, plan.pieces)] if plan.order else []
        if plan.ends:
            ends = self.limits[:, np.isfinite(self.limits[0])]
            parts.append((ends, np.full(ends.shape, END_WEIGHT)))
        if plan.mutants:
            values, lengths = self.mutant_rule(plan)
            weights = 0 * lengths if plan.order else lengths * self.law.density(values)
            weights *= weights > LEAST_WEIGHT
            parts.append((values, weights / (weights.sum(axis=1, keepdims=True) + 1e-300)))
        return np.hstack([x for x, _ in parts]), np.hstack([w for _, w in parts])

    def columns(self, plan: Plan, trait: Trait) -> dict[str, Floats]:
        """A number for each of the trait's symbols."""
        values, weights = self.nodes(plan)
        columns = {trait.node(k): values[:, k] for k in range(trait.count)}
        columns |= {trait.weight(k): weights[:, k] for k in range(trait.count)}
        if plan.inheritance == "quantitative":
            columns[trait.sd] = self.law.normal_scale[1][:, 0]
            for k, score in enumerate(hermite(plan.order)[0][0]):
                columns[trait.score(k)] = np.full(len(values), score)
        if plan.mutants:
            columns[trait.kernel] = _kernel(trait, values, self.mutant_rule(plan)[1], self.mutation)
        return {node.label: x for node, x in columns.items() if node.op == "symbol"}


def _edges(breaks: Floats, pieces: int, first: float, filler: float, last: float) -> Floats:
    """(pieces + 1, runs, 1)"""
    edges = np.full((len(breaks), pieces + 1), float(filler))
    kept = breaks[:, : pieces - 1]
    edges[:, 0], edges[:, 1 : 1 + kept.shape[1]], edges[:, -1] = first, kept, last
    return edges.T[..., None]


def _kernel(trait: Trait, values: Floats, lengths: Floats, sd: Floats) -> Floats:
    """In the order of `Trait.kernel`. Each parent's shares sum to 1."""
    rows = [np.r_[: trait.founders, own.start : own.stop] for own in trait.parents]
    parents, children = np.concatenate(rows), np.repeat(np.arange(len(rows)), list(map(len, rows)))
    gaps = (values[:, parents] - values[:, trait.founders + children]) ** 2
    order = np.argsort(parents, kind="stable")
    firsts = np.searchsorted(parents[order], np.arange(trait.count))
    # From the nearest node, or a founder beyond the span would have no offspring.
    gaps -= np.minimum.reduceat(gaps[:, order], firsts, axis=1)[:, parents]
    shares = lengths[:, children] * np.exp(-gaps / np.maximum(2 * sd**2, 1e-200))
    return np.asarray(shares / np.add.reduceat(shares[:, order], firsts, axis=1)[:, parents])
