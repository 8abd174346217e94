"""Where expressions jump, kink or peak in `t`, so that an integrator can stop at those times.

Between two stops a step function of `t` is constant. There it is frozen at its value in the
MIDDLE, so that both ends of the stretch see the same smooth equations.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from popvar.language.differentiate import derivatives
from popvar.language.evaluate import Values, evaluate, evaluate_columns
from popvar.language.graph import (
    ROW_TIME,
    TESTS,
    TIME,
    Expr,
    apply,
    rewrite,
    substitute,
    symbol,
    through_rows,
    walk,
)
from popvar.language.intervals import bounds
from popvar.numerics.arrays import Array, Floats, Ints

MIDDLE = symbol("t, in the middle")
MOST_STOPS = 2_000_000
SAME_TIME = 1e-14
"""Times that differ by less than this fraction differ only by rounding."""

STEPS = (*TESTS, "floor")
KINKS = ("min", "max", "abs")


class TooManyStops(Exception):
    pass


@dataclass(frozen=True)
class Switch:
    """The times at which `gap` passes a level."""

    gap: Expr
    """Smooth in t between the stops of the switches before it."""
    is_every_integer: bool = False
    table: str = ""
    """If given, the levels are the times of its rows. Otherwise there is one, at 0."""


def _of_time_alone(node: Expr, states: Collection[str]) -> bool:
    return "t" in node.symbols and node.symbols.isdisjoint(states)


def frozen(roots: Sequence[Expr], states: Collection[str]) -> tuple[Expr, ...]:
    def in_middle(node: Expr) -> Expr:
        return substitute([node], {"t": MIDDLE})[0]

    def rule(node: Expr) -> Expr:
        if not _of_time_alone(node, states) or node is TIME:
            return node
        a, b = node.args[0], node.args[-1]
        match node.op:
            case op if op in STEPS:
                return in_middle(node)
            case "table":
                return through_rows(node, in_middle(a))
            case "abs":
                return apply("if", in_middle(apply("lt", a, 0)), -a, a)
            case "min" | "max":
                return apply(
                    "if", in_middle(apply("lt", a, b)), *((a, b) if node.op == "min" else (b, a))
                )
        return node

    return rewrite(roots, rule)


@cache
def switches(roots: tuple[Expr, ...], states: tuple[str, ...]) -> tuple[Switch, ...]:
    """Inner ones first.

    A smooth bump such as `exp(-(t - 50)^2)` could be stepped over as well. So a stop goes where
    a divisor, the base of a power, or the argument of a function that changes fastest near 0,
    passes 0.
    """
    nodes = [node for node in walk(roots) if node.args and _of_time_alone(node, states)]
    sharpened = set(walk(arg for node in nodes if node.op in ("pow", "exp") for arg in node.args))
    found = []
    for node in nodes:
        a, b = node.args[0], node.args[-1]
        if node.op in (*TESTS, "min", "max"):
            found.append(Switch(a - b))
        elif node.op == "floor":
            found.append(Switch(a, is_every_integer=True))
        elif node.op == "div":
            found.append(Switch(b))
        elif node.op == "table":
            found.append(Switch(a, table=node.label))
        elif node.op in ("sin", "cos") and node in sharpened:
            found.append(Switch(a / (math.pi / 2), is_every_integer=True))
        elif node.op in ("abs", "pow", "exp", "tanh", "atan", "erf") or (
            node.op == "mul" and a is b
        ):
            found.append(Switch(a))
    gaps = frozen([switch.gap for switch in found], states)
    pairs = zip(gaps, found, strict=True)
    return tuple(
        dict.fromkeys(
            Switch(gap, s.is_every_integer, s.table) for gap, s in pairs if "t" in gap.symbols
        )
    )


def switch_times(found: Sequence[Switch], values: Values, start: float, end: float) -> Floats:
    """In order, and strictly between the start and the end. `values` are those of one run."""
    edges = np.array([start, end])
    for switch in found:
        with np.errstate(all="ignore"):
            solve = _solve_line if _is_line(switch.gap) else _bisect
            roots = solve(switch, values, edges[:-1], edges[1:])
        times = distinct_times(np.concatenate([edges[1:-1], roots]))
        inside = (times > start + SAME_TIME * start) & (times < end - SAME_TIME * end)
        edges = np.concatenate([[start], times[inside], [end]])
    return edges[1:-1]


def distinct_times(times: Floats) -> Floats:
    times = np.sort(times)
    return times[np.diff(times, prepend=-np.inf) > SAME_TIME * times]


@cache
def _is_line(gap: Expr) -> bool:
    return "t" not in derivatives([gap], "t")[0].symbols


def _levels_below(switch: Switch, values: Values, gaps: Floats) -> Array:
    """Counts the levels at or below each gap, from any origin."""
    if switch.table:
        return np.searchsorted(values[switch.table][:, ROW_TIME], gaps, side="right") - 1.0
    return np.floor(gaps) if switch.is_every_integer else (gaps >= 0) - 1.0


def _solve_line(switch: Switch, values: Values, lows: Floats, highs: Floats) -> Floats:
    middles = {**values, MIDDLE.label: (lows + highs) / 2, "t": 0.0}
    line = [switch.gap, *derivatives([switch.gap], "t")]
    heights, slopes = evaluate_columns(line, middles, len(lows)).T
    ends = np.sort(
        [_levels_below(switch, values, heights + slopes * t) for t in (lows, highs)], axis=0
    )
    counts = np.where(np.isfinite(heights + slopes), ends[1] - ends[0], 0)
    if not counts.sum() + len(lows) <= MOST_STOPS:
        raise TooManyStops
    stretch, rank = _repeated(counts.astype(np.int64))
    levels = ends[0, stretch] + 1 + rank
    if switch.table:
        levels = values[switch.table][levels.astype(np.int64), ROW_TIME]
    return (levels - heights[stretch]) / slopes[stretch]


def _repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count, and the number of each repeat."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _bisect(switch: Switch, values: Values, lows: Floats, highs: Floats) -> Floats:
    """Halves every stretch on which interval arithmetic cannot rule out a level."""
    middles, roots = (lows + highs) / 2, []
    smallest = SAME_TIME * 1e-6 * highs[-1]
    while lows.size:
        if len(lows) > MOST_STOPS:
            raise TooManyStops
        fixed = {**values, MIDDLE.label: middles}
        least, most = bounds([switch.gap], fixed, {"t": (lows, highs)})[0]
        at_ends = [evaluate([switch.gap], fixed | {"t": t})[0] for t in (lows, highs)]
        unsure = _levels_below(switch, values, least) != _levels_below(switch, values, most)
        unsure &= ~(np.isnan(at_ends[0]) & np.isnan(at_ends[1]))
        halves = (lows + highs) / 2
        is_narrow = highs - lows <= np.maximum(SAME_TIME / 4 * highs, smallest)
        roots.append(halves[unsure & is_narrow])
        keep = unsure & ~is_narrow
        lows, highs = np.append(lows[keep], halves[keep]), np.append(halves[keep], highs[keep])
        middles = np.tile(middles[keep], 2)
    return np.concatenate(roots)
