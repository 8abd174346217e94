"""Running some of an experiment's runs, in memory."""

import numpy as np

from popvar.experiment.experiment import Experiment
from popvar.models.block import Outputs
from popvar.numerics.arrays import Array, Ints


def compute_runs(experiment: Experiment, runs: Ints) -> dict[str, Array]:
    """Every recorded output, with a row for each run."""
    arrays = {}
    for output in experiment.outputs:
        shape = (len(runs), *(len(experiment.own_axes[d]) for d in output.dimensions))
        arrays[output.name] = np.full(shape, 0 if output.categories else np.nan, output.dtype)
    axes = {dimension.name: points for dimension, points in experiment.own_axes.items()}
    for rows, block in experiment.grid.blocks(runs):
        everything = len(rows) == len(runs)
        experiment.analysis.fill(block, Outputs(arrays, axes, slice(None) if everything else rows))
    return arrays
