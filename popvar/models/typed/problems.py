"""Values that a typed model cannot run with."""

from collections.abc import Iterator

import numpy as np

from popvar.language.evaluate import evaluate_columns
from popvar.language.system import Pulse, System, start_of
from popvar.models.block import Block
from popvar.models.contract import Problem
from popvar.models.typed.values import PERIOD, Binding, bindings, series_in


def simulation_problems(system: System, block: Block) -> Iterator[Problem]:
    length = "steps" if system.is_map else "t_end"
    recorded = {name for output in system.outputs.values() for name in output.symbols}
    for name, rows in series_in(block).items():
        first, last = rows[0, 0], rows[-1, 0]
        # A map's last step starts one before its end.
        end = block.numbers(length).max() - (system.is_map and name not in recorded)
        if block.setting(PERIOD) is None and (first > 0 or last < end):
            problem = (
                f"{name} has values from t = {first:g} to {last:g}, and the run needs 0 to {end:g}"
            )
            advice = f"add rows, lower {length}, or set {PERIOD} to repeat it"
            yield Problem((name, length), f"{problem}; {advice}")
    yield from common_problems(system, block)


def common_problems(system: System, block: Block) -> Iterator[Problem]:
    """Of every analysis."""
    if block.setting(PERIOD) is None and PERIOD in system.symbols:
        yield Problem((PERIOD,), f"the model uses {PERIOD}, which has no value; give it one")
        return
    for name, rows in series_in(block).items():
        span = rows[-1, 0] - rows[0, 0]
        if block.setting(PERIOD) and span > (period := block.numbers(PERIOD).min()) * (1 + 1e-12):
            problem = f"{name} spans {span:g}, which is more than the {PERIOD} of {period:g}"
            yield Problem((name, PERIOD), f"{problem}; give the rows of one period")
    for _, binding in bindings(system, block):
        for index in np.flatnonzero(~np.isfinite(binding.starts).all(axis=0)):
            state = system.states[index]
            blamed = (*sorted(system.starts[state].symbols), start_of(state))
            problem = f"the start of {state} is not a finite number with these parameters"
            yield Problem(blamed, problem, in_sweeps=False)
        for pulse in binding.system.pulses:
            yield from _pulse_problems(pulse, binding)


def steady_problems(analysis: str, system: System, block: Block) -> Iterator[Problem]:
    """For an analysis that needs a model which is the same at all times."""
    used = {name for rate in system.rates for name in rate.symbols}
    tables = tuple(name for name in series_in(block) if name in used)
    if system.is_random:
        yield Problem((), f"{analysis} needs a model without random draws; use `simulate`")
    elif system.depends_on_time or tables:
        cause = (
            f"{tables[0]} is a table"
            if tables
            else "it has pulses"
            if system.pulses
            else "it uses t"
        )
        problem = f"{analysis} needs a model that does not depend on time, but {cause}"
        yield Problem(tables, f"{problem}; use `simulate`")
    else:
        yield from common_problems(system, block)


def _pulse_problems(pulse: Pulse, binding: Binding) -> Iterator[Problem]:
    formulas = [*pulse.times, *([pulse.every] if pulse.every else [])]
    names = tuple(sorted({name for formula in formulas for name in formula.symbols}))
    if "t" in names:
        yield Problem(tuple(binding.tables), f"pulse {pulse.name}: its times cannot be a table")
        return
    times = evaluate_columns(formulas, binding.values, len(binding.starts))
    if not (np.isfinite(times) & (times >= 0)).all():
        yield Problem(names, f"pulse {pulse.name}: its times must be finite, and 0 or more")
    elif pulse.every and not times[:, -1].all():
        yield Problem(names, f"pulse {pulse.name}: `every` must be above 0")
    elif binding.system.is_map and (times % 1).any():
        yield Problem(names, f"pulse {pulse.name}: in a map its times must be whole numbers")
