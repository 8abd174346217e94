"""Running a continuation, and reading its branches."""

import numpy as np

import popvar
from popvar.results.result import Runs
from popvar.results.tables.branches import branch_warnings, point_columns, split_points


def traced(model, params=None, **window):
    sweep = {name: {"from": low, "to": high} for name, (low, high) in window.items()}
    config = {"model": model, "analysis": "continuation", "params": params or {}, "sweep": sweep}
    return Traced(popvar.load(config))


def flow(parameters, start, **rates):
    equations = {f"d{name}/dt": rate for name, rate in rates.items()}
    return {"parameters": parameters, "start": start, "equations": equations}


def iterated(parameters, start, **values):
    equations = {f"{name}(t+1)": value for name, value in values.items()}
    return {"parameters": parameters, "start": start, "equations": equations}


class Traced:
    """`branches` and `marks` have for each kind a list of dicts of outputs."""

    def __init__(self, experiment, path="curves.h5"):
        with popvar.run(experiment, path, force=True) as result:
            points = point_columns(Runs(result))
            data = {name: result[name] for name in result.outputs} | points
            self.warnings = branch_warnings(Runs(result))
        self.branches, self.marks = {}, {}
        branches, special = split_points(points)
        for found, parts in ((self.branches, branches), (self.marks, special)):
            for rows in parts:
                own = {name: values[rows] for name, values in data.items()}
                found.setdefault(np.ravel(own["kind"])[0], []).append(own)

    def places(self, kind, *names):
        """Of the special points of a kind, in order."""
        rows = sorted([mark[name] for name in names] for mark in self.marks.get(kind, []))
        return np.squeeze(rows, axis=1) if len(names) == 1 and rows else np.array(rows)


def ends(branch):
    return branch["end"][[0, -1]].tolist()
