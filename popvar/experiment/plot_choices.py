"""What a user asks of a figure: in a config's `plot` block, on the command line or from Python."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from popvar.inputs.mistakes import InputError, Mistakes, Place, shown, suggest
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.models.contract import Model

ROLES = ("x", "hue", "col", "row")
FIGURE_FORMATS = (".png", ".pdf", ".svg")
LOG_AXES = ("x", "y", "xy", "none")
LETTERS = ("lower", "upper", "none")
DPI_RANGE, FONT_SIZE_RANGE, INCHES_RANGE = (30, 2400), (4, 40), (1, 100)
_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4}
_BY_NAME = {"select": "--select", "labels": "--label", "limits": "--limit"}
"""The keys that hold a mapping, and the option that gives one entry."""
_OF_AXIS = {"x": ("xlim", "xlabel"), "y": ("ylim", "ylabel", "overlay")}
"""The keys that make sense only for what the axis showed when they were chosen."""

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class PlotChoices:
    """Whatever is left empty is chosen from the file. Limits and sizes are checked text."""

    y: tuple[str, ...] = ()
    x: str | None = None
    hue: str | None = None
    col: str | None = None
    row: str | None = None
    select: Mapping[str, str] = field(default_factory=dict)
    """For a dimension: a value, values separated by commas, or FROM:TO."""
    log: str | None = None
    title: str | None = None
    overlay: bool | None = None
    xlim: str | None = None
    ylim: str | None = None
    limits: Mapping[str, str] = field(default_factory=dict)
    xlabel: str | None = None
    ylabel: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    """For a name, or for NAME.LEVEL."""
    letters: str | None = None
    size: str | None = None
    dpi: float | None = None
    font_size: float | None = None

    def plain(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value not in (None, (), {})}

    def flags(self) -> list[str]:
        """The options of `popvar plot` that ask for the same."""
        words = []
        for key, value in self.plain().items():
            option = key.replace("_", "-")
            if key in _BY_NAME:
                words += [
                    word for item in value.items() for word in (_BY_NAME[key], "=".join(item))
                ]
            elif isinstance(value, bool):
                words.append(f"--{option}" if value else f"--no-{option}")
            else:
                words += [f"--{option}", ",".join(value) if key == "y" else str(value)]
        return words

    def overridden_by(self, other: "PlotChoices") -> "PlotChoices":
        """A name that `other` uses loses the part that it had here."""
        used = {*other.y, *(getattr(other, role) for role in ROLES)}
        kept: dict[str, Any] = {role: None for role in ROLES if getattr(self, role) in used}
        kept["y"] = tuple(name for name in self.y if name not in used)
        kept |= other.plain()
        kept["select"] = {name: text for name, text in self.select.items() if name not in used}
        kept["select"] |= other.select
        kept |= {key: getattr(self, key) | getattr(other, key) for key in ("labels", "limits")}
        return replace(self, **self._outdated_by(kept) | kept)

    def within(self, names: Collection[str]) -> "PlotChoices":
        """Without the names that `--set` or `record` has taken away."""
        kept: dict[str, Any] = {role: None for role in ROLES if getattr(self, role) not in names}
        kept["y"] = tuple(name for name in self.y if name in names)
        for key in _BY_NAME:
            entries = getattr(self, key).items()
            kept[key] = {name: text for name, text in entries if name.partition(".")[0] in names}
        return replace(self, **self._outdated_by(kept) | kept)

    def without_axis_choices(self) -> "PlotChoices":
        """For a panel whose axes show something else than the others' do."""
        cleared: dict[str, Any] = dict.fromkeys(_OF_AXIS["x"] + _OF_AXIS["y"])
        return replace(self, **cleared)

    def _outdated_by(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        moved = (a for a in _OF_AXIS if a in changes and changes[a] != getattr(self, a))
        return {key: None for axis in moved for key in _OF_AXIS[axis]}


KEYS = tuple(key.name for key in fields(PlotChoices))


def plottable(model: Model, axes: Iterable[str]) -> list[str]:
    """Every name that a figure of a model could show, under any of its analyses."""
    outputs = [output for analysis in model.analyses for output in analysis.outputs]
    dimensions = [dimension.name for output in outputs for dimension in output.dimensions]
    return [*axes, "replicate", "status", *(output.name for output in outputs), *dimensions]


def parse_limits(text: str) -> Limits:
    """FROM:TO, of which one may be left out."""
    expected = "two rising numbers FROM:TO, of which one may be left out"
    try:
        low, high = (float(part) if part.strip() else None for part in re.split("[:,]", text))
    except ValueError:
        raise ValueError(expected) from None
    given = [end for end in (low, high) if end is not None]
    if not given or not all(abs(end) <= 1e300 for end in given) or given != sorted(set(given)):
        raise ValueError(expected)
    return low, high


def parse_size(text: str) -> tuple[float, float | None]:
    """The width, and the height if it is given, in inches."""
    side = r"(\d+\.?\d*) *(in|cm|mm)?"
    if not (match := re.fullmatch(rf" *{side}(?: *[x×,] *{side})? *", text.lower())):
        raise ValueError("a width, or WIDTHxHEIGHT, in inches or as in 85mm or 17x12cm")
    width = float(match[1]) / _PER_INCH[match[2] or match[4] or "in"]
    height = float(match[3]) / _PER_INCH[match[4] or match[2] or "in"] if match[3] else None
    least, most = INCHES_RANGE
    if not all(inches is None or least <= inches <= most for inches in (width, height)):
        raise ValueError(f"sides of {least} to {most} inches; add mm or cm if you mean those")
    return width, height


def checked_figure_path(path: Path) -> Path:
    if path.suffix.lower() not in FIGURE_FORMATS:
        raise InputError(f"{path}: a figure's name must end in {', '.join(FIGURE_FORMATS)}")
    return path


def choices_in(block: Mapping[str, Any], source: str) -> PlotChoices:
    """From plain values. The names in them are checked when the figure is drawn."""
    mistakes = Mistakes()
    choices = read_plot(Node.wrap(block, Place(source)), None, mistakes)
    mistakes.raise_any()
    return choices


def read_plot(node: Node, names: Collection[str] | None, mistakes: Mistakes) -> PlotChoices:
    """`names` are all that the block may mention; None checks nothing."""
    entries = node.entries("plot")
    refuse_unknown(entries, KEYS, mistakes)

    def known(name: str, item: Node) -> str:
        if names is not None and name not in names:
            advice = suggest(name, names, otherwise_list=False)
            mistakes.add(item.place.error(f"plot: {shown(name)} is no output or axis{advice}"))
        return name

    chosen: dict[str, Any] = {}
    for key, item in entries.items():
        with mistakes.collect():
            if key == "y":
                parts = [(p.strip(), each) for each in _items(item) for p in _text(each).split(",")]
                chosen[key] = tuple(dict.fromkeys(known(*part) for part in parts if part[0]))
            elif key in ROLES:
                chosen[key] = known(_text(item), item)
            elif key in _BY_NAME:
                chosen[key] = {}
                for name, entry in item.entries(f"plot: {key}").items():
                    known(name.partition(".")[0] if key == "labels" else name, entry)
                    chosen[key][name] = _value(key, entry)
            elif key in KEYS:
                chosen[key] = _value(key, item)
    return PlotChoices(**chosen)


def _value(key: str, node: Node) -> Any:
    match key:
        case "select":
            return ",".join(map(_text, _items(node)))
        case "xlim" | "ylim" | "limits":
            ends = ("" if end.value is None else _text(end) for end in _items(node))
            return _checked(key, node, ":".join(ends), parse_limits)
        case "size":
            return _checked(key, node, "x".join(map(_text, _items(node))), parse_size)
        case "dpi" | "font_size":
            low, high = DPI_RANGE if key == "dpi" else FONT_SIZE_RANGE
            number = node.value if type(node.value) in (int, float) else math.nan
            return _require(low <= number <= high, key, node, f"a number from {low} to {high}")
        case "overlay":
            return _require(isinstance(node.value, bool), key, node, "true or false")
        case "letters" if isinstance(node.value, bool):
            return "lower" if node.value else "none"
        case "letters" | "log":
            options = LETTERS if key == "letters" else LOG_AXES
            return _require(_text(node) in options, key, node, f"one of {', '.join(options)}")
    _text(node)
    return node.text()


def _require(holds: bool, key: str, node: Node, expected: str) -> Any:
    if not holds:
        raise node.place.error(f"plot: {key} must be {expected}; got {node.described()}")
    return node.value


def _checked(key: str, node: Node, text: str, parse: Callable[[str], object]) -> str:
    try:
        parse(text)
    except ValueError as error:
        _require(False, key, node, str(error))
    return text


def _items(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node]


def _text(node: Node) -> str:
    if isinstance(node.value, list | dict):
        raise node.place.error(f"plot: expected a name or a value; got {node.described()}")
    if node.value is None or isinstance(node.value, bool):
        return {None: "null", True: "true", False: "false"}[node.value]
    return str(node.value)
