"""Interval arithmetic whose bounds are expressions, so that they can be compiled.

`language.intervals` does the same once, on numbers. A bound may be infinite or NaN, which both
mean that none was found.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial, reduce

from popvar.language.graph import ONE, ZERO, Expr, apply, constant, walk

Enclosure = tuple[Expr, Expr]

_RISING = ("add", "min", "max", "floor", "exp", "expm1", "tanh", "atan", "erf")
_LEAST_ARGUMENT = {"sqrt": 0.0, "log": 0.0, "log10": 0.0, "log1p": -1.0}
_ANY = (constant(-math.inf), constant(math.inf))

_min, _max, _lt, _le = (partial(apply, op) for op in ("min", "max", "lt", "le"))


def enclosures(roots: Sequence[Expr], ranges: Mapping[Expr, Enclosure]) -> list[Enclosure]:
    """The least and greatest values of each root while the nodes in `ranges` stay within them."""
    found = dict(ranges)
    for node in walk(roots, ranges):
        args = [found[arg] for arg in node.args]
        if all(low is arg is high for arg, (low, high) in zip(node.args, args, strict=True)):
            found[node] = node, node
        else:
            found[node] = _enclose(node, *args)
    return [found[root] for root in roots]


def _enclose(node: Expr, *args: Enclosure) -> Enclosure:
    (low, high), last, op = args[0], args[-1], node.op
    match op:
        case _ if op in _RISING:
            lows, highs = zip(*args, strict=True)
            return apply(op, *lows), apply(op, *highs)
        case _ if op in _LEAST_ARGUMENT:
            return apply(op, _max(low, _LEAST_ARGUMENT[op])), apply(op, high)
        case "sub":
            return low - last[1], high - last[0]
        case "neg":
            return -high, -low
        case "abs":
            return _size(last)
        case "mul" if node.args[0] is node.args[1]:
            least, most = _size(last)
            return least * least, most * most
        case "mul":
            return _hull(*(a * b for a in args[0] for b in last))
        case "div":
            corners = _hull(*(a / b for a in args[0] for b in last))
            return corners if last[0] is last[1] else _either(_holds_zero(last), _ANY, corners)
        case "pow":
            return _power(args[0], last)
        case "sin" | "cos":
            return _wave(op, low, high)
        case "tan":
            has_pole = _passes(low, high, math.pi, 0.5)
            return _either(has_pole, _ANY, (apply(op, low), apply(op, high)))
        case "lt" | "le":
            return apply(op, high, last[0]), apply(op, low, last[1])
        case "eq":
            is_sure = _le(high, last[0]) * _le(last[1], low)
            return is_sure, _le(low, last[1]) * _le(last[0], high)
        case "if" | "if_negative" if low is high:
            return apply(op, low, args[1][0], last[0]), apply(op, low, args[1][1], last[1])
        case "if" | "if_negative":
            both = _min(args[1][0], last[0]), _max(args[1][1], last[1])
            if op == "if_negative":
                return _either(_lt(high, ZERO), args[1], _either(_lt(low, ZERO), both, last))
            unsure = _either(_size(args[0])[1], both, last)
            return _either(_holds_zero(args[0]), unsure, args[1])
    return _ANY


def _either(test: Expr, chosen: Enclosure, otherwise: Enclosure) -> Enclosure:
    return apply("if", test, chosen[0], otherwise[0]), apply("if", test, chosen[1], otherwise[1])


def _hull(*points: Expr) -> Enclosure:
    distinct = dict.fromkeys(points)
    return reduce(_min, distinct), reduce(_max, distinct)


def _size(x: Enclosure) -> Enclosure:
    return _max(_max(x[0], -x[1]), ZERO), _max(-x[0], x[1])


def _holds_zero(x: Enclosure) -> Expr:
    return _le(_max(x[0], -x[1]), ZERO)


def _power(base: Enclosure, exponent: Enclosure) -> Enclosure:
    """On either side of 0 a power is monotonic in its base, and above 0 in its exponent."""
    if base[0] is base[1]:
        return _hull(*(base[0] ** b for b in exponent))
    if exponent[0] is exponent[1]:
        is_root = exponent[0] - apply("floor", exponent[0])
        base = apply("if", is_root, _max(base[0], ZERO), base[0]), base[1]
    corners = _hull(*(a**b for a in base for b in exponent))
    crosses = _lt(base[0], ZERO) * _le(ZERO, base[1])
    if exponent[0] is not exponent[1]:
        return _either(_lt(base[0], ZERO), _ANY, corners)
    through_zero = _either(_lt(exponent[0], ZERO), _ANY, (_min(corners[0], ZERO), corners[1]))
    return _either(crosses, through_zero, corners)


def _passes(low: Expr, high: Expr, period: float, phase: float) -> Expr:
    return _lt(apply("floor", low / period - phase), apply("floor", high / period - phase))


def _wave(op: str, low: Expr, high: Expr) -> Enclosure:
    peak = 0.25 if op == "sin" else 0.0
    least, most = _hull(apply(op, low), apply(op, high))
    return (
        apply("if", _passes(low, high, 2 * math.pi, peak + 0.5), -ONE, least),
        apply("if", _passes(low, high, 2 * math.pi, peak), ONE, most),
    )
