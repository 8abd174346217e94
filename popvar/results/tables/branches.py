"""A screenful about traced branches, for people."""

import numpy as np

from popvar.models.window import AT_REST
from popvar.numerics.arrays import Ints
from popvar.results.points import WARNINGS
from popvar.results.result import Runs
from popvar.results.tables.rows import Columns, named
from popvar.results.tables.summary import aligned, number_text

DIGITS = 7
LOSSES = {
    "stalled": "stalled at {}, and may go on; try a smaller window around it",
    "unresolved": "stops at {}, where its cycles grow too deep for the mesh; leave `nodes` unset, "
    "or raise it",
}


def branch_table(runs: Runs) -> str:
    """A row for each branch, then one for each special point."""
    points = point_columns(runs)
    branch_rows, special = split_points(points)
    place = ", ".join(runs.window_axes)
    branches = [["branch", "kind", "points", f"from ({place})", "end", f"to ({place})", "end"]]
    for rows in branch_rows:
        first, last = rows[0], rows[-1]
        branches.append([str(points["branch"][first]), points["kind"][first], f"{len(rows):,}"])
        for row in (first, last):
            branches[-1] += [", ".join(_place(runs, points, row)), points["end"][row]]
    parts = [aligned(branches)] if branches[1:] else []
    if special.size:
        headline = [name for name in runs.result.attrs["headline"].split() if name in points]
        leading = [name for name in headline if np.isfinite(points[name][special]).any()]
        header = ["branch", "kind", *runs.window_axes, *leading]
        cells = zip(*(points[name][special] for name in header), strict=True)
        parts.append(aligned([header, *([number_text(v, DIGITS) for v in row] for row in cells)]))
    if note := calm_note(runs):
        parts.append([note])
    return "\n\n".join("\n".join(lines) for lines in parts) + "\n"


def window_text(runs: Runs) -> str:
    about = runs.result.attrs
    limits = zip(runs.window_axes, about["window_lows"], about["window_highs"], strict=True)
    return " and ".join(
        f"{name} from {low:.{DIGITS}g} to {high:.{DIGITS}g}" for name, low, high in limits
    )


def calm_note(runs: Runs) -> str | None:
    """What to say if the window holds no bifurcation."""
    if runs.tally("kind").keys() - AT_REST:
        return None
    return f"No bifurcations were found with {window_text(runs)}."


def branch_warnings(runs: Runs) -> list[str]:
    points, warnings = point_columns(runs), []
    for row in np.flatnonzero(np.isin(points["end"], list(LOSSES))).tolist():
        place = zip(runs.window_axes, _place(runs, points, row), strict=True)
        loss = LOSSES[points["end"][row]].format(", ".join(map(" = ".join, place)))
        warnings.append(f"branch {points['branch'][row]} ({points['kind'][row]}) {loss}")
    return warnings + runs.result.attrs.get(WARNINGS, "").splitlines()


def point_columns(runs: Runs) -> Columns:
    return {name: named(runs, name, range(runs.count)) for name in runs.scalars}


def split_points(points: Columns) -> tuple[list[Ints], Ints]:
    """The rows of each branch, and those of the special points."""
    branches, special = [], np.ones(len(points["kind"]), dtype=bool)
    for number in np.unique(points["branch"]):
        ends = np.flatnonzero((points["branch"] == number) & (points["end"] != "none"))
        if ends.size:
            branches.append(np.arange(ends[0], ends[-1] + 1))
            special[branches[-1]] = False
    return branches, np.flatnonzero(special)


def _place(runs: Runs, points: Columns, row: int) -> list[str]:
    return [number_text(points[name][row], DIGITS) for name in runs.window_axes]
