"""What runs on a Dask worker.

Only plain values travel. An Experiment pickles only with copies of the model's functions, so a
worker rebuilds it from the resolved config instead, with the code whose version was checked.
"""

import threading
import time
import zlib
from collections.abc import Callable
from typing import Any

from popvar.engine.blas import one_blas_thread
from popvar.engine.job import Job
from popvar.experiment.config import build_experiment
from popvar.experiment.shard import parse_shard
from popvar.inputs.mistakes import Mistakes
from popvar.inputs.yaml_io import parse_yaml

MOST_JOBS = 8

Recipe = tuple[bytes, str | None]
"""The config, compressed because every block carries it, and the shard."""

_jobs: dict[str, Job] = {}
_lock = threading.Lock()


def recipe_of(job: Job) -> Recipe:
    config = zlib.compress(job.experiment.config.encode(errors="surrogatepass"))
    return config, None if job.shard is None else str(job.shard)


def entry_point() -> Callable[..., dict[str, Any]]:
    """The function to send. A nested one goes by value, so it loads where popvar is missing."""

    def popvar_block(version: str, *block: Any) -> dict[str, Any]:
        from distributed import get_worker

        reply: dict[str, Any] = {"worker": get_worker().address} if block else {}
        try:
            from popvar.results.provenance import code_version

            if code_version() != version:
                return reply | {"refusal": f"has popvar {code_version()}"}
            from popvar.engine.dask_worker import run_block
        except ImportError as error:
            return reply | {"refusal": f"cannot import popvar ({error})"}
        return reply | run_block(*block) if block else reply

    return popvar_block


def run_block(key: str, span: range, recipe: Recipe) -> dict[str, Any]:
    with _lock:
        # Put back at the end, so that the job longest unused is the first.
        job = _jobs.pop(key) if key in _jobs else _rebuilt(key, recipe)
        _jobs[key] = job
        if len(_jobs) > MOST_JOBS:
            del _jobs[next(iter(_jobs))]
    with one_blas_thread():
        start = time.perf_counter()
        return {"arrays": job.compute(span), "seconds": time.perf_counter() - start}


def _rebuilt(key: str, recipe: Recipe) -> Job:
    config, shard = zlib.decompress(recipe[0]).decode(errors="surrogatepass"), recipe[1]
    mistakes = Mistakes()
    experiment = build_experiment("dask", parse_yaml(config, "config", mistakes), {}, mistakes)
    job = Job(experiment, None if shard is None else parse_shard(shard))
    if job.key != key:
        raise RuntimeError(f"a Dask worker read the experiment {key} as {job.key}")
    return job
