"""The one reader of users' tables, as spreadsheets and people save them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.sheet_numbers import Notation, is_missing, looks_numeric
from popvar.inputs.text import read_text
from popvar.numerics.arrays import Floats

SEPARATORS = ("\t", ";", ",", "|", " ")
LINES_TO_SNIFF = 200
SUMMARY_LABELS = (
    *("total", "totals", "grand total", "sum", "mean", "average", "subtotal", "avg", "median"),
    *("stdev", "std", "variance"),
)


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]
    """Without any empty ones at the end."""

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    source: str
    separator: str
    header: Row | None
    rows: tuple[Row, ...]

    def place(self, row: Row | None) -> Place:
        return Place(self.source, row.line if row else None)

    def matches(self, name: str) -> list[int]:
        return _matches(self.header.cells if self.header else (), name)

    def find(self, name: str) -> int | None:
        """The column with this heading, whatever its case, plural, unit or other words."""
        matches = self.matches(name)
        if self.header and len(matches) > 1:
            both = " and ".join(shown(self.header[column]) for column in matches)
            raise self.place(self.header).error(f"{both} could each be {name}; rename one")
        return matches[0] if matches else None

    def require(self, name: str, advice: str = "") -> int:
        if (column := self.find(name)) is not None:
            return column
        if self.header is None:
            raise self.place(self.rows[0]).error(f"has no header row to say which column is {name}")
        found = ", ".join(shown(cell) for cell in self.header.cells[:20])
        raise self.place(self.header).error(f"no column is named {name}, only {found}{advice}")

    def numbers(self, column: int, name: str) -> Floats:
        """NaN where a value is missing."""
        mistakes, values = Mistakes(), np.full(len(self.rows), np.nan)
        for index, row in enumerate(self.rows):
            try:
                values[index] = self._notation.read(row[column])
            except ValueError as error:
                mistakes.add(self.place(row).error(f"{name}: {shown(row[column])} {error}"))
        mistakes.raise_any()
        return values

    @cached_property
    def _notation(self) -> Notation:
        return Notation.of((cell for row in self.rows for cell in row.cells), self.separator)


def read_sheet(path: str | Path, names: Iterable[str]) -> Sheet:
    """`names` are headings to expect, which tell the header from a title above it."""
    text, source = read_text(path)
    names = list(names)
    separator = _separator(text, names)
    rows = _split(text, separator, source)
    if not rows:
        raise Place(source).error("is empty")
    start = _first_of_table(rows[:LINES_TO_SNIFF], names)
    header = None if all(map(looks_numeric, filter(None, rows[start].cells))) else rows[start]
    body = rows[start + bool(header) :]
    # Joined files repeat the header, and exports may sign off with a note.
    body = [row for row in body if not (header and _words(*row.cells) == _words(*header.cells))]
    while len(body) > 1 and len(body[-1].cells) == 1 < len(body[0].cells):
        if looks_numeric(body[-1][0]):
            break
        body.pop()
    if header and body and _is_units(body[0].cells):
        del body[0]
    sheet = Sheet(source, separator, header, tuple(body))
    if not body:
        raise sheet.place(header).error("has no rows of data below this header")
    _refuse_odd_rows(sheet, len(rows[start].cells))
    return sheet


def is_summary(label: str) -> bool:
    return label.casefold().rstrip(":") in SUMMARY_LABELS


def _is_units(cells: Sequence[str]) -> bool:
    """A row without numbers whose last cell reads like `(mm)`, `ug/d` or `mg m-3`."""
    unit = r"[(\[]\D.*[)\]]|%|\D+/\D+\d?|\D+ [^\W\d]+\^?[-−⁻][123¹²³].*"
    stated = [cell for cell in cells if not is_missing(cell)]
    return not any(map(looks_numeric, stated)) and any(re.fullmatch(unit, c) for c in stated[-1:])


def _refuse_odd_rows(sheet: Sheet, width: int) -> None:
    for row in sheet.rows:
        if len(row.cells) > width:
            hint = "; a number with a comma in it needs quotes" if sheet.separator == "," else ""
            problem = f"has {len(row.cells)} fields but the table starts with {width}{hint}"
            raise sheet.place(row).error(problem)
        label = next(filter(None, row.cells))
        if is_summary(label):
            raise sheet.place(row).error(f"{shown(label)} looks like a summary row; remove it")


def _split(text: str, separator: str, source: str, strict: bool = True) -> list[Row]:
    """The rows that hold anything, without comments and rules."""
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for fields in reader:
            cells = [_clean(field) for field in fields]
            while cells and not cells[-1]:
                cells.pop()
            runaway = any(field.count("\n") > 1 and separator in field for field in fields)
            if strict and runaway:
                raise Place(source, line).error("a quote opens here and is not closed")
            if cells and not _is_remark(cells):
                rows.append(Row(line, tuple(cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise Place(source, line).error(f"cannot be split into fields: {error}") from None
    return rows


def _is_remark(cells: Sequence[str]) -> bool:
    """A comment, a rule, or Excel's hint. `#N/A` and a label such as `#12` are data."""
    is_comment = re.match(r"#([ #]|[A-Za-z]{3,} )", cells[0]) or list(cells) == ["#"]
    return bool(is_comment or re.fullmatch(r"sep=.?|[-=:+]{3,}", "".join(cells)))


def _clean(field: str) -> str:
    if not field.isascii():
        field = "".join(c for c in field if unicodedata.category(c) != "Cf")
    text = " ".join(unicodedata.normalize("NFC", field).split())
    # Spreadsheets' two ways to keep a value as it was typed.
    match = re.fullmatch(r"=\"(.*)\"|'(.*?)'?", text)
    return (match[1] or match[2] or "") if match else text


def _separator(text: str, names: Sequence[str]) -> str:
    """The one that shows most headings, and then splits most rows alike."""
    start = "\n".join(text.split("\n", LINES_TO_SNIFF)[:LINES_TO_SNIFF])

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in _split(start, separator, "", strict=False) if len(row.cells) > 1]
        alike = Counter(len(row.cells) for row in rows)
        headings = max((_headings(row, names) for row in rows), default=0)
        return headings, max(alike.values(), default=0)

    # Words in a title or a heading are parted by spaces too, so that is the last resort.
    best = max(SEPARATORS[:-1], key=merit)
    return best if 2 * merit(best)[1] > merit(" ")[1] or merit(best)[0] > 1 else " "


def _first_of_table(rows: Sequence[Row], names: Sequence[str]) -> int:
    usual = Counter(len(row.cells) for row in rows if len(row.cells) > 1).most_common(1)
    width = usual[0][0] if usual else 1

    def merit(index: int) -> tuple[bool, int, bool]:
        cells = rows[index].cells
        is_wide = len(cells) >= width and sum(map(bool, cells)) >= min(width, 2)
        headings = _headings(rows[index], names) * (len(cells) > 1)
        # A title with a comma in it may name more columns than the header does.
        return is_wide and headings > 0, headings, is_wide

    # Below the first number there is no header, only labels that resemble headings.
    numeric = (i for i, row in enumerate(rows) if merit(i)[2] and looks_numeric(row.cells[-1]))
    return max(range(min(next(numeric, len(rows)) + 1, len(rows))), key=merit)


def _headings(row: Row, names: Sequence[str]) -> int:
    return len({tuple(found) for name in names if (found := _matches(row.cells, name))})


def _words(*cells: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", " ".join(cells)).casefold()
    return [word.removesuffix("s") or word for word in re.findall(r"[^\W_]+", text)]


def _matches(headings: Sequence[str], name: str) -> list[int]:
    """The columns that fit a name best: exactly, without a unit, or among other words."""
    wanted = _words(name)
    bare = [_words(re.sub(r"\(.*?\)|\[.*?\]", " ", heading)) for heading in headings]
    for fits in (
        [heading == name for heading in headings],
        ["".join(words) == "".join(wanted) for words in bare],
        [bool(wanted) and len(name) > 1 and set(wanted) <= set(words) for words in bare],
    ):
        if any(fits):
            return [column for column, fit in enumerate(fits) if fit]
    return []
