"""Repeated measurements of individuals, from a long table or one with a column a session."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from popvar.feeding.columns import Headings, heading_of, note_unused, open_table, rates_in, required
from popvar.feeding.labels import in_order, labels_of, listed, note_lone
from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.sheet import SUMMARY_LABELS, Row, Sheet
from popvar.numerics.arrays import Floats

EXAMPLE = "synthetic-feeding-trials.csv"
NAMES = ("individual", "session", "rate", "group")
_NOT_SESSIONS = {*SUMMARY_LABELS, "sd", "se", "cv", "min", "max", "n", "row", "index", "unnamed"}
_MONTH = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"


@dataclass(frozen=True)
class Trials:
    group: str
    """Empty if the table has no groups."""
    individuals: tuple[str, ...]
    sessions: tuple[str, ...]
    rates: Floats
    """Individuals × sessions, NaN where missing. Every individual has at least one rate."""


def read_trials(
    path: str | Path, headings: Headings | None = None, sessions: Sequence[str] = ()
) -> tuple[list[Trials], list[str]]:
    """Each group's trials, and notes. `sessions` names the columns of a wide table, in order."""
    named = {name: (headings or {}).get(name) for name in NAMES}
    sheet, notes = open_table(path, EXAMPLE, [*(named[name] or name for name in NAMES), *sessions])
    if not named["group"] and sheet.find("group") is None:
        del named["group"]
    if sessions and (named["session"] or named["rate"]):
        raise Place("--sessions").error("is for one column a session, without --session or --rate")
    is_long = not sessions and _is_long(sheet, named)
    if not is_long:
        del named["session"], named["rate"]
    columns = required(sheet, named)
    measured = [columns["rate"]] if is_long else _session_columns(sheet, columns, sessions, notes)
    note_unused(sheet, {*columns.values(), *measured}, notes)
    rates = np.column_stack([rates_in(sheet, column, notes) for column in measured])
    grouped: defaultdict[str, list[tuple[Row, Floats]]] = defaultdict(list)
    kept = [pair for pair in zip(sheet.rows, rates, strict=True) if not np.isnan(pair[1]).all()]
    if not kept:
        raise sheet.place(sheet.header).error("every rate below this header is missing")
    if len(kept) < len(rates):
        notes.append(f"rows without a rate are left out: {len(rates) - len(kept)}")
    groups = [""] * len(kept)
    if "group" in columns:
        groups = labels_of(sheet, (row for row, _ in kept), columns["group"], "group")
    for group, pair in zip(groups, kept, strict=True):
        grouped[group].append(pair)
    wide = [] if is_long else [heading_of(sheet, column) for column in measured]
    trials = [
        _gather(sheet, columns, group, pairs, wide, notes) for group, pairs in grouped.items()
    ]
    return trials, list(dict.fromkeys(notes))


def _is_long(sheet: Sheet, named: Headings) -> bool:
    sessions, rates = (
        [column for column in sheet.matches(name) if _may_be_session(heading_of(sheet, column))]
        for name in ("session", "rate")
    )
    if named["session"] or named["rate"] or (len(sessions) == 1 and rates):
        return True
    numbered = [text for text in (sheet.header.cells if sheet.header else ()) if _stem(text)]
    return len(numbered) < 2 and bool(sessions or rates)


def _may_be_session(heading: str) -> bool:
    words = re.findall(r"[^\W_]+", heading.casefold())
    return bool(words) and words[0] not in _NOT_SESSIONS


def _stem(heading: str) -> str:
    """What `S1` and `S2`, or two dates, have in common; empty without a number."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", heading).casefold()
    if not re.search(r"\d", bare):
        return ""
    return "#" + re.sub(rf"{_MONTH}|(?<=\d)(st|nd|rd|th)\b|[\W\d_]", "", bare)


def _session_columns(
    sheet: Sheet, taken: dict[str, int], given: Sequence[str], notes: list[str]
) -> list[int]:
    place, headings = sheet.place(sheet.header), sheet.header.cells if sheet.header else ()
    advice = "name the session columns with --sessions, or give --session and --rate"
    if given:
        columns = [sheet.require(name) for name in given]
    else:
        free = (column for column in range(len(headings)) if column not in taken.values())
        columns = [column for column in free if _may_be_session(headings[column])]
        numbered = [column for column in columns if _stem(headings[column])]
        columns = numbered if len(numbered) > 1 else columns
    names = [headings[column] for column in columns]
    # Without numbers, nothing tells a session from a body length.
    stems = set(map(_stem, names))
    if not given and (len(stems) != 1 or "" in stems):
        raise place.error(f"cannot tell the sessions among {listed(headings)}; {advice}")
    for index, name in enumerate(names):
        if name in names[:index] or columns[index] in taken.values():
            raise place.error(f"the column {shown(name)} is there twice")
    if given:
        return columns
    return [columns[names.index(name)] for name in in_order([names], "session", place, notes)]


def _gather(
    sheet: Sheet,
    columns: dict[str, int],
    group: str,
    pairs: Sequence[tuple[Row, Floats]],
    wide: Sequence[str],
    notes: list[str],
) -> Trials:
    rows = [row for row, _ in pairs]
    individuals = labels_of(sheet, rows, columns["individual"], "individual")
    when = [""] * len(rows) if wide else labels_of(sheet, rows, columns["session"], "session")
    if wide and individuals[-1].casefold() in ("sd", "se", "sem", "cv", "min", "max"):
        problem = f"{shown(individuals[-1])} looks like a summary row; remove or rename it"
        raise sheet.place(rows[-1]).error(problem)
    note_lone(individuals, "individuals", notes)
    note_lone(when, "sessions", notes)
    mistakes = Mistakes()
    lines: dict[tuple[str, str], int] = {}
    measured: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for (row, rates), individual, session in zip(pairs, individuals, when, strict=True):
        if (line := lines.setdefault((individual, session), row.line)) != row.line:
            what = shown(individual) + (f" in session {shown(session)}" if session else "")
            hint = "" if "group" in columns else "; if there are groups, give --group"
            mistakes.add(sheet.place(row).error(f"individual {what} is on line {line} too{hint}"))
        measured[individual].update(zip(wide or [session], rates.tolist(), strict=True))
    mistakes.raise_any()
    order = wide or in_order(map(list, measured.values()), "session", sheet.place(None), notes)
    table = np.array([[own.get(name, np.nan) for name in order] for own in measured.values()])
    held = ~np.isnan(table).all(axis=0)
    sessions = tuple(name for name, any_rate in zip(order, held, strict=True) if any_rate)
    return Trials(group, tuple(measured), sessions, table[:, held])
