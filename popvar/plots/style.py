"""How figures look, and how they are saved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from popvar.inputs.mistakes import InputError
from popvar.results.files import replacing, write_fully

# Okabe and Ito's colours, which colour-blind readers tell apart, and then four more.
ORANGE, SKY, GREEN, YELLOW = "#E69F00", "#56B4E9", "#009E73", "#F0E442"
BLUE, VERMILION, PINK, GREY = "#0072B2", "#D55E00", "#CC79A7", "#BBBBBB"
INDIGO, OLIVE, WINE, PEACH = "#4B3FA8", "#7A7A1F", "#882255", "#FFDDCC"
LINE_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, "black", "#777777")
LINE_COLOURS_FOR_NAMES = (*LINE_COLOURS, INDIGO, OLIVE, WINE, YELLOW)
AREA_COLOURS = (SKY, YELLOW, GREEN, VERMILION, GREY, PINK, ORANGE, BLUE, WINE, PEACH, OLIVE, INDIGO)
"""The first eight are in the order of the terminal's map."""
MARKERS = "os^Dv<>P"
DASHES = ("solid", "dashed", (0, (5, 1.5, 1, 1.5)), "dotted", (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)))

_DRAWING: Any = {
    "axes.titlesize": "medium",
    "figure.titlesize": "large",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
}
_SAVING: Any = {
    "agg.path.chunksize": 20_000,
    # Text stays text, which journals ask for and editors can change.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "popvar",
}


class PrintFigure(Figure):
    """Keeps its text editable and shows in a notebook, also after `styled` has ended."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SAVING):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(content := BytesIO(), format="png", dpi=110)
        return content.getvalue()


@contextmanager
def styled(notes: list[str]) -> Iterator[None]:
    """Our settings in place of the user's. What matplotlib warns of goes to `notes`."""
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_DRAWING)
        yield
    for warning in caught:
        note = str(warning.message)
        if "Glyph" in note:
            note = "the font lacks some characters of a label; an SVG keeps them"
        elif "constrained_layout not applied" in note:
            note = "the labels leave no room for the panels; raise --size or lower --font-size"
        if note not in notes and issubclass(warning.category, UserWarning):
            notes.append(note)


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
