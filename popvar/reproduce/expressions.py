"""The small part of Python in which a claim says what to measure."""

import ast
import operator
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from popvar.numerics.arrays import Array
from popvar.plots.cube import Cube
from popvar.results.result import Result, Runs

_PLAIN = "abs all any argmax argmin diff exp gradient interp isnan log ptp sign sort sqrt where"
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _PLAIN.split(" ")},
    **{name: getattr(np, f"nan{name}") for name in ("min", "max", "mean", "sum", "std")},
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.USub: operator.neg,
    ast.Invert: operator.invert,
    ast.Not: operator.not_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def evaluate(expression: str, results: Mapping[str, Result]) -> Any:
    """Each result can be called by its name, as in `expt1("eggs", cv=0.5)`."""
    callables = FUNCTIONS | {name: partial(measure, result) for name, result in results.items()}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return _value(ast.parse(f"({expression})", mode="eval").body, callables)


def measure(result: Result, name: str, /, **where: Any) -> Array:
    """An output or axis where the keywords say, averaged over replicates unless they pick some."""
    if Runs(result).window_axes:
        rows = [_with_names(result, key, result[key]) == value for key, value in where.items()]
        return _with_names(result, name, result[name])[np.all(rows, axis=0) if rows else ...]
    keeps_replicates = "replicate" in where or result.categories(name)
    texts = {key: "null" if v is None else str(v) for key, v in where.items()}
    texts = {key: text for key, text in texts.items() if (key, text) != ("replicate", "all")}
    cube = Cube(result, texts)
    if name in result.axes:
        return cube.coordinates(name)
    fixed = {key: int(cube.levels[key][0]) for key in texts if cube.size(key) == 1}
    kept = [dimension for dimension in result.dims(name) if dimension not in fixed]
    values = _with_names(result, name, cube.read(name, fixed, kept))
    if "replicate" in kept and not keeps_replicates:
        return np.nanmean(values, axis=kept.index("replicate"))
    return values


def _with_names(result: Result, name: str, values: Array) -> Array:
    categories = result.categories(name)
    return np.array(categories)[values] if categories else values


def _value(node: ast.expr | None, callables: Mapping[str, Callable[..., Any]]) -> Any:
    of = partial(_value, callables=callables)
    match node:
        case None:
            return None
        case ast.Constant(value):
            return value
        case ast.List(items):
            return np.array(list(map(of, items)))
        case ast.Tuple(items):
            return tuple(map(of, items))
        case ast.Slice(lower, upper, step):
            return slice(of(lower), of(upper), of(step))
        case ast.Subscript(whole, index):
            return of(whole)[of(index)]
        case ast.UnaryOp(sign, operand):
            return _OPERATORS[type(sign)](of(operand))
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](of(left), of(right))
        case ast.BoolOp(sign, parts):
            return (all if isinstance(sign, ast.And) else any)(map(of, parts))
        case ast.Compare(left, signs, rights):
            values = list(map(of, (left, *rights)))
            tests = [_OPERATORS[type(s)](*values[i : i + 2]) for i, s in enumerate(signs)]
            return np.all(np.broadcast_arrays(*tests), axis=0)
        case ast.Call(ast.Name(name), arguments, keywords) if name in callables:
            named = {str(keyword.arg): of(keyword.value) for keyword in keywords}
            return callables[name](*map(of, arguments), **named)
    raise ValueError(f"{ast.unparse(node)} is not a known experiment, function or operation")
