"""Columns as CSV, TSV or JSON lines, at full precision."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from popvar.numerics.arrays import Array
from popvar.results.tables.rows import Columns

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def render(stretches: Iterable[Columns], form: str) -> Iterator[str]:
    """Text for each stretch of rows; `form` is csv, tsv or jsonl."""
    if form == "jsonl":
        yield from map(_json_lines, stretches)
        return
    separator = "," if form == "csv" else "\t"
    field = partial(_field, separator=separator)
    for index, columns in enumerate(stretches):
        if index == 0:
            yield separator.join(map(field, columns)) + "\n"
        cells = [_cells(column, field, {"nan": "NaN"}) for column in columns.values()]
        yield "".join([separator.join(row) + "\n" for row in zip(*cells, strict=True)])


def _json_lines(columns: Columns) -> str:
    quote = partial(json.dumps, ensure_ascii=False)
    template = "{" + ", ".join(quote(name).replace("%", "%%") + ": %s" for name in columns) + "}\n"
    # JSON has no NaN and no infinity.
    absent = dict.fromkeys(("nan", "inf", "-inf"), "null")
    cells = [_cells(column, quote, absent) for column in columns.values()]
    return "".join([template % row for row in zip(*cells, strict=True)])


def _cells(column: Array, quote: Callable[[str], str], special: dict[str, str]) -> list[str]:
    if column.dtype.kind in "OU":
        values = column.tolist()
        quoted = {text: quote(text) for text in set(values)}
        return [quoted[text] for text in values]
    # Axis values repeat, and sorting is much quicker than writing digits. Bits tell 0 from -0.
    bits, which = np.unique(column.view(f"u{column.itemsize}"), return_inverse=True)
    distinct = bits.view(column.dtype)
    cells = list(map(repr, distinct.tolist()))
    if not np.isfinite(distinct).all():
        cells = [special.get(cell, cell) for cell in cells]
    return np.array(cells, dtype=object)[which].tolist()


def _field(text: str, separator: str) -> str:
    # A spreadsheet would run such text as a formula; the apostrophe is its mark for plain text.
    like_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    if like_formula and not _NUMBER.fullmatch(text):
        text = "'" + text
    if any(character in text for character in (separator, ";", "\t", '"', "\n", "\r")):
        return '"' + text.replace('"', '""') + '"'
    return text
