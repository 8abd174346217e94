"""The `equilibrium` analysis."""

import numpy as np

from popvar.language.system import System
from popvar.models.block import Block, Outputs
from popvar.models.contract import Status
from popvar.models.typed import declarations as declared
from popvar.models.typed.batch import Batch, batches, scales_of
from popvar.models.typed.faces import face_centres
from popvar.models.typed.simulate import follow
from popvar.numerics.arrays import Array, Floats
from popvar.numerics.dynamics.conservation import conservation_laws
from popvar.numerics.dynamics.equilibria import eigenvalues
from popvar.numerics.dynamics.equilibrium_search import Equilibria, find_equilibria

MOST_UNAIDED = 3
"""With more states than this, a simulation also shows where to look."""


def equilibrium(system: System, block: Block, out: Outputs) -> None:
    for rows, batch in batches(system, block):
        _report(batch, out.take(rows))


@np.errstate(all="ignore")
def all_equilibria(batch: Batch) -> tuple[Equilibria, Floats]:
    """And the weights of each run's conserved sums."""
    system, starts = batch.system, batch.starts()
    flow, _ = batch.own_flow()
    scales = scales_of(starts)
    laws = conservation_laws(flow, scales, system.is_map)
    totals = (laws * starts[:, None]).sum(axis=2)
    centres = face_centres(system, batch.densities, np.where(batch.densities, scales, starts))
    if len(system.states) > MOST_UNAIDED:
        centres = np.concatenate([_simulated(batch), centres], axis=1)
    found = find_equilibria(flow, centres, scales, laws, totals, system.is_map)
    found.states[~batch.densities & (abs(found.states) < 1e-13 * scales[found.cells])] = 0
    return found, laws


@np.errstate(all="ignore")
def _report(batch: Batch, out: Outputs) -> None:
    system, (found, laws) = batch.system, all_equilibria(batch)
    cells, states = found.cells, found.states
    present, most = system.living(states != 0).sum(axis=1), np.zeros(batch.size, dtype=np.int64)
    np.maximum.at(most, cells, present)
    rivals = np.flatnonzero(present == most[cells])
    # Where a rate is not smooth, the flow's own Jacobian has been made finite.
    exact = batch.flow(batch.program(system.rates, system.states))
    leading = _leading(
        exact.jacobians(states[rivals], cells[rivals]), laws[cells[rivals]], system.is_map
    )
    order = np.lexsort((abs(leading) if system.is_map else leading.real, cells[rivals]))
    runs, firsts = np.unique(cells[rivals][order], return_index=True)
    best, leading = rivals[order[firsts]], leading[order[firsts]]

    out["equilibria"] = np.bincount(cells, np.where(found.isolated, 1, np.inf), batch.size)
    out["status"] = np.full(batch.size, _code(declared.NO_EQUILIBRIUM))
    own = out.take(runs)
    own["status"] = np.where(found.isolated[best], 0, _code(declared.NOT_ISOLATED))
    own["eig_real"], own["eig_imag"] = leading.real, abs(leading.imag)
    values = states[best]
    if system.outputs:
        more = batch.take(runs).evaluate(list(system.outputs.values()), values[:, None], np.nan)
        values = np.hstack([values, more[:, 0]])
    for name, column in zip(declared.quantities(system), values.T, strict=True):
        own[f"eq_{name}"] = column


def _code(status: Status) -> int:
    return 1 + declared.EQUILIBRIUM_STATUSES.index(status)


def _simulated(batch: Batch) -> Floats:
    """(runs, 3, states): where the start leads, less the densities that have fallen far."""
    is_map = batch.system.is_map
    length = {"steps": 1000.0} if is_map else {"t_end": 1e4, "max_steps": 5000.0}
    brief = batch.with_numbers({name: np.full(batch.size, value) for name, value in length.items()})
    times = np.arange(1001.0) if is_map else np.geomspace(1e-4, 1e4, 200)
    samples = np.concatenate([batch.starts()[:, None], follow(brief, times)[1]], axis=1)
    reached = (~np.isnan(samples[..., 0])).cumsum(axis=1)
    recent = (reached > reached[:, -1:] - 12)[..., None] & ~np.isnan(samples)
    means = np.where(recent, samples, 0).sum(axis=1) / recent.sum(axis=1)
    floors = np.fmax.reduce(samples, axis=1)[:, None] * np.array([[1e-3], [1e-6], [1e-12]])
    return np.where(batch.densities & (means[:, None] < floors), 0, means[:, None])


def _leading(jacobians: Floats, laws: Floats, is_map: bool) -> Array:
    """The eigenvalue that decides stability, leaving out those of the conserved sums."""
    size = jacobians.shape[1]
    shift = np.where(is_map, 1.0, 1 + 2 * abs(jacobians).sum(axis=2).max(axis=1))
    matrices = jacobians - shift[:, None, None] * (laws.mT @ laws)
    matrices[laws.any(axis=2).sum(axis=1) == size] = np.nan
    values = eigenvalues(matrices)
    return values[np.arange(len(values)), (abs(values) if is_map else values.real).argmax(axis=1)]
