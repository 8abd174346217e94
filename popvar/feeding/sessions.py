"""Where a table of trials says when: in one column, in several, or in its headings."""

import re
from collections.abc import Collection, Sequence

from popvar.feeding.columns import Headings, wanted
from popvar.feeding.order import Ordering, in_order
from popvar.inputs.date_columns import (
    DATE_ALIASES,
    Stamps,
    calendar_stamps,
    joined_stamps,
    stamps_in,
    with_time_of_day,
)
from popvar.inputs.dates import MONTHS, WEEKDAYS, clock_seconds, looks_like_date, position_in
from popvar.inputs.headings import Wanted
from popvar.inputs.mistakes import listed, shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_reading import SUMMARY_LABELS
from popvar.inputs.units import parse_unit

_NOT_SESSIONS = {*SUMMARY_LABELS, "sd", "se", "cv", "min", "max", "n", "row", "index", "unnamed"}
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_OTHER_NAMES = (Wanted("date", DATE_ALIASES), Wanted("session", "^(day|week|trial|occasion)$"))


def is_long(sheet: Sheet, headings: Headings) -> bool:
    sessions, rates = (
        [c for c in sheet.matches(wanted(name, {})) if _may_be_session(sheet.heading(c))]
        for name in ("session", "rate")
    )
    if headings.get("session") or headings.get("rate") or (len(sessions) == 1 and rates):
        return True
    return len(list(filter(_stem, sheet.headings))) < 2 and bool(sessions or rates)


def session_stamps(
    sheet: Sheet, heading: str | None, taken: Collection[int], owners: Sequence[object]
) -> Stamps | None:
    """Each row's session in a long table. `owners` tells the rows' individuals apart."""

    def tells_apart(stamps: Stamps) -> bool:
        return len(set(zip(owners, stamps.cells, strict=True))) == len(owners)

    def timed(stamps: Stamps) -> Stamps:
        is_vague = not tells_apart(stamps) and looks_like_date(stamps.cells[0])
        return with_time_of_day(sheet, stamps) if is_vague else stamps

    advice = "; say which is the session with --session"
    if heading and "," in heading and not sheet.matches(Wanted(heading)):
        parts = [sheet.require(Wanted(part.strip()), advice) for part in heading.split(",")]
        return joined_stamps(sheet, parts)
    if heading or sheet.matches(Wanted("session")):
        column = sheet.require(Wanted(heading or "session"), advice)
        if column in taken:
            problem = f"{shown(sheet.heading(column))} cannot be the session and something else"
            raise sheet.header.error(problem + advice)
        calendar = calendar_stamps(sheet)
        if calendar and calendar.columns[-1] == column:
            sheet.notes.append(f"the session is the date in {calendar.described(sheet)}")
            return timed(calendar)
        stamps = stamps_in(sheet, column)
        return timed(Stamps(stamps.columns, sheet.cells(column), stamps.form))
    matches = (sheet.matches(name) for name in _OTHER_NAMES)
    others = [stamps_in(sheet, found[0]) for found in matches if len(found) == 1]
    for stamps in map(timed, filter(None, [calendar_stamps(sheet), *others])):
        if all(stamps.cells) and tells_apart(stamps) and not set(stamps.columns) & set(taken):
            sheet.notes.append(f"the session is taken from {stamps.described(sheet)}")
            return stamps
    return None


def session_columns(
    sheet: Sheet, taken: Collection[int], given: Sequence[str], ordering: Ordering
) -> list[int]:
    """Those of a wide table, in order."""
    headings = sheet.headings
    advice = "name the session columns with --sessions, or give --session and --rate"
    if given:
        columns = [sheet.require(Wanted(name)) for name in given]
    else:
        free = (column for column in range(len(headings)) if column not in taken)
        columns = [column for column in free if _may_be_session(headings[column])]
        numbered = [column for column in columns if _stem(headings[column])]
        columns = numbered if len(numbered) > 1 else columns
    names = [headings[column] for column in columns]
    # Without numbers, nothing tells a session from a body length.
    stems = set(map(_stem, names))
    if not given and (len(stems) != 1 or "" in stems):
        raise sheet.header.error(f"cannot tell the sessions among {listed(headings)}; {advice}")
    for index, name in enumerate(names):
        if name in names[:index] or columns[index] in taken:
            raise sheet.header.error(f"the column {shown(name)} is there twice")
    if given:
        return columns
    labels = list(map(_label, names))
    labels = labels if len(set(labels)) == len(labels) and not ordering.labels else names
    order = in_order([labels], "session", sheet, ordering)
    return [columns[labels.index(label)] for label in order]


def _may_be_session(heading: str) -> bool:
    words = re.findall(r"[^\W_]+", heading.casefold())
    return bool(words) and words[0] not in _NOT_SESSIONS


def _label(heading: str) -> str:
    """Without a unit, or the X that R puts before a date."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", heading).strip()
    return bare[1:] if bare.startswith("X") and looks_like_date(bare[1:]) else bare


def _stem(heading: str) -> str:
    """What `S1` and `S2`, or two dates, have in common; empty for any other heading."""
    bare = _label(heading).casefold()
    unit = parse_unit(bare.lstrip("-+0123456789.,")) if re.match(r"[-+]?\d", bare) else None
    if (unit and unit.measures("time")) or clock_seconds(bare) is not None or looks_like_date(bare):
        return "#"
    if any(position_in(names, bare) is not None for names in (MONTHS, WEEKDAYS)):
        return "named"
    if not re.search(r"\d", bare):
        return ""
    return "#" + re.sub(rf"{_MONTH}|(?<=\d)(st|nd|rd|th)\b|[\W\d_]", "", bare)
