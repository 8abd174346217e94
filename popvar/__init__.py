"""An experiment runner for population models in which individuals differ.

    result = popvar.run(popvar.load("expt1"), output="expt1.h5")
    result["survival"].mean(axis=-1)

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["Experiment", "InputError", "Result", "load", "open", "plot", "run"]

if TYPE_CHECKING:
    from popvar.engine.api import run
    from popvar.experiment.experiment import Experiment
    from popvar.experiment.loading import load
    from popvar.inputs.mistakes import InputError
    from popvar.plots.figure import plot
    from popvar.results.result import Result, open

# Imported on first use, so that `popvar --help` need not load NumPy.
_HOMES = {
    "Experiment": "experiment.experiment",
    "InputError": "inputs.mistakes",
    "Result": "results.result",
    "load": "experiment.loading",
    "open": "results.result",
    "plot": "plots.figure",
    "run": "engine.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'popvar' has no attribute {name!r}")
    return getattr(import_module(f"popvar.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
