"""Finding a feeding table, and the columns that hold each thing."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from popvar.experiment.loading import shipped_configs
from popvar.feeding.labels import listed
from popvar.inputs.mistakes import shown
from popvar.inputs.sheet import Sheet, read_sheet
from popvar.numerics.arrays import Floats

Headings = Mapping[str, str | None]
"""What the user calls each column; None for its own name."""


def open_table(path: str | Path, example: str, names: Collection[str]) -> tuple[Sheet, list[str]]:
    """The sheet and the first notes on it. A file named `example` comes before the shipped one."""
    if path == "example" and not os.path.isfile(path):  # noqa: PTH113
        path = next(iter(shipped_configs().values())).with_name(example)
        return read_sheet(path, names), [f"these data are synthetic: {path}"]
    return read_sheet(path, names), []


def required(sheet: Sheet, headings: Headings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for name, heading in headings.items():
        column = sheet.require(heading or name, f"; say which is the {name} with --{name}")
        for other in columns:
            if columns[other] == column:
                problem = f"{shown(heading_of(sheet, column))} cannot be both {other} and {name}"
                raise sheet.place(sheet.header).error(f"{problem}; use --{other} and --{name}")
        columns[name] = column
    return columns


def heading_of(sheet: Sheet, column: int) -> str:
    return sheet.header[column] if sheet.header else ""


def note_unused(sheet: Sheet, used: Collection[int], notes: list[str]) -> None:
    headings = sheet.header.cells if sheet.header else ()
    unused = [
        text or f"column {column + 1}"
        for column, text in enumerate(headings)
        if column not in used and any(row[column] for row in sheet.rows)
    ]
    if unused:
        notes.append(f"columns not used: {listed(unused)}")


def rates_in(sheet: Sheet, column: int, notes: list[str]) -> Floats:
    """Negative rates are kept, since a difference from a control bottle can be below zero."""
    name = heading_of(sheet, column)
    rates = sheet.numbers(column, name)
    for row, rate in zip(sheet.rows, rates.tolist(), strict=True):
        if re.fullmatch(r"-99+(\.9+)?|9{4,}", f"{rate:.12g}"):
            problem = f"{name}: {rate:g} looks like a code for a missing value; write NA"
            raise sheet.place(row).error(problem)
    if len(negative := np.flatnonzero(rates < 0)):
        line = sheet.rows[negative[0]].line
        notes.append(f"{name}: negative values are kept ({len(negative)}, from line {line})")
    return rates
