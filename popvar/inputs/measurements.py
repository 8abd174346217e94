"""A column's numbers in the unit that is wanted. A stated unit is converted or refused."""

import math
import re

import numpy as np

from popvar.inputs.headings import bare_words, words
from popvar.inputs.mistakes import listed, shown
from popvar.inputs.sheet import Sheet
from popvar.inputs.sheet_numbers import is_missing
from popvar.inputs.units import (
    BRACKETS,
    Unit,
    looks_like_unit,
    parse_unit,
    substance_in,
    unit_within,
)
from popvar.numerics.arrays import Floats


def converted(
    sheet: Sheet,
    column: int,
    values: Floats,
    name: str,
    wanted: str,
    scale: float | None = None,
    given: str = "",
) -> Floats:
    """In the unit `wanted`, then times `scale`. The unit `given` overrules the file's."""
    target, heading = parse_unit(wanted), shown(sheet.heading(column))
    stated = given or stated_unit(sheet, column, wanted)
    unit = parse_unit(stated)
    if target is None:
        if stated and stated != wanted and scale is None:
            sheet.notes.append(
                f"{heading} is in {shown(stated)}; its numbers are taken as they are"
            )
    elif problem := _obstacle(stated, target, "" if given else sheet.heading(column)):
        if scale is None:
            advice = f"give the factor to {wanted} with scale: {{{name}: FACTOR}}"
            if not problem.startswith("is of"):
                advice = f"say what it is in with units: {{{name}: UNIT}}, or {advice}"
            raise sheet.header.error(f"{name}: {heading} {problem}; beside `file`, {advice}")
        if unit and unit.dimensions == target.dimensions:
            values = _converted(sheet, column, values, stated, wanted, scale)
    elif unit:
        values = _converted(sheet, column, values, stated, wanted, scale)
    elif remarks := [text for text in _bracketed(sheet.heading(column)) if text]:
        sheet.notes.append(f"{heading} is taken to be in {wanted}: {listed(remarks)} is no unit")
    if scale is None:
        return values
    in_unit = f", in {shown(stated)}," if stated else ""
    sheet.notes.append(f"{heading}{in_unit} is multiplied by {scale:g} to give {name}")
    with np.errstate(over="ignore"):
        values = _rounded(values * scale)
    if np.isinf(values).any():
        raise sheet.header.error(f"{heading} times {scale:g} is too large")
    return values


def stated_unit(sheet: Sheet, column: int, wanted: str = "") -> str:
    """From the heading, a row of units or a column of them; empty if none says."""
    heading, target = sheet.heading(column), parse_unit(wanted)
    apart = [sheet.unit_below(column), _from_unit_column(sheet, column)]
    pieces = [*filter(None, apart), *_bracketed(heading)]
    if scaled := [text for text in (*pieces, heading) if _has_factor(text, target)]:
        return scaled[0]
    known = [text for text in pieces if parse_unit(text) and not _is_carbon(text, target)]
    others = [text for text in (*pieces, BRACKETS.sub(" ", heading)) if not parse_unit(text)]
    # A heading such as `Hours` is its own unit.
    within = [*map(unit_within, others), heading if target and not known else ""]
    known += [text for text in within if _is_meant(text, target, bool(known))]
    if len({_essence(text) for text in known}) > 1:
        raise sheet.header.error(f"{shown(heading)} is said to be in both {listed(known)}")
    unknown = [text for text in others[:-1] if text in apart or looks_like_unit(text)]
    if known and unknown and not _is_meant(known[0], target, True) and known[0] not in pieces:
        return unknown[0]
    return next(iter([*known, *unknown]), "")


def _bracketed(heading: str) -> list[str]:
    return [(round_ or square).strip() for round_, square in BRACKETS.findall(heading)]


def _has_factor(text: str, target: Unit | None) -> bool:
    """As in `10^3 ug/L` or `0.1 °C`, which must not pass for the unit alone."""
    if re.search(r"(?i)(?<![a-z])[x×*] ?10|\b10(\^|\*\*|[⁻²³⁴-⁹])|\b1e[-+]?\d|thousands", text):
        return not parse_unit(text) and text != "1e-3"
    found = re.search(r"(?:^|[ _])(?:10+|0[.,]0*1|1/10+|10-?[1-9])[ _]?([^\d_].*)", text)
    unit = parse_unit(found[1]) if found else None
    return bool(unit and target and unit.dimensions == target.dimensions)


def _is_carbon(text: str, target: Unit | None) -> bool:
    return text == "C" and bool(target and target.substance)


def _essence(text: str) -> object:
    unit = parse_unit(text)
    return unit and (unit.dimensions, float(f"{unit.size:.9g}"), unit.zero)


def _is_meant(text: str, target: Unit | None, must_fit: bool) -> bool:
    """Whether words in a heading are its unit. The `min` of `Temp_min` is not."""
    if (unit := parse_unit(text)) is None:
        return False
    if target and unit.dimensions == target.dimensions:
        return True
    is_word = (
        len(text) == 1 or unit.measures("time") or text.casefold().startswith(("ind", "count"))
    )
    return not must_fit and not is_word


def _from_unit_column(sheet: Sheet, column: int) -> str:
    """As in `rate` and `rate_units`, or `Result` followed by `Unit`."""
    own = bare_words(sheet.heading(column))
    for other, heading in enumerate(sheet.headings):
        if words(heading) == [*own, "unit"] or (words(heading), other) == (["unit"], column + 1):
            found = [cell for cell in dict.fromkeys(sheet.cells(other)) if not is_missing(cell)]
            # An experimental unit is a label.
            found = found if any(parse_unit(c) or looks_like_unit(c) for c in found[:50]) else []
            if len({_essence(text) or text for text in found}) > 1:
                raise sheet.header.error(f"{shown(heading)} mixes {listed(found)}; keep one unit")
            return "".join(found[:1])
    return ""


def _obstacle(stated: str, target: Unit, heading: str) -> str:
    """Why numbers in this unit cannot be converted; empty if they can."""
    unit = parse_unit(stated)
    substance = (unit and unit.substance) or substance_in(" ".join(words(heading)))
    if target.substance and substance not in ("", target.substance):
        return f"is of {substance}, not {target.substance}"
    if stated and unit is None:
        return f"is in {shown(stated)}, which popvar does not know"
    if unit and unit.dimensions != target.dimensions:
        return f"is in {shown(stated)}, which cannot be converted"
    return ""


def _converted(
    sheet: Sheet, column: int, values: Floats, stated: str, wanted: str, scale: float | None
) -> Floats:
    unit, target, heading = parse_unit(stated), parse_unit(wanted), shown(sheet.heading(column))
    assert unit and target
    if _essence(stated) == _essence(wanted):
        return values
    if scale is not None and math.isclose(scale, unit.size / target.size, rel_tol=0.01):
        problem = f"{heading} is converted from {stated} to {wanted} already"
        raise sheet.header.error(f"{problem}, and its scale would do that twice; remove the scale")
    # The substance is for the scale to change.
    shown_unit = re.sub(r" C\b", "", wanted) if scale is not None else wanted
    sheet.notes.append(f"{heading} is converted from {stated} to {shown_unit}")
    return _rounded(unit.converted(values, target))


def _rounded(values: Floats) -> Floats:
    """So that 59 °F is the very number 15, and gives the same seeds."""
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.12g}") for value in distinct.tolist()])[which]
