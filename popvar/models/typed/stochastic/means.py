"""Means over individuals, as symbols whose values the event loop keeps."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from popvar.language.averaging import split, terms_of
from popvar.language.graph import ONE, ZERO, Expr, rewrite, symbol
from popvar.language.system import System


@dataclass(frozen=True)
class Group:
    """States, and the parameters of which each of their individuals has a value."""

    states: tuple[str, ...]
    traits: tuple[str, ...]


def groups_of(system: System, traits: Iterable[str]) -> tuple[Group, ...]:
    found: dict[tuple[str, ...], list[str]] = {}
    for name in traits:
        found.setdefault(system.carriers[name], []).append(name)
    return tuple(Group(states, tuple(names)) for states, names in found.items())


class Inseparable(Exception):
    """A mean over pairs of individuals. Its arguments are the traits."""


@dataclass(frozen=True)
class Mean:
    symbol: Expr
    term: Expr
    group: int
    depth: int
    """0 if a running sum serves. Otherwise it is slow: it takes a pass over all individuals,
    after those of the slow means inside it."""


class Means:
    def __init__(self, groups: Sequence[Group], moving: Collection[str]) -> None:
        """`moving` are the names that change during a run."""
        self._groups, self._moving = groups, set(moving)
        self._found: dict[Expr, Mean] = {}

    @property
    def found(self) -> list[Mean]:
        return sorted(self._found.values(), key=lambda mean: mean.depth)

    def replaced(self, roots: Iterable[Expr]) -> tuple[Expr, ...]:
        """Without `mean` nodes."""
        return rewrite(roots, lambda x: self.average(x.args[0]) if x.op == "mean" else x)

    def average(self, expression: Expr, but: int = -1) -> Expr:
        """Over every group `but` one. It holds no `mean` node."""
        for group in range(len(self._groups)):
            expression = expression if group == but else self._over(expression, group)
        return expression

    def _over(self, expression: Expr, group: int) -> Expr:
        traits, result = self._groups[group].traits, ZERO
        if expression.symbols.isdisjoint(traits):
            return expression
        for term in terms_of(expression):
            outer, inner = split(term, traits)
            is_sum = inner.op in ("add", "sub")
            if inner is not ONE:
                inner = self._over(inner, group) if is_sum else self.of_term(inner, group)
            result += outer * inner
        return result

    def of_term(self, term: Expr, group: int) -> Expr:
        if term not in self._found:
            used = [[name for name in g.traits if name in term.symbols] for g in self._groups]
            if sum(map(bool, used)) > 1:
                raise Inseparable(*(name for names in used for name in names))
            inside = (mean.depth for mean in self.found if mean.symbol.label in term.symbols)
            depth = 0 if term.symbols.isdisjoint(self._moving) else 1 + max(inside, default=0)
            own = symbol(f"mean number {len(self._found)}")
            self._found[term] = Mean(own, term, group, depth)
            self._moving.add(own.label)
        return self._found[term].symbol
