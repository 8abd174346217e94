"""What the `stochastic` analysis gives, and what it refuses."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from popvar.language.switches import MOST_STOPS
from popvar.language.system import System, start_of
from popvar.models.block import Block
from popvar.models.contract import LANES, Analysis, Output, Problem, Status
from popvar.models.typed.values import bindings
from popvar.numerics.arrays import Floats

SIZE = "system_size"
OWN_SETTINGS = (SIZE, "max_events", "max_individuals")
ODE_SETTINGS = ("rtol", "atol", "max_steps")

# In the order of their codes in `kernels.runs`.
STATUSES = (
    Status("nan_value", "a rate, a coefficient or a pulse became NaN, as 0/0 or log(-1) does"),
    Status("negative_rate", "a process's rate fell below 0; give each direction its own process"),
    Status("negative", "a pulse took a state below 0; write it as max(0, ...)"),
    Status("unbounded_rate", "a rate is infinite, or no finite bound on it could be found"),
    Status(
        "event_limit",
        f"the run needs more than max_events events, or than {MOST_STOPS:,} pulses and switches; "
        "raise max_events, or lower t_end or system_size",
    ),
    Status("population_limit", "there were more than max_individuals individuals", failed=False),
)


def declare_stochastic(system: System, simulate: Analysis) -> Analysis:
    """It has the outputs of `simulate`, and more."""
    extinct = tuple(
        Output(
            f"extinct_{state}",
            "",
            f"1 if there is no {state} when the run ends, and else 0",
            label=f"share of runs with {state} extinct",
            is_share=True,
        )
        for state in system.states
    )
    times = tuple(
        Output(
            f"extinction_time_{state}",
            "",
            f"the time since which there is no {state}; NaN if it survives",
            label=f"time of extinction of {state}",
        )
        for state in system.states
    )
    return replace(
        simulate,
        name="stochastic",
        meaning="simulate the processes exactly, event by event",
        run="popvar.models.typed.stochastic.analysis:stochastic",
        arguments=(system,),
        outputs=(*simulate.outputs, *extinct, *times, Output("events", "", "number of events")),
        headline=(*(output.name for output in extinct), *simulate.headline),
        phase_plane=(),
        deterministic=simulate.name,
        statuses=STATUSES,
        cost=_cost,
        least_block=LANES,
        is_random=lambda block: True,
        check=partial(_problems, system, simulate.check),
        unused=lambda block: [*set(simulate.unused(block)) - set(OWN_SETTINGS), *ODE_SETTINGS],
    )


def _cost(block: Block) -> Floats:
    """As if rates and densities were about 1."""
    events = np.minimum(block.numbers(SIZE) * block.numbers("t_end"), block.numbers("max_events"))
    return 5 + 0.01 * events.clip(max=1e6)


def _problems(
    system: System, of_simulate: Callable[[Block], Iterable[Problem]], block: Block
) -> Iterator[Problem]:
    if system.is_map:
        example = "`N(t+1): rpois(r*N)` in place of `N(t+1): r*N`"
        problem = "stochastic needs processes in continuous time, and this model is a map"
        yield Problem((), f"{problem}; give it draws, as in {example}, and use `simulate`")
        return
    if system.equations:
        state = next(iter(system.equations))
        problem = (
            f"stochastic needs a model written as `processes`, since the equation of {state} "
            "does not say which terms are births and which deaths, and the noise depends on that"
        )
        example = (
            f"in place of `d{state}/dt: b*{state} - d*{state}` write "
            f"`birth: {state} -> 2 {state} at b*{state}` and `death: {state} -> 0 at d*{state}`"
        )
        yield Problem((), f"{problem}; {example}")
        return
    problems = list(of_simulate(block))
    yield from problems
    for _, binding in () if problems else bindings(system, block):
        for index in np.flatnonzero((binding.starts < 0).any(axis=0)):
            state = system.states[index]
            blamed = (start_of(state), *sorted(system.starts[state].symbols))
            yield Problem(blamed, f"stochastic counts individuals, so {state} cannot start below 0")
