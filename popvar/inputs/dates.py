"""Dates and clock times. A whole column is read one way, and every way that fits is found.

General date parsers guess cell by cell, and so turn 01/02 and 13/02 into different months.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache, lru_cache

import numpy as np

from popvar.inputs.mistakes import Place, shown
from popvar.numerics.arrays import Floats

DAY = 86400
ORDERS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "my": "month and year",
}
FORMATS = "dmy, mdy, ymd, my, or a pattern such as %d.%m.%Y"
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)"
    r"(?:[:h](?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m\b))"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    r" ?(?P<zone>[a-z]{1,5})?(?: ?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{8})T?(\d\d)(\d\d)(\d\d)?(Z?)")
_ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "est": -5, "edt": -4},
    **{"cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}


@dataclass(frozen=True)
class Dates:
    """One reading of a column."""

    order: str
    seconds: Floats
    """From the calendar's start, on the clock of the first row; NaN for an empty cell."""
    has_year: bool

    @property
    def midnight(self) -> float:
        """That of the earliest date."""
        return float(np.nanmin(self.seconds) // DAY * DAY)


def read_dates(cells: Sequence[str], form: str, place: Callable[[int], Place], how: str) -> Dates:
    """The only reading, or a refusal. `how` says how to give the format, with `{}` for it."""
    readings = date_readings(cells, form)
    if len(readings) == 1:
        return readings[0]
    if not readings:
        row, problem = misfit(cells, form, how)
        raise place(row).error(problem)
    row, problem = ambiguity(cells, readings, how)
    raise place(row).error(problem)


def date_readings(cells: Sequence[str], form: str = "", *, bare: bool = False) -> list[Dates]:
    """Each different way to read all the cells.

    What could as well be a number, such as 21.06 or 230401, is a date only with `form` or `bare`.
    """
    if "%" in form and (exact := _by_pattern(cells, form)):
        return [exact]
    texts, clocks = zip(*map(_date_and_clock, cells), strict=True)
    if (times := _times_of_day(clocks)) is None:
        return []
    distinct = {text for text, cell in zip(texts, cells, strict=True) if cell}
    readings: dict[bytes, Dates] = {}
    for order in [order_of(form)] if form else ORDERS:
        fields = {text: _fields(text, order, bare or bool(form)) for text in distinct}
        if (days := _day_numbers(fields)) is None:
            continue
        seconds = np.array([days.get(text, np.nan) for text in texts]) * DAY + times
        reading = Dates(order, seconds, any(found and found[0] for found in fields.values()))
        if not _is_far_fetched(reading, list(readings.values())):
            readings.setdefault(seconds.tobytes(), reading)
    return list(readings.values())


def ambiguity(cells: Sequence[str], readings: Sequence[Dates], how: str) -> tuple[int, str]:
    """The first row on which readings differ, and what to say of it."""
    row = int(np.argmax(np.abs(readings[0].seconds - readings[1].seconds) > 0))
    ways = " or ".join(f"{ORDERS[reading.order]} ({reading.order})" for reading in readings)
    advice = f"give the date format, as in {how.format(readings[0].order)}"
    return row, f"{shown(cells[row])} could be {ways}, and no other date settles it; {advice}"


def misfit(cells: Sequence[str], form: str, how: str) -> tuple[int, str]:
    """The row at which the most successful reading fails, and what to say of it."""

    def first_failure(order: str) -> int:
        fits = cache(lambda text: _day_numbers({text: _fields(text, order, bool(form))}))
        for row, (text, clock) in enumerate(map(_date_and_clock, cells)):
            if cells[row] and not (fits(text) and _clock(clock)):
                return row
        return len(cells)

    row = max(map(first_failure, [order_of(form)] if form else ORDERS))
    if row == len(cells):
        return 0, "the dates mix time zones, or only some have a year; write them alike"
    if form:
        return row, f"{shown(cells[row])} is not a date in the format {form}"
    if looks_like_date(cells[row]):
        return row, f"{shown(cells[row])} has day and month the other way round from dates above"
    advice = f"write it as 2024-01-31, or give the format, as in {how.format('%d.%m.%Y')}"
    return row, f"{shown(cells[row])} is not a date; {advice}"


def looks_like_date(cell: str) -> bool:
    text, clock = _date_and_clock(cell)
    readings = (_day_numbers({text: _fields(text, order, False)}) for order in ORDERS)
    return _clock(clock) is not None and any(readings)


def clock_seconds(cell: str) -> float | None:
    """Since midnight, for a cell that is only a time of day."""
    found = _clock(cell) if cell else None
    return found[0] if found else None


def order_of(form: str) -> str:
    """One of ORDERS for `dmy`, `day-first`, `DD/MM/YYYY` or `%d.%m.%Y`; else empty."""
    if "%" in form:
        letters = "".join(re.findall(r"%-?([dmbByYj])", form)).lower().replace("b", "m")
        letters = letters.replace("j", "md")
    else:
        form = re.sub(r"[-_ ]?first", "", form.casefold())
        form = {"day": "dmy", "month": "mdy", "year": "ymd", "iso": "ymd"}.get(form, form)
        found = re.match(r"[-dmy/. ]*", form)
        letters = re.sub("[^dmy]", "", found[0]) if found else ""
    order = "".join(dict.fromkeys(letters))
    order = {"dm": "dmy", "md": "mdy", "ym": "ymd"}.get(order, order)
    return order if order in ORDERS else ""


def format_within(heading: str) -> str:
    """The format that a heading such as `Date (dd/mm/yyyy)` states, if any."""
    part = "(?:dd|mmm?|yy|yyyy)"
    found = re.search(rf"(?<![a-z]){part}(?:[-/._ ]?{part}){{2}}", heading, re.IGNORECASE)
    return order_of(found[0].replace("_", "")) if found else ""


def position_in(names: Sequence[str], word: str) -> int | None:
    """Of a month or a weekday, which may be cut to three letters."""
    word = word.casefold().rstrip(".")
    return next(
        (i for i, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None
    )


def moment_of(seconds: float) -> datetime:
    return datetime.min + timedelta(seconds=seconds - DAY)


def _by_pattern(cells: Sequence[str], pattern: str) -> Dates | None:
    # The parser would otherwise take 1900, which has no 29 February.
    if not re.search("%[yY]", pattern):
        return None
    try:
        moments = [datetime.strptime(cell, pattern) if cell else None for cell in cells]
    except (ValueError, re.error):
        return None
    first = next(filter(None, moments), None)
    if first is None:
        return None
    start = datetime.fromordinal(first.toordinal()).replace(tzinfo=first.tzinfo)
    elapsed = [(moment - start).total_seconds() if moment else np.nan for moment in moments]
    return Dates(order_of(pattern), np.array(elapsed) + first.toordinal() * DAY, True)


def _date_and_clock(cell: str) -> tuple[str, str]:
    if compact := _COMPACT.fullmatch(cell):
        return compact[1], "{}:{}:{}{}".format(*compact.group(2, 3), compact[4] or "00", compact[5])
    # The usual place of a time is tried first, because a search is slow.
    text, _, clock = cell.partition(" ")
    if clock and _clock(clock):
        return text, clock
    found = _CLOCK.search(cell)
    return (cell[: found.start()], found[0]) if found else (cell, "")


@lru_cache(maxsize=100_000)
def _clock(text: str) -> tuple[float, float | str | None] | None:
    """Seconds since midnight, and the zone: its offset in seconds, or its name if unknown."""
    if not text:
        return 0.0, None
    if not (found := _CLOCK.match(text)):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    seconds = 3600 * hour + 60 * minute + second
    if minute > 59 or second > 60 or seconds > DAY:
        return None
    if found["sign"]:
        offset = 3600 * int(found["hours"]) + 60 * int(found["minutes"] or 0)
        return seconds, offset if found["sign"] == "+" else -offset
    zone = (found["zone"] or "").lower()
    return seconds, 3600 * _ZONE_HOURS[zone] if zone in _ZONE_HOURS else zone or None


def _times_of_day(clocks: Sequence[str]) -> Floats | None:
    """In seconds, all on the clock of the first that names its zone."""
    parsed = {text: found for text in dict.fromkeys(clocks) if (found := _clock(text))}
    zones = list(dict.fromkeys(zone for _, zone in parsed.values() if zone is not None))
    offsets = [zone for zone in zones if not isinstance(zone, str)]
    if len(parsed) < len(set(clocks)) or (len(zones) > 1 and len(offsets) < len(zones)):
        return None
    seconds = {
        text: time + (0 if zone is None or isinstance(zone, str) else offsets[0] - zone)
        for text, (time, zone) in parsed.items()
    }
    return np.array([seconds[text] for text in clocks])


def _fields(text: str, order: str, bare: bool) -> tuple[int, int, int] | None:
    """Year, month and day, not yet checked. The year is 0 if none is given."""
    parts = [
        part
        for part in re.findall(r"[0-9]+|[^\W\d_]+", text.casefold())
        if part not in ("t", "st", "nd", "rd", "th", "of", "at")
        and position_in(WEEKDAYS, part) is None
    ]
    if len(parts) == 1 and re.fullmatch(r"\d{8}|\d{5,6}" if bare else r"\d{8}", parts[0]):
        parts = _cut(parts[0], order)
    named = [index for index, part in enumerate(parts) if not part.isdecimal()]
    if len(parts) not in (2, 3) or len(named) > 1 or not (roles := _roles(parts, named, order)):
        return None
    if len(parts) == 2 and not (named or bare or re.search(r"/|\.\s*$|\d{4}-|-\d{4}", text)):
        return None
    given = dict(zip(roles, parts, strict=True))
    year, month, day = given.get("y", ""), given["m"], given.get("d", "1")
    if len(year) not in (0, 2, 4) or len(day) > 2 or not (year + day).isdecimal():
        return None
    # As in POSIX, two digits mean 1969 to 2068.
    full_year = int(year or 0) + (len(year) == 2) * (2000 if year < "69" else 1900)
    if year and not 1700 < full_year < 2300:
        return None
    if month.isdecimal():
        return (full_year, int(month), int(day)) if len(month) < 3 else None
    position = position_in(MONTHS, month)
    return None if position is None else (full_year, position + 1, int(day))


def _cut(digits: str, order: str) -> list[str]:
    """A date without separators. A spreadsheet may have dropped its leading zero."""
    digits = digits.zfill(6)
    if order == "ymd":
        return [digits[:-4], digits[-4:-2], digits[-2:]]
    return [digits[:2], digits[2:4], digits[4:]]


def _roles(parts: Sequence[str], named: Sequence[int], order: str) -> str:
    """What each part is. A month's name or a year in four digits overrules `order`."""
    long = [index for index, part in enumerate(parts) if len(part) == 4 and part.isdecimal()]
    if len(parts) == 2:
        if long:
            return "ym" if long == [0] else "my"
        if order == "my":
            return order
        if named:
            return "md" if named == [0] else "dm"
        return order.replace("y", "")
    if long == [0]:
        return "ymd"
    if named == [0]:
        return "mdy"
    if named:
        return "ymd" if order == "ymd" and not long else "dmy"
    return "" if order == "my" else order


def _day_numbers(fields: dict[str, tuple[int, int, int] | None]) -> dict[str, int] | None:
    """None unless all are dates, and all or none have a year."""
    known = {text: found for text, found in fields.items() if found}
    if len(known) < len(fields) or len({bool(found[0]) for found in known.values()}) != 1:
        return None
    usual = 2000 if (0, 2, 29) in known.values() else 2001
    try:
        return {text: date(y or usual, m, d).toordinal() for text, (y, m, d) in known.items()}
    except ValueError:
        return None


def _is_far_fetched(reading: Dates, usual: Sequence[Dates]) -> bool:
    """Any day of a month could be a year in two digits, which scatters the dates over decades."""
    if not usual or reading.order not in ("ymd", "my"):
        return False
    known = reading.seconds[~np.isnan(reading.seconds)]
    if reading.order == "my":
        return bool(np.diff(np.sort(known)).max(initial=0) > 366 * DAY)
    span = min(np.nanmax(other.seconds) - np.nanmin(other.seconds) for other in usual)
    return bool(np.ptp(known) > max(span, 364 * DAY))
