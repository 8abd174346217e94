"""Sums over the values of a varying parameter, with all that does not depend on it taken out."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from popvar.language.graph import ONE, ZERO, Expr, apply, rewrite, substitute, symbol, total, walk

Case = tuple[Expr, Mapping[str, Expr]]
"""A weight, and a value for each of some parameters."""


def outside_means(expression: Expr) -> Expr:
    return rewrite([expression], lambda x: symbol("a mean") if x.op == "mean" else x)[0]


def unaveraged(expression: Expr) -> frozenset[str]:
    """The names that it uses outside any `mean`."""
    return outside_means(expression).symbols - {"a mean"}


def terms_of(expression: Expr) -> Iterator[Expr]:
    """The parts of a sum, each with its sign."""
    pending = [(expression, False)]
    while pending:
        node, is_negative = pending.pop()
        if node.op in ("add", "sub"):
            pending.append((node.args[1], is_negative ^ (node.op == "sub")))
            pending.append((node.args[0], is_negative))
        elif node is not ZERO:
            yield -node if is_negative else node


def split(product: Expr, names: Collection[str]) -> tuple[Expr, Expr]:
    """The factors without any of the names, and those with."""
    above, below, pending = [ONE, ONE], [ONE, ONE], [(product, False)]
    while pending:
        node, divides = pending.pop()
        uses = not node.symbols.isdisjoint(names)
        if uses and node.op in ("mul", "div"):
            pending += [(node.args[1], divides ^ (node.op == "div")), (node.args[0], divides)]
        elif uses and node.op == "neg":
            above[0] = -above[0]
            pending.append((node.args[0], divides))
        else:
            (below if divides else above)[uses] *= node
    return above[0] / below[0], above[1] / below[1]


def weighted(term: Expr, cases: Sequence[Case]) -> tuple[Expr, list[Expr]]:
    """The term times each case's weight, as a common factor and the rest."""
    outer, inner = split(term, cases[0][1])
    return outer, [weight * substitute([inner], values)[0] for weight, values in cases]


def summed(term: Expr, cases: Sequence[Case]) -> Expr:
    outer, parts = weighted(term, cases)
    return outer * balanced_sum(parts)


def balanced_sum(parts: Sequence[Expr]) -> Expr:
    """In four chains, which a processor adds side by side."""
    return total(total(parts[first::4]) for first in range(4))


def per_head(expression: Expr, state: str) -> Expr | None:
    """The expression divided by a state, if that is one of its factors."""
    found = {symbol(state): ONE, ZERO: ZERO}
    for node in (node for node in walk([expression]) if node.args and state in node.symbols):
        a, b = node.args[0], node.args[-1]
        if node.op in ("mul", "div") and a in found:
            found[node] = apply(node.op, found[a], b)
        elif node.op == "mul" and b in found:
            found[node] = a * found[b]
        elif node.op in ("add", "sub", "neg") and a in found and b in found:
            found[node] = apply(node.op, *(found[arg] for arg in node.args))
        elif node.op == "if" and node.args[1] in found and b in found:
            found[node] = apply("if", a, found[node.args[1]], found[b])
        elif node.op == "pow" and a in found and b.op == "constant" and b.label >= 1:
            found[node] = found[a] * a ** (b - 1)
    return found.get(expression)
