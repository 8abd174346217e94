"""Short ways to run a stochastic model, and to judge its means."""

import numpy as np

import popvar
from tests.support import compute_experiment


def model(start, *processes, pulses=None, outputs=None, **parameters):
    text = {"start": start, "processes": {f"p{i}": line for i, line in enumerate(processes)}}
    extras = {"parameters": parameters, "pulses": pulses, "outputs": outputs}
    return text | {key: value for key, value in extras.items() if value}


def config(text, replicates=1, vary=None, sweep=None, analysis="stochastic", **params):
    given = {"vary": vary, "sweep": sweep}
    chosen = {"model": text, "analysis": analysis, "replicates": replicates}
    return chosen | {"params": {"samples": 2} | params} | {k: v for k, v in given.items() if v}


def run(*arguments, **options):
    """The outputs, with `status` as names."""
    experiment = popvar.load(config(*arguments, **options))
    outputs = compute_experiment(experiment)
    return outputs | {"status": np.array(experiment.analysis.status.categories)[outputs["status"]]}


def assert_mean(values, expected, slack=0.0):
    """Within 4.5 standard errors."""
    error = np.std(values, axis=0) / len(values) ** 0.5
    assert (abs(np.mean(values, axis=0) - expected) <= 4.5 * error + slack + 1e-12).all(), (
        np.mean(values, axis=0),
        expected,
        error,
    )


def assert_same_mean(one, other):
    assert_mean(one, np.mean(other), 4.5 * np.std(other) / len(other) ** 0.5)


PREDATION = model(
    {"N": 1, "P": 0.5},
    "N -> 2 N at N",
    "N -> 0 at N^2/3",
    "N + P -> (1 + e) P at a*N/(1 + 0.5*a*N)*P",
    "P -> 0 at 0.4*P",
    a=1,
    e=0.5,
)
