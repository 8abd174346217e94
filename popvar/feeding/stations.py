"""Food and ingestion rates in the layers of each station."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from popvar.feeding.columns import (
    Headings,
    Scales,
    food_and_rate,
    note_unused,
    open_table,
    required,
    wanted,
)
from popvar.feeding.labels import labels_in, note_lone
from popvar.feeding.order import Ordering, in_order
from popvar.inputs.sheet import Sheet
from popvar.numerics.arrays import Floats

EXAMPLE = "synthetic-feeding-stations.csv"
NAMES = ("station", "layer", "food", "rate")


@dataclass(frozen=True)
class Samples:
    """One entry for each layer of each station. A station's are together, from the top down."""

    stations: tuple[str, ...]
    layers: tuple[str, ...]
    food: Floats
    rate: Floats


def open_responses(path: str | Path, headings: Headings) -> Sheet:
    """A table of food and rates, from the field or the laboratory."""
    return open_table(path, EXAMPLE, (wanted(name, headings) for name in (*NAMES, "group")))


def read_samples(sheet: Sheet, headings: Headings, ordering: Ordering, scales: Scales) -> Samples:
    """Rows for the same layer of a station are averaged."""
    columns, notes = required(sheet, NAMES, headings), sheet.notes
    note_unused(sheet, columns.values())
    food, rate = food_and_rate(sheet, columns, scales)
    kept = np.flatnonzero(~(np.isnan(food) & np.isnan(rate))).tolist()
    if not kept:
        raise sheet.header.error("no row below this header has food or a rate")
    stations, layers = (labels_in(sheet.only(kept), columns[name], name) for name in NAMES[:2])
    note_lone(stations, "stations", notes)
    found: defaultdict[str, dict[str, list[int]]] = defaultdict(dict)
    for index, station, layer in zip(kept, stations, layers, strict=True):
        found[station].setdefault(layer, []).append(index)
    order = in_order(map(list, found.values()), "layer", sheet, ordering)
    rank = {layer: position for position, layer in enumerate(order)}
    entries = [
        (station, layer, _mean(food[own[layer]]), _mean(rate[own[layer]]))
        for station, own in found.items()
        for layer in sorted(own, key=rank.__getitem__)
    ]
    whole = [entry for entry in entries if not np.isnan(entry[2:]).any()]
    if not whole:
        raise sheet.header.error("no layer below this header has both food and a rate")
    if len(entries) < len(kept):
        notes.append(f"{len(kept)} rows are averaged into {len(entries)} layers of stations")
    if left_out := len(entries) - len(whole) + len(food) - len(kept):
        notes.append(f"samples without food or a rate are left out: {left_out}")
    where, depths, foods, rates = zip(*whole, strict=True)
    return Samples(where, depths, np.array(foods), np.array(rates))


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.sum(known / len(known))) if len(known) else np.nan
