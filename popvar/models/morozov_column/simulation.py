"""The `simulate` analysis: ln P at the nodes, by SciPy's implicit Radau method."""

import numpy as np
from scipy.integrate import Radau

from popvar.models.block import Block, Outputs
from popvar.models.morozov_column import COARSE, GAVE_UP, OK, UNBOUNDED, WASHOUT
from popvar.models.morozov_column.equations import (
    CROWDING,
    GRAZING,
    GROWTH,
    R0,
    RATE,
    SATURATION,
    SHAPE,
    TERMS,
    constants,
    differentiate,
    evaluate,
    resolved,
)
from popvar.models.morozov_column.mesh import Mesh
from popvar.models.morozov_column.profiles import averages, parts, report_state
from popvar.numerics.arrays import Floats

CEILING = np.log(1e30)
WASHED_OUT = 1e-12
"""A mean density below this that is still falling is washout."""


def simulate(block: Block, out: Outputs) -> None:
    times = out.axes.get("time", np.empty(0))
    for mesh, part, own in parts(block, out):
        finals = np.full((part.size, len(mesh.weights)), np.nan)
        for row in np.arange(part.size)[:, None]:
            run, its = part.take(row), own.take(row)
            series = np.full((len(times), len(mesh.weights)), np.nan)
            # A trial step may overflow, and is then refused.
            with np.errstate(all="ignore"):
                its["status"], finals[row] = _integrate(mesh, run, times, series)
            mean, response, _ = averages(mesh, run, series)
            its["mean_P_series"], its["response_series"] = mean[None], response[None]
        report_state(mesh, part, finals, own)


def _integrate(mesh: Mesh, run: Block, times: Floats, series: Floats) -> tuple[int, Floats | float]:
    """Fill the series of ln P, and return the status and ln P at t_end."""
    c, n = constants(run)[0], len(mesh.weights)
    terms = np.empty((TERMS, n))

    def slope(time: float, logs: Floats) -> Floats:
        evaluate(mesh.operators, c, np.ascontiguousarray(logs), c[R0], 1.0, terms)
        return terms[RATE].copy()

    def jacobian(time: float, logs: Floats) -> Floats:
        slope(time, logs)
        differentiate(mesh.operators, c, 1.0, terms, columns := np.empty((n, n)))
        return np.nan_to_num(columns.T, posinf=0, neginf=0)

    start = np.full(n, np.log(run.setting("P0")))
    # An absolute error in ln P is a relative one in P.
    tolerances = {"atol": run.setting("rtol"), "rtol": 1e-12}
    solver = Radau(slope, 0.0, start, run.setting("t_end"), jac=jacobian, **tolerances)
    series[:1], done = start, 1
    for _ in range(int(run.setting("max_steps"))):
        try:
            solver.step()
        except ValueError:
            # SciPy's way to refuse a linear system that has overflowed.
            break
        if solver.status == "failed":
            break
        if (passed := int(np.searchsorted(times, solver.t * (1 + 1e-14), side="right"))) > done:
            series[done:passed], done = solver.dense_output()(times[done:passed]).T, passed
        if solver.y.max() > CEILING:
            return UNBOUNDED, np.nan
        if solver.status == "finished":
            return _ending(mesh, c, solver.y, terms), solver.y
    return GAVE_UP, np.nan


def _ending(mesh: Mesh, c: Floats, logs: Floats, terms: Floats) -> int:
    # Scaled, so that a density too small for a double still has a shape.
    scale = np.exp(logs.max())
    evaluate(mesh.operators, c, logs - logs.max(), c[R0], scale, terms)
    masses = mesh.weights * terms[SHAPE]
    if scale * masses.sum() < WASHED_OUT and (masses * terms[RATE]).sum() < 0:
        return WASHOUT
    # Making more than sated grazers can eat, it grows for ever, though only linearly.
    made = scale * (masses * terms[GROWTH]).sum()
    if c[CROWDING] == 0 and made * c[SATURATION] > c[GRAZING]:
        return UNBOUNDED
    return OK if resolved(mesh.operators, terms) else COARSE
