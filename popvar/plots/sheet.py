"""A figure's frame: its size, its grid of panels, and their titles, letters and legend."""

import math
from collections.abc import Mapping
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.ticker import FuncFormatter, ScalarFormatter

from popvar.experiment.plot_choices import PlotChoices, parse_size
from popvar.inputs.mistakes import InputError
from popvar.plots.style import PrintFigure
from popvar.plots.text import can_hold_math, escaped, width_of, wrapped

PAGE = (7.2, 9.2)
"""In inches: the most that a journal's page holds."""
SMALLEST_PANEL = (2.2, 1.9)
"""With its labels. A figure outgrows the page before its panels get smaller."""
ONE_PANEL = (6.2, 4.1)
MARGINS = 1.0
"""The height of a title and a legend."""
FONT_SIZE, SMALLEST_FONT_SIZE = 9, 6
DPI, MOST_PIXELS = 300, 200_000_000
WIDEST_BESIDE = 22
"""The characters in a line of a legend that stands beside the panels."""
CHARACTER_WIDTH = 0.56
"""On average, as a share of the font's size."""


class Sheet:
    """Within `styled`, draw on `panels` with typeset but unwrapped labels, and then `finish`."""

    def __init__(
        self, count: int, columns: int, choices: PlotChoices | None = None, panel_height: float = 0
    ) -> None:
        """`panel_height` is the least that a panel needs, in inches."""
        self._panel_height = panel_height
        self._choices, self._columns = choices or PlotChoices(), columns
        self._rows = math.ceil(count / columns)
        self._width, self._height, matplotlib.rcParams["font.size"] = self._size()
        dpi = self._choices.dpi or DPI
        if self._width * self._height * dpi**2 > MOST_PIXELS:
            pixels = f"{self._width * dpi:,.0f} by {self._height * dpi:,.0f} pixels"
            raise InputError(f"the figure would have {pixels}; lower --dpi or --size")
        self.figure = PrintFigure((self._width, self._height), dpi, layout="constrained")
        grid = self.figure.add_gridspec(self._rows, columns)
        self.panels: list[Any] = [self.figure.add_subplot(grid[at]) for at in range(count)]

    def _size(self) -> tuple[float, float, float]:
        """The width, the height and the font size. What is not chosen follows what is."""
        width, height = ONE_PANEL
        if self._rows * self._columns > 1:
            width = max(PAGE[0], self._columns * SMALLEST_PANEL[0]) if self._columns > 1 else width
            shapely = min(0.75 * width / self._columns, 2.8, (PAGE[1] - MARGINS) / self._rows)
            height = self._rows * max(shapely, SMALLEST_PANEL[1]) + MARGINS
        height = max(height, self._rows * self._panel_height + MARGINS)
        font_size = self._choices.font_size
        if not self._choices.size:
            zoom = max((font_size or FONT_SIZE) / FONT_SIZE, 1)
            return zoom * width, zoom * height, font_size or FONT_SIZE
        chosen_width, chosen_height = parse_size(self._choices.size)
        shrink = chosen_width / width
        # The title, the legend and the labels shrink less than the panels do.
        chosen_height = chosen_height or 1.5 * MARGINS + (height - 1.5 * MARGINS) * shrink
        fitting = round(FONT_SIZE * math.sqrt(min(shrink, chosen_height / height, 1)))
        return chosen_width, chosen_height, font_size or max(fitting, SMALLEST_FONT_SIZE)

    def title_row(self, panel: Any, title: str) -> None:
        """On the right of a row's last panel."""
        place = {"xy": (1, 0.5), "xycoords": "axes fraction", "textcoords": "offset points"}
        text = wrapped(title, self._characters("y"))
        panel.annotate(text, xytext=(8, 0), rotation=-90, va="center", ma="center", **place)

    def add_colour_bar(
        self, colours: Any, beside: list[Any], label: str, beyond: str = "neither"
    ) -> Any:
        rows = len({panel.get_subplotspec().rowspan.start for panel in beside})
        label = wrapped(label, rows * self._characters("y"))
        return self.figure.colorbar(
            colours, ax=beside, label=label, aspect=20 * rows, extend=beyond
        )

    def finish(
        self, title: str, legend: Mapping[str, Artist], heading: str = "", subtitle: str = ""
    ) -> PrintFigure:
        """`title` is the user's text, and the rest is typeset."""
        self._drop_repeated_labels()
        letters = self._choices.letters or ("lower" if self.panels[1:] else "none")
        for index, panel in enumerate(self.panels):
            for letter in "xy":
                axis = getattr(panel, f"{letter}axis")
                axis.set_label_text(wrapped(axis.get_label_text(), self._characters(letter)))
                _group_digits(axis)
            panel.set_title(wrapped(panel.get_title(), self._characters("x") - 8))
            if letters != "none":
                mark = _letter(index)
                mark = mark.upper() if letters == "upper" else f"({mark})"
                panel.set_title(mark, loc="left", fontweight="bold")
        self._add_title(escaped(title), subtitle)
        if legend:
            self._add_legend(legend, heading)
        self.figure.align_ylabels(self.panels)
        return self.figure

    def _characters(self, letter: str) -> float:
        """How many fit along a panel's side."""
        inches = (
            self._width / self._columns if letter == "x" else (self._height - MARGINS) / self._rows
        )
        return max(_characters_in(inches - (0.6 if letter == "x" else 0.3)), 14)

    def _drop_repeated_labels(self) -> None:
        """An axis needs no label if the panel below it, or on its left, has the same."""
        xs, ys = zip(*((p.get_xlabel(), p.get_ylabel()) for p in self.panels), strict=True)
        for index, panel in enumerate(self.panels):
            if xs[index + self._columns :][:1] == (xs[index],):
                panel.set_xlabel("")
            if index % self._columns and ys[index - 1] == ys[index]:
                panel.set_ylabel("")

    def _add_title(self, title: str, subtitle: str) -> None:
        lines = list(filter(None, (title, subtitle)))
        if title and subtitle and can_hold_math(title):
            lines = [f"{title} ({subtitle})"]
        if lines:
            most = _characters_in(self._width) / 1.2
            self.figure.suptitle("\n".join(wrapped(line, most) for line in lines))

    def _add_legend(self, entries: Mapping[str, Artist], heading: str) -> None:
        """Beside one wide column of panels, and otherwise below, where it takes no width."""
        across = _characters_in(self._width)
        options: dict[str, Any]
        if self._columns == 1 and across > 3 * WIDEST_BESIDE:
            most, options = WIDEST_BESIDE, {"loc": "outside right center", "alignment": "left"}
        else:
            most = int(across) - 8
            widest = min(max(map(width_of, entries)), most) + 8
            rows = math.ceil(len(entries) / max(across // widest, 1))
            options = {"loc": "outside lower center", "ncols": math.ceil(len(entries) / rows)}
        labels = [wrapped(label, most) for label in entries]
        title = wrapped(heading, most) or None
        self.figure.legend(list(entries.values()), labels, title=title, **options)


def _characters_in(inches: float) -> float:
    return 72 * inches / (CHARACTER_WIDTH * matplotlib.rcParams["font.size"])


def _letter(index: int) -> str:
    """a to z, and then aa."""
    rounds, place = divmod(index, len(ascii_lowercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_lowercase[place]


def _group_digits(axis: Any) -> None:
    """Counts read 40,000 and 200,000, not one plain and the next with a power of ten apart."""
    low, high = sorted(axis.get_view_interval())
    is_plain = isinstance(axis.get_major_formatter(), ScalarFormatter)
    if is_plain and 1e4 <= max(-low, high) < 1e8 and high - low > 100:
        axis.set_major_formatter(FuncFormatter(_grouped))


def _grouped(value: float, _: object) -> str:
    return f"{value:,.12g}".replace("-", "−")
