"""A categorical output over a grid, as shares and a map for the terminal."""

from string import ascii_uppercase

import numpy as np

from popvar.numerics.arrays import Ints
from popvar.results.result import Runs
from popvar.results.tables.summary import aligned, number_text

WIDTH, HEIGHT = 60, 20
WIDEST_CELL = 12
LONGEST_LABEL = 24
SYMBOLS = ".=o#x?+*%@" + ascii_uppercase
# The nearest of 256 terminal colours to Okabe and Ito's, which colour-blind readers tell apart.
COLOURS = (117, 227, 36, 166, 250, 175, 214, 32)


def mapped_output(runs: Runs) -> str | None:
    """The first headline output, if it is categorical and there is a grid to map it on."""
    names = [] if runs.shard or runs.result.sampled else runs.result.attrs["headline"].split()[:1]
    if names and names[0] in runs.scalars and runs.result.categories(names[0]) and _varying(runs):
        return names[0]
    return None


def category_map(runs: Runs, name: str, colour: bool) -> str:
    """The map, and under it a legend with each category's share of all runs."""
    axes = _varying(runs)
    lines = _framed(runs, axes[:2], _majorities(runs, name, axes[:2]), colour)
    if axes[2:]:
        fixed = ", ".join(f"{axis} = {_label(runs, axis, 0)}" for axis in axes[2:])
        lines.append(f"The map is the first slice, at {fixed}; the shares are of all runs.")
    return "\n".join([*lines, "", *_legend(runs, name, colour)]) + "\n"


def _varying(runs: Runs) -> list[str]:
    lengths = zip(runs.stored_axes, runs.shape, strict=True)
    return [axis for axis, length in lengths if length > 1 and axis != "replicate"]


def _majorities(runs: Runs, name: str, axes: list[str]) -> Ints:
    """The commonest category in each character, by row and column. Replicates all vote."""
    lengths = [len(runs.result.axes[axis]) for axis in axes]
    across, up = (*lengths, 1)[:2]
    shape = (min(up, HEIGHT), min(across, WIDTH), len(runs.result.categories(name)))
    votes = np.zeros(shape, dtype=np.int64)
    for span in runs.stretches(1 << 18):
        indices = np.unravel_index(np.arange(span.start, span.stop), runs.shape)
        levels = dict(zip(runs.stored_axes, indices, strict=True))
        levels.pop("replicate", None)
        column = levels.pop(axes[0]) * shape[1] // across
        row = levels.pop(axes[1]) * shape[0] // up if axes[1:] else 0
        ballots = (row * shape[1] + column) * shape[2] + runs.read(name, span)
        if levels:
            ballots = ballots[sum(levels.values()) == 0]
        votes += np.bincount(ballots, minlength=votes.size).reshape(shape)
    return votes.argmax(axis=-1)


def _framed(runs: Runs, axes: list[str], cells: Ints, colour: bool) -> list[str]:
    rows, columns = cells.shape
    stretch = min(WIDTH // columns, WIDEST_CELL)
    labels = [""] * rows
    if axes[1:]:
        if rows == len(runs.result.axes[axes[1]]):
            labels = [_label(runs, axes[1], level) for level in range(rows)]
        labels[0], labels[-1] = _label(runs, axes[1], 0), _label(runs, axes[1], -1)
    margin = max(map(len, [*labels, *axes[1:]]))
    lines = [axis.rjust(margin) for axis in axes[1:]]
    for label, row in zip(labels[::-1], cells[::-1], strict=True):
        drawn = "".join(_painted(category, stretch, colour) for category in row)
        lines.append(f"{label:>{margin}} |{drawn}")
    first, last = _label(runs, axes[0], 0), _label(runs, axes[0], -1)
    width = columns * stretch
    title = f" {axes[0]} ".center(width - len(first) - len(last))
    return [*lines, f"{'':{margin}} +{'-' * width}", f"{'':{margin}}  {first}{title}{last}"]


def _legend(runs: Runs, name: str, colour: bool) -> list[str]:
    categories, counts = runs.result.categories(name), runs.tally(name)
    rows = [[label, f"{count:,}", _share(count, runs.count)] for label, count in counts.items()]
    keys = ["   ", *(_painted(categories.index(label), 3, colour) for label in counts)]
    table = aligned([[name, "runs", "share"], *rows])
    return [f"{key} {line}" for key, line in zip(keys, table, strict=True)]


def _share(count: int, total: int) -> str:
    text = f"{count / total:.2%}"
    return {"0.00%": "<0.01%", "100.00%": ">99.99%"}.get(text, text) if count < total else text


def _painted(category: int, width: int, colour: bool) -> str:
    text = SYMBOLS[category % len(SYMBOLS)] * width
    return f"\x1b[38;5;16;48;5;{COLOURS[category % len(COLOURS)]}m{text}\x1b[0m" if colour else text


def _label(runs: Runs, axis: str, level: int) -> str:
    text = number_text(runs.result.axes[axis][level], 6)
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 3] + "..."
