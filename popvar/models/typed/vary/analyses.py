"""The analyses of a model in which some parameters vary."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from popvar.language.system import System
from popvar.models.block import Block
from popvar.models.contract import Analysis, Parameter, Problem
from popvar.models.typed.declarations import declare_analyses
from popvar.models.typed.vary.problems import vary_problems


def varied_analyses(system: System, parameters: Mapping[str, Parameter]) -> tuple[Analysis, ...]:
    return tuple(
        replace(analysis, check=partial(_problems, analysis.name, system, parameters))
        for analysis in declare_analyses(system.without_means())
    )


def _problems(
    name: str, system: System, parameters: Mapping[str, Parameter], block: Block
) -> Iterator[Problem]:
    yield from vary_problems(system, parameters, block)
    yield Problem((), f"{name} does not take `vary`")
