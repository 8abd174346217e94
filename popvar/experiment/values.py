"""Checking the values that a config gives to parameters and their list elements."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from popvar.experiment.table_files import is_fraction, names_a_file, table_from_file
from popvar.inputs.mistakes import Mistakes, Place, shown, suggest
from popvar.inputs.nodes import Node
from popvar.inputs.table import Table
from popvar.models.contract import Model
from popvar.models.kinds import MOST_ROWS, Kind, Value


@dataclass(frozen=True)
class Target:
    """A parameter, or one element of it."""

    name: str
    parameter: str
    kind: Kind
    index: int | None = None

    def overlaps(self, other: "Target") -> bool:
        whole = self.index is None or other.index is None
        return self.parameter == other.parameter and (whole or self.index == other.index)

    def require_element_in(self, whole: Value, place: Place) -> None:
        if self.index is None:
            return
        if not isinstance(whole, tuple):
            raise place.error(f"{self.name}: set {self.parameter} to a list first")
        if self.index >= len(whole):
            raise place.error(
                f"{self.name} does not exist: {self.parameter} has {len(whole)} elements; "
                f"set {self.parameter} to a longer list to add one"
            )


def find_target(model: Model, name: str) -> Target | None:
    if name in model.parameter:
        return Target(name, name, model.parameter[name].kind)
    match = re.fullmatch(r"(.+)_([1-9][0-9]{0,8})", name)
    if match and match[1] in model.parameter and (kind := model.parameter[match[1]].kind.element):
        return Target(name, match[1], kind, int(match[2]) - 1)
    return None


def target_named(model: Model, name: str, place: Place) -> Target:
    if target := find_target(model, name):
        return target
    advice = suggest(name, model.parameter, otherwise_list=False)
    if name.endswith("_0") and find_target(model, name[:-1] + "1"):
        advice = "; list elements are counted from 1"
    if model.text and f"{name}_start" in model.parameter:
        advice = f"; it is a state, whose start is {name}_start"
    advice = advice or f"; `popvar models {'FILE' if model.text else model.name}` lists them"
    raise place.error(f"{model.name} has no parameter {shown(name)}{advice}")


def checked(name: str, kind: Kind, node: Node) -> Value:
    raw = node.plain()
    if names_a_file(kind, raw):
        raw = table_from_file(name, kind.columns, node)
    try:
        return kind.parse(raw)
    except ValueError as error:
        advice = f"; {error}" if str(error) else _advice(kind, raw)
    raise node.place.error(f"{name}: expected {kind.expected}; got {node.described()}{advice}")


def assigned(
    model: Model, base: Mapping[str, Value], entries: Mapping[str, Node], mistakes: Mistakes
) -> dict[str, Value]:
    """The new value of each parameter that `entries` touch. Elements go in after whole lists."""
    values: dict[str, Value] = {}
    for name, node in sorted(entries.items(), key=lambda entry: entry[0] not in model.parameter):
        with mistakes.collect():
            target = target_named(model, name, node.place)
            value = checked(name, target.kind, node)
            if target.index is not None:
                whole: Value = values.get(target.parameter, base[target.parameter])
                target.require_element_in(whole, node.place)
                value = (*whole[: target.index], value, *whole[target.index + 1 :])
            values[target.parameter] = value
    return values


def _advice(kind: Kind, raw: Value) -> str:
    if isinstance(raw, list) and not (kind.element or kind.columns):
        return "; to try several values, list them under `sweep`" if len(raw) > 1 else ""
    if isinstance(raw, Table):
        return f"; its file has {len(raw):,} of at most {MOST_ROWS:,} rows"
    if not isinstance(raw, str):
        return ""
    if kind.scalar and re.fullmatch(r"[-+]?[1-9]\d{0,2}([,_ ']\d{3})+", raw):
        return "; write it without thousands separators, and any decimals after a point"
    if kind.scalar and re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", raw):
        return f"; use a decimal point, not a comma: {raw.replace(',', '.')}"
    if kind.scalar and re.fullmatch(r"[-+]?\d*\.?\d+([eE][-+]?\d+)?", raw):
        return "; quotes make it text"
    if kind.scalar and is_fraction(raw):
        return "; write the fraction as a decimal number"
    return suggest(raw, kind.names, otherwise_list=False)
