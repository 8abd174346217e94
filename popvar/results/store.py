"""The HDF5 side of reading a result. Whatever is wrong with a file ends as an InputError."""

import os
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from io import BufferedReader, FileIO
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from popvar.inputs.mistakes import InputError, shown, suggest
from popvar.numerics.arrays import Array
from popvar.results.checksums import CheckedFile, read_footer
from popvar.results.portable import open_to_read
from popvar.results.provenance import FORMAT_VERSION, key_in, shard_of

Index = tuple[int | slice, ...]

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_BOOKKEEPING = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "_Netcdf4", "_NCProperties")
# netCDF does not tell a number from a list of one.
_LISTS = ("flag_values", "window_lows", "window_highs")
_READ_ERRORS = (LookupError, OSError, RuntimeError, SystemError, TypeError, ValueError)


class Damaged(InputError):
    """`key` is that of the job that wrote the file, or empty if even that is lost."""

    def __init__(self, path: Path, key: str, fault: str = "is damaged") -> None:
        advice = "run its command again" if key else "delete it or replace it with --force"
        if shard := shard_of(key):
            advice = f"rerun --shard {shard}"
        super().__init__(f"{path}: {fault}; {advice}")
        self.path, self.key, self.fault = path, key, fault

    def __reduce__(self) -> tuple[type, tuple[Path, str, str]]:
        return Damaged, (self.path, self.key, self.fault)


class Store:
    """An open file, which `stack` closes."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.path = path
        try:
            file = stack.enter_context(open_to_read(path))
            footer, size = read_footer(file), os.fstat(file.fileno()).st_size
            file.seek(0)
            start = file.read(64)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        self.key = footer.key if footer else ""
        self._checked = CheckedFile(file, footer.length) if footer else None
        self._datasets: dict[str, h5py.Dataset] = {}
        if not footer:
            _refuse_unless_hdf5(path, start, size)
        self._open(file, stack)
        self.key = key_in(self.attrs)
        by_netcdf = "_NCProperties" in self._root.attrs
        self.is_edited = not footer and (by_netcdf or self.attrs["format_version"] > 1)
        """Whether another program has written the file since popvar did."""
        if self.is_edited and not by_netcdf and size > _hdf5_end(start):
            raise Damaged(path, self.key, "is truncated or damaged")

    @property
    def is_checked(self) -> bool:
        return self._checked is not None

    def check_all(self) -> None:
        """Otherwise only what is read gets checked."""
        with self._reading():
            if self._checked:
                self._checked.check_all()
            else:
                for name in self.is_axis:
                    self.attributes(name)

    @cached_property
    def is_axis(self) -> dict[str, bool]:
        """For every dataset, in order."""
        with self._reading():
            items = {name: self._root[name] for name in self._root}
            self._datasets = {
                n: item for n, item in items.items() if isinstance(item, h5py.Dataset)
            }
            return {name: dataset.is_scale for name, dataset in self._datasets.items()}

    def shape(self, name: str) -> tuple[int, ...]:
        with self._dataset(name) as dataset:
            return dataset.shape

    def dtype(self, name: str) -> np.dtype[Any]:
        with self._dataset(name) as dataset:
            return dataset.dtype

    def dims(self, name: str) -> tuple[str, ...]:
        with self._dataset(name) as dataset:
            if self.is_axis[name]:
                return (name,)
            return tuple(dimension[0].name.removeprefix("/") for dimension in dataset.dims)

    def lacks_values(self, name: str) -> bool:
        """As a netCDF dimension does whose coordinates were dropped."""
        with self._dataset(name) as dataset:
            return bool(dataset.size) and not dataset.id.get_storage_size()

    def attributes(self, name: str) -> dict[str, Any]:
        with self._dataset(name) as dataset:
            return _attributes(dataset)

    def attribute(self, name: str, attribute: str, default: Any) -> Any:
        with self._dataset(name) as dataset:
            return _plain(attribute, dataset.attrs.get(attribute, default))

    def read(self, name: str, index: Index | None = None) -> Array:
        with self._dataset(name) as dataset:
            values = dataset.asstr() if h5py.check_string_dtype(dataset.dtype) else dataset
            return np.asarray(values[... if index is None else index])

    @contextmanager
    def _dataset(self, name: str) -> Iterator[h5py.Dataset]:
        if not self._root:
            raise ValueError(f"{self.path} is closed")
        if name not in self.is_axis:
            raise KeyError(f"{self.path} has no {shown(name)}{suggest(name, self.is_axis)}")
        with self._reading():
            yield self._datasets[name]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _READ_ERRORS as error:
            _raise_interruption(error)
            if not self._checked:
                raise Damaged(self.path, self.key) from error
            if not self._checked.is_damaged:
                raise
        # Also when nothing was raised: h5py takes some failures to mean that a thing is absent.
        if self._checked and self._checked.is_damaged:
            raise Damaged(self.path, self.key)

    def _open(self, file: FileIO, stack: ExitStack) -> None:
        with self._reading():
            # Given a file object HDF5 takes no lock, which many cluster file systems would refuse.
            reader = stack.enter_context(BufferedReader(self._checked or file))
            self._root = stack.enter_context(h5py.File(reader, "r"))
            self.attrs = _attributes(self._root)
        version = self.attrs.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: has format version {version}; upgrade popvar to read it"
            )
        if not isinstance(version, int) or "experiment_id" not in self.attrs:
            raise InputError(
                f"{self.path}: is not a popvar result file, or has lost its root attributes"
            )


def _raise_interruption(error: BaseException | None) -> None:
    """A signal's exception that was raised inside a read can come out of h5py under another."""
    while error:
        if not isinstance(error, Exception):
            raise error
        error = error.__cause__ or error.__context__


def _refuse_unless_hdf5(path: Path, start: bytes, size: int) -> None:
    if start.startswith(b"CDF"):
        raise InputError(f"{path}: is netCDF-3, but popvar reads only netCDF-4")
    if not _HDF5_SIGNATURE.startswith(start[:8]):
        raise InputError(f"{path}: is not a popvar result file")
    if _hdf5_end(start) > size:
        raise Damaged(path, "", "is truncated")


def _hdf5_end(start: bytes) -> int:
    """The length that a file's superblock gives it."""
    start = start.ljust(64, b"\xff")
    return struct.unpack_from("<Q", start, {0: 40, 1: 44}.get(start[8], 28))[0]


def _attributes(item: h5py.HLObject) -> dict[str, Any]:
    names = (name for name in item.attrs if not name.startswith(_BOOKKEEPING))
    return {name: _plain(name, item.attrs[name]) for name in names}


def _plain(name: str, value: Any) -> Any:
    """A value as popvar wrote it, also after the netCDF library has saved it in its own way."""
    if name in _LISTS:
        return np.atleast_1d(value)
    if isinstance(value, h5py.Empty):
        return ""
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value
