"""What a user asks of a figure, in a config's `plot` block or on the command line."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from popvar.inputs.mistakes import Mistakes, shown, suggest
from popvar.inputs.nodes import Node, refuse_unknown
from popvar.models.contract import Model

ROLES = ("x", "hue", "col", "row")
LOG_AXES = ("x", "y", "xy", "none")
KEYS = ("y", *ROLES, "select", "log", "title")


@dataclass(frozen=True)
class PlotChoices:
    """Whatever is left empty is chosen from the file."""

    y: tuple[str, ...] = ()
    x: str | None = None
    hue: str | None = None
    col: str | None = None
    row: str | None = None
    select: Mapping[str, str] = field(default_factory=dict)
    """For a dimension: a value, values parted by commas, or FROM:TO."""
    log: str | None = None
    title: str | None = None

    def plain(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value not in (None, (), {})}

    def flags(self) -> list[str]:
        """The options of `popvar plot` that ask for the same."""
        words = []
        for option, value in self.plain().items():
            if option == "select":
                words += [word for k, text in value.items() for word in ("--select", f"{k}={text}")]
            else:
                words += [f"--{option}", ",".join(value) if option == "y" else value]
        return words

    def overridden_by(self, other: "PlotChoices") -> "PlotChoices":
        """A name that `other` uses loses the part that it had here."""
        used = {*other.y, *(getattr(other, role) for role in ROLES)}
        kept: dict[str, Any] = {role: None for role in ROLES if getattr(self, role) in used}
        kept["y"] = tuple(name for name in self.y if name not in used)
        select = {name: text for name, text in self.select.items() if name not in used}
        kept |= other.plain() | {"select": select | dict(other.select)}
        return replace(self, **kept)

    def within(self, names: Collection[str]) -> "PlotChoices":
        """Without the names that `--set` or `record` has taken away."""
        lost: dict[str, Any] = {role: None for role in ROLES if getattr(self, role) not in names}
        select = {name: text for name, text in self.select.items() if name in names}
        return replace(self, y=tuple(n for n in self.y if n in names), select=select, **lost)


def plottable(model: Model, axes: Iterable[str]) -> list[str]:
    """Every name that a figure of a model could show, under any of its analyses."""
    outputs = [output for analysis in model.analyses for output in analysis.outputs]
    dimensions = [dimension.name for output in outputs for dimension in output.dimensions]
    return [*axes, "replicate", "status", *(output.name for output in outputs), *dimensions]


def read_plot(node: Node, names: Collection[str] | None, mistakes: Mistakes) -> PlotChoices:
    """`names` are all that the block may mention; None checks nothing."""
    entries = node.entries("plot")
    refuse_unknown(entries, KEYS, mistakes)

    def name_in(item: Node, text: str | None = None) -> str:
        name = _text(item) if text is None else text
        if names is not None and name not in names:
            advice = suggest(name, names, otherwise_list=False)
            mistakes.add(item.place.error(f"plot: {shown(name)} is no output or axis{advice}"))
        return name

    chosen: dict[str, Any] = {role: name_in(entries[role]) for role in ROLES if role in entries}
    if "y" in entries:
        chosen["y"] = tuple(map(name_in, _items(entries["y"])))
    if "select" in entries:
        selected = entries["select"].entries("plot: select").items()
        chosen["select"] = {
            name_in(item, name): ",".join(map(_text, _items(item))) for name, item in selected
        }
    chosen |= {key: _text(entries[key]) for key in ("log", "title") if key in entries}
    if chosen.get("log", "none") not in LOG_AXES:
        mistakes.add(entries["log"].place.error(f"plot: log must be one of {', '.join(LOG_AXES)}"))
    return PlotChoices(**chosen)


def _items(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [node]


def _text(node: Node) -> str:
    if isinstance(node.value, list | dict):
        raise node.place.error(f"plot: expected a name or a value; got {node.described()}")
    if node.value is None or isinstance(node.value, bool):
        return {None: "null", True: "true", False: "false"}[node.value]
    return str(node.value)
