"""What made a result file, kept in its root attributes."""

import platform
import shlex
import sys
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import h5py
import numpy as np

import popvar
from popvar.experiment.shard import Shard
from popvar.numerics.fingerprint import fingerprint

FORMAT_VERSION = 2

Attributes = dict[str, str | int]


def code_version() -> str:
    """The release, and a hash of the code that decides the numbers."""
    package = Path(popvar.__file__).parent
    names = ("numerics", "inputs", "language", "models", "experiment")
    return f"{popvar.__version__}+{fingerprint(*(package / name for name in names))}"


def job_key(experiment_id: str, code: str, shard: Shard | str | None) -> str:
    """Equal for two files or journals only if their data are."""
    return f"{experiment_id} {code}" + (f" {shard}" if shard else "")


def key_in(attributes: Mapping[str, Any]) -> str:
    """That of the job that wrote a file with these root attributes."""
    code = attributes.get("code_version", "unknown")
    return job_key(attributes["experiment_id"], code, attributes.get("shard"))


def shard_of(key: str) -> str:
    """Its `I/N`, or nothing."""
    return "".join(key.split()[2:3])


def writer_attributes() -> Attributes:
    """Who is writing a file, and when."""
    command = [Path(sys.argv[0]).name, *sys.argv[1:]] if sys.argv else []
    return {
        "format_version": FORMAT_VERSION,
        "command": shlex.join(command),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def software_attributes() -> Attributes:
    """What computed a file's numbers."""
    return {
        "popvar_version": popvar.__version__,
        "code_version": code_version(),
        "python_version": platform.python_version(),
        "numpy_version": np.__version__,
        "scipy_version": _version("scipy"),
        "numba_version": _version("numba"),
        "h5py_version": h5py.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
    }


def _version(package: str) -> str:
    if package in sys.modules:
        return sys.modules[package].__version__
    from importlib.metadata import version

    return version(package)
