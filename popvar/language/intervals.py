"""Interval arithmetic: bounds on an expression, given bounds on its symbols.

The bounds hold wherever the expression is defined, to within rounding, but need not be tight.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from popvar.language.evaluate import Values, value_of
from popvar.language.graph import ARITHMETIC, DRAWS, ROW_VALUE, Expr, walk

Interval = tuple[Any, Any]
"""The lowest and highest values: numbers or arrays."""

ANY: Interval = (-np.inf, np.inf)
NOT_NEGATIVE: Interval = (0.0, np.inf)

_LEAST_ARGUMENT = {"sqrt": 0.0, "log": 0.0, "log10": 0.0, "log1p": -1.0}
_RISING = ("add", "min", "max", "floor", "exp", "expm1", "tanh", "atan", "erf", "mean")


def bounds(roots: Sequence[Expr], values: Values, ranges: Mapping[str, Interval]) -> list[Interval]:
    """The symbols in `ranges` vary, and the others have their `values`."""
    found: dict[Expr, Interval] = {}
    with np.errstate(all="ignore"):
        for node in walk(roots):
            args = [found[arg] for arg in node.args]
            if node.symbols.isdisjoint(ranges) and node.op not in DRAWS:
                value = value_of(node, [low for low, _ in args], values)
                found[node] = value, value
            elif node.op == "symbol":
                found[node] = ranges[node.label]
            else:
                low, high = _bound(node, values, *args)
                found[node] = np.fmax(low, -np.inf), np.fmin(high, np.inf)
    return [found[root] for root in roots]


def _bound(node: Expr, values: Values, *args: Interval) -> Interval:
    (low, high), last = args[0], args[-1]
    match node.op:
        case op if op in _RISING:
            lows, highs = zip(*args, strict=True)
            return ARITHMETIC[op](*lows), ARITHMETIC[op](*highs)
        case op if op in _LEAST_ARGUMENT:
            return ARITHMETIC[op](np.maximum(low, _LEAST_ARGUMENT[op])), ARITHMETIC[op](high)
        case "sub":
            return low - last[1], high - last[0]
        case "neg":
            return -high, -low
        case "abs":
            return _size(args[0])
        case "mul" if node.args[0] is node.args[1]:
            return _product(_size(last), _size(last))
        case "mul":
            return _product(args[0], last)
        case "div":
            return _product(args[0], _inverse(last))
        case "pow":
            return _power(args[0], last)
        case "sin" | "cos":
            return _wave(node.op, low, high)
        case "tan":
            has_pole = np.floor(low / np.pi + 0.5) != np.floor(high / np.pi + 0.5)
            return _either(has_pole, ANY, (np.tan(low), np.tan(high)))
        case "lt" | "le":
            return ARITHMETIC[node.op](high, last[0]), ARITHMETIC[node.op](low, last[1])
        case "eq":
            meet = (low <= last[1]) & (last[0] <= high)
            return 1.0 * (meet & (low == high) & (last[0] == last[1])), 1.0 * meet
        case "if":
            unsure = _either((low == 0) & (high == 0), last, _hull(*args[1], *last))
            return _either((low > 0) | (high < 0), args[1], unsure)
        case "table":
            column = values[node.label][:, ROW_VALUE]
            return column.min(), column.max()
        case "vanishing":
            return _hull(*last, 0.0)
        case "runif":
            return _hull(*args[1], *last)
        case "rgamma" | "rpois" | "rbinom":
            return NOT_NEGATIVE
    return ANY


def _either(test: Any, chosen: Interval, otherwise: Interval) -> Interval:
    return np.where(test, chosen[0], otherwise[0]), np.where(test, chosen[1], otherwise[1])


def _hull(*points: Any) -> Interval:
    return reduce(np.minimum, points), reduce(np.maximum, points)


def _size(x: Interval) -> Interval:
    return np.maximum(np.maximum(x[0], -x[1]), 0.0), np.maximum(-x[0], x[1])


def _product(x: Interval, y: Interval) -> Interval:
    """An infinite end is never reached, so 0 times it is 0."""
    return _hull(*(np.where((a == 0) | (b == 0), 0.0, a * b) for a in x for b in y))


def _inverse(x: Interval) -> Interval:
    low, high = x
    ends = (
        np.where(high == 0, -np.inf, np.divide(1, high)),
        np.where(low == 0, np.inf, np.divide(1, low)),
    )
    return _either((low < 0) & (high > 0), ANY, ends)


def _power(base: Interval, exponent: Interval) -> Interval:
    is_fixed = exponent[0] == exponent[1]
    is_even, is_odd = (is_fixed & (np.mod(exponent[0], 2) == rest) for rest in (0, 1))
    ends = _either(is_even, _size(base), (np.maximum(base[0], 0.0), base[1]))
    ends = _either(is_odd, base, ends)
    corners = _hull(*(np.power(a, b) for a in ends for b in exponent))
    has_pole = is_odd & (exponent[0] < 0) & (base[1] >= 0)
    return _either((base[0] < 0) & (has_pole | np.logical_not(is_fixed)), ANY, corners)


def _wave(op: str, low: Any, high: Any) -> Interval:
    def passes(phase: float) -> Any:
        return np.floor(low / (2 * np.pi) - phase) != np.floor(high / (2 * np.pi) - phase)

    peak = 0.25 if op == "sin" else 0.0
    least, most = _hull(ARITHMETIC[op](low), ARITHMETIC[op](high))
    return np.where(passes(peak + 0.5), -1.0, least), np.where(passes(peak), 1.0, most)
