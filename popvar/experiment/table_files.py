"""A table parameter that is given as the name of a CSV file."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.sheet import read_sheet
from popvar.models.kinds import Kind


def names_a_file(kind: Kind, raw: object) -> bool:
    return bool(kind.columns) and isinstance(raw, str) and ("." in raw or "/" in raw)


def table_rows(name: str, columns: Mapping[str, Kind], place: Place) -> list[list[float]]:
    """A config's file is looked for beside it, and one from `--set` in the working folder."""
    folder = Path(place.source).parent if place.line else Path()
    path = folder / os.path.expanduser(name)  # noqa: PTH111
    if not name.isprintable() or not os.path.lexists(path):
        raise place.error(f"there is no file {shown(str(path))}")
    sheet = read_sheet(path, columns)
    unnamed = sheet.header is None and len(sheet.rows[0].cells) == len(columns)
    advice = f"; the header must name {', '.join(columns)}"
    table = np.column_stack(
        [
            sheet.numbers(index if unnamed else sheet.require(column, advice), column)
            for index, column in enumerate(columns)
        ]
    )
    mistakes, key = Mistakes(), next(iter(columns))
    first_line: dict[float, int] = {}
    for row, values in zip(sheet.rows, table.tolist(), strict=True):
        for value, (column, kind) in zip(values, columns.items(), strict=True):
            try:
                kind.parse(value)
            except ValueError:
                fault = "is missing" if np.isnan(value) else f"is {value:g}"
                mistakes.add(
                    sheet.place(row).error(f"{column} {fault}; it must be {kind.expected}")
                )
        if (line := first_line.setdefault(values[0], row.line)) != row.line:
            mistakes.add(sheet.place(row).error(f"{key} {values[0]:g} is on line {line} too"))
    mistakes.raise_any()
    return table.tolist()
