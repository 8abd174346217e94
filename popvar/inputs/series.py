"""Measurements over time: putting them in order, bridging their gaps, and doubting odd values."""

import re
from collections.abc import Mapping
from datetime import timedelta

import numpy as np

from popvar.inputs.mistakes import shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.timeline import Timeline
from popvar.numerics.arrays import Array, Floats, Ints

FEW = 0.05
"""Up to this share of a series' rows may be faulty, as a logger's are, without a refusal."""
LONG_GAP_STEPS = 5
LONG_GAP_DAYS = (2, 60)
"""A gap is long at that many usual steps, but never below the first and always above the last."""
_CODE = re.compile(r"-?99+(\.9+)?|-(7777|8888|6999)|7999|-?3276[78]")


def complete_rows(
    sheet: Sheet, name: str, timeline: Timeline, columns: Mapping[str, Floats]
) -> Floats:
    """Rows of a time and every column, for the stretch that all the columns cover."""
    timed = ~np.isnan(timeline.times)
    measured = ~np.isnan(list(columns.values())).all(axis=0)
    for what, lost in {name: ~timed, "measurement": timed & ~measured}.items():
        if lost.any():
            sheet.notes.append(f"rows with no {what} are left out: {sheet.where(_rows(lost))}")
    rows = np.flatnonzero(timed & measured)
    known = {}
    for column, values in columns.items():
        own = rows[~np.isnan(values[rows])]
        if not len(own):
            raise sheet.header.error(f"{column} is missing on every row below this header")
        known[column] = _one_for_each_time(sheet, name, timeline, own, values)
    _doubt_order(sheet, name, timeline, rows)
    first = max(times[0] for times, _ in known.values())
    last = min(times[-1] for times, _ in known.values())
    if len(np.unique(timeline.times[rows])) < 2:
        raise sheet.header.error(f"a series needs measurements at two or more values of {name}")
    if first >= last:
        spans = (
            f"{c} from {_when(timeline, t[0])} to {_when(timeline, t[-1])}"
            for c, (t, _) in known.items()
        )
        raise sheet.header.error(f"no stretch of time has every column: {', '.join(spans)}")
    inside = (timeline.times[rows] >= first) & (timeline.times[rows] <= last)
    if not inside.all():
        sheet.notes.append(
            f"not every column is measured before {name} {_when(timeline, first)} or after "
            f"{_when(timeline, last)}, so those rows are left out: {sheet.where(rows[~inside])}"
        )
    rows = rows[inside]
    for column, (times, _) in known.items():
        if len(gaps := rows[~np.isin(timeline.times[rows], times)]):
            sheet.notes.append(f"{column} is interpolated over its gaps: {sheet.where(gaps)}")
    _doubt_gaps(sheet, name, timeline, {c: t for c, (t, _) in known.items()}, first, last)
    times = np.unique(timeline.times[rows])
    return np.column_stack([times, *(np.interp(times, *pair) for pair in known.values())])


def is_missing_code(value: float) -> bool:
    """Whether loggers and archives are known to write this number for a missing value."""
    return bool(_CODE.fullmatch(f"{value:.12g}"))


def outlying_codes(raw: Floats) -> list[float]:
    """The values such as 9999 that stand apart from the rest."""
    distinct = np.unique(raw[~np.isnan(raw)])
    large = distinct[np.abs(distinct) >= 9].tolist()
    codes = [value for value in large if is_missing_code(value)]
    others = np.setdiff1d(distinct, codes)
    if len(others):
        low, high = others[0], others[-1]
        codes = [
            code
            for code in codes
            if code > high * (1 if code >= 9999 else 2) + (high < 0) or code < min(2 * low, 0)
        ]
    return [code for code in codes if len(others) or abs(code) >= 999]


def doubt_codes(sheet: Sheet, name: str, raw: Floats) -> list[float]:
    """Warn of outlying codes, and return them."""
    codes = outlying_codes(raw)
    for code in codes:
        sheet.warnings.append(
            f"{name} is {code:g} on {sheet.where(_rows(raw == code))}, which looks like a code for "
            f"a missing value; if so, write `missing: {{{name}: [{code:.12g}]}}` beside `file`"
        )
    return codes


def _rows(mask: Array) -> list[int]:
    return np.flatnonzero(mask).tolist()


def _when(timeline: Timeline, time: float) -> str:
    is_dated = timeline.origin is not None and abs(time) < 100_000
    date = (
        f" ({timeline.origin + timedelta(time):%Y-%m-%d})" if timeline.origin and is_dated else ""
    )
    return f"{time:.7g}{date}"


def _one_for_each_time(
    sheet: Sheet, name: str, timeline: Timeline, rows: Ints, values: Floats
) -> tuple[Floats, Floats]:
    """A few times repeat when the clocks go back. Many mean several stations or depths."""
    times, firsts, which = np.unique(timeline.times[rows], return_index=True, return_inverse=True)
    originals = rows[firsts][which]
    repeats = rows != originals
    differs = values[rows] != values[originals]
    if differs.sum() > FEW * len(rows):
        row, original = rows[differs][0], originals[differs][0]
        problem = (
            f"{name} {_when(timeline, timeline.times[row])} is on line {sheet.lines[original]} too"
        )
        raise sheet.place(row).error(f"{problem}; {_why_repeated(sheet, timeline, row, original)}")
    if not repeats.any():
        return times, values[rows[firsts]]
    said = sheet.warnings if differs.any() else sheet.notes
    said.append(f"rows that repeat a {name} are averaged with it: {sheet.where(rows[repeats])}")
    shifts = np.bincount(which, values[rows] - values[originals]) / np.bincount(which)
    return times, values[rows[firsts]] + shifts


def _why_repeated(sheet: Sheet, timeline: Timeline, row: int, original: int) -> str:
    for column, heading in enumerate(sheet.headings):
        if re.search(r"(?i)stat|site|depth|pressure|layer|\brep|year", heading):
            cells = sheet.cells(column)
            if cells[row] != cells[original] and column not in timeline.columns:
                choice = f"where: {{{heading}: {cells[original]}}}"
                return (
                    f"they differ in {shown(heading)}: choose one, as in `{choice}` beside `file`"
                )
    advice = "a series has one row for each time"
    if timeline.origin and len(timeline.columns) == 1 and timeline.times[row] % 1 == 0:
        advice += "; a time of day may be joined on, as in `columns: {day: [Date, Time]}`"
    return advice


def _doubt_order(sheet: Sheet, name: str, timeline: Timeline, rows: Ints) -> None:
    times = timeline.times[rows]
    steps = np.diff(times)
    if not len(falls := np.flatnonzero(steps < 0)):
        return
    at = falls[np.argmin(steps[falls])]
    fall = f"from {_when(timeline, times[at])} to {_when(timeline, times[at + 1])}"
    is_year = timeline.in_days and not timeline.origin and times.min() >= 0 and times.max() < 367
    if is_year and (steps[falls] < -182).all() and len(falls) < len(steps) / 2:
        raise sheet.place(rows[at + 1]).error(
            f"{name} runs backwards, {fall}, as at a new year; add 365 to the later days, "
            "or give dates or a column of years"
        )
    sheet.warnings.append(
        f"{name} runs backwards on {sheet.where(rows[falls + 1])}, as {fall}; the rows are sorted"
    )


def _doubt_gaps(
    sheet: Sheet,
    name: str,
    timeline: Timeline,
    known: Mapping[str, Floats],
    first: float,
    last: float,
) -> None:
    found: dict[str, list[str]] = {}
    for column, times in known.items():
        steps = np.diff(times)
        limit = LONG_GAP_STEPS * np.median(np.sort(steps)[:-1]) if len(steps) > 1 else np.inf
        limit = np.clip(limit, *LONG_GAP_DAYS) if timeline.in_days else limit
        long = np.flatnonzero((steps > limit) & (times[1:] > first) & (times[:-1] < last))
        if len(long):
            at = long[np.argmax(steps[long])]
            gap = f"a gap of {steps[at]:.4g}{' days' * timeline.in_days}, from {name} "
            gap += f"{_when(timeline, times[at])} to {_when(timeline, times[at + 1])}"
            gap += f", the longest of {len(long)} long ones" * (len(long) > 1)
            found.setdefault(gap, []).append(column)
    for gap, columns in found.items():
        sheet.warnings.append(f"{' and '.join(columns)}: a straight line bridges {gap}")
