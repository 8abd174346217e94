"""The axes of a sweep: lists, ranges and named cases."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from popvar.experiment.values import Target, assigned, checked, find_target, target_named
from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.inputs.yaml_io import flow_text
from popvar.models import kinds
from popvar.models.contract import Model
from popvar.models.kinds import Value
from popvar.numerics.arrays import Array, Floats, Ints

MOST_LEVELS = 10_000_000
RANGE_KEYS = ("from", "to", "num", "log")
AXIS_NAME = r"[^\W\d_][\w-]{0,99}"


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    place: Place
    spec: Any
    """How the resolved config writes it."""
    targets: tuple[Target, ...]
    coordinates: Array
    columns: Mapping[str, Floats]
    """The targets that are a plain number at every level."""
    settings: tuple[Mapping[str, Value], ...] = ()
    """The other targets' values, for each level; empty if there are none."""

    def __len__(self) -> int:
        return len(self.coordinates)

    @cached_property
    def first_alike(self) -> Ints:
        """For each level, the first one with the same settings: their runs can share a block."""
        first: dict[tuple[Value, ...], int] = {}
        keys = (tuple(setting.values()) for setting in self.settings)
        return np.array([first.setdefault(key, level) for level, key in enumerate(keys)])


def has_cases(node: Node) -> bool:
    return isinstance(node.value, dict) and any(
        isinstance(case.value, dict) for case in node.value.values()
    )


def read_axis(
    model: Model, params: Mapping[str, Value], name: str, node: Node, mistakes: Mistakes
) -> Axis:
    if node.value in (None, [], {}):
        raise node.place.error(f"axis {shown(name)} is empty; give it at least one value")
    if has_cases(node):
        return _cases(model, params, name, node, mistakes)
    target = target_named(model, name, node.place)
    if isinstance(node.value, dict):
        return _range(target, node)
    if isinstance(node.value, list):
        return _list(target, node, mistakes)
    raise node.place.error(
        f"axis {name}: expected a list such as [1, 2], a range such as "
        f"{{from: 1, to: 2, num: 5}}, or named cases; got {node.described()}"
    )


def _list(target: Target, node: Node, mistakes: Mistakes) -> Axis:
    distinct: dict[Value, None] = {}
    for item in node.value:
        with mistakes.collect():
            value = checked(target.name, target.kind, item)
            if value in distinct:
                raise item.place.error(f"axis {target.name} lists {item.described()} twice")
            distinct[value] = None
    values = list(distinct)
    if all(kinds.is_number(value) for value in values):
        coordinates = np.array(values)
    else:
        coordinates = np.array([flow_text(value) for value in values], dtype=object)
    split = _split({target.name: values})
    return Axis(target.name, node.place, values, (target,), coordinates, *split)


def _range(target: Target, node: Node) -> Axis:
    name, entries = target.name, node.value
    if target.kind.scalar is None:
        raise node.place.error(f"axis {name}: a range needs a parameter that is a single number")
    expected = {
        "from": target.kind,
        "to": target.kind,
        "num": kinds.integer(1, MOST_LEVELS),
        "log": kinds.FLAG,
    }
    spec: dict[str, Value] = {}
    mistakes = Mistakes()
    refuse_unknown(entries, RANGE_KEYS, mistakes)
    for key, kind in expected.items():
        with mistakes.collect():
            if key in entries:
                spec[key] = checked(f"{name}.{key}", kind, entries[key])
            elif key != "log":
                raise node.place.error(f"axis {name}: the range lacks `{key}`")
    mistakes.raise_any()
    if not spec.get("log"):
        spec.pop("log", None)
    try:
        values = _spaced(spec["from"], spec["to"], spec["num"], "log" in spec)
    except ValueError as error:
        raise node.place.error(f"axis {name}: {error}") from None
    coordinates: Array = values
    if target.kind.scalar is int:
        # Few log-spaced values are whole, so there the nearest whole numbers are meant.
        coordinates = np.rint(values).astype(np.int64)
        if "log" not in spec and (broken := values[coordinates != values]).size:
            raise node.place.error(f"axis {name}: needs whole numbers, but has {broken[0]:g}")
        values = coordinates.astype(float)
    if (values[1:] == values[:-1]).any():
        raise node.place.error(f"axis {name}: the range repeats values; widen it or lower `num`")
    return Axis(name, node.place, spec, (target,), coordinates, {name: values})


def _spaced(first: Value, last: Value, count: int, log: bool) -> Floats:
    if not (kinds.is_number(first) and kinds.is_number(last)):
        raise ValueError("the ends of a range must be numbers")
    if log and min(first, last) <= 0:
        raise ValueError("a log range needs ends above 0")
    if count == 1 and first != last:
        raise ValueError("a range includes both ends, so `num` must be at least 2")
    values = (np.geomspace if log else np.linspace)(float(first), float(last), count)
    # Round away arithmetic's last digits, so that a range's 0.3 is a list's 0.3 and has its seed.
    size = values if log else max(abs(first), abs(last), 1e-300)
    scale = 10.0 ** np.clip(13 - np.floor(np.log10(size)), 0, 300)
    values = np.rint(values * scale) / scale + 0.0
    values[0], values[-1] = first, last
    return values


def _cases(
    model: Model, params: Mapping[str, Value], name: str, node: Node, mistakes: Mistakes
) -> Axis:
    if not re.fullmatch(AXIS_NAME, name):
        raise node.place.error(
            f"axis {shown(name)}: a name starts with a letter and has only letters, digits, _ and -"
        )
    cases: dict[str, dict[str, Value]] = {}
    named: dict[str, Target] = {}
    for label, case in node.value.items():
        with mistakes.collect():
            if not label or not label.isprintable():
                raise case.place.error(f"axis {name}: a case needs a printable name")
            entries = case.entries(f"case {shown(label)}")
            cases[label] = assigned(model, params, entries, mistakes)
            named |= {key: target for key in entries if (target := find_target(model, key))}
    # A case that leaves a parameter out keeps its value from `params`.
    targets = [t for t in named.values() if t.index is None or t.parameter not in named]
    levels = {
        target.name: [_value_of(target, case, params) for case in cases.values()]
        for target in targets
    }
    spec = {
        label: {key: values[level] for key, values in levels.items()}
        for level, label in enumerate(cases)
    }
    labels = np.array(list(cases), dtype=object)
    return Axis(name, node.place, spec, tuple(targets), labels, *_split(levels))


def _value_of(target: Target, case: Mapping[str, Value], params: Mapping[str, Value]) -> Value:
    whole = case.get(target.parameter, params[target.parameter])
    if target.index is None:
        return whole
    # An element that does not exist has been reported already.
    return whole[target.index] if isinstance(whole, tuple) and target.index < len(whole) else None


def _split(
    levels: Mapping[str, list[Value]],
) -> tuple[dict[str, Floats], tuple[dict[str, Value], ...]]:
    columns = {
        name: np.array(values, dtype=float)
        for name, values in levels.items()
        if all(kinds.is_number(value) for value in values)
    }
    others = {name: values for name, values in levels.items() if name not in columns}
    rows = zip(*others.values(), strict=True)
    return columns, tuple(dict(zip(others, row, strict=True)) for row in rows)
