"""Whether a file without checksums still has the layout that tables and figures rely on."""

from collections.abc import Iterator

import numpy as np

from popvar.experiment.sample import DRAW
from popvar.results.store import Store

_TEXTS = ("name", "description", "model", "analysis", "config", "code_version", "headline")
_PACKING = ("scale_factor", "add_offset", "missing_value", "_FillValue")


def structural_faults(store: Store) -> Iterator[str]:
    """Each test relies on those before it, so take only the first."""
    attrs = store.attrs
    for name in (*_TEXTS, "run_axes"):
        if not isinstance(attrs.get(name), str):
            yield f"it lacks the attribute {name}"
    run_axes = tuple(attrs["run_axes"].split())
    for name in (*run_axes, *attrs.get("grid_axes", "").split()):
        if not store.is_axis.get(name):
            yield f"{name} is no longer a dimension"
    window = attrs.get("window_axes", "").split()
    for name in ("status", *(("kind", "branch", "end", *window) if window else ())):
        if store.is_axis.get(name, True):
            yield f"it lacks the variable {name}"
    sampled = attrs.get("sampled", "").split()
    for name in sampled:
        if store.is_axis.get(name, True) or store.dims(name) != (DRAW,):
            yield f"it lacks the sampled parameter {name}"
    if sampled and DRAW not in attrs.get("grid_axes", attrs["run_axes"]).split():
        yield f"{DRAW} is no longer a dimension"
    for name, is_axis in store.is_axis.items():
        about = store.attributes(name)
        if store.lacks_values(name):
            yield f"{name} has no values"
        if any(about[key] == about[key] for key in _PACKING if np.ndim(about.get(key, ())) == 0):
            yield f"{name} is packed, or has a fill value other than NaN"
        if not (is_axis or name in sampled) and store.dims(name)[: len(run_axes)] != run_axes:
            yield f"the dimensions of {name} do not start with {', '.join(run_axes)}"
        is_category = name == "status" or "flag_meanings" in about
        if not is_axis and store.dtype(name).kind not in ("i" if is_category else "fiu"):
            yield f"{name} has changed its type"
