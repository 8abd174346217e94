"""A typed model's parameters: the user's own, a start for each state, and the run settings."""

import re
from collections.abc import Callable
from dataclasses import replace

from popvar.inputs.headings import words
from popvar.inputs.mistakes import Mistakes
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.inputs.table import Quantity
from popvar.language.parse import parse_formula
from popvar.language.read import Source, entries_of, line_of
from popvar.language.resolve import Scope
from popvar.language.system import System, start_of
from popvar.language.tokens import Line
from popvar.models import kinds
from popvar.models.contract import Parameter
from popvar.models.kinds import Kind, Value

FIELDS = ("default", "min", "max", "unit", "meaning")

_DURATION = kinds.number(above=0, maximum=1e15)
# fmt: off
_TRANSIENT = Parameter("transient", 768, kinds.integer(48, 10**6), "",
                       "turns, or steps of a map, that irregular motion must last to be chaos")
FLOW_SETTINGS = (
    Parameter("t_end", 100.0, _DURATION, "", "how long `simulate` runs"),
    Parameter("samples", 1001, kinds.integer(2, 10**7), "",
              "evenly spaced times at which series are recorded, from 0 to t_end"),
    Parameter("rtol", 1e-9, kinds.number(1e-13, 1e-3), "", "relative error allowed in each step"),
    Parameter("atol", 1e-12, kinds.number(1e-200, 1e100), "",
              "absolute error allowed in each step, in the states that are not densities"),
    Parameter("max_steps", 1_000_000, kinds.integer(1, 10**10), "",
              "steps after which a run is given up"),
    Parameter("system_size", 1.0, kinds.number(1e-100, 1e100), "",
              "individuals in a unit of density, for `stochastic`", label="system size"),
    Parameter("max_events", 10**9, kinds.integer(1, 10**15), "",
              "events after which a stochastic run is given up"),
    Parameter("max_individuals", 10**7, kinds.integer(1, 10**15), "",
              "individuals, of all states together, beyond which a stochastic run stops"),
    _TRANSIENT,
)
MAP_SETTINGS = (
    Parameter("steps", 100, kinds.integer(1, 10**7), "", "steps that `simulate` takes"),
    replace(_TRANSIENT, default=12_288),
)
COMMON_SETTINGS = (
    Parameter("forcing_period", None, _DURATION | kinds.NULL, "",
              "the time after which the forcing repeats, if it does"),
    Parameter("starts", 64, kinds.integer(1, 4096), "", "points from which `attractors` starts"),
    Parameter("start_factor", 100.0, kinds.number(1, 1e30), "",
              "how many times larger or smaller than its own start a state may be at those points"),
)
# fmt: on
SETTINGS = {p.name: p for p in (*FLOW_SETTINGS, *MAP_SETTINGS, *COMMON_SETTINGS)}

Checked = Callable[[str, Kind, Node], Value]


def declare_parameters(
    source: Source, system: System, checked: Checked, mistakes: Mistakes
) -> tuple[Parameter, ...]:
    own: dict[str, Parameter] = {}
    supplied = {p.name: p for p in (*_starts(system), *settings_of(system.is_map))}
    for name, node in source.parameters.items():
        with mistakes.collect():
            if name in SETTINGS and name not in supplied:
                use = "a map takes `steps`" if system.is_map else "equations run to `t_end`"
                problem = f"{name} is a run setting of another kind of model; {use}"
                raise line_of(name, node).key_error(problem)
            parameter = _declared(name, node, checked, mistakes)
            (supplied if name in supplied else own)[name] = parameter
    return (*own.values(), *supplied.values())


def settings_of(is_map: bool) -> tuple[Parameter, ...]:
    return (*(MAP_SETTINGS if is_map else FLOW_SETTINGS), *COMMON_SETTINGS)


def _starts(system: System) -> list[Parameter]:
    parameters = []
    for state, start in system.starts.items():
        meaning = f"{state} at the start"
        parameter = Parameter(start_of(state), start.label, kinds.number(), "", meaning)
        if start.op != "constant" or not parameter.kind.accepts(start.label):
            kind, meaning = kinds.number() | kinds.NULL, f"{meaning}; null follows `start`"
            parameter = replace(parameter, default=None, kind=kind, meaning=meaning)
        parameters.append(parameter)
    return parameters


def has_fields(node: Node) -> bool:
    """Whether it is `{default: ...}`, and not a value. A table's file is a mapping too."""
    return isinstance(node.value, dict) and "file" not in node.value


def _declared(name: str, node: Node, checked: Checked, mistakes: Mistakes) -> Parameter:
    fields = entries_of(node, name) if has_fields(node) else {"default": node}
    refuse_unknown(fields, FIELDS, mistakes)
    if "default" not in fields or (fields["default"].value is None and name not in SETTINGS):
        advice = f"write `{name}: 1` or `{name}: {{default: 1, min: 0}}`"
        raise line_of(name, node).key_error(f"{name} has no value; {advice}")
    default = fields["default"]
    if name in SETTINGS:
        return replace(SETTINGS[name], default=checked(name, SETTINGS[name].kind, default))
    low, high = (
        checked(f"{name}.{key}", kinds.number(), fields[key]) if key in fields else None
        for key in ("min", "max")
    )
    if low is not None and high is not None and low > high:
        raise node.place.error(f"{name}: min is above max; swap them")
    unit, meaning = (
        " ".join(fields[key].text().split()) if key in fields else "" for key in FIELDS[3:]
    )
    if isinstance(default.value, str) and _is_formula(default.value):
        default = Node(_constant(line_of(name, default)), default.place)
    kind = number_or_series(name, kinds.number(low, high), unit)
    return Parameter(name, checked(name, kind, default), kind, unit, meaning or name)


def _is_formula(text: str) -> bool:
    is_file = re.search(r"\.[A-Za-z]\w*$", text)
    return not is_file and not re.fullmatch(r"[-+]?[\d.,_ ']+([eE][-+]?\d+)?", text)


def _constant(line: Line) -> float:
    """Such as `8/3`."""
    formula = parse_formula(line)
    for token in formula:
        if token.kind == "name" and token.text != "pi":
            advice = "to compute it from other names, move it under `define`"
            raise line.error_at(token, f"a parameter is a number, a table or a CSV file; {advice}")
    return Scope({}, (), is_map=False).resolve(line, formula).label


def number_or_series(name: str, number: Kind, unit: str) -> Kind:
    values = Quantity(unit, aliases=re.escape(" ".join(words(name))), any_heading=True)
    return number | kinds.table(time=kinds.number(), value=kinds.measured(number, values))
