"""Ways to drive popvar that many tests share."""

import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import popvar
from popvar.experiment.compute import compute_runs

ROOT = Path(__file__).parents[1]
POPVAR = str(Path(sys.executable).with_name("popvar"))


def compute(model, analysis="simulate", **config):
    """Run a config in memory: outputs shaped as in the result file, and their own axes."""
    config = {key: value for key, value in config.items() if value is not None}
    return compute_experiment(popvar.load({"model": model, "analysis": analysis, **config}))


def compute_experiment(experiment):
    grid = experiment.grid
    shape = [len(axis) for axis in grid.axes] + [grid.replicates] * (grid.replicates > 1)
    arrays = compute_runs(experiment, np.arange(grid.runs))
    own_axes = {dimension.name: points for dimension, points in experiment.own_axes.items()}
    return own_axes | {name: a.reshape((*shape, *a.shape[1:])) for name, a in arrays.items()}


def cli(*arguments, expect=0, **options):
    """Run the installed command, and check its exit status and that it shows no traceback."""
    options.setdefault("encoding", "utf-8")
    command = [POPVAR, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, timeout=240, **options)
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done


def assert_same_data(first, second):
    """Two result files hold the same variables, bit for bit."""
    with popvar.open(first) as one, popvar.open(second) as other:
        assert one.outputs == other.outputs
        assert list(one.axes) == list(other.axes)
        for name in one.axes:
            assert one[name].tolist() == other[name].tolist()
        for name in one.outputs:
            assert one[name].shape == other[name].shape
            assert one[name].tobytes() == other[name].tobytes(), name


def copy_of_package(folder="site"):
    """Install a copy for a test to edit, and return an environment that uses it."""
    shutil.copytree(
        ROOT / "popvar", Path(folder, "popvar"), ignore=shutil.ignore_patterns("__pyc*")
    )
    shutil.copytree(ROOT / "configs", Path(folder, "popvar/configs"))
    return os.environ | {"PYTHONPATH": str(Path(folder).absolute())}


def write(name, text):
    """Save a config or a table in the test's folder."""
    Path(name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return name


def refusal(config, overrides=None):
    """The message with which `popvar.load` refuses a config."""
    with pytest.raises(popvar.InputError) as caught:
        popvar.load(config, overrides)
    return str(caught.value)


SMALL = """
model: richmond-acartia
params: {individuals: 60, days: 12}
sweep:
  cv: [0, 0.25, 0.5]
  mortality_curve: [constant, dome]
replicates: 4
seed: 3
"""
