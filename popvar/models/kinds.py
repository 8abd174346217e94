"""The kinds of value that a parameter can take.

A checked value is immutable and hashable: None, a bool, an int, a float, a string, or nested
tuples of floats.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    WrapValidator,
)

from popvar.inputs.table import Quantity, Table

Value = Any

MOST_ROWS = 2_000_000
_MAPPING = {"type": "object"}
FILE_KEYS: dict[str, dict[str, Any]] = {
    "file": {"type": "string"},
    "columns": _MAPPING,
    "scale": _MAPPING,
    "units": _MAPPING,
    "constant": _MAPPING,
    "missing": {},
    "where": _MAPPING,
    "date_format": {"type": "string"},
}
"""Of the mapping that may stand for a table, with their JSON Schemas."""


@dataclass(frozen=True)
class Kind:
    """A pydantic type with the words that describe it. `a | b` accepts either kind."""

    annotation: Any
    expected: str
    names: tuple[str, ...] = ()
    """The words it accepts, to suggest the nearest."""
    scalar: type | None = None
    """`float` or `int` if it accepts a single number, so that a range can sweep it."""
    element: "Kind | None" = None
    """For a list, the kind of `name_1`, `name_2`, ..."""
    columns: "Mapping[str, Kind]" = field(default_factory=dict, hash=False)
    """For a table, its columns."""
    hint: Callable[[Any], str | None] = field(default=lambda raw: None)
    """Advice for a refused value."""
    quantity: Quantity = field(default_factory=Quantity)
    """For a table's column, how to find and convert it in a file."""
    day_of: str = ""
    """The time series of which this is a day, so that a date may stand for it."""

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.annotation)

    def parse(self, raw: Any) -> Value:
        """Return the checked value, or raise ValueError with advice, which may be empty."""
        try:
            return self._adapter.validate_python(raw)
        except ValidationError as error:
            reasons = (e["ctx"]["error"] for e in error.errors() if e["type"] == "value_error")
            raise ValueError(self.hint(raw) or next(reasons, "")) from None

    def accepts(self, raw: Any) -> bool:
        try:
            self.parse(raw)
        except ValueError:
            return False
        return True

    def schema(self) -> dict[str, Any]:
        forms = [self._adapter.json_schema()]
        if self.columns:
            closed = {"properties": FILE_KEYS, "required": ["file"], "additionalProperties": False}
            forms += [{"type": "string", "pattern": "[./]"}, _MAPPING | closed]
        if self.day_of:
            forms.append({"type": "string", "pattern": "[0-9]{4}"})
        return {"anyOf": forms} if forms[1:] else forms[0]

    def __or__(self, other: "Kind") -> "Kind":
        return Kind(
            self.annotation | other.annotation,
            f"{self.expected}, or {other.expected}",
            self.names + other.names,
            self.scalar or other.scalar,
            self.element or other.element,
            self.columns or other.columns,
            lambda raw: self.hint(raw) or other.hint(raw),
        )


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def number(
    minimum: float | None = None,
    maximum: float | None = None,
    *,
    above: float | None = None,
    below: float | None = None,
) -> Kind:
    """A finite number. `minimum` and `maximum` are allowed themselves, `above` and `below` not."""
    limits = Field(strict=True, allow_inf_nan=False, ge=minimum, le=maximum, gt=above, lt=below)
    bounds = ((">=", minimum), (">", above), ("<=", maximum), ("<", below))
    words = " and ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
    if minimum is not None and maximum is not None:
        words = f"from {minimum:g} to {maximum:g}"
    # Adding 0.0 turns -0.0 into 0.0, so that equal values have equal bits and equal seeds.
    annotation = Annotated[float, limits, AfterValidator(lambda value: value + 0.0)]
    return Kind(annotation, f"a number {words}".strip(), scalar=float)


def fraction(maximum: float = 1.0) -> Kind:
    """A number from 0 to `maximum` that people are apt to write as a percentage."""

    def hint(raw: Any) -> str | None:
        try:
            percent = float(raw.removesuffix("%") if isinstance(raw, str) else raw)
        except (TypeError, ValueError, OverflowError):
            return None
        if (percent > maximum or str(raw).endswith("%")) and 0 <= percent <= 100 * maximum:
            return f"it is a fraction, not a percentage: write {percent / 100:g} for {percent:g}%"
        return None

    plain = number(0, maximum)
    return Kind(plain.annotation, plain.expected, scalar=float, hint=hint)


def integer(minimum: int, maximum: int) -> Kind:
    """A whole number, which may be written as `1e4`."""

    def whole(raw: Any) -> Any:
        return int(raw) if isinstance(raw, float) and math.isfinite(raw) and raw % 1 == 0 else raw

    annotation = Annotated[int, Field(strict=True, ge=minimum, le=maximum), BeforeValidator(whole)]
    return Kind(annotation, f"a whole number from {minimum:,} to {maximum:,}", scalar=int)


def choice(*names: str) -> Kind:
    expected = names[0] if len(names) == 1 else f"one of {', '.join(names)}"
    return Kind(Literal[names], expected, names)


def numbers(element: Kind, shortest: int = 1, longest: int = 1000) -> Kind:
    """A list whose elements can be set and swept one by one."""
    count = shortest if shortest == longest else f"{shortest} to {longest:,}"
    expected = f"a list of {count} numbers{element.expected.removeprefix('a number')}"
    return Kind(_tuple_of(element.annotation, shortest, longest), expected, element=element)


def matrix(element: Kind, longest: int = 1000) -> Kind:
    """A list of rows."""
    expected = f"a matrix (a list of rows) of numbers{element.expected.removeprefix('a number')}"
    return Kind(_tuple_of(_tuple_of(element.annotation, 1, longest), 1, longest), expected)


def measured(kind: Kind, quantity: Quantity) -> Kind:
    """A table's column, with what a file may call it and the unit to convert it to."""
    return replace(kind, quantity=quantity)


def day_of(series: str, kind: Kind) -> Kind:
    """A day of the table parameter `series`. If its file has dates, this may be a date."""
    return replace(kind, expected=f"{kind.expected}, or a date", day_of=series)


def table(*, shortest: int = 2, **columns: Kind) -> Kind:
    """Rows with a number for each column, sorted by the first, in which no value may repeat.

    If the first is `day` or `time`, a file is read as a time series: it may have dates and gaps.
    """
    key = next(iter(columns))

    def check(raw: Any, parse: Callable[[Any], tuple[tuple[float, ...], ...]]) -> Table:
        # One from a file is checked and sorted already, and carries its dates and notes.
        if isinstance(raw, Table) and raw.source and shortest <= len(raw) <= MOST_ROWS:
            return raw
        rows = parse(raw)
        for index, row in enumerate(rows, 1):
            if len(row) != len(columns):
                raise ValueError(f"row {index} has {len(row)} numbers, not {len(columns)}")
        for values, (name, kind) in zip(zip(*rows, strict=True), columns.items(), strict=True):
            if not (kind.accepts(min(values)) and kind.accepts(max(values))):
                index, value = next(p for p in enumerate(values, 1) if not kind.accepts(p[1]))
                raise ValueError(f"{name} in row {index} is {value:g} but must be {kind.expected}")
        ordered = Table(sorted(rows))
        for row, following in pairwise(ordered):
            if row[0] == following[0]:
                raise ValueError(f"{key} {row[0]:g} is listed twice")
        return ordered

    rows = _tuple_of(_tuple_of(number().annotation, 1, 100), shortest, MOST_ROWS)
    expected = f"a table of {shortest} or more [{', '.join(columns)}] rows (or its CSV file)"
    return Kind(Annotated[rows, WrapValidator(check)], expected, columns=columns)


def _tuple_of(item: Any, shortest: int, longest: int) -> Any:
    return Annotated[tuple[item, ...], Field(min_length=shortest, max_length=longest)]


FLAG = Kind(Annotated[bool, Field(strict=True)], "true or false", ("true", "false"))
NULL = Kind(type(None), "null")
