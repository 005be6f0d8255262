"""Read compressed netCDF-4 variables without netCDF's lock, so that every core can inflate.

h5py says where each chunk lies, and libdeflate inflates it, or else zlib. Any layout but the usual
one, and any chunk that was stored in another way or not at all, is left to netCDF4. Every read
checks that the file has not been cut since it was opened.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import itertools
import math
import os
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ..core._base import primitives
from ..core._base.tiles import Array
from .elsewhere import not_on_this_machine
from .files import File

# Smaller chunks cost more in Python than they save.
_LEAST_CHUNK_BYTES = 4096
# The numbers by which HDF5 knows its filters.
_DEFLATE, _SHUFFLE = 1, 2


class Chunks(NamedTuple):
    """Where the chunks of a variable lie in its file."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    shuffled: bool
    #: The offset and the length in bytes of each, on a last axis. Zero if it is left to netCDF4.
    places: Array


def _chunks_of(stored: Any, shape: tuple[int, ...]) -> Chunks | None:
    """Return the chunks of one of h5py's datasets, if we can read them."""
    settings = stored.id.get_create_plist()
    filters = [settings.get_filter(i)[0] for i in range(settings.get_nfilters())]
    # A variable may be shorter than its unlimited dimension, which netCDF4 then fills out.
    if filters not in ([_DEFLATE], [_SHUFFLE, _DEFLATE]) or stored.shape != shape:
        return None
    if stored.dtype.kind not in "fiu" or stored.id.get_type().get_size() != stored.dtype.itemsize:
        return None
    # Where another axis than the first can grow, HDF5's newest index misreports the chunks' places.
    if stored.maxshape[1:] != shape[1:]:
        return None
    found: list[Any] = []
    stored.id.chunk_iter(found.append)
    grid = [-(-size // side) for size, side in zip(shape, stored.chunks, strict=True)]
    places = np.zeros((*grid, 2), np.int64)
    if found := [each for each in found if not each.filter_mask]:
        index = np.array([each.chunk_offset for each in found]) // stored.chunks
        places[tuple(index.T)] = [(each.byte_offset, each.size) for each in found]
    return Chunks(stored.chunks, stored.dtype, _SHUFFLE in filters, places)


def _located(path: str, group: str | None, wanted: Mapping[Any, xr.Variable]) -> dict[Any, Chunks]:
    """Return the chunks of those variables that we can read."""
    if not wanted or not importlib.util.find_spec("h5py"):
        return {}
    import h5py

    found = {}
    # Through a file object, HDF5 does not mind that netCDF4 has the same file open.
    with (
        contextlib.suppress(OSError, KeyError, RuntimeError, AttributeError, IndexError),
        open(path, "rb") as stream,
        h5py.File(stream, "r") as file,
    ):
        node = file[group or "/"]
        for name, variable in wanted.items():
            # netCDF hides a variable that has the name of a dimension, and is not its coordinate.
            hidden = f"_nc4_non_coord_{name}"
            if chunks := _chunks_of(node[hidden if hidden in node else name], variable.shape):
                found[name] = chunks
    return found


def _version(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


class _Stored(BackendArray):
    """The values of a variable as the file holds them. xarray unpacks and masks them."""

    def __init__(self, path: str, title: str, plain: xr.Variable, chunks: Chunks | None) -> None:
        self.shape, self.dtype = plain.shape, plain.dtype
        self._path, self._title, self._plain, self._chunks = path, title, plain, chunks
        self._version = _version(os.stat(path))

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.BASIC
        try:
            return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)
        except FileNotFoundError as error:
            raise FileNotFoundError(not_on_this_machine(self._path)) from error

    def _refuse_if_cut(self) -> None:
        with contextlib.suppress(FileNotFoundError):  # a file that is open outlives its name
            if os.stat(self._path).st_size < self._version[0]:
                raise OSError(f"{self._title} has changed since it was opened: it is truncated.")

    def _by_netcdf(self, key: tuple[Any, ...]) -> Array:
        self._refuse_if_cut()
        try:
            values = self._plain[key].values
        except RuntimeError as error:
            if "filter" in str(error).lower():
                raise OSError(
                    f"{self._title} needs a codec that netCDF lacks ({error}). Install hdf5plugin, "
                    "and set HDF5_PLUGIN_PATH to its plugins."
                ) from error
            raise OSError(
                f"{self._title} has a damaged chunk ({error}). Fetch the file again."
            ) from error
        self._refuse_if_cut()
        return values

    def _read(self, key: tuple[int | slice, ...]) -> Array:
        if self._chunks is None:
            return self._by_netcdf(key)
        asked = [range(size)[each] for each, size in zip(key, self.shape, strict=True)]
        spans = [each if isinstance(each, range) else range(each, each + 1) for each in asked]
        if any(len(span) == 0 or span.step != 1 for span in spans):
            return self._by_netcdf(key)
        with open(self._path, "rb") as file:
            if _version(os.fstat(file.fileno())) != self._version:
                raise OSError(f"{self._title} has changed since it was opened. Open it again.")
            values = self._block(file, self._chunks, spans)
        return values.reshape([len(each) for each in asked if isinstance(each, range)])

    def _block(self, file: IO[bytes], chunks: Chunks, spans: Sequence[range]) -> Array:
        values = np.empty([len(span) for span in spans], self.dtype)
        for pieces in itertools.product(*map(_pieces, spans, chunks.shape)):
            index, in_file, in_chunk, in_block = zip(*pieces, strict=True)
            offset, length = chunks.places[index].tolist()
            file.seek(offset)
            chunk = _inflated(file.read(length), chunks) if length else None
            values[in_block] = self._by_netcdf(in_file) if chunk is None else chunk[in_chunk]
        return values


@functools.cache
def _inflater() -> tuple[Any, type[Exception]]:
    """Return a function of compressed bytes and their full size, and the error that it raises."""
    if not importlib.util.find_spec("deflate"):
        return lambda data, size: zlib.decompress(data, bufsize=size), zlib.error
    import deflate

    return deflate.zlib_decompress, deflate.DeflateError


def _inflated(data: bytes, chunks: Chunks) -> Array | None:
    """Return the values of a chunk, or None if it is not what we take it for."""
    (inflate, damaged), itemsize = _inflater(), chunks.dtype.itemsize
    try:
        plain = inflate(data, math.prod(chunks.shape) * itemsize)
        if chunks.shuffled:
            plain = primitives.unshuffled(plain, itemsize)
        return np.frombuffer(plain, chunks.dtype).reshape(chunks.shape)
    except (damaged, ValueError):
        return None


def _pieces(span: range, side: int) -> Iterator[tuple[int, slice, slice, slice]]:
    """Yield each chunk that a span meets, and their overlap in the file, the chunk and the span."""
    for index in range(span.start // side, (span.stop - 1) // side + 1):
        start, stop = max(span.start, index * side), min(span.stop, (index + 1) * side)
        overlap = [slice(start - origin, stop - origin) for origin in (0, index * side, span.start)]
        yield index, overlap[0], overlap[1], overlap[2]


def inflating(raw: xr.Dataset, file: File, group: str | None) -> xr.Dataset:
    """Return a netCDF file that is not decoded yet, with its numbers read through us."""
    path = str(file.path.absolute())
    numbers = {
        name: variable
        for name, variable in raw.data_vars.variables.items()
        if variable.dtype.kind in "fiu"
    }
    compressed = {
        name: variable
        for name, variable in numbers.items()
        if variable.encoding.get("zlib")
        and math.prod(variable.encoding["chunksizes"]) * variable.dtype.itemsize
        >= _LEAST_CHUNK_BYTES
    }
    located, ours = _located(path, group, compressed), {}
    for name, plain in numbers.items():
        stored = _Stored(path, f"{name} in {file}", plain, located.get(name))
        lazy: Any = indexing.LazilyIndexedArray(stored)
        ours[name] = xr.Variable(plain.dims, lazy, plain.attrs, plain.encoding)
    return raw.assign(ours)
