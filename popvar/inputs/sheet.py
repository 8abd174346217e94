"""A user's table as cells under headings: finding its columns, and reading their numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from popvar.inputs.headings import Fit, Wanted, ranked, words
from popvar.inputs.mistakes import Mistakes, Place, listed, shown
from popvar.inputs.rows import clean
from popvar.inputs.sheet_numbers import Notation, is_missing, lost_thousands
from popvar.numerics.arrays import Floats

END_OF_CELL = "\0"
ROWS_FOR_NOTATION = 500


@dataclass(frozen=True)
class Sheet:
    source: str
    separator: str
    header: Place
    headings: tuple[str, ...]
    """Empty if there is no header."""
    units: tuple[str, ...]
    lines: list[int]
    """Of each row."""
    packed: tuple[str, ...]
    """Each column's cells as one string, which takes a tenth of the memory."""
    notes: list[str]
    """What was assumed, converted or left out."""
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.packed)

    def place(self, row: int | None = None) -> Place:
        return Place(self.source, None if row is None else self.lines[row])

    def heading(self, column: int) -> str:
        return "".join(self.headings[column : column + 1]) or f"column {column + 1}"

    def unit_below(self, column: int) -> str:
        text = "".join(self.units[column : column + 1])
        return "" if is_missing(text) else text

    def cells(self, column: int) -> list[str]:
        return list(map(clean, self.packed[column].split(END_OF_CELL)))

    def only(self, rows: Sequence[int]) -> "Sheet":
        """These rows, with the same notes."""
        columns = (column.split(END_OF_CELL) for column in self.packed)
        packed = tuple(END_OF_CELL.join([cells[row] for row in rows]) for cells in columns)
        return replace(self, lines=[self.lines[row] for row in rows], packed=packed)

    def is_empty(self, column: int) -> bool:
        return all(is_missing(clean(cell)) for cell in set(self.packed[column].split(END_OF_CELL)))

    def matches(self, wanted: Wanted) -> list[int]:
        """The columns that fit best. More than one is a tie."""
        fits = [pair for pair in ranked(self.headings, wanted) if pair[0] < Fit.OTHER_THING]
        if len(fits) > 1 and fits[0][0] > Fit.EXACT:
            fits = [pair for pair in fits if not self.is_empty(pair[1])] or fits
        # Beside `Water temperature`, a plain `Temperature` may well be the air's.
        return [
            column
            for fit, column in fits
            if fit == fits[0][0]
            or (fit == Fit.ALIAS and wanted.aliases and "water" in words(self.headings[column]))
        ]

    def find(self, wanted: Wanted, advice: str = "") -> int | None:
        """The column with this heading, whatever its case, plural or unit. Less gets a note."""
        matches = self.matches(wanted)
        if len(matches) > 1:
            both = " and ".join(shown(self.headings[column]) for column in matches[:12])
            raise self.header.error(f"{both} could each be {wanted.name}{advice or '; rename one'}")
        if not matches:
            return None
        fits = {column: fit for fit, column in ranked(self.headings, wanted)}
        if fits.pop(column := matches[0]) > Fit.SAME_WORDS:
            others = f", not {listed([self.headings[c] for c in fits])}" if fits else ""
            self.notes.append(f"{wanted.name} is the column {shown(self.headings[column])}{others}")
        return column

    def require(self, wanted: Wanted, advice: str = "") -> int:
        """As `find`. A column may also be asked for by its number, from 1."""
        is_number = re.fullmatch(r"[1-9]\d{0,5}", wanted.name) and wanted.name not in self.headings
        if is_number and int(wanted.name) <= self.width:
            return int(wanted.name) - 1
        if (column := self.find(wanted, advice)) is not None:
            return column
        if not self.headings:
            raise self.place(0).error(f"has no header row to say which column is {wanted.name}")
        problem = f"no column is named {wanted.name}, only {listed(self.headings, 40)}"
        if others := [self.headings[column] for _, column in ranked(self.headings, wanted)]:
            problem = f"no column is plainly {wanted.name}: {listed(others)} may be something else"
        raise self.header.error(problem + advice)

    def numbers(self, column: int, name: str, missing: Collection[str] = ()) -> Floats:
        """NaN where a value is missing. `missing` adds the user's codes, and limits like `<0`."""
        cells = self.cells(column)
        notation = Notation.of([*self._sample, *(c for c in cells if "," in c)], self.separator)
        values: dict[str, float] = {}
        faults = lost_thousands(cells, notation)
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = np.nan if cell in missing else notation.read(cell)
            except ValueError as error:
                faults[cell] = str(error)
        mistakes = Mistakes()
        for row, cell in enumerate(cells if faults else ()):
            if cell in faults:
                mistakes.add(self.place(row).error(f"{name}: {shown(cell)} {faults[cell]}"))
        mistakes.raise_any()
        numbers = np.array([values[cell] for cell in cells])
        for code in missing:
            if found := re.fullmatch(r"([<>]?) ?(-?\d+(\.\d*)?([eE][-+]?\d+)?)", code):
                compare = {"<": np.less, ">": np.greater, "": np.equal}[found[1]]
                numbers[compare(numbers, float(found[2]))] = np.nan
        return numbers

    def where(self, rows: Collection[int]) -> str:
        return lines_text([self.lines[row] for row in rows])

    @cached_property
    def _sample(self) -> set[str]:
        """Cells from all over the table that show how it writes numbers."""
        step = len(self) // ROWS_FOR_NOTATION + 1
        cells = {cell for column in self.packed for cell in column.split(END_OF_CELL)[::step]}
        return Notation.telling(map(clean, cells))


def lines_text(lines: list[int]) -> str:
    """`line 4`, or `lines 4, 9-12`, cut short if there are many."""
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    text = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:6])
    more = f", ... ({len(lines):,} in all)" if runs[6:] else ""
    return f"line{'s' * (len(lines) > 1)} {text}{more}"
