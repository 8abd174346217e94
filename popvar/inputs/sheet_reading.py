"""The one reader of users' tables, as spreadsheets, loggers, R and people save them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from pathlib import Path

from popvar.inputs.dates import clock_seconds, looks_like_date
from popvar.inputs.header import Header, find_header, find_separator, opening
from popvar.inputs.headings import Wanted, count_named, words
from popvar.inputs.mistakes import Place, shown
from popvar.inputs.rows import Row, clean, is_comment, split
from popvar.inputs.sheet import END_OF_CELL, Sheet, lines_text
from popvar.inputs.sheet_numbers import is_missing, looks_numeric
from popvar.inputs.text import read_text

ROWS_AT_ONCE = 5000
SUMMARY_LABELS = (
    *("total", "totals", "grand total", "sum", "mean", "average", "subtotal", "avg", "median"),
    *("stdev", "std", "variance"),
)

LeftOut = defaultdict[str, list[int]]
"""The lines that are not data, by what they are."""


def read_sheet(path: str | Path, names: Sequence[Wanted]) -> Sheet:
    """`names` are headings to expect, which tell the header from a title above it."""
    text, source = read_text(path)
    lines = text.split("\n")
    del text
    separator = find_separator(opening(lines), names)
    header = find_header(opening(lines), separator, names)
    place = Place(source, header.names.line if header.names else None)
    left_out: LeftOut = defaultdict(list)
    for row in header.others:
        left_out["titles and further header rows"].append(row.line)
    body = _data_rows(split(lines, separator, source), header, left_out)
    numbers, widths, packed = _packed(_without_footer(body, left_out))
    if not numbers:
        raise place.error("has no rows of data below this header" if header.names else "is empty")
    notes = [f"{what} are left out: {lines_text(found)}" for what, found in left_out.items()]
    headings = header.names.cells if header.names else []
    units = header.units.cells if header.units else []
    if separator == " " and len(packed) > len(headings) > 0:
        widths = _join_clock_times(packed, widths)
    if len(packed) == len(headings) + 1 > 1:
        first_line = lines[numbers[0] - 1].lstrip()
        if _has_row_names(packed, first_line, separator, count_named(headings, names)):
            headings, units = ["", *headings], ["", *units] if len(units) < len(packed) else units
            notes.append("the header is one field short, so the first column is taken as row names")
    width = len(headings) or widths[0]
    packed += [END_OF_CELL * (len(numbers) - 1)] * (width - len(packed))
    sheet = Sheet(source, separator, place, (*headings,), (*units,), numbers, (*packed,), notes)
    _refuse_odd_rows(sheet, widths, width)
    return sheet


def is_summary(label: str) -> bool:
    return label.casefold().rstrip(":") in SUMMARY_LABELS


def _data_rows(rows: Iterable[Row], header: Header, left_out: LeftOut) -> Iterator[Row]:
    # Joined files repeat the header.
    known = [row.cells for row in (header.names, header.units, *header.others) if row]
    repeats = {" ".join(words(" ".join(cells))) for cells in known}
    starts = {cells[0].casefold() for cells in known}
    for row in rows:
        if row.line <= header.end:
            continue
        first = row.cells[0].strip()
        if is_comment(row.cells):
            left_out["comments"].append(row.line)
        elif first.casefold() in starts and " ".join(words(" ".join(row.cells))) in repeats:
            left_out["repeats of the header"].append(row.line)
        else:
            yield row


def _without_footer(rows: Iterator[Row], left_out: LeftOut) -> Iterator[Row]:
    """Exports may sign off with notes, which fill only the first column."""
    first = next(rows, None)
    if first is None:
        return
    yield first
    held: list[Row] = []
    for row in rows:
        if len(row.cells) == 1 < len(first.cells) and not looks_numeric(clean(row.cells[0])):
            held.append(row)
            continue
        yield from held
        held.clear()
        yield row
    if held:
        left_out["notes at the end"] += [row.line for row in held]


def _packed(rows: Iterator[Row]) -> tuple[list[int], list[int], list[str]]:
    """Each row's line and width, and each column's cells."""
    lines: list[int] = []
    widths: list[int] = []
    chunks: list[tuple[int, list[str]]] = []
    while chunk := list(islice(rows, ROWS_AT_ONCE)):
        lines += [row.line for row in chunk]
        widths += [len(row.cells) for row in chunk]
        columns = zip_longest(*(row.cells for row in chunk), fillvalue="")
        chunks.append((len(chunk), list(map(END_OF_CELL.join, columns))))
    packed = [
        END_OF_CELL.join(
            columns[column] if column < len(columns) else END_OF_CELL * (count - 1)
            for count, columns in chunks
        )
        for column in range(max(widths, default=0))
    ]
    return lines, widths, packed


def _join_clock_times(packed: list[str], widths: list[int]) -> list[int]:
    """Between spaces, `2024-01-31 10:00` is two cells under one heading. Returns the new widths."""
    firsts = [column.partition(END_OF_CELL)[0] for column in packed]
    for column in range(len(packed) - 1):
        if looks_like_date(firsts[column]) and clock_seconds(firsts[column + 1]) is not None:
            dates, times = (cells.split(END_OF_CELL) for cells in packed[column : column + 2])
            joined = map(" ".join, zip(dates, times, strict=True))
            packed[column : column + 2] = [END_OF_CELL.join(joined)]
            return [width - 1 for width in widths]
    return widths


def _has_row_names(packed: Sequence[str], first_line: str, separator: str, named: int) -> bool:
    """As R's write.table makes them. Decimal commas or a lost heading also widen the rows."""
    labels = packed[0].split(END_OF_CELL)
    last = packed[-1].split(END_OF_CELL)
    if len(set(labels)) < len(labels) or 2 * last.count("") >= len(last):
        return False
    if first_line.startswith('"'):
        return True
    if labels == [str(number + 1) for number in range(len(labels))]:
        before = packed[-2].split(END_OF_CELL)
        return separator != "," or not all(re.fullmatch(r"-?\d+", cell) for cell in before + last)
    return not named and not any(map(looks_numeric, labels))


def _refuse_odd_rows(sheet: Sheet, widths: Sequence[int], width: int) -> None:
    # Spaces cannot mark an empty cell, so a short row may have slid left. Remarks may be absent.
    least = width if sheet.separator == " " and min(widths) < width else 0
    while least and not any(map(looks_numeric, sheet.cells(least - 1))):
        least -= 1
    if least and all(is_missing(cell) for cell in sheet.cells(width - 1)):
        least = width
    labels = sheet.cells(0)
    for column in range(1, sheet.width):
        if all(labels):
            break
        labels = [label or cell for label, cell in zip(labels, sheet.cells(column), strict=True)]
    for row, (own, label) in enumerate(zip(widths, labels, strict=True)):
        if not least <= own <= width:
            hint = "; a number with a comma in it needs quotes" if sheet.separator == "," else ""
            hint = "; between spaces, write NA for a missing value" if own < least else hint
            problem = f"has {own} fields but the table starts with {width}{hint}"
            raise sheet.place(row).error(problem)
        if is_summary(label):
            raise sheet.place(row).error(f"{shown(label)} looks like a summary row; remove it")
