"""What `--set` and `--axis` do to a config."""

from collections.abc import Iterable, Mapping

from popvar.experiment.axes import has_cases
from popvar.experiment.values import find_target
from popvar.inputs.mistakes import Mistakes, Place, shown, suggest
from popvar.inputs.nodes import Node
from popvar.inputs.yaml_io import parse_yaml
from popvar.models.contract import Model
from popvar.models.kinds import Kind


def parse_assignments(assignments: Iterable[str], mistakes: Mistakes) -> dict[str, Node]:
    """Read `name=value` options. The last one for a name holds."""
    nodes = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        place = Place(f"--set {shown(assignment)[1:-1]}")
        with mistakes.collect():
            if not equals or not name.strip() or not text.strip():
                raise place.error("expected name=value")
            nodes[name.strip()] = parse_yaml(text, place.source, mistakes, numbered=False)
    return nodes


def add_option(
    changes: dict[str, Node], name: str, value: object, flag: str, mistakes: Mistakes
) -> None:
    """For a flag that is short for `--set name=value`, if it is given."""
    if value is not None and changes.setdefault(name, Node(value, Place(flag))).value != value:
        mistakes.add(Place(flag).error(f"--set {name} names another one; keep one"))


def fix_swept(
    model: Model, sweep: Mapping[str, Node], changes: Mapping[str, Node], mistakes: Mistakes
) -> tuple[dict[str, Node], dict[str, Node]]:
    """The axes that remain once `changes` are fixed, and the parameter values to set."""
    remaining, values = dict(sweep), dict(changes)
    for name, change in changes.items():
        axis = remaining.pop(name, None)
        if axis and has_cases(axis):
            label = str(change.plain())
            if label in axis.value:
                del values[name]
                with mistakes.collect():
                    values = axis.value[label].entries(f"case {label}") | values
            elif not find_target(model, name):
                del values[name]
                problem = f"axis {name} has no case {shown(label)}{suggest(label, axis.value)}"
                mistakes.add(change.place.error(problem))
        target = find_target(model, name)
        if target and target.parameter in remaining:
            whole = target.parameter
            mistakes.add(change.place.error(f"{whole} is swept as a whole list; set all of it"))
    for name, axis in list(remaining.items()):
        if has_cases(axis):
            cases = {label: _without(case, changes) for label, case in axis.value.items()}
            remaining[name] = Node(cases, axis.place)
            if cases != axis.value and not any(case.value for case in cases.values()):
                del remaining[name]
    return remaining, values


def checked_additions(
    model: Model, axes: Mapping[str, Node], changes: Mapping[str, Node], mistakes: Mistakes
) -> dict[str, Node]:
    """The axes from `--axis`, none of which may undo a `--set`."""
    for name, change in changes.items():
        target = find_target(model, name)
        if name in axes:
            mistakes.add(axes[name].place.error(f"{name} is also fixed by --set; keep one"))
        elif target and target.parameter in axes:
            whole = target.parameter
            mistakes.add(change.place.error(f"{whole} is swept as a whole list; set all of it"))
    added = {}
    for name, axis in axes.items():
        target = find_target(model, name)
        with mistakes.collect():
            is_list = isinstance(axis.value, list)
            added[name] = _as_meant(target.kind, axis) if target and is_list else axis
    return added


def _as_meant(kind: Kind, axis: Node) -> Node:
    """Settle what only the parameter can: whether `[1,2]`, or `0,5`, is one value or two."""
    if all(kind.accepts(item.plain()) for item in axis.value):
        return axis
    match axis.value:
        case [Node(list(items)) as only] if any(kind.accepts(item.plain()) for item in items):
            return only
        case [Node(0), Node(int(decimals))] if kind.scalar is float and 1 < decimals < 1000:
            raise axis.place.error(f"use a decimal point, not a comma: 0.{decimals}")
    return axis


def _without(case: Node, names: Mapping[str, Node]) -> Node:
    if not isinstance(case.value, dict):
        return case
    return Node({key: node for key, node in case.value.items() if key not in names}, case.place)
