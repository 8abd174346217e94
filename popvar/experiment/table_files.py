"""A table parameter that is given as a file: by its name, or by a mapping that says more."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from popvar.inputs.dates import FORMATS, order_of
from popvar.inputs.mistakes import Mistakes, shown
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.inputs.table import TIME_NAMES, Table
from popvar.inputs.units import parse_unit
from popvar.models.kinds import FILE_KEYS, Kind, number

SCALE = number()


def is_fraction(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.]+ ?/ ?[\d.]+", text))


def names_a_file(kind: Kind, raw: object) -> bool:
    is_name = isinstance(raw, str) and ("." in raw or "/" in raw)
    is_name = is_name and not is_fraction(str(raw))
    return bool(kind.columns) and (is_name or isinstance(raw, dict))


def table_from_file(name: str, columns: Mapping[str, Kind], node: Node) -> Table:
    """A config's file is looked for beside it, and one from `--set` in the working folder."""
    # Most configs name no file, and need not wait for the reader to load.
    from popvar.inputs.table_reading import Column, Source, read_table

    entries = node.value if isinstance(node.value, dict) else {"file": node}
    mistakes = Mistakes()
    refuse_unknown(entries, FILE_KEYS, mistakes)
    mistakes.raise_any()
    if "file" not in entries:
        raise node.place.error(f"{name}: `file` is missing; give the name of the CSV file")
    given = dict.fromkeys(FILE_KEYS, Node(None, node.place)) | entries
    source = Source(
        _path(given["file"]),
        {c: _headings(c, n) for c, n in _by_column("columns", given["columns"], columns).items()},
        {c: _scale(c, n) for c, n in _by_column("scale", given["scale"], columns).items()},
        {c: _unit(c, n) for c, n in _by_column("units", given["units"], columns).items()},
        _missing(given["missing"], columns),
        {heading: _texts("where", n) for heading, n in given["where"].entries("where").items()},
        _date_format(given["date_format"]),
        _constants(given["constant"], columns),
    )
    if both := source.constant.keys() & {*source.columns, *source.scale, *source.units}:
        raise given["constant"].place.error(f"{min(both)} is constant, so it is not from the file")
    wanted = [Column(c, kind.quantity, kind.accepts, kind.expected) for c, kind in columns.items()]
    return read_table(source, wanted)


def _path(node: Node) -> Path:
    folder = Path(node.place.source).parent if node.place.line else Path()
    path = folder / os.path.expanduser(node.text())  # noqa: PTH111
    if not node.text().isprintable() or not os.path.lexists(path):
        raise node.place.error(f"there is no file {shown(str(path))}")
    return path


def _by_column(key: str, node: Node, columns: Collection[str]) -> dict[str, Node]:
    entries, mistakes = node.entries(key), Mistakes()
    refuse_unknown(entries, columns, mistakes)
    mistakes.raise_any()
    return entries


def _texts(key: str, node: Node) -> list[str]:
    items = node.value if isinstance(node.value, list) else [node]
    if not items or any(isinstance(item.value, list | dict) for item in items):
        raise node.place.error(f"{key}: expected a value or a list; got {node.described()}")
    return [item.typed or item.text() for item in items]


def _headings(column: str, node: Node) -> list[str]:
    headings = _texts("columns", node)
    if not all(headings) or len(headings) > (6 if column in TIME_NAMES else 1):
        raise node.place.error(f"columns: {column} needs one heading; got {node.described()}")
    return headings


def _scale(column: str, node: Node) -> float:
    if not SCALE.accepts(node.value) or node.value == 0:
        problem = f"{column} needs a number other than 0; got {node.described()}"
        raise node.place.error(f"scale: {problem}")
    return float(node.value)


def _unit(column: str, node: Node) -> str:
    if not parse_unit(node.text()):
        advice = "write it like degF, mg/L or h, or give a factor under `scale`"
        raise node.place.error(f"units: {column}: {node.described()} is not known; {advice}")
    return node.text()


def _missing(node: Node, columns: Collection[str]) -> dict[str, list[str]]:
    if node.value is None or isinstance(node.value, dict):
        return {c: _texts("missing", n) for c, n in _by_column("missing", node, columns).items()}
    return dict.fromkeys(columns, _texts("missing", node))


def _constants(node: Node, columns: Mapping[str, Kind]) -> dict[str, float]:
    key, *others = columns
    entries = _by_column("constant", node, others)
    if len(entries) == len(others) and key in TIME_NAMES:
        raise node.place.error("constant: at least one measurement must come from the file")
    for column, item in entries.items():
        if not columns[column].accepts(item.value):
            expected = f"expected {columns[column].expected}; got {item.described()}"
            raise item.place.error(f"constant: {column}: {expected}")
    return {column: float(item.value) for column, item in entries.items()}


def _date_format(node: Node) -> str:
    if node.text() and not order_of(node.text()):
        raise node.place.error(f"date_format: expected {FORMATS}; got {node.described()}")
    return node.text()
