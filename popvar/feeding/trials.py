"""Repeated measurements of individuals, from a long table or one with a column a session."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from popvar.feeding.columns import (
    Headings,
    Scales,
    has_column,
    has_groups,
    measurements,
    note_unused,
    open_table,
    required,
    wanted,
)
from popvar.feeding.labels import checked_labels, labels_in, note_lone, rows_by_group
from popvar.feeding.order import Ordering, in_order
from popvar.feeding.sessions import is_long, session_columns, session_stamps
from popvar.inputs.headings import Wanted
from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.sheet import Sheet
from popvar.numerics.arrays import Floats

EXAMPLE = "synthetic-feeding-trials.csv"
NAMES = ("individual", "session", "rate", "group")


@dataclass(frozen=True)
class Trials:
    group: str
    """Empty if the table has no groups."""
    individuals: tuple[str, ...]
    sessions: tuple[str, ...]
    """Empty if the table does not say when, so that the columns of `rates` have no order."""
    rates: Floats
    """Individuals × sessions, NaN where missing. Every individual has at least one rate."""


def read_trials(
    path: str | Path,
    headings: Headings | None = None,
    sessions: Sequence[str] = (),
    ordering: Ordering | None = None,
    scales: Scales | None = None,
) -> tuple[list[Trials], list[str]]:
    """Each group's trials, and notes. `sessions` names the columns of a wide table, in order."""
    headings, ordering = headings or {}, ordering or Ordering()
    if sessions and (headings.get("session") or headings.get("rate")):
        raise Place("--sessions").error("is for one column a session, without --session or --rate")
    expected = [*(wanted(name, headings) for name in NAMES), *map(Wanted, sessions)]
    sheet = open_table(path, EXAMPLE, expected)
    long = not sessions and is_long(sheet, headings)
    columns = _columns(sheet, headings, long)
    measured = (
        [columns["rate"]] if long else session_columns(sheet, columns.values(), sessions, ordering)
    )
    rates = measurements(sheet, "rate", measured, scales or {})
    empty = np.isnan(rates).all(axis=1)
    if empty.all():
        raise sheet.header.error("every rate below this header is missing")
    if empty.any():
        where = sheet.where(np.flatnonzero(empty).tolist())
        sheet.notes.append(f"rows without a rate are left out: {where}")
    sheet, rates = sheet.only(np.flatnonzero(~empty).tolist()), rates[~empty]
    used, when = {*columns.values(), *measured}, None
    if long:
        labels = (sheet.cells(columns[name]) for name in ("individual", "group") if name in columns)
        owners = list(zip(*labels, strict=True))
        if when := session_stamps(sheet, headings.get("session"), used, owners):
            used |= set(when.columns)
            ordering = replace(ordering, date_format=ordering.date_format or when.form)
    note_unused(sheet, used)
    hint = "" if "group" in columns else "; if there are groups, give --group"
    trials = []
    for group, rows in rows_by_group(sheet, columns.get("group")).items():
        own = sheet.only(rows)
        individuals = labels_in(own, columns["individual"], "individual")
        note_lone(individuals, "individuals", sheet.notes)
        if not long:
            _refuse_summary_or_repeat(own, individuals, [""] * len(rows), hint)
            names = [sheet.heading(column) for column in measured]
            trials.append(_with_rates(group, individuals, names, rates[rows]))
        elif when:
            times = checked_labels(own, [when.cells[row] for row in rows], "session")
            _refuse_summary_or_repeat(own, individuals, times, hint)
            trials.append(_by_session(own, group, individuals, times, rates[rows, 0], ordering))
        else:
            trials.append(_unordered(group, individuals, rates[rows, 0]))
    return trials, list(dict.fromkeys(sheet.notes))


def _columns(sheet: Sheet, headings: Headings, long: bool) -> dict[str, int]:
    names = ["rate"] * long + ["group"] * has_groups(sheet, headings)
    is_unnamed = sheet.headings[:1] in (("",), ("Unnamed: 0",))
    if is_unnamed and not long and not has_column(sheet, "individual", headings):
        sheet.notes.append("the row names in the first column are taken as the individuals")
        return {"individual": 0} | required(sheet, names, headings)
    return required(sheet, ["individual", *names], headings)


def _refuse_summary_or_repeat(
    sheet: Sheet, individuals: Sequence[str], sessions: Sequence[str], hint: str
) -> None:
    if not sessions[-1] and individuals[-1].casefold() in ("sd", "se", "sem", "cv", "min", "max"):
        problem = f"{shown(individuals[-1])} looks like a summary row; remove or rename it"
        raise sheet.place(-1).error(problem)
    mistakes = Mistakes()
    first: dict[tuple[str, str], int] = {}
    for row, (individual, session) in enumerate(zip(individuals, sessions, strict=True)):
        if (other := first.setdefault((individual, session), row)) != row:
            what = shown(individual) + (f" in session {shown(session)}" if session else "")
            problem = f"individual {what} is on line {sheet.lines[other]} too{hint}"
            mistakes.add(sheet.place(row).error(problem))
    mistakes.raise_any()


def _by_session(
    sheet: Sheet,
    group: str,
    individuals: Sequence[str],
    sessions: Sequence[str],
    rates: Floats,
    ordering: Ordering,
) -> Trials:
    note_lone(sessions, "sessions", sheet.notes)
    measured: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for individual, session, rate in zip(individuals, sessions, rates.tolist(), strict=True):
        measured[individual][session] = rate
    order = in_order(map(list, measured.values()), "session", sheet, ordering)
    table = np.array([[own.get(name, np.nan) for name in order] for own in measured.values()])
    return Trials(group, tuple(measured), tuple(order), table)


def _with_rates(
    group: str, individuals: Sequence[str], sessions: Sequence[str], rates: Floats
) -> Trials:
    held = np.flatnonzero(~np.isnan(rates).all(axis=0)).tolist()
    return Trials(group, tuple(individuals), tuple(sessions[i] for i in held), rates[:, held])


def _unordered(group: str, individuals: Sequence[str], rates: Floats) -> Trials:
    measured = defaultdict(list)
    for individual, rate in zip(individuals, rates.tolist(), strict=True):
        measured[individual].append(rate)
    most = max(map(len, measured.values()))
    table = np.array([own + [np.nan] * (most - len(own)) for own in measured.values()])
    return Trials(group, tuple(measured), (), table)
