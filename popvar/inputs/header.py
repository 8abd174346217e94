"""Finding a table's separator, and its header among titles, comments and rows of units."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from popvar.inputs.dates import clock_seconds, looks_like_date
from popvar.inputs.headings import Wanted, count_named
from popvar.inputs.rows import SEPARATORS, Row, is_comment, split
from popvar.inputs.sheet_numbers import is_missing, looks_numeric
from popvar.inputs.units import BRACKETS, looks_like_unit, parse_unit

ROWS_TO_SNIFF = 300
MOST_HEADER_ROWS = 5
_LOGGER_STATISTICS = {"smp", "avg", "min", "max", "tot", "std", "wvc", ""}


@dataclass(frozen=True)
class Header:
    names: Row | None
    units: Row | None
    others: list[Row]
    """The titles above the names, and a logger's further rows below them."""
    end: int
    """The data start below this line."""


def opening(lines: Sequence[str]) -> Sequence[str]:
    """Enough lines to see the layout, however many comments come first."""
    comments = next((i for i, line in enumerate(lines) if line.strip()[:1] not in "#"), 0)
    return lines[: comments + ROWS_TO_SNIFF]


def find_separator(lines: Sequence[str], names: Sequence[Wanted]) -> str:
    """The one that shows most headings, and then splits most rows alike."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [r.cells for r in split(lines, separator) if r.cells[1:] and not is_comment(r.cells)]
        alike = Counter(map(len, rows))
        return max((_named(cells, names) for cells in rows), default=0), max([0, *alike.values()])

    merits = {separator: merit(separator) for separator in SEPARATORS}
    # Words in a title or a heading have spaces between them too, so that is the last resort.
    best = max(SEPARATORS[:-1], key=merits.__getitem__)
    headings, alike = merits[best]
    is_title = alike == 1 and merits[" "][0] >= headings and merits[" "][1] > 2
    return best if 2 * alike > merits[" "][1] or (headings > 1 and not is_title) else " "


def find_header(lines: Sequence[str], separator: str, names: Sequence[Wanted]) -> Header:
    every = [row.cleaned() for row in split(lines, separator)]
    # In `#,Date,Temp` the # heads a logger's count of rows.
    is_count = separator != " "
    rows = [r for r in every if not is_comment(r.cells) or (is_count and _is_hash_heading(r))]
    if not rows:
        return Header(None, None, [], len(lines))
    usual = Counter(len(row.cells) for row in rows if row.cells[1:]).most_common(1)
    width = usual[0][0] if usual else 1
    start = _first_of_table(rows, width, names)
    first, below = rows[start], rows[start + 1 :]
    titles = [row for row in rows[:start] if not row.cells[0].startswith("#")]
    if _is_data(first, below, names) or first.cells[0].startswith("#"):
        comments = [r for r in every if r.line <= first.line and r.cells[0].startswith("#")]
        if found := _behind_hash([(r.line, lines[r.line - 1]) for r in comments], width, names):
            first, *more = found
            below = more + [row for row in rows if row.line > found[-1].line]
            below = [_unhashed(row) if _is_hashed_units(row) else row for row in below]
        elif _is_data(first, below, names):
            return Header(None, None, titles, first.line - 1)
    if separator == " ":
        first = _with_brackets_joined(first)
    extra = _more_header_rows(below)
    above = [row for row in titles[-1:] if len(row.cells) == len(first.cells) > 1]
    units = max([*extra, *above], key=_count_units, default=None)
    units = units if units and _count_units(units) else None
    others = [row for row in (*titles, *extra) if row is not units]
    return Header(first, units, others, max(row.line for row in (first, *extra)))


def _named(cells: Sequence[str], names: Sequence[Wanted]) -> int:
    return count_named(
        [cell.strip() for cell in cells if re.search(r"[^\W\d]{2}|^\D", cell)], names
    )


def _is_hash_heading(row: Row) -> bool:
    return row.cells[0] == "#" and len(row.cells) > 2 and not any(map(_is_value, row.cells[1:]))


def _first_of_table(rows: Sequence[Row], width: int, names: Sequence[Wanted]) -> int:
    def is_wide(index: int) -> bool:
        cells = rows[index].cells
        return len(cells) >= width and sum(map(bool, cells)) >= min(width, 2)

    def merit(index: int) -> tuple[bool, int, bool]:
        cells = rows[index].cells
        headings = _named(cells, names) * (len(cells) > 1)
        # A title with a comma in it may name more columns than the header does.
        return is_wide(index) and headings > 0, headings, is_wide(index)

    def may_be_header(index: int) -> bool:
        return merit(index)[1] > 1 and is_wide(index) and not any(map(_is_value, rows[index].cells))

    # Below the first number there are labels that resemble headings, so more is asked there.
    every = range(len(rows))
    last = next((i for i in every if is_wide(i) and looks_numeric(rows[i].cells[-1])), len(rows))
    best = max(every[: last + 1], key=merit)
    if merit(best)[1] < 2:
        best = next(filter(may_be_header, every[last + 1 :]), best)
    is_below_names = best and _lacks_one(rows[best - 1].cells, width) and not merit(best)[1]
    return best - 1 if is_below_names and _is_data(rows[best], rows[best + 1 :], names) else best


def _lacks_one(cells: Sequence[str], width: int) -> bool:
    """R writes no heading above its row names."""
    return 1 < len(cells) == width - 1 and not any(map(looks_numeric, cells))


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or looks_like_date(cell) or clock_seconds(cell) is not None


def _is_data(row: Row, below: Sequence[Row], names: Sequence[Wanted]) -> bool:
    """Whether the table's first row has values wherever the next one does."""
    if _named(row.cells, names) or not any(map(_is_value, row.cells)):
        return False
    following = below[0].cells if below else []
    if not row.cells[0] and following[:1] not in ([], [""]):
        return False
    if all(_is_value(cell) or is_missing(cell) for cell in row.cells):
        return True
    pairs = list(zip(row.cells, following, strict=False))
    return bool(pairs) and all(_is_value(a) or is_missing(a) for a, b in pairs if _is_value(b))


def _behind_hash(
    comments: Sequence[tuple[int, str]], width: int, names: Sequence[Wanted]
) -> list[Row]:
    """The header that NumPy writes as a comment, and any row of units below it."""
    rows = []
    for line, text in comments:
        bare = re.sub(r"(?i)^[\s#]+((columns|fields) ?: *)?", "", text)
        # Whoever typed it need not have used the data's separator.
        splits = (
            _with_brackets_joined(row.cleaned()) if separator == " " else row.cleaned()
            for separator in SEPARATORS
            for row in split([bare], separator)
        )
        rows += [Row(line, row.cells) for row in splits if len(row.cells) == width][:1]
    best = max(reversed(rows), key=lambda row: _named(row.cells, names), default=None)
    if best is None or not _named(best.cells, names):
        return []
    return [best, *(row for row in rows if row.line > best.line and _count_units(row))]


def _is_hashed_units(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(map(_is_value, row.cells))


def _unhashed(row: Row) -> Row:
    return Row(row.line, [row.cells[0].lstrip("#"), *row.cells[1:]])


def _with_brackets_joined(row: Row) -> Row:
    """Between spaces, `food (mg C/L)` is still one heading."""
    cells: list[str] = []
    for cell in row.cells:
        is_open = cells and len(re.findall(r"[(\[]", cells[-1])) > len(BRACKETS.findall(cells[-1]))
        if is_open or (cells and cell.startswith(("(", "[", "°")) and cells[-1][:1].isalpha()):
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return Row(row.line, cells)


def _more_header_rows(below: Sequence[Row]) -> list[Row]:
    """The rows under the names that have text where the data have numbers."""
    numeric = {
        column
        for row in below[: 4 * MOST_HEADER_ROWS]
        for column, cell in enumerate(row.cells)
        if looks_numeric(cell)
    }
    found: list[Row] = []
    for row in below[:MOST_HEADER_ROWS]:
        over = [cell for column, cell in enumerate(row.cells) if column in numeric]
        texts = [cell for cell in over if not is_missing(cell) and not _is_value(cell)]
        # The unit of a pure number is 1.
        values = [cell for cell in row.cells if _is_value(cell) and cell not in ("1", "1e-3")]
        has_unit = _count_units(Row(row.line, texts))
        is_plain = not any(map(looks_numeric, row.cells)) and (len(texts) > 1 or (texts and found))
        if values or not (has_unit or is_plain):
            break
        found.append(row)
    return found


def _count_units(row: Row) -> int:
    if {cell.casefold() for cell in row.cells} <= _LOGGER_STATISTICS:
        return 0
    # The USGS gives each column's width and type, as in `14n`.
    if all(re.fullmatch(r"\d+[sdn]", cell) for cell in row.cells):
        return 0
    return sum(
        bool(parse_unit(cell) or looks_like_unit(cell) or BRACKETS.fullmatch(cell))
        for cell in row.cells
        if not is_missing(cell) and not _is_value(cell)
    )
