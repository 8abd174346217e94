"""Labels of individuals, sessions, groups, stations and layers, and which are the same."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from popvar.inputs.mistakes import Mistakes, listed, shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_numbers import is_missing
from popvar.inputs.sheet_reading import is_summary


def labels_in(sheet: Sheet, column: int, name: str) -> list[str]:
    return checked_labels(sheet, sheet.cells(column), name)


def rows_by_group(sheet: Sheet, column: int | None) -> dict[str, list[int]]:
    """Without a column there is one group, whose name is empty."""
    groups = defaultdict(list)
    labels = [""] * len(sheet) if column is None else labels_in(sheet, column, "group")
    for row, label in enumerate(labels):
        groups[label].append(row)
    return groups


def checked_labels(sheet: Sheet, labels: list[str], name: str) -> list[str]:
    """Refuses a missing label, and two that may be one label typed in two ways."""
    mistakes = Mistakes()
    first: dict[tuple[str, ...], int] = {}
    for row, label in enumerate(labels):
        place, other = sheet.place(row), first.setdefault(_essence(label), row)
        # A treatment may well be called `none`, and a group's name is seen in the output.
        if not label or (is_missing(label) and name != "group"):
            fault = f"is {shown(label)}, which means missing" if label else "is empty"
            mistakes.add(place.error(f"{name} {fault}; give every measurement's row a label"))
        elif is_summary(label):
            mistakes.add(place.error(f"{shown(label)} looks like a summary row; remove it"))
        elif labels[other] != label:
            both = f"{shown(label)} may be {shown(labels[other])} of line {sheet.lines[other]}"
            mistakes.add(place.error(f"{name} {both}; write them alike, or rename one"))
    mistakes.raise_any()
    return labels


def note_lone(labels: Sequence[str], what: str, notes: list[str]) -> None:
    """A label on only one row, where others have several, may be a slip for another."""
    counts = Counter(labels)
    lone = [label for label, count in counts.items() if count == 1]
    if 0 < len(lone) < len(counts):
        notes.append(f"{what} on only one row, so check the spelling: {listed(lone)}")


def _essence(label: str) -> tuple[str, ...]:
    """A label without case, accents, punctuation, leading zeros or a final `.0`."""
    letters = unicodedata.normalize("NFKD", label.casefold())
    text = re.sub("[\u0300-\u036f]", "", letters).replace("–", "-").rstrip(".,;:")
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
    if decimal := re.fullmatch(r"0*(\d*)[.,](\d+)", text):
        return decimal.groups()
    # `Day -7` is not `Day 7`.
    text = re.sub(r"(?<=[^\W\d]) -(?=\d)", "−", text)
    text = re.sub(r"(?<=\w)[ _.,-]+(?=\w)", " ", text)
    text = re.sub(r"(?<=\D) (?=\D)", "", text)
    return tuple(token.lstrip("0") for token in re.findall(r"\d+|[^\W\d]+|\S", text))
