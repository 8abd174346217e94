"""The analyses of a model in which some parameters vary."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from popvar.language.graph import ZERO
from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Analysis, Dimension, Output, Parameter, Problem, Status
from popvar.models.typed.declarations import MOST_DRAWN, STEP, TIME, declare_analyses
from popvar.models.typed.stochastic.varied_declaration import with_vary
from popvar.models.typed.vary.laws import TYPES, is_given, law_of
from popvar.models.typed.vary.problems import branchless_clones, unused_keys, vary_problems
from popvar.numerics.arrays import Floats

UNRESOLVED = Status(
    "unresolved",
    "more nodes still change the result: selection has gone far into a tail, a mutation is too "
    "small, or a threshold moves through the law; cut the law with `range`",
)
CLONES = Status(
    "clonal_continuum",
    "clones that do not mutate have a continuum of equilibria; values are given if selection ends "
    "at an end of the law, or stops; add `mutation` or a `range`, or use `simulate`",
    failed=False,
)
SPECTRUM_EDGE = Status(
    "spectrum_edge",
    "the equilibrium and its stability are resolved, but the size of the leading eigenvalue is "
    "only that of the most extreme node",
    failed=False,
)
STATUSES = {
    "simulate": (UNRESOLVED,),
    "equilibrium": (UNRESOLVED, CLONES, SPECTRUM_EDGE),
    "regime": (UNRESOLVED, CLONES),
    "attractors": (UNRESOLVED, CLONES),
}
"""Of the analyses that are refined run by run, after their own."""

VALUES = 101
USUAL_NODES = 20
"""Over all the sets that a run tries, to guess its cost."""
LEAST_BLOCK = 512
"""Each set of nodes takes some milliseconds to lay out."""


def moment_names(system: System) -> tuple[str, ...]:
    return tuple(f"{moment}_{name}" for name in system.carriers for moment in ("mean", "var"))


def value_axis(name: str) -> str:
    return f"{name}_value"


def density_output(parameter: Parameter, *dimensions: Dimension) -> Output:
    name = parameter.name
    span = partial(_value_span, name)
    axis = Dimension(value_axis(name), parameter.unit, parameter.meaning, span, symbol=name)
    meaning = f"distribution of {name} among its carriers"
    return Output(f"density_{name}", "", meaning, (*dimensions, axis), label="probability density")


def _value_span(name: str, block: Block) -> tuple[float, float, int]:
    """The range; or else the bulk of the law, and more if it can evolve."""
    law = law_of(block, name)
    evolves = block.setting(f"{name}_inheritance") in ("clonal", "quantitative")
    reach = (law.sd + evolves * 2 * block.numbers(f"{name}_mutation")[:, None]) * (4 + 4 * evolves)
    low, high = np.maximum(law.mean - reach, law.low), np.minimum(law.mean + reach, law.high)
    if law.family == TYPES:
        low, high = law.types[:1, :1], law.types[-1:, :1]
    elif is_given(block, f"{name}_range"):
        low, high = law.low, law.high
    margin = (0.1 * abs(float(high.max())) or 1.0) * (low.min() >= high.max())
    return float(low.min() - margin), float(high.max() + margin), VALUES


def varied_analyses(system: System, parameters: Mapping[str, Parameter]) -> tuple[Analysis, ...]:
    outputs = {**system.outputs, **dict.fromkeys(moment_names(system), ZERO)}
    plain = declare_analyses(replace(system.without_means(), outputs=outputs))
    by_name = {analysis.name: analysis for analysis in plain}
    return tuple(_varied(system, parameters, analysis, by_name) for analysis in plain)


def _varied(
    system: System,
    parameters: Mapping[str, Parameter],
    plain: Analysis,
    others: Mapping[str, Analysis],
) -> Analysis:
    analysis = replace(
        plain,
        check=partial(_problems, system, parameters, plain),
        unused=lambda block: (*plain.unused(block), *unused_keys(system, block)),
    )
    if plain.name == "stochastic":
        return with_vary(system, analysis, [density_output(parameters[x]) for x in system.carriers])
    if plain.traces:
        run = "popvar.models.typed.vary.continuation:continued"
        return replace(analysis, run=run, arguments=(system, others))
    course = others["simulate"]
    over: dict[str, list[tuple[Dimension, ...]]]
    over = {"simulate": [(STEP if system.is_map else TIME,)], "equilibrium": [()]}
    densities = tuple(
        density_output(parameters[name], *dimensions)
        for name in system.carriers
        for dimensions in over.get(plain.name, ())
    )
    # One figure has room for one trait's axis.
    first, *rest = system.carriers
    shown = (*system.states[: MOST_DRAWN - 3], *(f"mean_{x}" for x in rest), f"density_{first}")
    return replace(
        analysis,
        run="popvar.models.typed.vary.refinement:refined",
        arguments=(system, plain, course),
        outputs=(*plain.outputs, *densities),
        drawn=shown if plain is course else plain.drawn,
        statuses=(*plain.statuses, *STATUSES[plain.name]),
        cost=lambda block: plain.cost(block) * _effort(system, block),
        least_block=max(plain.least_block, LEAST_BLOCK * (plain.name != "attractors")),
        scratch=partial(_scratch, system, plain),
    )


def _effort(system: System, block: Block) -> float:
    """Roughly, as a multiple of the plain model's."""
    kinds = [block.setting(f"{name}_inheritance") for name in system.carriers]
    return USUAL_NODES * 10.0 ** (len(kinds) - 1) / (5 if set(kinds) == {"fixed"} else 1)


def _scratch(system: System, plain: Analysis, block: Block, lengths: Mapping[str, int]) -> Floats:
    mutates = any(block.numbers(f"{name}_mutation").any() for name in system.carriers)
    return plain.scratch(block, lengths) * _effort(system, block) + 2e5 * mutates


def _problems(
    system: System, parameters: Mapping[str, Parameter], plain: Analysis, block: Block
) -> Iterator[Problem]:
    problems = list(vary_problems(system, parameters, block))
    if plain.traces and not problems:
        problems += branchless_clones(system, block)
    yield from problems or plain.check(block)
