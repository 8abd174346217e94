"""Short ways to state and run a typed model."""

import numpy as np

import popvar
from popvar.models.typed.batch import batches
from tests.support import compute_experiment

ROSENZWEIG = """
name: rosenzweig
parameters:
  r: 1
  K: {default: 4, min: 0, unit: mg/L, meaning: carrying capacity}
  a: 1
  h: 0.5
  e: 0.5
  m: 0.4
start: {N: 1, P: 0.5}
define:
  intake: a*N / (1 + h*a*N)
equations:
  dN/dt: r*N*(1 - N/K) - intake*P
  dP/dt: e*intake*P - m*P
outputs:
  total: N + P
"""


def flow(start, **rates):
    return {"start": start, "equations": {f"d{state}/dt": rate for state, rate in rates.items()}}


def steps(start, **values):
    return {"start": start, "equations": {f"{state}(t+1)": v for state, v in values.items()}}


def run(model, analysis="simulate", sweep=None, replicates=1, **params):
    """The outputs, with `status` as names."""
    config = {"analysis": analysis, "params": params, "sweep": sweep, "replicates": replicates}
    experiment = popvar.load({"model": model, **config})
    outputs = compute_experiment(experiment)
    return outputs | {"status": np.array(experiment.analysis.status.categories)[outputs["status"]]}


def batches_of(model, **config):
    experiment = popvar.load({"model": model, **config})
    [(_, block)] = experiment.grid.blocks(np.arange(experiment.runs))
    return [batch for _, batch in batches(*experiment.analysis.arguments, block)]
