"""Splitting a table's text into rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from popvar.inputs.mistakes import Place

SEPARATORS = ("\t", ";", ",", "|", " ")


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without any empty ones at the end."""

    def cleaned(self) -> "Row":
        return Row(self.line, list(map(clean, self.cells)))


def split(lines: Iterable[str], separator: str, source: str | None = None) -> Iterator[Row]:
    """The rows that hold anything, not yet cleaned. Without a `source` nothing is refused."""
    prepared = (_prepared(text, separator) for text in lines)
    reader = csv.reader(prepared, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            runaway = reader.line_num > line and any(
                cell.count("\n") > 1 and separator in cell for cell in cells
            )
            if source and runaway:
                raise Place(source, line).error("a quote opens here and is not closed")
            while cells and not (cells[-1].isalnum() or clean(cells[-1])):
                cells.pop()
            if cells and not _is_rule(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if source:
            raise Place(source, line).error(f"cannot be split into fields: {error}") from None


def is_comment(cells: Sequence[str]) -> bool:
    """`#N/A` and a label such as `#12` are data."""
    if not cells[0].startswith("#"):
        return False
    return bool(re.match(r"#([ #]|[A-Za-z]{3,} |$)", cells[0]))


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = "".join(c for c in cell if unicodedata.category(c) != "Cf")
        cell = unicodedata.normalize("NFC", cell)
    text = " ".join(cell.split())
    # Spreadsheets' two ways to keep a value as it was typed.
    match = text.startswith(("=", "'")) and re.fullmatch(r"=\"(.*)\"|'(.*?)'?", text)
    return (match[1] or match[2] or "") if match else text


def _prepared(line: str, separator: str) -> str:
    if line.startswith("#") and line.count('"') % 2:
        line = line.replace('"', "")
    if separator == " ":
        line = line.strip(" \t").replace("\t", " ")
    return line + "\n"


def _is_rule(cells: Sequence[str]) -> bool:
    """A line drawn under a header, or Excel's hint of the separator."""
    return not cells[0][:1].isdecimal() and bool(
        re.fullmatch(r"sep=.?|[-=:+ ]{3,}", "".join(cells))
    )
