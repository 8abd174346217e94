"""Dates that are spread over several columns: year, month and day, or a date and a time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from popvar.inputs.dates import clock_seconds, format_within, looks_like_date
from popvar.inputs.headings import bare_words
from popvar.inputs.mistakes import listed
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_numbers import is_missing

DATE_ALIASES = r"date( ?time)?( ?stamp)?|time ?stamp|datum|fecha"
PART_NAMES = {
    "year": "year|yr|yy|yyyy",
    "month": "month|mon|mo|mm",
    "day": "day|dd|dy|dom|day of month",
    "hour": "hour|hr|hh",
    "minute": "minute|min|mn|mi|mm",
    "second": "second|sec|s",
}


@dataclass(frozen=True)
class Stamps:
    """The text of each row's date; empty where it has none."""

    columns: tuple[int, ...]
    cells: list[str]
    form: str = ""
    """The order of day, month and year, if the file says."""

    def described(self, sheet: Sheet) -> str:
        return listed([sheet.heading(column) for column in self.columns])


def stamps_in(sheet: Sheet, column: int) -> Stamps:
    form = format_within(f"{sheet.heading(column)} {sheet.unit_below(column)}")
    return Stamps((column,), _stated(sheet, column), form)


def part_columns(sheet: Sheet) -> dict[str, int]:
    """The columns of year, month, day, hour and so on. Of two `mm`, the first is the month."""
    found: dict[str, int] = {}
    for column, heading in enumerate(sheet.headings):
        name = re.sub(r"^(sample|sampling) | (utc|gmt|local)$", "", " ".join(bare_words(heading)))
        free = (part for part, names in PART_NAMES.items() if part not in found)
        if part := next((part for part in free if re.fullmatch(PART_NAMES[part], name)), None):
            found[part] = column
    return found


def calendar_stamps(sheet: Sheet) -> Stamps | None:
    """From columns of month and day, and year if there is one, unless the day is a count."""
    parts = part_columns(sheet)
    if not {"month", "day"} <= parts.keys():
        return None
    days, months = (set(_whole(sheet, parts[part])) - {""} for part in ("day", "month"))
    if not all(re.fullmatch(r"0?[1-9](\..*)?|[12]\d(\..*)?|3[01](\..*)?", day) for day in days):
        return None
    if "year" not in parts and len(months) < 2:
        return None
    return joined_stamps(sheet, [parts[part] for part in ("year", "month", "day") if part in parts])


def joined_stamps(sheet: Sheet, columns: Sequence[int]) -> Stamps:
    """From a date and a time; or from year, month, day, and perhaps hour, minute and second."""
    first = stamps_in(sheet, columns[0])
    if len(columns) == 1:
        return first
    if looks_like_date(next(filter(None, first.cells), "")):
        return _with_time(sheet, first, columns[1:])
    rows = zip(*(_whole(sheet, column) for column in columns[:3]), strict=True)
    cells = ["/".join(row) if all(row) else "" for row in rows]
    return _with_time(sheet, Stamps(tuple(columns[:3]), cells, "ymd"), columns[3:])


def with_time_of_day(sheet: Sheet, stamps: Stamps) -> Stamps:
    """Dates without a time take it from the sheet's column of times, if it has just one."""
    if any(":" in cell for cell in stamps.cells[:100]):
        return stamps
    return _with_time(sheet, stamps, [c for c in clock_columns(sheet) if c not in stamps.columns])


def clock_columns(sheet: Sheet) -> list[int]:
    """A column of times of day, or those of hour, minute and second; or none."""
    clocks = [
        column
        for column, heading in enumerate(sheet.headings)
        if {"time", "hhmm", "hour", "clock"} & set(bare_words(heading))
        and _are_clock_times(sheet, column)
    ]
    # Beside `time`, a `time running` is something else.
    clocks = [c for c in clocks if len(bare_words(sheet.heading(c))) == 1] or clocks
    parts = part_columns(sheet)
    if len(clocks) == 1 or "hour" not in parts:
        return clocks if len(clocks) == 1 else []
    if not all(re.fullmatch(r"[01]?\d|2[0-4]|", cell) for cell in _whole(sheet, parts["hour"])):
        return []
    names = ("hour", "minute", "second") if "minute" in parts else ("hour",)
    return [parts[name] for name in names if name in parts]


def clock_cells(sheet: Sheet, columns: Sequence[int]) -> list[str]:
    """As `10:30`; empty where the time is missing."""
    first, *rest = (_whole(sheet, column) for column in columns)
    if rest or all(cell.isdecimal() and int(cell) <= 24 for cell in set(first) - {""}):
        rows = zip(first, *(rest or [["0"] * len(first)]), strict=True)
        return [":".join(part.zfill(2) for part in row) if all(row) else "" for row in rows]
    return [f"{cell[:-2] or 0}:{cell[-2:]:0>2}" if cell.isdecimal() else cell for cell in first]


def _with_time(sheet: Sheet, stamps: Stamps, columns: Sequence[int]) -> Stamps:
    if not columns:
        return stamps
    pairs = zip(stamps.cells, clock_cells(sheet, columns), strict=True)
    cells = [f"{day} {time}" if day and time else day for day, time in pairs]
    return Stamps((*stamps.columns, *columns), cells, stamps.form)


def _are_clock_times(sheet: Sheet, column: int) -> bool:
    cells = set(_stated(sheet, column)) - {""}
    if all(re.fullmatch(r"([01]?\d|2[0-4])?[0-5]?\d", cell) for cell in cells):
        # Loggers write 1030, but so might a trial's length be written.
        return any(len(cell) == 4 for cell in cells)
    # A few faulty times are for the reader of dates to report.
    return 2 * sum(clock_seconds(cell) is not None for cell in cells) > len(cells)


def _stated(sheet: Sheet, column: int) -> list[str]:
    return ["" if is_missing(cell) else cell for cell in sheet.cells(column)]


def _whole(sheet: Sheet, column: int) -> list[str]:
    """Whole numbers without the decimals that NumPy and pandas give them."""

    def plain(cell: str) -> str:
        is_float = re.fullmatch(r"\d{1,4}\.\d*(e\+0[0-3])?", cell)
        return str(int(float(cell))) if is_float and float(cell).is_integer() else cell

    cells = _stated(sheet, column)
    plains = {cell: plain(cell) for cell in set(cells)}
    return [plains[cell] for cell in cells]
