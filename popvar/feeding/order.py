"""The order of sessions and layers: by what their labels mean, and failing that as in the file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from popvar.inputs.dates import (
    DAY,
    MONTHS,
    WEEKDAYS,
    Dates,
    ambiguity,
    clock_seconds,
    date_readings,
    misfit,
    position_in,
)
from popvar.inputs.mistakes import InputError, listed, shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.units import parse_unit

HOW = "--date-format {}"
_NUMBER = r"\d+(?:[.,]\d+)?"
_DATE = r"\d+([-/.])\d+\1\d+"
Key = tuple[float, ...]


@dataclass(frozen=True)
class Ordering:
    """What the user says of the order."""

    labels: Sequence[str] = ()
    date_format: str = ""


def in_order(
    sequences: Iterable[Sequence[str]], name: str, sheet: Sheet, ordering: Ordering
) -> list[str]:
    """All labels. Each sequence is one individual's or station's, in the file's order."""
    labels = _Labels(list(sequences), name, sheet)
    if ordering.labels:
        return labels.as_given(ordering.labels)
    if len(labels.all) < 2:
        return labels.all
    order = labels.by_time(ordering.date_format) if name == "session" else None
    order = order or labels.by_number()
    if order is None:
        return labels.as_in_file()
    if not labels.agree_with(order):
        sheet.notes.append(f"{name}s are taken in the order {listed(order)}, not the file's")
    return order


class _Labels:
    def __init__(self, sequences: Sequence[Sequence[str]], name: str, sheet: Sheet) -> None:
        self.all = list(dict.fromkeys(label for sequence in sequences for label in sequence))
        self.steps = [step for sequence in sequences for step in pairwise(sequence)]
        self.name, self.sheet = name, sheet

    def agree_with(self, order: Sequence[str]) -> bool:
        rank = {label: position for position, label in enumerate(order)}
        return all(rank[earlier] < rank[later] for earlier, later in self.steps)

    def as_given(self, given: Sequence[str]) -> list[str]:
        if lacking := [label for label in self.all if label not in given]:
            raise self.sheet.place().error(f"--order lacks the {self.name}s {listed(lacking)}")
        return sorted(self.all, key=given.index)

    def as_in_file(self) -> list[str]:
        # First appearance would put last a session that the first individual missed.
        sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(self.all, ()))
        for earlier, later in self.steps:
            sorter.add(later, earlier)
        try:
            order = list(sorter.static_order())
        except CycleError as error:
            both = " and ".join(map(shown, error.args[1][:2]))
            raise self._unsettled(f"{both} come in no one order") from None
        self.sheet.notes.append(f"{self.name}s are taken in the file's order: {listed(order)}")
        if open_steps := sorted(set(pairwise(order)) - set(self.steps)):
            both = " or ".join(map(shown, open_steps[0]))
            self.sheet.notes.append(f"the file does not show whether {both} is first; see --order")
        return order

    def by_time(self, form: str) -> list[str] | None:
        """For dates, times of day, months and weekdays."""
        if readings := date_readings(self.all, form):
            return self._by_date(readings)
        # Such labels as 1-1-2 may be no dates at all.
        dated = [x for x in self.all if re.match(_DATE, x) and re.search(r"\d{4}|/", x)]
        if form or len(dated) == len(self.all):
            raise self.sheet.place().error(misfit(self.all, form, HOW)[1])
        for period, positions in (
            (DAY, [clock_seconds(label) for label in self.all]),
            (12, [position_in(MONTHS, label) for label in self.all]),
            (7, [position_in(WEEKDAYS, label) for label in self.all]),
        ):
            if len(known := [at for at in positions if at is not None]) == len(self.all):
                return self._around(known, period)
        return None

    def by_number(self) -> list[str] | None:
        if not (keys := _quantities(self.all) or _numbers_in(self.all)):
            return None
        if len(set(keys)) < len(keys):
            return None
        order = self._sorted(keys)
        if self.name == "session":
            self._refuse_bare_dates(order)
        elif keys[self.all.index(order[0])][0] < 0 >= keys[self.all.index(order[-1])][0]:
            # Depths may be written as heights: 0, -20, -50.
            return order[::-1]
        if not self.agree_with(order):
            # Of `week 52, 2023` either number may lead, and `T-3` may count down.
            rivals = [self._sorted([key[::-1] for key in keys])]
            rivals += [order[::-1]] * all(re.search(r"[^\W\d]-\d|before|ago", x) for x in self.all)
            if any(self.agree_with(rival) for rival in rivals):
                raise self._unsettled(f"{listed(self.all)} are not in the order of their numbers")
        return order

    def _sorted(self, keys: Iterable[float] | Iterable[Key]) -> list[str]:
        pairs = sorted(zip(keys, self.all, strict=True))
        for (key, label), (next_key, other) in pairwise(pairs):
            if key == next_key:
                both = f"{self.name}s {shown(label)} and {shown(other)} are the same"
                raise self.sheet.place().error(f"the {both}; write them alike")
        return [label for _, label in pairs]

    def _by_date(self, readings: Sequence[Dates]) -> list[str]:
        orders: dict[tuple[str, ...], Dates] = {}
        for dates in readings:
            seconds = dates.seconds.tolist()
            if dates.has_year:
                orders.setdefault((*self._sorted(seconds),), dates)
                continue
            try:
                orders.setdefault((*self._around(seconds, 366 * DAY),), dates)
            except InputError:
                if len(readings) == 1:
                    raise
                orders[(dates.order,)] = dates
        if len(orders) > 1:
            raise self.sheet.place().error(ambiguity(self.all, list(orders.values()), HOW)[1])
        return list(next(iter(orders)))

    def _around(self, positions: Sequence[float], period: float) -> list[str]:
        """Labels on a clock or a calendar have an order, but do not say which comes first."""
        order, ascending = self._sorted(positions), np.sort(positions)
        gaps = np.diff(ascending, prepend=ascending[-1] - period)
        if gaps[0] == 0:
            return order
        turns = [order[start:] + order[:start] for start in range(len(order))]
        fitting = [start for start, turn in enumerate(turns) if self.agree_with(turn)]
        briefest = np.flatnonzero(gaps == gaps.max()).tolist()
        starts = [start for start in (*briefest, 0) if start in fitting]
        # Sorted as text, Apr, Feb, Mar looks like a run from one year into the next.
        if len(fitting) == 1 and not self.agree_with(sorted(self.all)):
            starts += fitting
        if not fitting and gaps.max() > period / 2:
            starts += briefest
        if not starts:
            raise self._unsettled(f"{listed(order)} do not show which came first")
        if starts[0] or starts[0] not in briefest:
            self.sheet.notes.append(f"sessions are taken to begin with {shown(order[starts[0]])}")
        return turns[starts[0]]

    def _refuse_bare_dates(self, order: Sequence[str]) -> None:
        """`28.06` and `05.07`, or `280623`, read as numbers too, but in another order."""
        if not all(re.fullmatch(r"\d\d?[-.]\d\d?|\d{5,6}", label) for label in self.all):
            return
        is_padded = any(re.match(r"0\d", label) for label in self.all)
        for dates in date_readings(self.all, bare=True):
            rival = [label for _, label in sorted(zip(dates.seconds, self.all, strict=True))]
            is_likely = is_padded or (self.agree_with(rival) and not self.agree_with(order))
            if rival != order and is_likely:
                advice = f"give {HOW.format(dates.order)}, or their --order"
                problem = f"the sessions {listed(self.all)} could be numbers or dates"
                raise self.sheet.place().error(f"{problem}; {advice}")

    def _unsettled(self, problem: str) -> InputError:
        advice = "number them" + ", write dates as 2024-01-31" * (self.name == "session")
        return self.sheet.place().error(f"the {self.name}s {problem}; {advice}, or give --order")


def _quantities(labels: Sequence[str]) -> list[Key] | None:
    """Such as `30 min` and `2 h`."""
    keys: list[Key] = []
    dimensions = set()
    for label in labels:
        found = re.fullmatch(rf"([-+]?{_NUMBER}) ?([^\W\d]+)", label)
        if not found or not (unit := parse_unit(found[2])):
            return None
        keys.append((float(found[1].replace(",", ".")) * unit.size,))
        dimensions.add(unit.dimensions)
    return keys if len(dimensions) == 1 else None


def _numbers_in(labels: Sequence[str]) -> list[Key] | None:
    """Of labels that differ only in their numbers."""
    labels = [re.sub("[−–]", "-", label) for label in labels]
    labels = [re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", label) for label in labels]
    stems = {
        re.sub(rf"{_NUMBER}|[\W_]", "", label).casefold().removesuffix("s") for label in labels
    }
    if len(stems) > 1 or any(re.search(rf"{_DATE}|\d/\d", label) for label in labels):
        return None
    # The hyphen of `S-1, S-2` is no minus, but that of `D-7, D1` is.
    is_joined = all(re.search(r"[^\W\d]-\d", label) for label in labels)
    sign = r"(?:(?<![\w])-)?" if is_joined else r"(?:(?<!\d)(?<!\d )-)?"
    found = [re.findall(sign + _NUMBER, label) for label in labels]
    keys = [tuple(float(text.replace(",", ".")) for text in texts) for texts in found]
    return keys if all(keys) else None
