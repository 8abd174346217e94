"""A laboratory's functional response: one fit for each group, to all of its rows."""

import re

import numpy as np

from popvar.feeding.columns import (
    EATEN,
    Headings,
    Scales,
    food_and_rate,
    has_column,
    has_groups,
    note_unused,
    required,
)
from popvar.feeding.labels import note_lone, rows_by_group
from popvar.feeding.monod import fit_monod
from popvar.feeding.response import Reading
from popvar.inputs.sheet import Sheet
from popvar.numerics.arrays import Floats

DEPLETED = 0.2
"""The share of the food eaten from which a note points out the bias."""


def is_laboratory(sheet: Sheet, headings: Headings) -> bool:
    if headings.get("station") or headings.get("layer"):
        if headings.get("group"):
            raise sheet.place().error("--group gives one fit a group, without --station or --layer")
        return False
    is_field = all(has_column(sheet, name, headings) for name in ("station", "layer"))
    return bool(headings.get("group")) or not is_field


def group_fits(sheet: Sheet, headings: Headings, scales: Scales) -> list[Reading]:
    names = ["food", "rate", *["group"] * has_groups(sheet, headings)]
    columns = required(sheet, names, headings)
    note_unused(sheet, columns.values())
    if not headings.get("group") and any(has_column(sheet, n, {}) for n in ("station", "layer")):
        sheet.notes.append("for the readings of field samples, give both --station and --layer")
    food, rate = food_and_rate(sheet, columns, scales)
    lacking = np.isnan(food + rate)
    if lacking.all():
        raise sheet.header.error("no row below this header has both food and a rate")
    if lacking.any():
        where = sheet.where(np.flatnonzero(lacking).tolist())
        sheet.notes.append(f"rows without food or a rate are left out: {where}")
    kept = np.flatnonzero(~lacking)
    if re.search(EATEN, sheet.heading(columns["rate"]), re.IGNORECASE):
        _note_depletion(
            sheet, food[kept] / scales.get("food", 1), rate[kept] / scales.get("rate", 1)
        )
    groups = rows_by_group(sheet.only(kept.tolist()), columns.get("group"))
    note_lone([name for name, rows in groups.items() for _ in rows], "groups", sheet.notes)
    chosen = {name or "all": kept[rows] for name, rows in groups.items()}
    return [
        Reading(name, rows, food[rows], rate[rows], 0, fit_monod(food[rows], rate[rows]))
        for name, rows in chosen.items()
    ]


def _note_depletion(sheet: Sheet, offered: Floats, eaten: Floats) -> None:
    """Only counts of prey can be compared with the food."""
    depleted = int(np.sum(eaten > DEPLETED * offered))
    if depleted and (eaten <= offered).all():
        sheet.notes.append(
            f"in {depleted} of {len(eaten)} rows more than {DEPLETED:.0%} of the food is eaten; "
            "unless it was replaced, attack_rate is too low"
        )
