"""The analyses of a typed model, and their outputs."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from popvar.language.graph import walk
from popvar.language.switches import MOST_STOPS
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Status
from popvar.models.typed.continuation_declaration import declare_continuation
from popvar.models.typed.fate_declarations import declare_fates
from popvar.models.typed.problems import simulation_problems, steady_problems
from popvar.models.typed.stochastic.declaration import OWN_SETTINGS, declare_stochastic
from popvar.models.typed.values import PERIOD, series_in
from popvar.numerics.arrays import Floats

MOST_DRAWN = 6

NAN = Status("nan_value", "a value became NaN, as 0/0, log(-1) or a draw with bad arguments does")
OVERFLOW = Status("overflow", "a state or its rate grew past 1e300 in size", failed=False)
NEGATIVE = Status("negative", "a pulse took a density below 0; write it as max(0, ...)")
SINGULAR = Status("singular", "the steps shrank to nothing, as they do where a rate is infinite")
STEP_LIMIT = Status(
    "step_limit",
    f"the run needs more than max_steps steps, or than {MOST_STOPS:,} pulses and switches; raise "
    "max_steps or rtol, or smooth a threshold that the run slides along",
)
MAP_STATUSES = (NAN, OVERFLOW)
FLOW_STATUSES = (*MAP_STATUSES, NEGATIVE, SINGULAR, STEP_LIMIT)

NO_EQUILIBRIUM = Status("no_equilibrium", "none was found without a negative density", failed=False)
NOT_ISOLATED = Status(
    "not_isolated", "the equilibria form a continuum, of which this is any one point", failed=False
)
EQUILIBRIUM_STATUSES = (NO_EQUILIBRIUM, NOT_ISOLATED)


def _time_span(block: Block) -> tuple[float, float, int]:
    return 0.0, float(block.numbers("t_end").max()), int(block.integers("samples").max())


def _step_span(block: Block) -> tuple[int, int, int]:
    last = int(block.integers("steps").max())
    return 0, last, last + 1


TIME = Dimension("time", "", "time", span=_time_span)
STEP = Dimension("step", "", "step", span=_step_span)


def declare_analyses(system: System) -> tuple[Analysis, ...]:
    statuses = MAP_STATUSES if system.is_map else FLOW_STATUSES
    fates = declare_fates(system, quantities(system), statuses)
    simulate = _simulate(system)
    continuation = declare_continuation(system, quantities(system))
    stochastic = declare_stochastic(system, simulate)
    return (simulate, _equilibrium(system), *fates, continuation, stochastic)


def quantities(system: System) -> tuple[str, ...]:
    """What results report on: the states, and then the outputs."""
    return (*system.states, *system.outputs)


def _simulate(system: System) -> Analysis:
    names, axis = quantities(system), STEP if system.is_map else TIME
    finals = tuple(Output(f"final_{name}", "", f"{name} at the end") for name in names)
    return Analysis(
        name="simulate",
        meaning="follow the model from its start",
        run="popvar.models.typed.simulate:simulate",
        arguments=(system,),
        outputs=(*(Output(name, "", name, (axis,)) for name in names), *finals),
        headline=tuple(output.name for output in finals),
        drawn=names[:MOST_DRAWN],
        phase_plane=system.states[:2] if 2 <= len(system.states) <= 4 else (),
        statuses=MAP_STATUSES if system.is_map else FLOW_STATUSES,
        cost=partial(_simulation_cost, len(walk(system.rates)) + 5 * len(names), system.is_map),
        scratch=partial(_simulation_scratch, len(names)),
        check=partial(simulation_problems, system),
        is_random=lambda block: system.is_random,
        unused=partial(_unused, system),
    )


def _equilibrium(system: System) -> Analysis:
    size, leading = len(system.states), "multiplier" if system.is_map else "eigenvalue"
    values = tuple(
        Output(f"eq_{name}", "", f"{name} at the equilibrium") for name in quantities(system)
    )
    faces = 2**size if size <= 8 else 4 * size
    cost = 0.1 * faces * (len(walk(system.rates)) + min(size, 24) ** 3)
    return Analysis(
        name="equilibrium",
        meaning="count the equilibria with no negative density, and describe the one with most "
        "states present, and then the most stable",
        run="popvar.models.typed.equilibrium:equilibrium",
        arguments=(system,),
        outputs=(
            Output("equilibria", "", "number of equilibria found; inf for a continuum"),
            *values,
            Output("eig_real", "", f"real part of the leading {leading}"),
            Output("eig_imag", "", f"size of the leading {leading}'s imaginary part"),
        ),
        headline=(*(output.name for output in values[:3]), "eig_real", "equilibria"),
        statuses=EQUILIBRIUM_STATUSES,
        cost=lambda block: np.full(block.size, cost),
        scratch=lambda block, _: (
            8.0
            * (np.full(1, size * (6 * size + faces + 3000 * (size > 3))) + 3 * len(block.shared))
        ),
        check=partial(steady_problems, "equilibrium", system),
    )


def _simulation_scratch(quantities: int, block: Block, lengths: Mapping[str, int]) -> Floats:
    samples = max(lengths[TIME.name], lengths[STEP.name])
    return np.full(1, 8.0 * (4 * (quantities + 1) * samples + 3 * len(block.shared)))


def _unused(system: System, block: Block) -> list[str]:
    """A period repeats only tables; in a formula the seasons are the user's to write."""
    idle = [name for name in OWN_SETTINGS if name not in system.symbols]
    return idle if PERIOD in system.symbols or series_in(block) else [*idle, PERIOD]


def _simulation_cost(operations: int, is_map: bool, block: Block) -> Floats:
    """The unit of time is the user's, so a long run may well be a cheap one."""
    if is_map:
        return 1e-3 * operations * (100 + block.numbers("steps"))
    return 1e-2 * operations * (300 + block.numbers("t_end").clip(max=1e4))
