"""A date given for a day of a time series, such as `series_start: 2023-04-10`."""

from collections.abc import Mapping
from datetime import date

from popvar.experiment.axes import has_cases
from popvar.experiment.values import checked
from popvar.inputs.dates import DAY, date_readings, looks_like_date
from popvar.inputs.mistakes import Mistakes
from popvar.inputs.nodes import Node
from popvar.inputs.table import Table
from popvar.models.contract import Model

Entries = dict[str, Node]


def replace_dates(
    model: Model,
    given: Entries,
    changes: Entries,
    sweep: Entries,
    mistakes: Mistakes,
    sampled: Entries,
) -> None:
    """Put days in place of dates in `params`, `--set`, `sweep` and `sample`."""
    for name, parameter in model.parameter.items():
        if not (series := parameter.kind.day_of):
            continue
        if name in changes and name in given and _has_date(given[name]):
            del given[name]
        cases = []
        for key, axis in sweep.items():
            if has_cases(axis):
                copies = {
                    label: Node(dict(case.value), case.place)
                    if isinstance(case.value, dict)
                    else case
                    for label, case in axis.value.items()
                }
                sweep[key] = Node(copies, axis.place)
                cases += [case.value for case in copies.values() if isinstance(case.value, dict)]
        is_swept = series in sweep or any(series in case for case in cases)
        common = None if is_swept else changes if series in changes else given
        holders = [(entries, common) for entries in (given, changes, sweep, sampled)]
        holders += [(case, case if series in case else common) for case in cases]
        for entries, holder in holders:
            if name in entries and _has_date(node := entries[name]) and not has_cases(node):
                # Left in place, a refused date would be reported again as no number.
                blank = (
                    [0] if entries is sweep else {"from": 0, "to": 1} if entries is sampled else 0
                )
                entries[name] = Node.wrap(blank, node.place)
                with mistakes.collect():
                    entries[name] = _as_days(name, node, _origin(model, name, node, holder))


def _has_date(node: Node) -> bool:
    if isinstance(node.value, list | dict):
        items = node.value.values() if isinstance(node.value, Mapping) else node.value
        return any(map(_has_date, items))
    return isinstance(node.value, str | date) and looks_like_date(node.text())


def _origin(model: Model, name: str, node: Node, holder: Entries | None) -> float:
    """The series' day 0, in seconds as dates are counted."""
    series = model.parameter[name].kind.day_of
    if holder is None:
        advice = f"give the date beside {series} in each named case"
        raise node.place.error(f"{name} is a date, but {series} is swept; {advice}")
    table = None
    if series in holder:
        table = checked(series, model.parameter[series].kind, holder[series])
    if not isinstance(table, Table) or table.origin is None:
        problem = f"{name} is a date, but {series} is not from a file with dates and years"
        raise node.place.error(f"{problem}; give the number of the day")
    # So that the file is read once.
    holder[series] = Node(table, holder[series].place)
    return table.origin.toordinal() * DAY


def _as_days(name: str, node: Node, origin: float) -> Node:
    if not _has_date(node):
        return node
    if isinstance(node.value, list):
        return Node([_as_days(name, item, origin) for item in node.value], node.place)
    if isinstance(node.value, dict):
        return Node({k: _as_days(name, item, origin) for k, item in node.value.items()}, node.place)
    readings = date_readings([node.text()])
    if len(readings) != 1 or not readings[0].has_year:
        raise node.place.error(f"{name}: {node.described()} is unclear; write it as 2024-01-31")
    return Node((float(readings[0].seconds[0]) - origin) / DAY, node.place)
