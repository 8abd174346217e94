"""How figures look, and how they are saved."""

import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from popvar.inputs.mistakes import InputError
from popvar.results.files import replacing, write_fully

# Okabe and Ito's colours, which colour-blind readers tell apart.
ORANGE, SKY, GREEN, YELLOW = "#E69F00", "#56B4E9", "#009E73", "#F0E442"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#BBBBBB"
LINE_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, "black", "#777777")
AREA_COLOURS = (SKY, YELLOW, GREEN, VERMILION, GREY, PINK, ORANGE, BLUE)
"""In the order of the terminal's map."""
MARKERS = "os^Dv<>P"
PANEL_INCHES = (3.3, 2.5)

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "agg.path.chunksize": 20_000,
    "savefig.dpi": 200,
    # Text stays text, which journals ask for and editors can change.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "popvar",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def styled(notes: list[str]) -> Iterator[None]:
    """Our settings in place of the user's. What matplotlib warns of goes to `notes`."""
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        yield
    for warning in caught:
        lacking = "the font lacks some characters of a label; an SVG keeps them"
        note = lacking if "Glyph" in str(warning.message) else str(warning.message)
        if note not in notes and issubclass(warning.category, UserWarning):
            notes.append(note)


def literal(text: str, width: int = 40) -> str:
    """Users' text, wrapped and kept from being read as mathematics."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return "\n".join(textwrap.wrap(printable, width, max_lines=3)).replace("$", r"\$")


def labelled(name: str, unit: str, width: int = 34) -> str:
    if unit in ("", "1"):
        return literal(name, width)
    pretty = re.sub(r"\bug\b", "µg", unit).replace("degC", "°C")
    pretty = re.sub(r"(?<=[^\W\d])-?\d+", lambda power: power[0].translate(_SUPERSCRIPTS), pretty)
    # Wrapping leaves a unit whole.
    return literal(f"{name} ({pretty.replace(' ', '~')})", width).replace("~", " ")


def new_figure(rows: int, columns: int, title: str, size: float = 1.0) -> tuple[Figure, Any]:
    """A figure and its grid of panels, with room for a legend."""
    width, height = columns * PANEL_INCHES[0] * size + 1.3, rows * PANEL_INCHES[1] * size + 0.4
    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        figure.suptitle(literal(title, int(12 * width)))
    return figure, figure.subplots(rows, columns, squeeze=False)


def add_legend(figure: Figure, entries: Mapping[str, Artist], title: str = "") -> None:
    if entries:
        labels = [literal(label, 24) for label in entries]
        place: Any = {"loc": "outside right center", "alignment": "left"}
        figure.legend(list(entries.values()), labels, title=title or None, **place)


def save(figure: Figure, path: Path) -> None:
    """Call it within `styled`. An earlier figure stays until the new one is whole."""
    form, content = path.suffix.lower()[1:], BytesIO()
    undated: Any = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(form)
    figure.savefig(content, format=form, metadata=undated)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            write_fully(file, content.getbuffer())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
