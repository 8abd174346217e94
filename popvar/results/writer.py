"""Writing a result file that is also valid netCDF-4."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from popvar.numerics.arrays import Array
from popvar.results.checksums import append_checksums
from popvar.results.files import bytes_of, replacing, write_fully
from popvar.results.layout import Coordinate, Layout
from popvar.results.provenance import key_in, writer_attributes
from popvar.results.sparse import SparseBuffer

NUMBERS_AT_ONCE = 1 << 18

Piece = tuple[int, Mapping[str, Array]]
"""The first of some consecutive runs, and each variable's rows for them."""


def write_result(path: Path, layout: Layout, pieces: Iterable[Piece]) -> None:
    """The pieces may come in any order, and must cover every run.

    HDF5 only lays out the file, in memory, as it does not survive a failed write. The datasets are
    contiguous, so consecutive runs are consecutive bytes, and plain writes fill them.
    """
    skeleton = SparseBuffer()
    # In another thread, since a signal's exception must not be raised inside HDF5's callbacks.
    with ThreadPoolExecutor(1) as thread:
        offsets = thread.submit(_lay_out, skeleton, layout).result()
    with replacing(path) as file:
        skeleton.copy_to(file)
        coordinates = (each for axis in layout.coordinates for each in (axis, *axis.auxiliary))
        for axis in filter(_is_numeric, coordinates):
            for start in range(0, len(axis.values), NUMBERS_AT_ONCE):
                file.seek(offsets[axis.name] + start * axis.values.dtype.itemsize)
                write_fully(file, bytes_of(axis.values[start : start + NUMBERS_AT_ONCE]))
        for start, arrays in pieces:
            for variable in layout.variables:
                file.seek(offsets[variable.name] + start * variable.bytes_per_run)
                write_fully(file, bytes_of(arrays[variable.name]))
        append_checksums(file, key_in(layout.attributes))


def _lay_out(file: SparseBuffer, layout: Layout) -> dict[str, int]:
    """Write everything but arrays of numbers; return where each of those belongs."""
    with h5py.File(file, "w", track_order=True) as root:
        run_dimensions = " ".join(axis.name for axis in layout.run_axes)
        _annotate(root, {**layout.attributes, **writer_attributes(), "run_axes": run_dimensions})
        for axis in layout.coordinates:
            if _is_numeric(axis):
                scale = _reserve(root, axis.name, (len(axis.values),), axis.values.dtype)
            else:
                scale = root.create_dataset(
                    axis.name, data=axis.values, dtype=h5py.string_dtype(), track_order=True
                )
            scale.make_scale(axis.name)
            _annotate(scale, axis.attributes)
            for other in axis.auxiliary:
                dataset = _reserve(root, other.name, scale.shape, other.values.dtype)
                dataset.dims[0].attach_scale(scale)
                _annotate(dataset, other.attributes)
        for variable in layout.variables:
            shape = layout.run_shape + variable.own_shape
            dataset = _reserve(root, variable.name, shape, variable.dtype)
            for index, axis in enumerate(layout.run_axes + variable.own_axes):
                dataset.dims[index].attach_scale(root[axis.name])
            _annotate(dataset, variable.attributes)
        return {name: dataset.id.get_offset() for name, dataset in root.items()}


def _is_numeric(axis: Coordinate) -> bool:
    return axis.values.dtype.kind != "O"


def _reserve(
    root: h5py.File, name: str, shape: tuple[int, ...], dtype: np.dtype[Any]
) -> h5py.Dataset:
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    dataset = root.create_dataset(
        name, shape, dtype, dcpl=creation, fill_time="never", track_order=True
    )
    if not shape:
        # h5py ignores `creation` for a scalar, so only a write gives it a place.
        dataset[()] = 0
    return dataset


def _annotate(item: h5py.HLObject, attributes: Mapping[str, Any]) -> None:
    for name, value in attributes.items():
        if isinstance(value, str):
            # HDF5 text cannot hold a NUL, nor the stray bytes of a file name.
            value = value.replace("\0", "").encode(errors="replace").decode()
        item.attrs[name] = value
