"""Equations for the logarithms of densities, which stay right when the densities underflow.

Each expression is written as a sum of terms c·exp(Σ k·log X), so that a rate divided by a density
is a matter of subtracting powers.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial, reduce

from popvar.language.graph import ONE, ZERO, Expr, apply, constant, symbol, total, walk

Powers = frozenset[tuple[int, float]]
"""Logarithms, by their number in a list, each with its k."""
Terms = dict[Powers, Expr]

DEEPEST = -690.0
"""A density enters a test or a function as at least the exponential of this, and so is not 0."""
_MOST_TERMS = 64
_MOST_SHARED = 6
"""Terms in a sum that many nodes use, such as a total over classes. Each would copy them all."""
_NONE: Powers = frozenset()
_SLOPE_AT_ZERO = dict.fromkeys(("expm1", "log1p", "sin", "tan", "tanh", "atan"), 1.0) | {
    "erf": 2 / math.sqrt(math.pi)
}


def logarithmic_rates(
    rates: Sequence[Expr], variables: Sequence[str], logged: Mapping[str, Expr]
) -> tuple[Expr, ...]:
    """The flow in which a variable of `logged` holds its logarithm, wherever its test is true."""
    expansion = Expansion.of_variables(rates, logged)
    return tuple(
        apply("if", logged.get(name, ZERO), expansion.per_capita(rate, name), expansion.plain[rate])
        for name, rate in zip(variables, rates, strict=True)
    )


def logarithmic_values(
    values: Sequence[Expr], variables: Sequence[str], logged: Mapping[str, Expr]
) -> tuple[Expr, ...]:
    """The same for new values of the variables, as a map or a pulse gives."""
    expansion = Expansion.of_variables(values, logged)
    return tuple(
        apply("if", logged.get(name, ZERO), expansion.logarithm(value), expansion.plain[value])
        for name, value in zip(variables, values, strict=True)
    )


@lru_cache(maxsize=32)
def deep_map(
    values: tuple[Expr, ...], variables: tuple[str, ...], densities: tuple[str, ...], floor: float
) -> tuple[tuple[Expr, ...], tuple[str, ...]]:
    """A map and its variables, with one more for each density: its logarithm while it is below
    the floor, and otherwise 0."""
    logs = {name: symbol(f"log of {name}") for name in densities}
    factors = {name: (apply("if", log, 1, symbol(name)), log) for name, log in logs.items()}
    expansion = Expansion(values, factors)
    new_values, new_logs = [], []
    for name, value in zip(variables, values, strict=True):
        factor, exponent = expansion.factored(value)
        new_values.append(_scaled(factor, exponent))
        if name in logs:
            log = apply("if", apply("lt", 0, factor), apply("log", factor) + exponent, 0)
            new_logs.append(apply("if", apply("lt", log, math.log(floor)), log, 0))
    return (*new_values, *new_logs), (*variables, *(log.label for log in logs.values()))


def _scaled(factor: Expr, exponent: Expr) -> Expr:
    """A term that is switched off is 0, however large its exponential."""
    product = factor * apply("exp", exponent)
    return product if exponent is ZERO else apply("vanishing", factor, product)


class Expansion:
    def __init__(self, roots: Sequence[Expr], factors: Mapping[str, tuple[Expr, Expr]]) -> None:
        """`factors` gives each density as c and u, for c·exp(u)."""
        self._numbers: dict[Expr, int] = {}
        self._logarithms: list[Expr] = []
        self._own = {name: self._power(log) for name, (_, log) in factors.items()}
        self.plain: dict[Expr, Expr] = {}
        """Each node's ordinary value."""
        self._terms: dict[Expr, Terms] = {}
        nodes = walk(roots)
        uses = Counter(arg for node in nodes for arg in node.args)
        for node in nodes:
            if node.op == "symbol" and node.label in factors:
                factor, log = factors[node.label]
                self.plain[node] = factor * apply("exp", apply("max", log, DEEPEST))
                self._terms[node] = {self._own[node.label]: factor}
            else:
                args = [self.plain[arg] for arg in node.args]
                self.plain[node] = apply(node.op, *args, label=node.label) if args else node
                is_fixed = node.symbols.isdisjoint(factors)
                self._terms[node] = {_NONE: self.plain[node]} if is_fixed else self._expand(node)
                if uses[node] > 2 and len(self._terms[node]) > _MOST_SHARED:
                    self._terms[node] = self._gathered(self._terms[node])

    @classmethod
    def of_variables(cls, roots: Sequence[Expr], logged: Mapping[str, Expr]) -> "Expansion":
        factors = {
            name: (apply("if", test, 1, symbol(name)), apply("if", test, symbol(name), 0))
            for name, test in logged.items()
        }
        return cls(roots, factors)

    def per_capita(self, rate: Expr, name: str) -> Expr:
        inverse = frozenset((number, -k) for number, k in self._own.get(name, ()))
        terms = _product(self._terms[rate], {inverse: ONE})
        return total(_scaled(c, self._exponent(powers)) for powers, c in terms.items())

    def factored(self, value: Expr) -> tuple[Expr, Expr]:
        return self._factored(self._terms[value])

    def logarithm(self, value: Expr) -> Expr:
        factor, exponent = self.factored(value)
        return apply("log", factor) + exponent

    def _power(self, logarithm: Expr) -> Powers:
        if logarithm not in self._numbers:
            self._numbers[logarithm] = len(self._logarithms)
            self._logarithms.append(logarithm)
        return frozenset([(self._numbers[logarithm], 1.0)])

    def _exponent(self, powers: Powers) -> Expr:
        return total(k * self._logarithms[number] for number, k in sorted(powers))

    def _factored(self, terms: Terms) -> tuple[Expr, Expr]:
        """The sum as c and u, with the largest exponent taken out."""
        pairs = [(c, self._exponent(powers)) for powers, c in terms.items()]
        if len(pairs) == 1:
            return pairs[0]
        top = _largest(pairs)
        return total(_scaled(c, exponent - top) for c, exponent in pairs), top

    def _gathered(self, terms: Terms) -> Terms:
        """The same sum, with one term for all those that have a density."""
        factor, log = self._factored({p: c for p, c in terms.items() if p})
        return {p: c for p, c in terms.items() if not p} | {self._power(log): factor}

    def _raised(self, node: Expr, exponent: Expr) -> Terms:
        terms = self._terms[node]
        if len(terms) == 1 and exponent.op == "constant":
            [(powers, factor)] = terms.items()
            return {
                frozenset((number, k * exponent.label) for number, k in powers): factor**exponent
            }
        if _NONE in terms:
            return {_NONE: self.plain[node] ** exponent}
        factor, log = self._factored(terms)
        return {self._power(exponent * log): factor**exponent}

    def _expand(self, node: Expr) -> Terms:
        first, last = node.args[0], node.args[-1]
        a, b = self._terms[first], self._terms[last]
        match node.op:
            case "add" | "sub":
                return {p: apply(node.op, a.get(p, ZERO), b.get(p, ZERO)) for p in a | b}
            case "neg":
                return {powers: -c for powers, c in a.items()}
            case "vanishing":
                return b
            case "vector":
                pairs = [self.factored(arg) for arg in node.args]
                top = _largest(pairs)
                return {self._power(top): apply("vector", *(_scaled(c, u - top) for c, u in pairs))}
            case "dot":
                return {p: apply("dot", c, last, label=node.label) for p, c in a.items()}
            case "mul":
                if min(len(a), len(b)) > 1 and len(a) * len(b) > _MOST_TERMS:
                    factor, log = self._factored(b)
                    b = {self._power(log): factor}
                return _product(a, b)
            case "div":
                return _product(a, self._raised(last, constant(-1)))
            case "pow" | "sqrt":
                return self._raised(first, self.plain[last] if node.op == "pow" else constant(0.5))
            case "exp":
                return {self._power(self.plain[first]): ONE}
            case "log" if _NONE not in a:
                return {_NONE: self.logarithm(first)}
            case "if":
                return _choice(self.plain[first], self._terms[node.args[1]], b)
            case "min" | "max":
                gap, _ = self._factored({p: a.get(p, ZERO) - b.get(p, ZERO) for p in a | b})
                return _choice(apply("lt", gap, 0), *((a, b) if node.op == "min" else (b, a)))
            case "abs":
                return _product(
                    a, {_NONE: apply("if", apply("lt", self._factored(a)[0], 0), -1, 1)}
                )
            case op if op in _SLOPE_AT_ZERO and _NONE not in a:
                x = self.plain[first]
                return _product(
                    a, {_NONE: apply("if", x, self.plain[node] / x, _SLOPE_AT_ZERO[op])}
                )
        return {_NONE: self.plain[node]}


def _largest(pairs: Sequence[tuple[Expr, Expr]]) -> Expr:
    """Of the exponents whose factors are not 0."""
    return reduce(
        partial(apply, "max"), (apply("if", c, exponent, -1e300) for c, exponent in pairs)
    )


def _choice(test: Expr, a: Terms, b: Terms) -> Terms:
    return {p: apply("if", test, a.get(p, ZERO), b.get(p, ZERO)) for p in a | b}


def _product(a: Terms, b: Terms) -> Terms:
    terms: Terms = {}
    for own, c in a.items():
        for other, d in b.items():
            summed = dict(own)
            for number, k in other:
                summed[number] = summed.get(number, 0) + k
            powers = frozenset((number, k) for number, k in summed.items() if k)
            terms[powers] = terms.get(powers, ZERO) + c * d
    return terms
