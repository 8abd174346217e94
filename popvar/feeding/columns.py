"""Finding a feeding table, the columns that hold each thing, and their numbers."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

import numpy as np

from popvar.experiment.model_sources import shipped_configs
from popvar.inputs.headings import Wanted, bare_words
from popvar.inputs.measurements import converted, stated_unit
from popvar.inputs.mistakes import listed, shown
from popvar.inputs.series import outlying_codes
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_reading import read_sheet
from popvar.inputs.units import are_convertible
from popvar.numerics.arrays import Floats

Headings = Mapping[str, str | None]
"""What the user calls each column; None for its own name."""
Scales = Mapping[str, float]

EATEN = "eaten|killed|consumed"
ALIASES = {
    "individual": "^(animal|ind|indiv)( id)?$",
    "food": "^(initial )?(prey |resource )?(density|concentration)$|^(initial|n0|prey)$|offered",
    "rate": f"{EATEN}|^(ingestion|intake|consumption)$",
}


def wanted(name: str, headings: Headings) -> Wanted:
    heading = headings.get(name)
    return Wanted(heading) if heading else Wanted(name, ALIASES.get(name, ""))


def open_table(path: str | Path, example: str, names: Iterable[Wanted]) -> Sheet:
    """A file named `example` comes before the shipped one."""
    if path != "example" or os.path.isfile(path):  # noqa: PTH113
        return read_sheet(path, list(names))
    sheet = read_sheet(next(iter(shipped_configs().values())).with_name(example), list(names))
    sheet.notes.insert(0, f"these data are synthetic: {sheet.source}")
    return sheet


def required(sheet: Sheet, names: Iterable[str], headings: Headings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name in names:
        # The word itself, as in `Ingestion rate`, comes before any other name for it.
        own = Wanted(headings.get(name) or name)
        sought = own if sheet.matches(own) else wanted(name, headings)
        column = sheet.require(sought, f"; say which is the {name} with --{name}")
        for other in columns:
            if columns[other] == column:
                problem = f"{shown(sheet.heading(column))} cannot be both {other} and {name}"
                raise sheet.header.error(f"{problem}; use --{other} and --{name}")
        columns[name] = column
    return columns


def has_column(sheet: Sheet, name: str, headings: Headings) -> bool:
    return bool(headings.get(name) or sheet.matches(wanted(name, headings)))


def has_groups(sheet: Sheet, headings: Headings) -> bool:
    """A `GroupSize` or a `BreedGroupID` is no reason to split the table."""
    found = [bare_words(sheet.heading(column)) for column in sheet.matches(Wanted("group"))]
    is_plain = [w[-1] == "group" or (w[1:] in (["id"], ["name"], ["no"])) for w in found]
    return bool(headings.get("group")) or any(is_plain)


def note_unused(sheet: Sheet, used: Collection[int]) -> None:
    unused = [c for c in range(sheet.width) if c not in used and not sheet.is_empty(c)]
    if unused:
        sheet.notes.append(f"columns not used: {listed([sheet.heading(c) for c in unused])}")


def measurements(sheet: Sheet, name: str, columns: Iterable[int], scales: Scales) -> Floats:
    """A column for each of `columns`, all in the unit of the first that states one."""
    units = {column: stated_unit(sheet, column) for column in columns}
    unit, scale = next(filter(None, units.values()), ""), scales.get(name, 1.0)
    found = []
    for column, own in units.items():
        values = _numbers(sheet, column)
        if own not in ("", unit):
            values = _in_unit(sheet, column, values, own, unit)
        found.append(values * scale)
    if scale != 1:
        sheet.notes.append(
            f"{name}{f', in {shown(unit)},' * bool(unit)} is multiplied by {scale:g}"
        )
    elif unit:
        sheet.notes.append(f"{name} is in {shown(unit)}, and results keep that unit")
    return np.column_stack(found)


def food_and_rate(
    sheet: Sheet, columns: Mapping[str, int], scales: Scales
) -> tuple[Floats, Floats]:
    food, rate = (measurements(sheet, n, [columns[n]], scales)[:, 0] for n in ("food", "rate"))
    if len(negative := np.flatnonzero(food < 0)):
        problem = f"food is {food[negative[0]]:g}; it cannot be negative"
        raise sheet.place(negative[0]).error(problem)
    return food, rate


def _in_unit(sheet: Sheet, column: int, values: Floats, own: str, unit: str) -> Floats:
    if not are_convertible(own, unit):
        problem = f"{shown(sheet.heading(column))} is in {shown(own)}, and others in {shown(unit)}"
        raise sheet.header.error(f"{problem}; give all in one unit")
    return converted(sheet, column, values, "rate", unit, given=own)


def _numbers(sheet: Sheet, column: int) -> Floats:
    """Negative rates are kept, since a difference from a control bottle can be below zero."""
    name = sheet.heading(column)
    values = sheet.numbers(column, name)
    for row, value in enumerate(values.tolist()):
        if re.fullmatch(r"-99+(\.9+)?|9{4,}", f"{value:.12g}"):
            problem = f"{name}: {value:g} looks like a code for a missing value; write NA"
            raise sheet.place(row).error(problem)
    for code in outlying_codes(values):
        where = sheet.where(np.flatnonzero(values == code).tolist())
        sheet.notes.append(f"{name}: {code:g} on {where} is kept; if it means missing, write NA")
    if negative := np.flatnonzero(values < 0).tolist():
        sheet.notes.append(f"{name}: negative values are kept: {sheet.where(negative)}")
    return values
