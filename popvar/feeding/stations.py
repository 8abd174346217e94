"""Food and ingestion rates in the layers of each station."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from popvar.feeding.columns import Headings, note_unused, open_table, rates_in, required
from popvar.feeding.labels import in_order, labels_of, note_lone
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


def read_samples(path: str | Path, headings: Headings | None = None) -> tuple[Samples, list[str]]:
    """The samples, and notes. Rows for the same layer of a station are averaged."""
    named = {name: (headings or {}).get(name) for name in NAMES}
    sheet, notes = open_table(path, EXAMPLE, [named[name] or name for name in NAMES])
    columns = required(sheet, named)
    note_unused(sheet, columns.values(), notes)
    food, rate = (rates_in(sheet, columns[name], notes) for name in ("food", "rate"))
    if len(negative := np.flatnonzero(food < 0)):
        problem = f"food is {food[negative[0]]:g}; it cannot be negative"
        raise sheet.place(sheet.rows[negative[0]]).error(problem)
    kept = np.flatnonzero(~(np.isnan(food) & np.isnan(rate))).tolist()
    rows = [sheet.rows[index] for index in kept]
    stations, layers = (labels_of(sheet, rows, columns[name], name) for name in NAMES[:2])
    note_lone(stations, "stations", notes)
    found: defaultdict[str, dict[str, list[int]]] = defaultdict(dict)
    for index, station, layer in zip(kept, stations, layers, strict=True):
        found[station].setdefault(layer, []).append(index)
    order = in_order(map(list, found.values()), "layer", sheet.place(None), notes)
    # Depths may be written as heights: 0, -20, -50.
    if order and order[0].startswith("-") and order[-1].startswith(("-", "0")):
        order.reverse()
    rank = {layer: position for position, layer in enumerate(order)}
    entries = [
        (station, layer, _mean(food[own[layer]]), _mean(rate[own[layer]]))
        for station, own in found.items()
        for layer in sorted(own, key=rank.__getitem__)
    ]
    whole = [entry for entry in entries if not np.isnan(entry[2:]).any()]
    if not whole:
        raise sheet.place(sheet.header).error("no layer below this header has both food and a rate")
    if len(entries) < len(kept):
        notes.append(f"{len(kept)} rows are averaged into {len(entries)} layers of stations")
    if left_out := len(entries) - len(whole) + len(food) - len(kept):
        notes.append(f"samples without food or a rate are left out: {left_out}")
    where, depths, foods, rates = zip(*whole, strict=True)
    return Samples(where, depths, np.array(foods), np.array(rates)), notes


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.sum(known / len(known))) if len(known) else np.nan
