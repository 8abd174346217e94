"""A system's rates and pulses in the forms that an integrator or an iteration runs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial, reduce

from popvar.language.densities import at_zero, guarded, has_pole
from popvar.language.graph import (
    ONE,
    TIME,
    ZERO,
    Expr,
    apply,
    modulo,
    rewrite,
    substitute,
    symbol,
    total,
    walk,
)
from popvar.language.switches import KINKS, STEPS
from popvar.language.system import Pulse, System

SENTINEL = "the sentinel"
_CANCELLING = ("sub", "sin", "cos", "log", "tanh", "erf", "atan", "table", *KINKS)


@lru_cache(maxsize=32)
def safe_rates(system: System) -> tuple[Expr, ...]:
    """They and their derivatives stay finite where a density is absent."""
    # Classes share most of their rates, which are searched only once.
    is_risky, rates = bool(system.counts) and has_pole(system.rates, system.states), []
    for rate, state in zip(system.rates, system.states, strict=True):
        if state in system.counts:
            rates.append(apply("vanishing", symbol(state), rate) if is_risky else rate)
        else:
            rates.append(guarded(rate, state, system.states))
    return rewrite(rates, _finite_slope)


def _finite_slope(node: Expr) -> Expr:
    """A root is infinitely steep at 0, which the stiff method could not take."""
    if node.op == "sqrt":
        return apply("vanishing", node.args[0], node)
    if node.op == "pow" and (node.args[1].op != "constant" or 0 < node.args[1].label < 1):
        return apply("vanishing", apply("if", apply("lt", 0, node.args[1]), node.args[0], 1), node)
    return node


@lru_cache(maxsize=32)
def may_be_rough(system: System, densities: tuple[str, ...]) -> bool:
    """Whether a rate switches with the states, or a density is fed at 0 by a small difference."""
    states = set(system.states)
    if any(node.op in (*STEPS, *KINKS) and node.symbols & states for node in walk(system.rates)):
        return True
    rates = dict(zip(system.states, system.rates, strict=True))
    alike = {state for own in system.classes.values() for state in own[1:-1]}
    inflows = walk(at_zero(rates[state], state) for state in densities if state not in alike)
    return any(node.op in _CANCELLING and node.symbols & {*states, "t"} for node in inflows)


@lru_cache(maxsize=32)
def with_sentinel(system: System) -> System:
    """With a last state whose rate jumps whenever any part of a test on the states flips.

    A step could cross all of `N > 4 and N < 4.01` and see no change in the model's own rates. The
    error control does see the sentinel's jumps, and takes short steps there.
    """
    states = set(system.states)
    tests = [node for node in walk(system.rates) if node.op in STEPS]
    flips: dict[Expr, None] = {}
    for node in (node for node in walk(tests) if node.args and node.symbols & states):
        a, b = node.args[0], node.args[-1]
        if node.op in STEPS:
            flips[node] = None
        elif node.op in ("min", "max"):
            flips[apply("lt", a, b)] = None
        elif node.op in ("abs", "pow") or (node.op == "mul" and a is b):
            flips[apply("lt", a, 0)] = None
        elif node.op == "mul" and a.op == b.op == "sub":
            flips |= {apply("lt", factor, 0): None for factor in (a, b)}
    if system.is_map or len(flips) < 2:
        return system
    # Weights that no two flips cancel. A NaN in a branch that is not taken must do no harm.
    rate = total(math.sqrt(2 + k) * apply("vanishing", 0, flip) for k, flip in enumerate(flips))
    starts, equations = {**system.starts, SENTINEL: -ONE}, {**system.equations, SENTINEL: rate}
    return replace(system, starts=starts, equations=equations)


def jumps(system: System, number: Expr) -> tuple[Expr, ...]:
    """The states after the pulse of this number, counted from 1."""
    values = {state: symbol(state) for state in system.states}
    for own, pulse in enumerate(system.pulses, 1):
        for state, value in pulse.values.items():
            values[state] = apply("if", apply("eq", number, own), value, values[state])
    return tuple(values.values())


@lru_cache(maxsize=32)
def map_rates(system: System) -> tuple[Expr, ...]:
    """A map's next values, after any pulses that are due by then."""
    return pulsed(system, safe_rates(system), TIME + 1)


def pulsed(system: System, values: Sequence[Expr], step: Expr) -> tuple[Expr, ...]:
    """A map's states, from these values, after the pulses of a step."""
    now = dict(zip(system.states, values, strict=True))
    for pulse in system.pulses:
        due = _is_due(pulse, step)
        changed = substitute(pulse.values.values(), now | {"t": step})
        for state, value in zip(pulse.values, changed, strict=True):
            now[state] = apply("if", due, value, now[state])
    return tuple(now.values())


def _is_due(pulse: Pulse, step: Expr) -> Expr:
    if pulse.every is None:
        return reduce(partial(apply, "max"), (apply("eq", step, time) for time in pulse.times))
    since = step - pulse.times[0]
    return apply("le", 0, since) * apply("eq", modulo(since, pulse.every), ZERO)
