"""From a file, and what the user says of it, to the table of numbers that a model wants."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from popvar.inputs.headings import Fit, Wanted, is_flag, ranked
from popvar.inputs.measurements import converted
from popvar.inputs.mistakes import Mistakes, listed, shown
from popvar.inputs.series import complete_rows, doubt_codes, is_missing_code
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_reading import read_sheet
from popvar.inputs.table import TIME_NAMES, Quantity, Table
from popvar.inputs.timeline import Timeline, TimeRequest, read_timeline, time_heading
from popvar.numerics.arrays import Floats

MOST_FAULTS = 5
"""Of one column. A faulty sensor may have thousands."""


@dataclass(frozen=True)
class Source:
    """A file and the user's word on it. All but `where` go by the table's own column names."""

    path: Path
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    missing: Mapping[str, Sequence[str]] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    date_format: str = ""
    constant: Mapping[str, float] = field(default_factory=dict)
    """For the columns that were not measured."""


@dataclass(frozen=True)
class Column:
    name: str
    quantity: Quantity
    allows: Callable[[float], bool]
    """True over one interval."""
    expected: str


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    """Sorted by the first column. If that is a time, the others may have gaps."""
    key = columns[0]
    is_series = key.name in TIME_NAMES
    others = columns[1:] if is_series else columns
    measured = [column for column in others if column.name not in source.constant]
    expected = [Wanted(heading) for own in source.columns.values() for heading in own]
    expected += [time_heading(key.name)] * is_series + [_wanted(column) for column in measured]
    sheet = _selected(read_sheet(source.path, expected), source.where)
    chosen = _chosen(sheet, source, [c for c in columns if c.name not in source.constant])
    timeline = _timeline(sheet, source, key, chosen.get(key.name, ())) if is_series else None
    taken = dict.fromkeys(timeline.columns if timeline else (), key.name)
    values = {}
    mistakes = Mistakes()
    for column in measured:
        with mistakes.collect():
            own = chosen.get(column.name)
            index = own[0] if own else _found(sheet, column, taken)
            if (other := taken.setdefault(index, column.name)) != column.name and not own:
                both = f"{shown(sheet.heading(index))} cannot be both {other} and {column.name}"
                raise sheet.header.error(both + _advice(column.name))
            values[column.name] = _values(sheet, source, column, index, may_lack=is_series)
    mistakes.raise_any()
    if timeline:
        rows = complete_rows(sheet, key.name, timeline, values)
    else:
        rows = _sorted_rows(sheet, key, values)
    for position, column in enumerate(columns):
        if column.name in source.constant:
            rows = np.insert(rows, position, source.constant[column.name], axis=1)
    # Adding 0.0 turns -0.0 into 0.0, as in a table that is typed.
    table = Table(map(tuple, (rows + 0.0).tolist()))
    table.source, table.origin = sheet.source, timeline.origin if timeline else None
    table.notes, table.warnings = (
        tuple(f"{sheet.source}: {text}" for text in dict.fromkeys(texts))
        for texts in (sheet.notes, sheet.warnings)
    )
    return table


def _wanted(column: Column) -> Wanted:
    return Wanted(column.name, column.quantity.aliases)


def _advice(name: str) -> str:
    return f"; say which it is, as in {{file: FILE, columns: {{{name}: HEADING}}}}"


def _selected(sheet: Sheet, where: Mapping[str, Sequence[str]]) -> Sheet:
    for heading, labels in where.items():
        column = sheet.require(Wanted(heading))
        cells = sheet.cells(column)
        kept = {cell for cell in set(cells) if any(_same(cell, label) for label in labels)}
        rows = [row for row, cell in enumerate(cells) if cell in kept]
        condition = f"{shown(sheet.heading(column))} is {' or '.join(map(shown, labels))}"
        if not rows:
            raise sheet.header.error(
                f"no row's {condition}, only {listed([*dict.fromkeys(cells)])}"
            )
        sheet.notes.append(f"{len(rows):,} of {len(sheet):,} rows are kept, where {condition}")
        sheet = sheet.only(rows)
    return sheet


def _same(cell: str, label: str) -> bool:
    are_numbers = all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in (cell, label))
    return float(cell) == float(label) if are_numbers else cell == label


def _chosen(sheet: Sheet, source: Source, columns: Sequence[Column]) -> dict[str, list[int]]:
    """The columns that need no search."""
    if not sheet.headings and not source.columns and sheet.width == len(columns):
        return {column.name: [index] for index, column in enumerate(columns)}
    return {
        name: [sheet.require(Wanted(heading)) for heading in headings]
        for name, headings in source.columns.items()
    }


def _timeline(sheet: Sheet, source: Source, key: Column, chosen: Sequence[int]) -> Timeline:
    scale, unit = source.scale.get(key.name), source.units.get(key.name, "")
    request = TimeRequest(key.name, key.quantity.unit, chosen, source.date_format, scale, unit)
    timeline = read_timeline(sheet, request, _advice(key.name))
    _refuse_faults(sheet, key, timeline.times, timeline.times, may_lack=True)
    return timeline


def _found(sheet: Sheet, column: Column, taken: Mapping[int, str]) -> int:
    wanted = _wanted(column)
    if column.quantity.any_heading and not sheet.matches(wanted):
        doubtful = {c for fit, c in ranked(sheet.headings, wanted) if fit == Fit.OTHER_THING}
        free = [
            index
            for index, heading in enumerate(sheet.headings)
            if heading and index not in {*taken, *doubtful} and not is_flag(heading)
        ]
        if len(free) == 1:
            sheet.notes.append(f"{column.name} is the column {shown(sheet.heading(free[0]))}")
            return free[0]
    lacking = f", or give `constant: {{{column.name}: VALUE}}`" * (not sheet.matches(wanted))
    return sheet.require(wanted, _advice(column.name) + lacking * bool(taken))


def _values(sheet: Sheet, source: Source, column: Column, index: int, may_lack: bool) -> Floats:
    name, quantity = column.name, column.quantity
    raw = sheet.numbers(index, name, source.missing.get(name, ()))
    scale, unit = source.scale.get(name), source.units.get(name, "")
    values = converted(sheet, index, raw, name, quantity.unit, scale, unit)
    _refuse_faults(sheet, column, raw, values, may_lack)
    codes = doubt_codes(sheet, name, raw)
    if quantity.usual:
        low, high = quantity.usual
        odd = np.flatnonzero(((values < low) | (values > high)) & ~np.isin(raw, codes)).tolist()
        if odd:
            sheet.warnings.append(
                f"{name} is {values[odd[0]]:g}, outside the usual {low:g} to {high:g} "
                f"{quantity.unit}, on {sheet.where(odd)}; if that is a fault or another unit, "
                "give `missing` or `units` beside `file`"
            )
    return values


def _refuse_faults(
    sheet: Sheet, column: Column, raw: Floats, values: Floats, may_lack: bool
) -> None:
    known = values[~np.isnan(values)] if may_lack else values
    if not len(known) or (column.allows(float(known.min())) and column.allows(float(known.max()))):
        return
    refused = [value for value in np.unique(known).tolist() if not column.allows(value)]
    rows = np.flatnonzero(np.isin(values, refused) | (np.isnan(values) & (not may_lack))).tolist()
    mistakes = Mistakes()
    for row in rows[:MOST_FAULTS]:
        fault = "is missing" if np.isnan(values[row]) else f"is {values[row]:g}"
        problem = f"{column.name} {fault}; it must be {column.expected}"
        if may_lack and column.name not in TIME_NAMES and row == rows[0]:
            code = '"<0"' if raw[row] < 0 and not is_missing_code(raw[row]) else f"{raw[row]:.12g}"
            problem += (
                f"; to leave it out, write `missing: {{{column.name}: [{code}]}}` beside `file`"
            )
        mistakes.add(sheet.place(row).error(problem))
    if rest := rows[MOST_FAULTS:]:
        mistakes.add(sheet.place().error(f"{column.name} is also refused on {sheet.where(rest)}"))
    mistakes.raise_any()


def _sorted_rows(sheet: Sheet, column: Column, values: Mapping[str, Floats]) -> Floats:
    key, mistakes = column.name, Mistakes()
    first: dict[float, int] = {}
    for row, value in enumerate([] if column.quantity.may_repeat else values[key].tolist()):
        if (other := first.setdefault(value, row)) != row:
            problem = f"{key} {value:g} is on line {sheet.lines[other]} too"
            mistakes.add(sheet.place(row).error(problem))
    mistakes.raise_any()
    return np.column_stack(list(values.values()))[np.argsort(values[key])]
