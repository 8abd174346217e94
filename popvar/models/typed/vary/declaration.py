"""From the config's `vary` to a system's carriers, and to the parameters that describe each law."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import WrapValidator

from popvar.inputs.mistakes import Mistakes, shown, suggest
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.inputs.table import Quantity
from popvar.language.system import System
from popvar.language.tokens import normal
from popvar.models import kinds
from popvar.models.contract import Parameter
from popvar.models.typed.parameters import Checked
from popvar.models.typed.vary.laws import FAMILIES

MOST_VARYING = 3
MOST_NODES = 256
INHERITANCES = ("fixed", "none", "clonal", "quantitative")


def _types_kind() -> kinds.Kind:
    """Measured animals may share a value. The result is no `Table`, which would be a forcing."""

    def merged(raw: Any, parse: Callable[[Any], Any]) -> tuple[tuple[float, ...], ...]:
        if isinstance(raw, list | tuple) and all(_is_row(row) for row in raw):
            weights: Counter[Any] = Counter()
            for value, weight in raw:
                weights[value] += weight
            raw = list(weights.items())
        return tuple(map(tuple, parse(raw)))

    values = kinds.measured(kinds.number(), Quantity(may_repeat=True))
    table = kinds.table(shortest=1, value=values, weight=kinds.number(0))
    return replace(table, annotation=Annotated[table.annotation, WrapValidator(merged)])


def _is_row(row: Any) -> bool:
    is_pair = isinstance(row, list | tuple) and len(row) == 2
    return is_pair and all(map(kinds.is_number, row)) and row[1] >= 0


# fmt: off
KEYS = (
    Parameter("cv", None, kinds.number(0, 100) | kinds.NULL, "", "CV of {} at the start",
              "CV_{}", "coefficient of variation"),
    Parameter("sd", None, kinds.number(0) | kinds.NULL, "", "SD of {} at the start",
              "SD_{}", "standard deviation"),
    Parameter("distribution", None, kinds.choice(*FAMILIES) | _types_kind() | kinds.NULL, "",
              "law of {} at the start; null is lognormal with a CV, normal with an SD, and else "
              "uniform"),
    Parameter("range", None, kinds.numbers(kinds.number(), 2, 2) | kinds.NULL, "",
              "least and greatest {}"),
    Parameter("inheritance", "fixed", kinds.choice(*INHERITANCES), "", "inheritance of {}"),
    Parameter("mutation", 0.0, kinds.number(0), "", "SD of a mutation in {}"),
    Parameter("heritability", None, kinds.fraction() | kinds.NULL, "", "heritability of {}"),
    Parameter("nodes", None, kinds.integer(1, MOST_NODES) | kinds.NULL, "",
              "values of {} that are followed; null takes as many as each run needs"),
)
# fmt: on


def read_vary(
    node: Node,
    system: System,
    own: Mapping[str, Parameter],
    taken: set[str],
    checked: Checked,
    mistakes: Mistakes,
) -> tuple[System, tuple[Parameter, ...]]:
    """`own` are the parameters that may vary, and `taken` all the names of the model."""
    entries = {normal(name): entry for name, entry in node.entries("vary").items()}
    if len(entries) > MOST_VARYING:
        raise node.place.error(f"vary: at most {MOST_VARYING} parameters can vary at once")
    carriers, parameters = {}, []
    for name, entry in entries.items():
        with mistakes.collect():
            if name not in own:
                problem = f"{shown(name)} is not one of the model's own parameters"
                raise entry.place.error(f"vary: {problem}{suggest(name, own)}")
            if not isinstance(entry.value, dict) or "in" not in entry.value:
                example = f"`{name}: {{in: {system.states[-1]}, cv: 0.5}}`"
                raise entry.place.error(f"vary: say whose individuals differ, as in {example}")
            refuse_unknown(entry.value, ("in", *(key.name for key in KEYS)), mistakes)
            carriers[name] = _carriers(name, entry.value["in"], system)
            added = [_parameter(own[name], key, entry.value, checked) for key in KEYS]
            moments = (f"mean_{name}", f"var_{name}", f"density_{name}")
            for clash in taken.intersection([*moments, *(p.name for p in added)]):
                problem = f"vary: it adds the name {clash}, which the model has already"
                raise entry.place.error(f"{problem}; rename the model's")
            parameters += added
    return replace(system, carriers=carriers), tuple(parameters)


def _carriers(name: str, node: Node, system: System) -> tuple[str, ...]:
    items = node.value if isinstance(node.value, list) and node.value else [node]
    states = [normal(item.text()) for item in items]
    for state in (state for state in states if state not in system.states):
        problem = f"{name} is in {shown(state)}, which is not a state"
        raise node.place.error(f"vary: {problem}{suggest(state, system.states)}")
    return tuple(state for state in system.states if state in states)


def _parameter(
    varying: Parameter, key: Parameter, given: Mapping[str, Node], checked: Checked
) -> Parameter:
    name = f"{varying.name}_{key.name}"
    default = checked(name, key.kind, given[key.name]) if key.name in given else key.default
    unit = varying.unit if key.name in ("sd", "range", "mutation") else ""
    meaning = key.meaning.format(varying.name)
    label = key.label or meaning.partition(";")[0]
    symbol = key.symbol.format(varying.name)
    return Parameter(name, default, key.kind, unit, meaning, symbol, label)


def stored_vary(system: System, parameters: tuple[Parameter, ...]) -> dict[str, Any]:
    """As a config's `vary`, with the rows of a table in place of its file."""
    values = {parameter.name: parameter.default for parameter in parameters}
    return {
        name: {"in": list(states)}
        | {k.name: value for k in KEYS if (value := values[f"{name}_{k.name}"]) != k.default}
        for name, states in system.carriers.items()
    }
