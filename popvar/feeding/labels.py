"""Labels of individuals, sessions, stations and layers: which are the same, and their order."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from popvar.inputs.mistakes import Mistakes, Place, shown
from popvar.inputs.sheet import Row, Sheet, is_summary
from popvar.inputs.sheet_numbers import is_missing

_NUMBER = r"\d+(?:[.,]\d+)?"
_ISO_DATE = r"\d{4}([-/.])\d\d?\1\d\d?([ T]\d\d?:\d\d(:\d\d)?Z?)?"


def labels_of(sheet: Sheet, rows: Iterable[Row], column: int, name: str) -> list[str]:
    """Refuses a missing label, and two that may be one label typed in two ways."""
    mistakes, labels = Mistakes(), []
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        label, place = row[column], sheet.place(row)
        other = first.setdefault(_essence(label), row)
        # A treatment may well be called `none`, and a group's name is seen in the output.
        if not label or (is_missing(label) and name != "group"):
            fault = f"is {shown(label)}, which means missing" if label else "is empty"
            mistakes.add(place.error(f"{name} {fault}; give every measurement's row a label"))
        elif is_summary(label):
            mistakes.add(place.error(f"{shown(label)} looks like a summary row; remove it"))
        elif other[column] != label:
            both = f"{shown(label)} may be {shown(other[column])} of line {other.line}"
            mistakes.add(place.error(f"{name} {both}; write them alike, or rename one"))
        labels.append(label)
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
    text = re.sub(r"(?<=\w)[ _.,-]+(?=\w)", " ", text)
    text = re.sub(r"(?<=\D) (?=\D)", "", text)
    return tuple(token.lstrip("0") for token in re.findall(r"\d+|[^\W\d]+|\S", text))


def in_order(
    sequences: Iterable[Sequence[str]], name: str, place: Place, notes: list[str]
) -> list[str]:
    """All labels, by their numbers or dates, or else in the order that the sequences share."""
    sequences = list(sequences)
    labels = list(dict.fromkeys(label for sequence in sequences for label in sequence))
    if len(labels) < 2:
        return labels
    if (keys := _sort_keys(labels)) and len(set(keys)) == len(labels):
        return [label for _, label in sorted(zip(keys, labels, strict=True))]
    # First appearance would put last a session that the first individual missed.
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(labels, ()))
    for sequence in sequences:
        for earlier, later in pairwise(sequence):
            sorter.add(later, earlier)
    try:
        order = list(sorter.static_order())
    except CycleError as error:
        both = " and ".join(map(shown, error.args[1][:2]))
        advice = "number them" + ", or write dates as 2024-01-31" * (name == "session")
        raise place.error(f"the {name}s {both} come in no one order; {advice}") from None
    notes.append(f"{name}s are taken in the file's order: {listed(order)}")
    return order


def _sort_keys(labels: Sequence[str]) -> list[tuple[float, ...]] | None:
    def numbers(pattern: str) -> list[tuple[float, ...]]:
        found = (re.findall(pattern, label) for label in labels)
        return [tuple(float(text.replace(",", ".")) for text in texts) for texts in found]

    if all(re.fullmatch(_ISO_DATE, label) for label in labels):
        return numbers(r"\d+")
    if all(re.fullmatch(f"[-+]?{_NUMBER}", label) for label in labels):
        return numbers(".+")
    # 01/02/2024 could be either of two days.
    if any(re.search(r"\d/\d|\d[-.]\d+[-.]\d", label) for label in labels):
        return None
    stems = {re.sub(rf"{_NUMBER}|[\W_]", "", label).casefold() for label in labels}
    keys = numbers(_NUMBER)
    return keys if len(stems) == 1 and all(keys) else None


def listed(labels: Sequence[str]) -> str:
    return ", ".join(map(shown, labels[:12])) + ", ..." * (len(labels) > 12)
