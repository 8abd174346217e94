"""The first rows of a tidy table, aligned for people."""

from collections.abc import Iterable
from itertools import islice

from popvar.results.tables.rows import Columns
from popvar.results.tables.summary import MOST_ROWS, aligned, number_text


def preview(stretches: Iterable[Columns]) -> str:
    rows: list[list[str]] = []
    for columns in stretches:
        rows = rows or [list(columns)]
        first = islice(zip(*columns.values(), strict=True), MOST_ROWS + 1)
        rows += [[number_text(value, 6) for value in row] for row in first]
        if len(rows) > 1 + MOST_ROWS:
            note = f"The first {MOST_ROWS} rows; --format csv gives all."
            return "\n".join([*aligned(rows[: 1 + MOST_ROWS]), note, ""])
    return "\n".join([*aligned(rows), ""])
