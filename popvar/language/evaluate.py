"""Expressions evaluated by NumPy: for values that are needed once, before anything is compiled."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from popvar.language.graph import ARITHMETIC, ROW_TIME, Expr, walk
from popvar.numerics.arrays import Floats, Ints

Values = Mapping[str, Any]
"""A number or an array for each symbol, and for each table the array from `table_rows`."""


def table_rows(rows: Floats) -> Floats:
    """Time, value and slope. The last row goes on as the one before it."""
    times, values = rows.T
    slopes = np.diff(values) / np.diff(times)
    return np.column_stack([times, values, [*slopes, slopes[-1]]])


def row_at(table: Floats, time: Floats) -> Ints:
    return np.maximum(np.searchsorted(table[:, ROW_TIME], time, side="right") - 1, 0)


def evaluate(roots: Sequence[Expr], values: Values) -> list[Any]:
    results: dict[Expr, Any] = {}
    with np.errstate(all="ignore"):
        for node in walk(roots):
            results[node] = value_of(node, [results[arg] for arg in node.args], values)
    return [results[root] for root in roots]


def value_of(node: Expr, args: Sequence[Any], values: Values) -> Any:
    """One node, given its arguments. Random draws are made only by compiled code."""
    match node.op:
        case "constant":
            return np.float64(node.label)
        case "symbol":
            return values[node.label]
        case "table":
            table = values[node.label]
            start, value, slope = np.moveaxis(table[row_at(table, args[0])], -1, 0)
            return value + slope * (args[0] - start)
        case "row":
            table = values[node.label[0]]
            return table[row_at(table, args[0]), node.label[1]]
    return ARITHMETIC[node.op](*args)


def evaluate_columns(roots: Sequence[Expr], values: Values, size: int) -> Floats:
    """(size, expressions)"""
    matrix = np.empty((size, len(roots)))
    for index, column in enumerate(evaluate(roots, values)):
        matrix[:, index] = column
    return matrix
