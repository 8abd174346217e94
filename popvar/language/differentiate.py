"""Exact derivatives, as expressions. A step function's is 0, and a kink takes one side's."""

import math
from collections.abc import Mapping, Sequence

from popvar.language.graph import DRAWS, ONE, ROW_SLOPE, TESTS, ZERO, Expr, apply, symbol, walk


def derivatives(roots: Sequence[Expr], name: str) -> tuple[Expr, ...]:
    return directional(roots, {name: ONE})


def directional(roots: Sequence[Expr], direction: Mapping[str, Expr]) -> tuple[Expr, ...]:
    return _along(roots, walk(roots), direction)


def jacobian(roots: Sequence[Expr], names: Sequence[str]) -> tuple[Expr, ...]:
    """Row after row: each expression by each name."""
    nodes = walk(roots)
    columns = [_along(roots, nodes, {name: ONE}) for name in names]
    return tuple(entry for row in zip(*columns, strict=True) for entry in row)


def _along(
    roots: Sequence[Expr], nodes: list[Expr], direction: Mapping[str, Expr]
) -> tuple[Expr, ...]:
    slopes = {symbol(name): slope for name, slope in direction.items()}
    names = frozenset(direction)
    for node in nodes:
        if names.isdisjoint(node.symbols) or not node.args:
            continue
        # Most of a large model's nodes are the links of long sums.
        if node.op in ("add", "sub") and node.args[1] not in slopes:
            slopes[node] = slopes[node.args[0]]
        elif node.op == "vector":
            slopes[node] = apply("vector", *(slopes.get(arg, ZERO) for arg in node.args))
        else:
            slopes[node] = _chain_rule(node, *(slopes.get(arg, ZERO) for arg in node.args))
    return tuple(slopes.get(root, ZERO) for root in roots)


def _chain_rule(node: Expr, da: Expr, db: Expr = ZERO, dc: Expr = ZERO) -> Expr:
    a, b = node.args[0], node.args[-1]
    match node.op:
        case "add" | "sub":
            return apply(node.op, da, db)
        case "neg" | "mean":
            return apply(node.op, da)
        case "mul":
            return da * b + a * db
        case "div":
            return (da - node * db) / b
        case "pow":
            # At a = 0 the plain formulas give 0·∞ where the derivative is 0.
            by_base = apply("if", apply("eq", b, 0), 0, b * a ** (b - 1))
            by_exponent = apply("if", apply("eq", a, 0), 0, node * apply("log", a))
            return by_base * da + by_exponent * db
        case "min":
            return apply("if", apply("lt", a, b), da, db)
        case "max":
            return apply("if", apply("lt", b, a), da, db)
        case "abs":
            return apply("if", apply("lt", a, 0), -da, da)
        case "if":
            return apply("if", a, db, dc)
        case "dot":
            return apply("dot", da, b, label=node.label)
        case "vanishing":
            return apply("vanishing", a, db)
        case op if op in (*TESTS, "floor", "row", *DRAWS):
            return ZERO
    return _slope(node, a) * da


def _slope(node: Expr, x: Expr) -> Expr:
    match node.op:
        case "table":
            return apply("row", x, label=(node.label, ROW_SLOPE))
        case "sqrt":
            return 0.5 / node
        case "exp" | "expm1":
            return apply("exp", x)
        case "log":
            return 1 / x
        case "log1p":
            return 1 / (1 + x)
        case "log10":
            return (1 / math.log(10)) / x
        case "sin":
            return apply("cos", x)
        case "cos":
            return -apply("sin", x)
        case "tan":
            return 1 + node * node
        case "tanh":
            return 1 - node * node
        case "atan":
            return 1 / (1 + x * x)
        case "erf":
            return 2 / math.sqrt(math.pi) * apply("exp", -(x * x))
    raise NotImplementedError(node.op)
