"""A typed model's equations in libroadrunner. This needs the `benchmark-stiff` extra."""

import ast
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import roadrunner

from popvar.numerics.arrays import Floats

_OPERATORS = {ast.Add: "plus", ast.Sub: "minus", ast.Mult: "times", ast.Div: "divide"}


def solver(
    model: Mapping[str, Any], swept: list[str], end: float
) -> Callable[[Floats, float], Floats]:
    """From rows of the swept parameters, and a tolerance, to the final states. Compiled once."""
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    runner = roadrunner.RoadRunner(_sbml(model))
    compiled, integrator = runner.model, runner.integrator
    integrator.stiff, integrator.absolute_tolerance = True, 1e-14
    integrator.maximum_num_steps = 1_000_000
    names = compiled.getGlobalParameterIds()
    inputs = np.array([names.index(name) for name in (*swept, *model["start"])], dtype=np.int32)
    start = list(model["start"].values())

    def solve(cells: Floats, tolerance: float) -> Floats:
        integrator.relative_tolerance = tolerance
        finals = np.full((len(cells), len(start)), np.nan)
        for index, cell in enumerate(cells):
            compiled.setGlobalParameterValues(inputs, np.append(cell, start))
            # A cell that CVODE gives up stays NaN, which meets no target for the error.
            with suppress(RuntimeError):
                runner.oneStep(0, end)
                finals[index] = compiled.getGlobalParameterValues(inputs[len(swept) :])
        return finals

    return solve


def _sbml(model: Mapping[str, Any]) -> str:
    values = "".join(
        f'<parameter id="{name}" value="{value}" constant="false"/>'
        for name, value in (model["parameters"] | model["start"]).items()
    )
    rules = "".join(
        f'<rateRule variable="{key[1:-3]}"><math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"{_mathml(ast.parse(rate, mode='eval').body)}</math></rateRule>"
        for key, rate in model["equations"].items()
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model>'
        f"<listOfParameters>{values}</listOfParameters><listOfRules>{rules}</listOfRules>"
        "</model></sbml>"
    )


def _mathml(node: Any) -> str:
    if isinstance(node, ast.BinOp):
        operands = _mathml(node.left) + _mathml(node.right)
        return f"<apply><{_OPERATORS[type(node.op)]}/>{operands}</apply>"
    return f"<ci>{node.id}</ci>" if isinstance(node, ast.Name) else f"<cn>{node.value}</cn>"
