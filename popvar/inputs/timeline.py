"""The times of a series: a count of days, or dates, which become days from the first midnight."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from popvar.inputs.date_columns import (
    DATE_ALIASES,
    PART_NAMES,
    Stamps,
    calendar_stamps,
    clock_cells,
    clock_columns,
    joined_stamps,
    part_columns,
    stamps_in,
    with_time_of_day,
)
from popvar.inputs.dates import (
    DAY,
    ORDERS,
    clock_seconds,
    date_readings,
    looks_like_date,
    moment_of,
    read_dates,
)
from popvar.inputs.headings import Wanted
from popvar.inputs.measurements import converted, stated_unit
from popvar.inputs.mistakes import InputError, shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_numbers import looks_numeric
from popvar.numerics.arrays import Floats

HOW = "`date_format: {}` beside `file`"
_COUNTS = r"^day$|day of year|doy|(julian|year|ordinal) ?day|[jy]day|^time$|^t$|^elapsed"
_DATES = Wanted("date", DATE_ALIASES)


@dataclass(frozen=True)
class Timeline:
    columns: tuple[int, ...]
    times: Floats
    """NaN where a row has none."""
    in_days: bool
    origin: datetime | None = None


@dataclass(frozen=True)
class TimeRequest:
    name: str
    unit: str
    """That of the model; empty if it has none."""
    columns: Sequence[int] = ()
    """If the user has chosen them."""
    form: str = ""
    scale: float | None = None
    given_unit: str = ""


def time_heading(name: str) -> Wanted:
    """What a series' header may hold."""
    return Wanted(name, f"{_COUNTS}|{DATE_ALIASES}|^({PART_NAMES['year']})$")


def read_timeline(sheet: Sheet, request: TimeRequest, advice: str) -> Timeline:
    calendar = calendar_stamps(sheet)
    if calendar and list(request.columns) in ([], [calendar.columns[-1]]):
        # A whole date is worth more than a month and a day.
        dated = None if len(calendar.columns) == 3 or request.columns else _date_column(sheet)
        return _dated(sheet, with_time_of_day(sheet, dated or calendar), request)
    if request.columns[1:]:
        return _dated(sheet, joined_stamps(sheet, request.columns), request)
    if request.columns:
        return _from_column(sheet, request.columns[0], request)
    wanted, dated = Wanted(request.name, _COUNTS), _date_column(sheet)
    counts = [c for c in sheet.matches(wanted) if looks_numeric(_first(stamps_in(sheet, c)))]
    if dated is None:
        wanted = wanted if counts else Wanted(request.name, f"{_COUNTS}|{DATE_ALIASES}")
        return _from_column(sheet, sheet.require(wanted, advice), request)
    dated = with_time_of_day(sheet, dated)
    named = [
        c for c in counts if c not in dated.columns and c in sheet.matches(Wanted(wanted.name))
    ]
    if len(named) == 1 and (count := _count_beside_dates(sheet, named[0], dated, request)):
        return count
    return _dated(sheet, dated, request)


def _counts(sheet: Sheet, column: int, request: TimeRequest) -> Floats:
    name, numbers = request.name, sheet.numbers(column, request.name)
    return converted(sheet, column, numbers, name, request.unit, request.scale, request.given_unit)


def _first(stamps: Stamps) -> str:
    return next(filter(None, stamps.cells), "")


def _date_column(sheet: Sheet) -> Stamps | None:
    found = (stamps_in(sheet, column) for column in sheet.matches(_DATES))
    dated = [stamps for stamps in found if looks_like_date(_first(stamps))]
    return dated[0] if len(dated) == 1 else None


def _count_beside_dates(
    sheet: Sheet, column: int, dated: Stamps, request: TimeRequest
) -> Timeline | None:
    """The file's own count of days, unless its dates show that to be something else."""
    noted = len(sheet.notes)
    with suppress(InputError):
        days = _counts(sheet, column, request)
        readings = date_readings(dated.cells, request.form or dated.form)
        is_count = len(np.unique(days)) == len(days) and not np.isnan(days).any()
        if is_count and (not readings or not request.unit):
            return Timeline((column,), days, bool(request.unit))
        for dates in readings if is_count else ():
            zeros = dates.seconds / DAY - days
            if np.nanmax(zeros) - np.nanmin(zeros) < 1 < np.nanmin(zeros):
                origin = moment_of(np.floor(np.nanmin(zeros) + 0.01) * DAY)
                return Timeline((column,), days, True, origin if dates.has_year else None)
    del sheet.notes[noted:]
    return None


def _from_column(sheet: Sheet, column: int, request: TimeRequest) -> Timeline:
    stamps = stamps_in(sheet, column)
    first = _first(stamps)
    is_count = looks_numeric(first) and not re.fullmatch(r"\d\d?\.\d\d?\.\d{2,4}", first)
    is_dated = request.form or stamps.form or looks_like_date(first) or not is_count
    if first and is_dated and not (is_count and request.given_unit):
        return _dated(sheet, with_time_of_day(sheet, stamps), request)
    if counted := _since(sheet, stamps, request):
        return counted
    if not (request.given_unit or request.scale or stated_unit(sheet, column) or not request.unit):
        _refuse_disguised_dates(sheet, stamps)
    times = _counts(sheet, column, request)
    in_days = request.unit == "d"
    if in_days and (times[~np.isnan(times)] % 1 == 0).all():
        return _with_year_and_clock(sheet, column, times)
    return Timeline((column,), times, in_days)


def _since(sheet: Sheet, stamps: Stamps, request: TimeRequest) -> Timeline | None:
    """Counts from a date: netCDF's `hours since 2024-01-01`, or a spreadsheet's serial numbers."""
    (column,) = stamps.columns
    text = f"{request.given_unit} {sheet.unit_below(column)} {sheet.heading(column)}"
    if _are_serial_dates(sheet, stamps) and not request.given_unit:
        text += " days since 1899-12-30"
    found = re.search(r"(\w+) since (\d{4}-\d\d?-\d\d?([ T][\d:]+)?)", text)
    if not found or not (readings := date_readings([found[2]])) or not any(stamps.cells):
        return None
    days = _counts(sheet, column, replace(request, unit="d", given_unit=found[1]))
    start = float(readings[0].seconds[0]) / DAY
    first = np.floor(start + np.nanmin(days))
    if not 1 < first < datetime.max.toordinal():
        raise sheet.header.error(f"{shown(sheet.heading(column))} runs beyond the calendar")
    origin = moment_of(first * DAY)
    sheet.notes.append(f"{request.name} 0 is {origin:%Y-%m-%d}, by the {found[0]}")
    return Timeline((column,), days + (start - first), True, origin)


def _are_serial_dates(sheet: Sheet, stamps: Stamps) -> bool:
    """From 1954 to 2064, under a heading that says they are dates."""
    if stamps.columns[0] not in sheet.matches(_DATES):
        return False
    are_serial = all(re.fullmatch(r"([2-5]\d{4}([.,]\d+)?)?", cell) for cell in stamps.cells)
    return are_serial and not date_readings(stamps.cells, bare=True)


def _refuse_disguised_dates(sheet: Sheet, stamps: Stamps) -> None:
    cells = [cell for cell in stamps.cells if cell]
    forms = {
        r"\d{5,6}": "a date without separators",
        r"\d\d\.\d\d": "a day and a month",
        r"(19|20)\d\d[0-3]\d\d": "a year and its day (%Y%j)",
    }
    # Spreadsheets count days in five digits, and a count has no leading zeros.
    telling = [cell for cell in cells if re.fullmatch(r"\d{6,7}|0\d\.\d\d", cell)]
    for pattern, what in forms.items() if telling else ():
        is_dated = date_readings(cells, "%Y%j" * ("%" in what), bare=True)
        if is_dated and all(re.fullmatch(pattern, cell) for cell in cells):
            advice = f"give its format, as in {HOW.format('ymd')}, or `units: {{day: d}}`"
            problem = f"{shown(telling[0])} looks like {what}, not a count of days"
            raise sheet.place(stamps.cells.index(telling[0])).error(f"{problem}; {advice}")
    if cells and all(re.fullmatch(r"(19|20)\d\d\.\d+", cell) for cell in cells):
        sheet.warnings.append(
            f"{shown(cells[0])} is taken as a day, but looks like a year with decimals; "
            "if so, give `scale: {day: 365.25}` beside `file`"
        )


def _with_year_and_clock(sheet: Sheet, column: int, days: Floats) -> Timeline:
    """Whole days may be those of a year, and the time of day may have its own column."""
    columns, origin = [column], None
    year = part_columns(sheet).get("year")
    cells = [] if year is None else sheet.cells(year)
    if year is not None and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        years = np.array(cells, dtype=int)
        # A count that runs on into the next year needs no help.
        later = years > years.min()
        restarts = later.any() and np.nanmin([*days[later], 367]) <= np.nanmax([*days[~later], 0])
        if restarts and np.nanmin(days) >= 1 and np.nanmax(days) <= 366:
            starts = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(float)
            days = days + starts - starts.min()
            origin = datetime(int(years.min()), 1, 1) - timedelta(1)
            columns.append(year)
            sheet.notes.append(f"days of the year count on from day 1, {years.min()}-01-01")
    clock = [other for other in clock_columns(sheet) if other != column]
    if clock and len(np.unique(days)) < len(days):
        times = clock_cells(sheet, clock)
        seconds = [clock_seconds(time) if time else 0 for time in times]
        if None in seconds:
            row = seconds.index(None)
            raise sheet.place(row).error(f"{shown(times[row])} is not a time of day")
        days = days + np.array(seconds) / DAY
        sheet.notes.append(f"the time of day is from {shown(sheet.heading(clock[0]))}")
        columns += clock
    return Timeline(tuple(columns), days, True, origin)


def _dated(sheet: Sheet, stamps: Stamps, request: TimeRequest) -> Timeline:
    if not any(stamps.cells):
        raise sheet.header.error(f"{stamps.described(sheet)} holds no dates")
    is_joined = stamps.form == "ymd" and len(stamps.columns) > 2
    form = stamps.form if is_joined else request.form or stamps.form
    dates = read_dates(stamps.cells, form, sheet.place, HOW)
    days = (dates.seconds - dates.midnight) / DAY
    origin = moment_of(dates.midnight)
    known = np.flatnonzero(~np.isnan(days))
    if not dates.has_year and (np.diff(days[known]) < -31).any():
        row = known[np.argmax(np.diff(days[known]) < -31) + 1]
        problem = f"the dates run backwards to {shown(stamps.cells[row])}, and have no year"
        raise sheet.place(row).error(f"{problem}; add it")
    is_plain = re.search(r"^\d{4}|[^\W\d]{3}", _first(stamps)) or is_joined
    how = "" if is_plain else f", read {ORDERS[dates.order]}"
    start = f"{origin:%Y-%m-%d}" if dates.has_year else f"{origin:%d %B}, in a year of 365 days"
    if not dates.has_year and origin.year % 4 == 0:
        start = start.replace("365", "366")
    source = f"the dates in {stamps.described(sheet)}{how}"
    sheet.notes.append(f"{request.name} 0 is {start}, by {source}")
    if request.scale is None:
        return Timeline(stamps.columns, days, True, origin if dates.has_year else None)
    sheet.notes.append(f"those days are multiplied by {request.scale:g}")
    return Timeline(stamps.columns, days * request.scale, False)
