"""Numbers in a table's cells, with a decimal point or comma and perhaps thousands separators."""

import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MISSING = frozenset(
    (
        *("", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "nd", "n.d.", "null", "none"),
        *("nil", "missing", "\\n", "-", "--", "–", "—", ".", "?"),
    )
)
_NUMBER = re.compile(r"([-+]?)([\d.,]*\d[\d.,]*)([eE][-+]?\d+)? ?(%?)", re.ASCII)
_PLAIN = re.compile(r"-?\d{1,99}(\.\d+)?", re.ASCII)
_BUOY_MISSING = "MM"
"""As a label it could be someone's initials."""


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def looks_numeric(cell: str) -> bool:
    return _parts(cell) is not None


@dataclass(frozen=True)
class Notation:
    """What a file's own cells show about how it writes 1,234 and 1.234."""

    decimal_marks: frozenset[str]
    group_marks: frozenset[str]
    separator: str

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "Notation":
        decimal, group = set(), set()
        for parts in filter(None, map(_parts, cells)):
            marks = re.findall(r"[.,]", parts[1])
            if len(marks) > 1 and _plain(parts[1], marks[0]):
                group.add(marks[0])
            elif len(marks) == 1 and not _could_be_grouped(parts[1], marks[0]):
                decimal.add(marks[0])
        return cls(frozenset(decimal), frozenset(group), separator)

    @classmethod
    def telling(cls, cells: Iterable[str]) -> set[str]:
        """A few of the cells that show all that the others do."""
        return set({cls.of([cell], ""): cell for cell in cells}.values())

    def read(self, cell: str) -> float:
        """NaN if missing. The ValueError for any other cell completes a sentence about it."""
        if not self.group_marks and "," not in self.decimal_marks and _PLAIN.fullmatch(cell):
            return float(cell)
        if is_missing(cell) or cell == _BUOY_MISSING:
            return math.nan
        if (parts := _parts(cell)) is None:
            raise ValueError("is not a number")
        sign, digits, exponent, percent = parts
        marks = re.findall(r"[.,]", digits)
        grouped = len(marks) > 1 or (
            len(marks) == 1 and not exponent and self._groups(digits, marks[0])
        )
        plain = _plain(digits, marks[0]) if grouped else digits.replace(",", ".")
        if plain is None:
            raise ValueError("is not a number")
        value = float(sign + plain + exponent) / (100 if percent else 1)
        if math.isinf(value):
            raise ValueError("is too large")
        return value

    def _groups(self, digits: str, mark: str) -> bool:
        """Whether a number's only mark separates thousands."""
        other = "." if mark == "," else ","
        if not _could_be_grouped(digits, mark):
            return False
        if mark in self.group_marks and mark not in self.decimal_marks:
            return True
        if self.decimal_marks == {mark} or other in self.group_marks:
            return False
        if mark == "." and other not in self.decimal_marks:
            return False
        if mark == self.separator and self.decimal_marks == {other}:
            return True
        raise ValueError(_either(digits, mark))


def lost_thousands(cells: Sequence[str], notation: Notation) -> dict[str, str]:
    """Cells such as 1.100 among 350 and 450, in a file that shows no decimal mark, and why."""
    if notation.decimal_marks or notation.group_marks:
        return {}
    wholes = [int(cell) for cell in cells if re.fullmatch(r"[1-9][0-9]{0,15}", cell)]
    if not wholes or max(wholes) >= 1000:
        return {}
    # Halfway between the two readings, on a logarithmic scale.
    middle = statistics.median(wholes) / math.sqrt(1000)
    return {
        cell: _either(cell, ".")
        for cell in cells
        if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", cell) and float(cell) < middle
    }


def _either(digits: str, mark: str) -> str:
    whole, decimal = digits.replace(mark, ""), digits.replace(mark, ".")
    advice = f"write it as {whole} or {digits}0"
    return f"could be {whole} or {decimal}, as {mark!r} may mark thousands; {advice}"


def _parts(cell: str) -> tuple[str, ...] | None:
    """Sign, digits with their points and commas, exponent, and any percent sign."""
    # Full-width forms, as typed with an East Asian keyboard.
    text = re.sub("[！-～]", lambda match: chr(ord(match[0]) - 0xFEE0), cell)
    text = text.replace("−", "-").replace("–", "-")
    if re.match(r"[-+]?[1-9]\d{0,2}([ ’'_]\d{3})+(?!\d)", text):
        text = re.sub(r"(?<=\d)[ ’'_](?=\d{3})", "", text)
    match = _NUMBER.fullmatch(text)
    return match.groups("") if match else None


def _could_be_grouped(digits: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+", digits))


def _plain(digits: str, group_mark: str) -> str | None:
    """Without thousands separators and with a decimal point; None if they are out of place."""
    whole, _, fraction = digits.partition("." if group_mark == "," else ",")
    if not _could_be_grouped(whole, group_mark) or not re.fullmatch(r"\d*", fraction):
        return None
    return f"{whole.replace(group_mark, '')}.{fraction}"
