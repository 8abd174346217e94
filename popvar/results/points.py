"""Traced branches as a result file's layout and data: one row for each point."""

from collections.abc import Sequence

import numpy as np

from popvar.experiment.experiment import Experiment
from popvar.models.contract import Output
from popvar.models.window import ENDS, Trace
from popvar.numerics.arrays import Array
from popvar.results.layout import Coordinate, Layout, Variable, described, flags, layout_of

WARNINGS = "window_warnings"
"""The attribute with a line for each thing that the branches leave in doubt."""

END = Output("end", "", "why the branch stops here", categories=("none", *ENDS))


def point_layout(experiment: Experiment, count: int) -> Layout:
    corners = layout_of(experiment)
    kind = Output("kind", "", "what the point is", categories=experiment.analysis.kinds)
    reasons = "\n".join(f"{name}: {meaning}" for name, meaning in ENDS.items())
    *outputs, status = corners.variables
    variables = (
        Variable("kind", kind.dtype, (), described(kind.meaning, "") | flags(kind)),
        Variable("branch", np.dtype("<i4"), (), described("the branch that it lies on", "")),
        *(Variable(axis.name, np.dtype("<f8"), (), axis.attributes) for axis in corners.run_axes),
        *outputs,
        Variable(
            "end", END.dtype, (), described(END.meaning, "") | flags(END) | {"comment": reasons}
        ),
        status,
    )
    lows, highs = np.array([axis.values for axis in corners.run_axes]).T
    attributes = {
        **corners.attributes,
        "window_axes": " ".join(axis.name for axis in corners.run_axes),
        "window_lows": lows,
        "window_highs": highs,
    }
    point = Coordinate("point", np.arange(count), described("point number", ""))
    return Layout((point,), variables, attributes)


def point_arrays(
    experiment: Experiment, layout: Layout, traces: Sequence[Trace]
) -> dict[str, Array]:
    arrays = {
        v.name: np.full((layout.runs, *v.own_shape), np.nan if v.dtype.kind == "f" else 0, v.dtype)
        for v in layout.variables
    }
    stop = 0
    for trace in traces:
        start, stop = stop, stop + len(trace.values)
        columns = {
            "kind": experiment.analysis.kinds.index(trace.kind),
            "branch": trace.branch,
            **{axis.name: trace.values[:, i] for i, axis in enumerate(experiment.grid.axes)},
            **trace.outputs,
        }
        for name in columns.keys() & arrays.keys():
            arrays[name][start:stop] = columns[name]
        if trace.ends:
            arrays["end"][[start, stop - 1]] = [END.categories.index(end) for end in trace.ends]
    return arrays
