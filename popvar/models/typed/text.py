"""A typed model's text: as a result stores it, as it is understood, and as it is identified."""

from collections.abc import Mapping
from typing import Any

from popvar.inputs.nodes import Node
from popvar.language.printing import formula_text, reaction_text, summed_text
from popvar.language.read import Formulas, Source, TypedPulse
from popvar.language.tokens import normal
from popvar.models.contract import Parameter, Text
from popvar.models.typed.parameters import has_fields


def text_of(root: Node, name: str, source: Source, parameters: tuple[Parameter, ...]) -> Text:
    sections = _understood(source)
    # The order of the states decides the order of sums, and that of the draws their numbers.
    declared = [(p.name, p.default, p.unit, p.meaning) for p in parameters]
    return Text(
        _stored(root, name, {p.name: p for p in parameters}), sections, [declared, sections]
    )


def _stored(root: Node, name: str, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
    """As typed, but with the rows of a table in place of its file."""
    stored: dict[str, Any] = {"name": name}
    for key, node in root.value.items():
        if key == "parameters":
            entries = node.entries(key).items()
            stored[key] = {
                own: _stored_parameter(item, parameters[normal(own)]) for own, item in entries
            }
        elif key != "name":
            stored[key] = node.text() if key == "description" else node.plain()
    return stored


def _stored_parameter(node: Node, parameter: Parameter) -> Any:
    if not has_fields(node):
        return parameter.default
    words = {key: node.value[key].text() for key in ("unit", "meaning") if key in node.value}
    return node.plain() | words | {"default": parameter.default}


def _understood(source: Source) -> dict[str, list[str]]:
    reactions = [process.parsed for process in source.processes.values()]
    equations = []
    for state in source.starts:
        own = source.equations[state].parsed if state in source.equations else None
        left = f"{state}(t+1)" if source.is_map else f"d{state}/dt"
        equations.append(f"{left} = {summed_text(state, own, reactions)}")
    sections = {
        "Start": _assignments(source.starts),
        "Definitions": _assignments(source.definitions),
        "Processes": [f"{name}: {reaction_text(p.parsed)}" for name, p in source.processes.items()],
        "Equations": equations,
        "Pulses": [f"{name}: {_pulse_text(pulse)}" for name, pulse in source.pulses.items()],
        "Outputs": _assignments(source.outputs),
    }
    return {title: lines for title, lines in sections.items() if lines}


def _assignments(formulas: Formulas, sign: str = "=") -> list[str]:
    return [f"{name} {sign} {formula_text(typed.parsed)}" for name, typed in formulas.items()]


def _pulse_text(pulse: TypedPulse) -> str:
    times = ", ".join(formula_text(time.parsed) for time in pulse.times)
    repeats = f" and then every {formula_text(pulse.every.parsed)}" if pulse.every else ""
    return f"at t = {times}{repeats}, {' and '.join(_assignments(pulse.values, 'becomes'))}"
