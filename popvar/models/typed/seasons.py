"""A model that depends on time has a long-run fate only if its forcing repeats."""

from collections.abc import Iterator

import numpy as np

from popvar.language.evaluate import evaluate, evaluate_columns
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Problem
from popvar.models.typed.problems import common_problems, steady_problems
from popvar.models.typed.values import PERIOD, Binding, bindings
from popvar.numerics.arrays import Floats

PHASES = 64
MOST_CHECKED = 200
"""Runs of a block whose rates are compared between periods."""


def first_season(binding: Binding) -> Floats:
    """A whole number of periods after which every pulse has begun, or is over; 0 if not forced."""
    runs = len(binding.starts)
    if not binding.system.depends_on_time:
        return np.zeros(runs)
    times = [time for pulse in binding.system.pulses for time in pulse.times]
    last = evaluate_columns(times, binding.values, runs).max(axis=1) if times else np.zeros(runs)
    return binding.numbers[PERIOD] * (last // binding.numbers[PERIOD] + 1)


def fate_problems(analysis: str, system: System, block: Block) -> Iterator[Problem]:
    if system.is_random or block.setting(PERIOD) is None:
        for problem in steady_problems(analysis, system, block):
            seasonal = problem.message.endswith("use `simulate`") and not system.is_random
            advice = f", or set {PERIOD} if the forcing repeats" * seasonal
            yield Problem(problem.parameters, problem.message + advice, problem.in_sweeps)
    elif problems := list(common_problems(system, block)):
        yield from problems
    else:
        for _, binding in bindings(system, block):
            if binding.system.depends_on_time and (cause := _irregularity(binding)):
                needs = f"{analysis} needs forcing that repeats after {PERIOD}"
                yield Problem((PERIOD,), f"{needs}, but {cause}")


@np.errstate(all="ignore")
def _irregularity(binding: Binding) -> str:
    system, periods = binding.system, binding.numbers[PERIOD]
    if system.is_map and (periods % 1).any():
        return "that of a map must be a whole number of steps"
    for pulse in system.pulses:
        if pulse.every is not None:
            times = periods / evaluate_columns([pulse.every], binding.values, len(periods))[:, 0]
            if (abs(times - np.rint(times)) > 1e-9 * times).any():
                return f"that is not a whole number of times `every` of pulse {pulse.name}"

    some = binding.take(np.unique(np.linspace(0, len(periods) - 1, MOST_CHECKED).astype(np.int64)))
    random, periods = np.random.default_rng(0), some.numbers[PERIOD][:, None]
    phases = periods * (np.arange(PHASES) + random.random(PHASES)) / PHASES
    first = first_season(some)[:, None] + (np.floor(phases) if system.is_map else phases)
    sizes = np.where(some.starts == 0, 1, some.starts).T[..., None]
    states = sizes * random.uniform(0.5, 1, (len(sizes), 1, PHASES))
    values = some.tables | {name: column[:, None] for name, column in some.numbers.items()}
    values |= dict(zip(system.states, states, strict=True))
    rates = [*system.rates, *(x for p in system.pulses if p.every for x in p.values.values())]
    names = [*system.states, *(x for p in system.pulses if p.every for x in p.values)]
    now = evaluate(rates, values | {"t": first})
    for later in (1, 7, 1000):
        then = evaluate(rates, values | {"t": first + later * periods})
        for name, one, other in zip(names, now, then, strict=True):
            scale = np.max(abs(one + 0 * first), axis=1, keepdims=True)
            if (abs(one - other) > 1e-7 * later * scale).any():
                return f"the rate of {name} is not the same {later} period{'s' * (later > 1)} later"
    return ""
